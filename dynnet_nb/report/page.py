"""An executed notebook as one HTML page that needs no network. The code is left out."""

from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from markdown_it import MarkdownIt

# Cells that explain the notebook itself, and mean nothing without its code.
_LEFT_OUT = "notebook-only"


def page(notebook: Any, title: str) -> str:
    """Return the text cells and the displayed outputs of `notebook`."""
    markdown = MarkdownIt("commonmark", {"html": False})
    parts = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and _LEFT_OUT not in cell.metadata.get("tags", ()):
            parts.append(markdown.render(cell.source))
        for bundle in (output["data"] for output in cell.get("outputs", ()) if "data" in output):
            parts.append(bundle.get("image/svg+xml") or bundle["text/html"])
    template = Template(files(__package__).joinpath("page.html").read_text("utf-8"))
    return template.substitute(title=escape(title), body="\n".join(parts))
