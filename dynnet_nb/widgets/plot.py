"""`Plot`: a place for the figures of `plots`, which redraws in place."""

from collections.abc import Callable
from functools import cache

import anywidget
import plotly.graph_objects as go
import traitlets as t
from plotly.offline import get_plotlyjs

from ..plots.theme import CONFIG
from .panel import static


class Library(anywidget.AnyWidget):
    """Carries plotly.js to the page. Its script runs even though it is never shown."""

    _esm = static("plot_library.js")

    source = t.Unicode().tag(sync=True)


@cache
def _library() -> Library:
    return Library(source=get_plotlyjs())


class Plot(anywidget.AnyWidget):
    """Shows one `figure` after another, and calls `clicked` with the x value of a click on a curve.

    plotly's FigureWidget sends 5 MB for each plot, and sends changes as events, which a page that is still
    loading misses. Here plotly.js travels once for each kernel, and the figure is state.
    """

    _esm = static("plot.js")

    content = t.Unicode().tag(sync=True)
    options = t.Dict(CONFIG | {"responsive": False}).tag(sync=True)

    def __init__(self, clicked: Callable[[float], object] | None = None) -> None:
        super().__init__(_dom_classes=["dn-plot"])
        self.figure: go.Figure | None = None
        if clicked:
            self.on_msg(lambda _, click, __: clicked(click["x"]))

    def show(self, figure: go.Figure, **layout: object) -> None:
        """Draw `figure` with some `layout` changed. The user's zoom stays while ``uirevision`` does."""
        if _library().comm is None:
            _library.cache_clear()
            _library()
        for key, value in layout.items():
            figure.layout[key] = value
        self.figure, self.content = figure, figure.to_json()
