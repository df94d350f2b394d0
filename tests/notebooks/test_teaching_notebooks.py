"""What running a teaching notebook does not show: that its links lead somewhere and its slider works."""

import re
import runpy

import ipywidgets
import jupytext
import pytest

from tests.notebooks import pairs

SCRIPTS = [pairs.SOURCE / f"{name}.py" for name in pairs.names() if name < "11"]


def links(script):
    return set(re.findall(r"\]\((\w+)\.ipynb\)", script.read_text("utf-8")))


def test_links_lead_to_notebooks_and_the_first_links_to_all():
    assert set().union(*map(links, SCRIPTS)) <= set(pairs.names())
    assert links(SCRIPTS[0]) == set(pairs.names()) - {SCRIPTS[0].stem}


@pytest.mark.parametrize(
    "script", [script for script in SCRIPTS if "@interact" in script.read_text("utf-8")], ids=lambda s: s.stem
)
def test_slider_changes_the_figure(script, request, monkeypatch):
    """`interact` shows an error instead of raising it, so papermill would pass a broken slider."""
    if jupytext.read(script).metadata.get("dynnet_nb", {}).get("needs_data"):
        request.getfixturevalue("measured")

    class Moved(Exception):
        """Ends the script, whose other cells have their own test."""

    def interact(**controls):
        (slider,) = controls.values()
        values = getattr(slider, "options", None) or (slider.min, slider.max)

        def move(function):
            raise Moved(*(function(value).to_json() for value in (values[0], values[-1])))

        return move

    monkeypatch.setattr(ipywidgets, "interact", interact)
    with pytest.raises(Moved) as moved:
        runpy.run_path(str(script))
    first, last = moved.value.args
    assert first != last
