"""Write each notebook's .ipynb from source/*.py: no outputs, and cell ids that stay when other cells change.

Run it with ``./run notebooks``, or name some notebooks after that. It first renews the lists of options.
"""

import hashlib
import sys
from collections import Counter
from pathlib import Path

import jupytext
import nbformat

from dynnet_nb.files import write_atomically
from tests import option_lists

FOLDER = Path(__file__).resolve().parents[2] / "notebooks"
SOURCE = FOLDER / "source"
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def names():
    """Every notebook, also one that has only half of its pair."""
    return sorted({path.stem for path in [*SOURCE.glob("*.py"), *FOLDER.glob("*.ipynb")]})


def content(notebook):
    """What both files of a pair must agree on."""
    cells = [(cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in notebook.cells]
    return cells, notebook.metadata.get("dynnet_nb", {})


def generated(script):
    """Return the text of the .ipynb that belongs to `script`."""
    notebook = jupytext.read(script)
    # The writer's version would change every file with each release of jupytext.
    notebook.metadata.get("jupytext", {}).pop("text_representation", None)
    notebook.metadata.setdefault("kernelspec", KERNEL)
    seen = Counter()
    for cell in notebook.cells:
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]} {cell.source}".encode()).hexdigest()[:8]
        cell.metadata.pop("lines_to_next_cell", None)
    return nbformat.writes(notebook) + "\n"


def write(name):
    script, notebook = SOURCE / f"{name}.py", FOLDER / f"{name}.ipynb"
    text = generated(script)
    if not notebook.exists() or notebook.read_text("utf-8") != text:
        write_atomically(notebook, text)
        print(f"Wrote {notebook}")
    # JupyterLab refuses a pair whose .ipynb is the newer file.
    script.touch()


if __name__ == "__main__":
    option_lists.write()
    for script in list(map(Path, sys.argv[1:])) or sorted(SOURCE.glob("*.py")):
        write(script.stem)
