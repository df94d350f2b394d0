"""An executed notebook as one HTML page that needs no network. The code is left out."""

import json
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from markdown_it import MarkdownIt
from plotly.offline import get_plotlyjs

FIGURE = "application/vnd.plotly.v1+json"
# Cells that explain the notebook itself, and mean nothing without its code.
_LEFT_OUT = "notebook-only"


def _figure(figure: dict[str, Any]) -> str:
    # With no "<" left, no name can end the script element.
    payload = json.dumps(figure, separators=(",", ":")).replace("<", "\\u003c")
    height = int(figure["layout"].get("height", 450))
    script = f'<script type="application/json">{payload}</script>'
    return f'<div class="figure" style="height:{height}px">{script}</div>'


def _output(bundle: dict[str, Any]) -> str:
    if FIGURE in bundle:
        return _figure(bundle[FIGURE])
    if "text/html" in bundle:
        return f'<div class="output">{bundle["text/html"]}</div>'
    return f"<pre>{escape(bundle.get('text/plain', ''))}</pre>"


def page(notebook: Any, title: str) -> str:
    """Return the text cells and the displayed outputs of `notebook`, with plotly.js inlined once."""
    markdown = MarkdownIt("commonmark", {"html": False})
    parts = []
    for cell in notebook.cells:
        if _LEFT_OUT in cell.metadata.get("tags", ()):
            continue
        if cell.cell_type == "markdown":
            parts.append(markdown.render(cell.source))
        parts += [_output(output["data"]) for output in cell.get("outputs", ()) if "data" in output]
    template = Template(files(__package__).joinpath("page.html").read_text("utf-8"))
    return template.substitute(title=escape(title), body="\n".join(parts), plotly=get_plotlyjs())
