"""Every notebook runs from a fresh kernel, and its two files agree.

A notebook's metadata may hold ``dynnet_nb: {test_parameters: {...}, needs_data: true}``.
"""

import jupytext
import nbformat
import pytest
from papermill import PapermillExecutionError

from dynnet_nb.report.execution import execute
from tests.notebooks import pairs

each_notebook = pytest.mark.parametrize("name", pairs.names())

# As a reader does after Run All, so that a later cell must not have changed what the slider draws from.
MOVE_THE_SLIDER = """
import gc, ipywidgets
(control,) = [thing for thing in gc.get_objects() if type(thing) is ipywidgets.SelectionSlider]
updates = []
get_ipython().display_pub.register_hook(lambda message: updates.append(message["content"]["data"]))
for end in sorted([control.options[0], control.options[-1]], key=lambda end: end == control.value):
    control.value = end
first, last = (str(update["application/vnd.plotly.v1+json"]["data"]) for update in updates[1::2])
assert first != last
"""


def test_notebooks_are_found():
    assert {"01_start_here", "report"} <= set(pairs.names())


@each_notebook
def test_pair_is_in_step(name):
    script, notebook = map(jupytext.read, (pairs.SOURCE / f"{name}.py", pairs.FOLDER / f"{name}.ipynb"))
    assert pairs.content(notebook) == pairs.content(script), "Run ./run notebooks"


@each_notebook
def test_notebook_has_no_outputs_and_the_usual_kernel(name):
    notebook = nbformat.read(pairs.FOLDER / f"{name}.ipynb", as_version=4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    assert "widgets" not in notebook.metadata
    assert notebook.metadata.kernelspec.name == "python3"


@each_notebook
def test_notebook_runs(name, request, tmp_path, monkeypatch):
    notebook, path = nbformat.read(pairs.FOLDER / f"{name}.ipynb", as_version=4), tmp_path / "copy.ipynb"
    if any("@slider" in cell.source for cell in notebook.cells):
        notebook.cells.append(nbformat.v4.new_code_cell(MOVE_THE_SLIDER))
    nbformat.write(notebook, path)
    settings = notebook.metadata.get("dynnet_nb", {})
    assert set(settings) <= {"test_parameters", "needs_data"}
    if settings.get("needs_data"):
        monkeypatch.setenv("DYNNET_DATA", str(request.getfixturevalue("measured")))
    monkeypatch.chdir(tmp_path)
    try:
        executed = execute(path, dict(settings.get("test_parameters", {})))
    except PapermillExecutionError as error:
        pytest.fail(str(error), pytrace=False)
    code = [cell for cell in executed.cells if cell.cell_type == "code" and cell.source.strip()]
    assert all(cell.execution_count for cell in code)
    outputs = [output for cell in code for output in cell.outputs]
    assert outputs and [output for output in outputs if output.output_type == "error"] == []


def test_generated_cells_keep_their_ids_when_another_changes(tmp_path):
    script = tmp_path / "example.py"
    found = []
    for first in ("a = 1", "a = 2"):
        script.write_text(f"# %%\n{first}\n\n# %%\nprint(a)\n\n# %%\nprint(a)\n")
        found.append(nbformat.reads(pairs.generated(script), as_version=4))
    before, after = ([cell.id for cell in notebook.cells] for notebook in found)
    assert before[1:] == after[1:] and len({*before, *after}) == 4
    assert pairs.content(found[0]) != pairs.content(found[1])
