"""What the widgets share: the frame with its style and static view, and small controls."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as w

from .status import Status

STATIC = Path(__file__).parent / "static"


def static(name: str) -> str:
    """Return the text of one of the scripts and style sheets."""
    return (STATIC / name).read_text(encoding="utf-8")


class Style(anywidget.AnyWidget):
    """An invisible child that brings a panel's style sheet and script to the page."""

    _esm = static("panel.js")
    _css = static("panel.css")


class Section(w.VBox):
    """Widgets one above the other, with handlers that keep quiet while the section sets its own controls."""

    _muted = False

    def __init__(self, *children: w.Widget) -> None:
        super().__init__(children, _dom_classes=["dn-column"])

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Change traits and controls without running the handlers that `_watch` attached."""
        before, self._muted = self._muted, True
        try:
            yield
        finally:
            self._muted = before

    def _watch(self, widget: w.Widget, names: str | list[str], handler: Callable[[], object]) -> None:
        widget.observe(lambda _: self._muted or handler(), names)


class Panel(Section):
    """The frame of a widget. Where no kernel runs, as in an exported notebook, it shows `_static_html`."""

    def __init__(self) -> None:
        super().__init__(Style(layout={"display": "none"}))
        self._dom_classes = "dn-panel", "tex2jax_ignore", "mathjax_ignore"
        self.status = Status()

    def _fill(self, *children: w.Widget) -> None:
        self.children += children

    def _static_html(self) -> str:
        raise NotImplementedError

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        view = f'<div class="tex2jax_ignore mathjax_ignore">{self._static_html()}</div>'
        return {**super()._repr_mimebundle_(**options), "text/html": view}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: a widget for JupyterLab>"


def button(text: str, action: Callable[[], object], tooltip: str = "", *classes: str) -> w.Button:
    """Return a button that calls `action`."""
    control = w.Button(description=text, tooltip=tooltip or text, _dom_classes=list(classes))
    control.on_click(lambda _: action())
    return control


def row(*children: w.Widget, classes: Iterable[str] = ()) -> w.HBox:
    """Return controls side by side, wrapping where the page is narrow."""
    return w.HBox(children, _dom_classes=["dn-row", *classes])


def column(*children: w.Widget, classes: Iterable[str] = ()) -> w.VBox:
    """Return widgets one above the other."""
    return w.VBox(children, _dom_classes=["dn-column", *classes])


def hint(text: str) -> w.HTML:
    """Return a line of small print."""
    return w.HTML(escape(text), _dom_classes=["dn-hint"])


def wide(pixels: int) -> dict[str, str]:
    """Return the layout of a control of this width."""
    return {"width": f"{pixels}px"}


def reveal(widget: w.DOMWidget, visible: object) -> None:
    """Show or hide a widget."""
    widget.layout.display = None if visible else "none"


def mark_outdated(widget: w.DOMWidget, outdated: bool) -> None:
    """Fade a widget and label it "Out of date", or restore it."""
    (widget.add_class if outdated else widget.remove_class)("dn-outdated")


def text_box(description: str, placeholder: str, width: int, value: str = "") -> w.Text:
    """Return a box that reports on Enter or on leaving. Sent key by key, its text could lag a click."""
    return w.Text(
        value, description=description, placeholder=placeholder, continuous_update=False, layout=wide(width)
    )
