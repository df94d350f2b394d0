"""What running a teaching notebook does not show: its links, its hidden checks, and its slider's ends."""

import re
import runpy

import jupytext
import pytest

from dynnet_nb.plots import teaching
from tests.notebooks import pairs

SCRIPTS = [pairs.SOURCE / f"{name}.py" for name in pairs.names() if name != "report"]


def links(script):
    return set(re.findall(r"\]\((\w+)\.ipynb\)", script.read_text("utf-8")))


def test_links_lead_to_notebooks_and_the_first_links_to_all():
    assert set().union(*map(links, SCRIPTS)) <= set(pairs.names())
    assert links(SCRIPTS[0]) == set(pairs.names()) - {SCRIPTS[0].stem}


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_asserts_are_in_collapsed_cells_and_nothing_uses_an_output_widget(script):
    for cell in jupytext.read(pairs.FOLDER / f"{script.stem}.ipynb").cells:
        hidden = cell.metadata.get("tags") == ["check"] and cell.metadata["jupyter"]["source_hidden"]
        assert hidden == bool(re.search(r"^ *assert ", cell.source, re.MULTILINE)), cell.source
        assert not re.search(r"\binteract|Output\(", cell.source)


@pytest.mark.parametrize(
    "script", [script for script in SCRIPTS if "@slider" in script.read_text("utf-8")], ids=lambda s: s.stem
)
def test_slider_changes_the_figure(script, request, monkeypatch):
    if jupytext.read(script).metadata.get("dynnet_nb", {}).get("needs_data"):
        request.getfixturevalue("measured")

    class Moved(Exception):
        """Ends the script, whose other cells have their own test."""

    def slider(_label, values, **_):
        def move(draw):
            raise Moved(draw(values[0]).to_json(), draw(values[-1]).to_json())

        return move

    monkeypatch.setattr(teaching, "slider", slider)
    with pytest.raises(Moved) as moved:
        runpy.run_path(str(script))
    first, last = moved.value.args
    assert first != last
