"""The notebooks that come with the package."""

import json
from pathlib import Path

from ..errors import DynnetError
from ..files import FilePath, as_path, write_atomically


def notebook_folder() -> Path:
    """Return where the notebooks are: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    inside = package / "notebooks"
    return inside if inside.is_dir() else package.parent / "notebooks"


def copy_notebooks(folder: FilePath) -> list[Path]:
    """Copy each notebook that `folder` lacks, and return the new files. Nothing is overwritten."""
    target = as_path(folder)
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DynnetError(
            f"{target} cannot be the notebooks' folder: {error.strerror}. Name another."
        ) from None
    copied = []
    for original in sorted(notebook_folder().glob("*.ipynb")):
        copy = target / original.name
        if not (copy.exists() or copy.is_symlink()):
            notebook = json.loads(original.read_text("utf-8"))
            # The pairing with source/ is for contributors. A user gets each notebook once.
            notebook["metadata"].pop("jupytext", None)
            write_atomically(copy, json.dumps(notebook, indent=1, ensure_ascii=False) + "\n")
            copied.append(copy)
    return copied
