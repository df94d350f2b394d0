"""The notebooks that come with the package."""

from itertools import groupby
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
    shipped = sorted(path for path in notebook_folder().iterdir() if path.is_file() and path.name[0] != ".")
    copied: list[Path] = []
    for _, group in groupby(shipped, lambda path: path.stem):
        pair = {target / path.name: path for path in group}
        # A fresh .py beside an edited .ipynb would win when jupytext next opens the pair.
        if not any(path.exists() or path.is_symlink() for path in pair):
            for path, original in pair.items():
                write_atomically(path, original.read_bytes())
            copied += pair
    return copied
