"""`Plot`: a place for the figures of `plots`, which redraws in place."""

from collections.abc import Callable
from functools import cache
from typing import Any

import anywidget
import plotly.graph_objects as go
import traitlets as t
from plotly.offline import get_plotlyjs

from ..plots.theme import CONFIG
from .controls import static


class Library(anywidget.AnyWidget):
    """Carries plotly.js to the page. Its script runs even though it is never shown."""

    _esm = static("plot_library.js")

    source = t.Unicode().tag(sync=True)


@cache
def _library() -> Library:
    return Library(source=get_plotlyjs())


class Plot(anywidget.AnyWidget):
    """Shows one `figure` after another, and calls the handlers that it is given with values of x.

    `click` gets that of a curve's point, `select` a range, and `zoom` a range or None for the whole.

    plotly's FigureWidget sends 5 MB for each plot, and sends changes as events, which a page that is still
    loading misses. Here plotly.js travels once for each kernel, and the figure is state.
    """

    _esm = static("plot.js")

    content = t.Unicode().tag(sync=True)
    options = t.Dict(CONFIG | {"responsive": False}).tag(sync=True)
    events: t.List[str] = t.List(t.Unicode()).tag(sync=True)

    def __init__(self, **handlers: Callable[[Any], object]) -> None:
        super().__init__(events=list(handlers), _dom_classes=["dn-plot"])
        self.figure: go.Figure | None = None
        self.on_msg(lambda _, gesture, __: handlers[gesture["event"]](gesture["x"]))

    def show(self, figure: go.Figure, **layout: object) -> None:
        """Draw `figure` with some `layout` changed. The user's zoom stays while ``uirevision`` does."""
        if _library().comm is None:
            _library.cache_clear()
            _library()
        for key, value in layout.items():
            figure.layout[key] = value
        self.figure, self.content = figure, figure.to_json()
