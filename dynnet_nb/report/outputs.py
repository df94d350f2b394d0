"""Checking where a run will write, before any work is done."""

import os
from collections.abc import Iterable
from pathlib import Path

from ..errors import DynnetError
from ..files import FilePath, as_path


def _same(first: Path, second: Path) -> bool:
    try:
        return first == second or first.samefile(second)
    except OSError:
        return False


def check_outputs(outputs: Iterable[FilePath], inputs: Iterable[FilePath]) -> None:
    """Refuse to write over an input, twice to one file, or where no file can be."""
    taken = {Path(os.path.realpath(as_path(path))): "an input" for path in inputs}
    for output in outputs:
        path = Path(os.path.realpath(as_path(output)))
        for other, role in taken.items():
            if _same(path, other):
                raise DynnetError(
                    f"{output} is {role} of this run, and would be overwritten. Choose another name."
                )
        try:
            is_folder, has_folder = path.is_dir(), path.parent.is_dir()
        except OSError as error:
            raise DynnetError(f"{output} cannot be written: {error.strerror}. Choose another name.") from None
        if is_folder:
            raise DynnetError(f"{output} cannot be written: it is a folder. Give a file name.")
        if not has_folder:
            raise DynnetError(f"{output} cannot be written: create the folder {path.parent} first.")
        taken[path] = "another output"
