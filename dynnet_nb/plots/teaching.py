"""What the notebooks share: plots of plain arrays in the common look, a slider, and a refusal on show."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from textwrap import fill
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from ..arrays import Array, thin
from ..errors import DynnetError
from . import axes
from .bode import bode_panels
from .theme import COLORS, CONFIG, band, style, text

if TYPE_CHECKING:
    from ..models import TransferFunction

# Each role has a dash and a symbol too, so that colour is never the only signal.
_LOOKS = {
    "model": (2.5, "solid", "circle"),
    "frf": (1.5, "solid", "diamond"),
    "truth": (2, "dash", "cross"),
    "measured": (1, "solid", "circle-open"),
    "excitation": (2, "dashdot", "square"),
    "warning": (2, "dot", "x"),
}
_FEW_POINTS = 40


class Line(NamedTuple):
    """One curve of a plot.

    Attributes
    ----------
    name : str
        For the legend.
    x, y : array_like, shape (N,)
    role : {"model", "frf", "truth", "measured", "excitation", "warning"}
        Sets the colour, the dash and the symbol.
    dots : bool
        Whether to draw the points alone. Otherwise they are joined, and marked only if they are few.
    interval : (array_like, array_like), optional
        The low and high ends of a band round `y`, each (N,). Only `plot_lines` draws it.
    """

    name: str
    x: ArrayLike
    y: ArrayLike
    role: str = "frf"
    dots: bool = False
    interval: tuple[ArrayLike, ArrayLike] | None = None


def _trace(line: Line, values: Array, legend: bool = True) -> go.Scatter:
    if line.role not in _LOOKS:
        raise DynnetError(f"role={line.role!r} is unknown. Choose from {', '.join(_LOOKS)}.")
    width, dash, symbol = _LOOKS[line.role]
    kept, few = thin(values), len(values) <= _FEW_POINTS
    return go.Scatter(
        x=np.asarray(line.x)[kept],
        y=values[kept],
        name=text(line.name),
        legendgroup=line.name,
        showlegend=legend,
        mode="markers" if line.dots else "lines+markers" if few and line.role != "truth" else "lines",
        line={"color": COLORS[line.role], "width": width, "dash": dash},
        marker={"symbol": symbol, "size": 7 if few else 4},
        hovertemplate="%{x:.4g}: %{y:.4g}",
    )


def _log_axis(parts: list[ArrayLike]) -> dict[str, Any]:
    values = np.concatenate([np.asarray(part) for part in parts])
    return axes.log_axis(values.min(), values.max())


def plot_lines(*lines: Line, x: str, y: str, title: str = "", log: str = "") -> go.Figure:
    """Return real curves in one panel.

    Parameters
    ----------
    *lines : Line
    x, y : str
        The axes' titles, with their units.
    title : str
    log : {"", "x", "y", "xy"}
        The logarithmic axes.
    """
    figure = go.Figure([_trace(line, np.asarray(line.y)) for line in lines])
    for line in lines:
        if line.interval is not None:
            along, low, high = map(np.asarray, (line.x, *line.interval))
            figure.add_trace(band(along, low, high, COLORS[line.role], legendgroup=line.name))
    figure.update_xaxes(_log_axis([line.x for line in lines]) if "x" in log else {}, title_text=text(x))
    figure.update_yaxes(_log_axis([line.y for line in lines]) if "y" in log else {}, title_text=text(y))
    return style(figure, text(title), 380)


def _phase(line: Line) -> Array:
    return np.unwrap(np.angle(np.asarray(line.y), deg=True), period=360)


def plot_responses(
    *lines: Line, truth: TransferFunction | None = None, title: str = "", log: bool = False
) -> go.Figure:
    """Return a Bode plot of complex responses: gain in dB and phase in degrees, over frequency in Hz.

    Parameters
    ----------
    *lines : Line
        Each with rising frequencies in Hz as `x` and a complex response as `y`.
    truth : TransferFunction, optional
        A model to draw beside them. Each phase then takes the branch nearest to the model's.
    title : str
    log : bool
        Whether the frequency axis is logarithmic.
    """
    frequency = np.concatenate([np.asarray(line.x) for line in lines])
    if truth is not None:
        grid = (np.geomspace if log else np.linspace)(frequency.min(), frequency.max(), 1000)
        lines = (*lines, Line("True system", grid, truth.response(grid), "truth"))
    figure = bode_panels(frequency if log else None)
    for line in lines:
        response = np.asarray(line.y)
        phase = _phase(line)
        if truth is not None:
            phase = axes.nearest_branch(phase, np.interp(np.asarray(line.x), grid, _phase(lines[-1])))
        figure.add_traces([_trace(line, axes.decibels(response)), _trace(line, phase, False)], [1, 2], 1)
    span = np.ptp(np.concatenate([trace.y for trace in figure.data[1::2]]))
    figure.update_yaxes(title_text="Gain (dB)", row=1)
    figure.update_yaxes(title_text="Phase (°)", dtick=axes.degree_step(span), row=2)
    return style(figure, text(title), 480)


def plot_intervals(intervals: ArrayLike, truth: float, y: str, title: str = "") -> go.Figure:
    """Return one error bar for each run, with those that miss the true value marked.

    Parameters
    ----------
    intervals : array_like, shape (runs, 3)
        Each run's estimate, and the low and high ends of its interval.
    truth : float
    y : str
        The vertical axis's title.
    title : str
    """
    value, low, high = np.asarray(intervals).T
    runs, covers = np.arange(1, len(value) + 1), (low <= truth) & (truth <= high)
    lines = [Line("True value", [0, len(runs) + 1], [truth, truth], "truth")]
    bars = {}
    for name, role, rows in ("Covers the truth", "model", covers), ("Misses it", "warning", ~covers):
        lines.append(Line(name, runs[rows], value[rows], role, dots=True))
        bars[name] = {"array": (high - value)[rows], "arrayminus": (value - low)[rows], "color": COLORS[role]}
    figure = plot_lines(*lines, x="Run", y=y, title=title)
    for name, bar in bars.items():
        figure.update_traces(error_y=bar, selector={"name": name})
    return figure


def slider(
    label: str, values: Sequence[Any], start: Any = None
) -> Callable[[Callable[[Any], go.Figure]], Any]:
    """Return a decorator that shows a function's figure under a slider over `values`, first at `start`.

    `ipywidgets.interact` would draw into an Output widget, on which papermill hangs at random
    (jupyter/nbclient#312). Here the figure is the cell's own output.
    """
    from IPython.display import DisplayHandle, display
    from ipywidgets import SelectionSlider

    def show(draw: Callable[[Any], go.Figure]) -> Callable[[Any], go.Figure]:
        def shown(figure: go.Figure) -> dict[str, Any]:
            return {"text/plain": "<a plot>"} | figure._repr_mimebundle_(config=CONFIG)

        def redraw(change: Any) -> None:
            # JupyterLab keeps a plotly figure that is updated in place, so another type must come between.
            output.update({"text/html": f'<div style="height:{height}px">Computing…</div>'}, raw=True)
            output.update(shown(draw(change.new)), raw=True)

        first, output = values[0] if start is None else start, DisplayHandle()
        control = SelectionSlider(description=label, options=values, value=first, continuous_update=False)
        control.style.description_width, control.layout.width = "initial", "30em"
        control.observe(redraw, "value")
        figure = draw(first)
        height = figure.layout.height or 420
        display(control)
        output.display(shown(figure), raw=True)
        return draw

    return show


@contextmanager
def refused() -> Iterator[None]:
    """Print the `DynnetError` that the block must raise."""
    try:
        yield
    except DynnetError as error:
        print(*map(fill, str(error).splitlines()), sep="\n")
    else:
        raise AssertionError("This should have been refused.")
