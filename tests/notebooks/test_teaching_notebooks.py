"""What running a teaching notebook does not show: its links and its hidden checks."""

import re

import jupytext
import pytest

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
