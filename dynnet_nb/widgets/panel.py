"""The frame that the widgets share, with its style and its static view."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import anywidget
import ipywidgets as w

from .controls import static
from .status import Mend, Status


class Style(anywidget.AnyWidget):
    """An invisible child that brings a panel's style sheet and script to the page."""

    _esm = static("panel.js")
    _css = static("panel.css") + static("workbench.css")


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

    def __init__(self, mend: Mend | None = None) -> None:
        super().__init__(Style(layout={"display": "none"}))
        self._dom_classes = "dn-panel", "tex2jax_ignore", "mathjax_ignore"
        self.status = Status(mend)

    def _fill(self, *children: w.Widget) -> None:
        self.children += children

    def _static_html(self) -> str:
        raise NotImplementedError

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        view = f'<div class="tex2jax_ignore mathjax_ignore">{self._static_html()}</div>'
        return {**super()._repr_mimebundle_(**options), "text/html": view}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: a widget for JupyterLab>"
