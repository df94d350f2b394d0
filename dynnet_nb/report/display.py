"""Showing things so that JupyterLab, nbconvert and the report's own page can each draw them."""

import json
from base64 import b64encode
from dataclasses import dataclass
from html import escape
from typing import Any

import plotly.graph_objects as go
from IPython.display import display

from ..plots.network.drawing import Drawing
from ..plots.summary import as_text
from ..plots.theme import CONFIG


@dataclass(frozen=True)
class Passage:
    """Some `html`, with the `text` that stands for it where HTML cannot be shown."""

    html: str
    text: str = "<a passage of the report>"

    def _repr_html_(self) -> str:
        return as_text(self.html)

    def __repr__(self) -> str:
        return self.text


def paragraph(text: str) -> Passage:
    """Return plain `text` as a paragraph."""
    return Passage(f"<p>{escape(text)}</p>", text)


def show(*things: Any, with_plotly: bool = False) -> None:
    """Display each thing. A notebook's first figure needs `with_plotly`, which brings the library for all."""
    for thing in things:
        if isinstance(thing, go.Figure):
            display(_figure(thing, with_plotly), raw=True)
        elif isinstance(thing, Drawing):
            display(_drawing(thing), raw=True)
        else:
            display(thing)


def _figure(figure: go.Figure, with_plotly: bool) -> dict[str, Any]:
    """Return plotly's own type for JupyterLab, and HTML for nbconvert and the page, which know no other."""
    html = figure.to_html(full_html=False, include_plotlyjs=with_plotly, config=CONFIG | {"responsive": True})
    return {
        "application/vnd.plotly.v1+json": json.loads(figure.to_json()) | {"config": CONFIG},
        "text/html": f'<div class="figure tex2jax_ignore mathjax_ignore">{html}</div>',
        "text/plain": "<a plot>",
    }


def _drawing(drawing: Drawing) -> dict[str, Any]:
    """Return SVG for the page, and an <img> of it: an untrusted notebook shows SVG in no other form."""
    # An image cannot take the text colour around it, so in a dark theme its black needs a background.
    svg = drawing.svg.replace('style="', 'style="background:white;', 1)
    image = f'<img alt="The network" src="data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}">'
    return {"image/svg+xml": drawing.svg, "text/html": image, "text/plain": repr(drawing)}
