"""What the widgets share: the frame with its style and static view, a status line, and small controls."""

import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as w

from ..errors import DynnetError

STATIC = Path(__file__).parent / "static"
SIGNS = {"good": "✓", "bad": "✗", "warning": "!", "info": "i", "busy": ""}


def static(name: str) -> str:
    """Return the text of one of the scripts and style sheets."""
    return (STATIC / name).read_text(encoding="utf-8")


class Style(anywidget.AnyWidget):
    """An invisible child that brings a panel's style sheet and script to the page."""

    _esm = static("panel.js")
    _css = static("panel.css")


def message(kind: str, text: str) -> str:
    """Return `text`, escaped, as HTML with the sign and the colour of a `kind` out of `SIGNS`."""
    sign = f'<b class="dn-sign">{SIGNS[kind]}</b>'
    return f'<div class="dn-message dn-{kind}">{sign}<span>{escape(text)}</span></div>'


class Status(w.HTML):
    """One line for progress, success and errors. `error` is the text of the error on show, or empty."""

    error = ""

    def say(self, kind: str, text: str) -> None:
        """Show `text` as a `kind` of message, or nothing if it is empty."""
        self.error = text if kind == "bad" else ""
        role = "alert" if self.error else "status"
        self.value = f'<div role="{role}">{message(kind, text)}</div>' if text else ""

    @contextmanager
    def guard(self, work: str = "") -> Iterator[None]:
        """Show `work` while the block runs, and its error if it fails. Jupyter would only log that."""
        self.say("busy", work)
        before = self.value
        try:
            yield
        except DynnetError as error:
            self.say("bad", str(error))
        except KeyboardInterrupt:
            self.say("bad", "Interrupted. Your settings are kept.")
        except Exception as error:
            traceback.print_exc()
            self.say("bad", f"Unexpected {type(error).__name__}: {error}. The log console has the details.")
        else:
            if self.value == before:
                self.value = ""


class Panel(w.VBox):
    """The frame of a widget. Where no kernel runs, as in an exported notebook, it shows `_static_html`."""

    def __init__(self) -> None:
        super().__init__(_dom_classes=["dn-panel", "tex2jax_ignore", "mathjax_ignore"])
        self.status = Status(_dom_classes=["dn-status"])
        self._style = Style(layout={"display": "none"})
        self._muted = False

    def _fill(self, *children: w.Widget) -> None:
        self.children = (self._style, *children)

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
