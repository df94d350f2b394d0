"""One look for every plot: a colour for each role, and one layout.

Backgrounds are transparent and text is mid-grey, so one figure suits a light and a dark page.
The colours differ in lightness as well as hue, and each role also has a mark of its own.
"""

from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..arrays import Array

COLORS = {
    "model": "#2b7bd6",
    "frf": "#e08a00",
    "truth": "#009e73",
    "measured": "#8a8a8a",
    "excitation": "#b86aa5",
    "warning": "#d5431f",
    "text": "#787878",
}
SERIES = ("#2b7bd6", "#e08a00", "#b86aa5", "#56b4e9", "#d5431f", "#9c8f1e", "#8a8a8a")
"""For things that have no role, such as methods. Pair each with the same entry of `DASHES`."""
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot", "solid")

CONFIG = {"showSendToCloud": False, "displaylogo": False}
"""For ``figure.show(config=...)``. With "responsive", JupyterLab would shrink a plot to no height."""

_AXIS = {
    "gridcolor": "rgba(128,128,128,0.2)",
    "linecolor": "rgba(128,128,128,0.6)",
    "showline": True,
    "zeroline": False,
    "automargin": True,
    "exponentformat": "power",
    "title": {"standoff": 8},
}
TEMPLATE = go.layout.Template(
    layout={
        "font": {"color": COLORS["text"], "size": 13, "family": "system-ui, Helvetica, Arial, sans-serif"},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "colorway": SERIES,
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "title": {"x": 0, "xref": "paper", "font": {"size": 15}},
        "legend": {
            "traceorder": "normal",
            "orientation": "h",
            "x": 0,
            "y": 0,
            "yref": "container",
            "yanchor": "bottom",
        },
        "hoverlabel": {"bgcolor": "#ffffff", "font": {"color": "#222222"}, "namelength": -1},
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": COLORS["text"], "activecolor": COLORS["model"]},
    }
)


def style(figure: go.Figure, title: str = "", height: int = 420) -> go.Figure:
    """Give `figure` the common layout, and return it. Pass users' names in `title` through `text`."""
    return figure.update_layout(
        template=TEMPLATE,
        title_text=title or None,
        height=height,
        margin={"l": 70, "r": 20, "t": 50 if title else 30, "b": 50},
        # Unlike CONFIG this travels with the figure, so measurements are never one click from an upload.
        modebar_remove=["sendChartToCloud", "select2d", "lasso2d"],
    )


def text(name: object) -> str:
    """Return a user's name so that plotly shows it as it is, not as markup, a formula or a template."""
    return escape(str(name), quote=False).replace("$", "&#36;").replace("%", "&#37;")


def shorten(name: str, length: int = 18) -> str:
    """Return `name` cut in the middle, so that a title fits its plot."""
    half = length // 2
    return name if len(name) <= length else f"{name[:half]}…{name[1 - half :]}"


def module_name(source: str, output: str, room: int = 36) -> str:
    """Return ``source → output``, escaped, with the two names cut to `room` characters together."""
    first = shorten(source, max(room // 2, room - len(output)))
    return f"{text(first)} → {text(shorten(output, room - len(first)))}"


def translucent(color: str, opacity: float = 0.22) -> str:
    """Return a ``#rrggbb`` colour as ``rgba(...)``."""
    red, green, blue = bytes.fromhex(color[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def band(x: Array, low: Array, high: Array, color: str, opacity: float = 0.22, **options: Any) -> go.Scatter:
    """Return one trace that shades from `low` to `high`, each of shape (N,), where both are finite."""
    runs = np.flatnonzero(np.diff(np.r_[False, np.isfinite(low) & np.isfinite(high), False])).reshape(-1, 2)
    outlines = [
        np.c_[[x[start:stop], high[start:stop]], np.flip([x[start:stop], low[start:stop]], 1), [np.nan] * 2]
        for start, stop in runs
    ]
    along, edge = np.hstack([np.empty((2, 0)), *outlines])[:, :-1]
    return go.Scatter(
        x=along,
        y=edge,
        **{"showlegend": False, **options},
        mode="lines",
        fill="toself",
        fillcolor=translucent(color, opacity),
        line_width=0,
        hoverinfo="skip",
    )
