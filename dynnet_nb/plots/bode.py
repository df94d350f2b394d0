"""Bode plots: a measured FRF with its band, models with their intervals, and the truth."""

from __future__ import annotations

from statistics import NormalDist
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.subplots import make_subplots

from ..arrays import MAX_POINTS, Array, thin
from ..errors import DynnetError
from . import axes
from .theme import COLORS, DASHES, SERIES, band, module_name, style, translucent

if TYPE_CHECKING:
    from ..frf import FRF
    from ..identification import Result
    from ..models import TransferFunction
    from ..studies.comparison import Comparison

# Half the complex variance lies along the response and half across it.
_RADIUS = NormalDist().inv_cdf(0.975) / np.sqrt(2)
_MOST_CHANNELS = 5
_MOST_DOTS = 300
_LOOKS: dict[str, dict[str, Any]] = {
    "frf": {"name": "Measured FRF, 95% band", "color": COLORS["frf"], "width": 1.2},
    "model": {"name": "Model, 95% interval", "color": COLORS["model"], "width": 2.5},
    "hold": {"name": "Model with the hold", "color": COLORS["model"], "width": 1.5, "dash": "dot"},
    "truth": {"name": "True system", "color": COLORS["truth"], "width": 2, "dash": "dash"},
}


class Curve(NamedTuple):
    """One role's gain in dB and phase in degrees, each (1, F), or (3, F) with the low and high ends.

    Points that are not `trusted` are drawn as faint dots, with no band. `look` replaces the role's own.
    """

    role: str
    frequency: Array
    gain: Array
    phase: Array
    trusted: Array | slice = slice(None)
    look: dict[str, Any] | None = None


def measured_curve(frf: FRF, log: bool = True, guide: Curve | None = None, limit: int = MAX_POINTS) -> Curve:
    """Return a single response, thinned, with its 95% band and its phase on the branch of `guide`."""
    response, radius = frf.response[:, 0, 0], _RADIUS * np.sqrt(frf.variance[:, 0, 0])
    size, trusted = np.abs(response), frf.determined[:, 0, 0]
    if guide is None:
        phase = axes.unwrap(response, trusted)
    else:
        centre = np.interp(frf.frequency, guide.frequency, guide.phase[0])
        phase = axes.nearest_branch(np.angle(response, deg=True), centre)
    kept = thin(size, limit, log)
    size, radius, phase = size[kept], radius[kept], phase[kept]
    with np.errstate(divide="ignore", invalid="ignore"):
        turn = np.where(radius < size, np.degrees(np.arcsin(radius / size)), 180)
    gain = axes.decibels(np.array([size, np.maximum(size - radius, size * 1e-6), size + radius]))
    return Curve("frf", frf.frequency[kept], gain, phase + np.outer([0, -1, 1], turn), trusted[kept])


def _known_curve(model: TransferFunction, grid: Array) -> Curve:
    return Curve("truth", grid, axes.decibels(model.response(grid))[None], model.phase(grid)[None])


def _model_curve(result: Result, grid: Array) -> Curve:
    """Return the model with its interval. Its phase lies within -270 to 180 degrees where the band starts."""
    with np.errstate(divide="ignore", invalid="ignore"):
        gain, phase = np.array(result.magnitude_interval(grid)), np.array(result.phase_interval(grid))
    start = np.interp(result.band[0], grid, phase[0])
    return Curve("model", grid, gain, phase if -270 < start <= 180 else phase - 360 * np.round(start / 360))


def _on_branch(curve: Curve, guide: Curve, inside: Array) -> Curve:
    turns = np.round(np.nanmedian((guide.phase[0] - curve.phase[0])[inside]) / 360)
    return curve._replace(phase=curve.phase + 360 * turns)


def curve_traces(curve: Curve, values: Array, legend: bool) -> list[go.Scatter]:
    """Return the traces of ``curve.gain`` or ``curve.phase``: an FRF's faint dots, any band, and the line."""
    look, x = dict(curve.look or _LOOKS[curve.role]), curve.frequency
    name, opacity = look.pop("name"), look.pop("opacity", 0.22)
    sure = np.zeros(len(x), dtype=bool)
    sure[curve.trusted] = True
    hover = f"%{{x:.4g}} Hz: %{{y:.4g}}{' dB' if values is curve.gain else '°'}"
    common = {"legendgroup": curve.role, "hovertemplate": hover}
    drawn, traces = np.where(sure, values, np.nan), []
    if curve.role == "frf":
        # A phase that changes its branch takes no value in between, so the line breaks there.
        drawn[:, (values is curve.phase) & (np.abs(np.diff(values[0], prepend=values[0, :1])) > 180)] = np.nan
        dots = {"mode": "markers", "marker": {"size": 3, "color": translucent(COLORS["measured"], 0.5)}}
        shown = legend and not sure.all()
        traces.append(
            go.Scatter(
                x=x[~sure], y=values[0, ~sure], name="Not determined", showlegend=shown, **dots, **common
            )
        )
    if len(values) > 1:
        traces.append(band(x, drawn[1], drawn[2], look["color"], opacity, legendgroup=curve.role))
    mode = "markers" if curve.role == "frf" and sure.sum() <= _MOST_DOTS else "lines"
    line = go.Scatter(x=x, y=drawn[0], name=name, mode=mode, line=look, showlegend=legend, **common)
    return [*traces, line.update(marker_size=4)]


def _draw(
    figure: go.Figure,
    curves: list[Curve],
    row: int = 1,
    column: int = 1,
    span: tuple[float, float] = (0, np.inf),
) -> None:
    """Fill the gain panel at `row` and the phase panel below it, scaled to the curves within `span` in Hz."""
    for offset, (part, title, least) in enumerate([("gain", "Gain (dB)", 6), ("phase", "Phase (°)", 30)]):
        legend = (row, column, offset) == (1, 1, 0)
        traces = [trace for curve in curves for trace in curve_traces(curve, getattr(curve, part), legend)]
        figure.add_traces(traces, rows=row + offset, cols=column)
        visible = [
            (
                np.where((c.frequency >= span[0]) & (c.frequency <= span[1]), getattr(c, part), np.nan),
                c.trusted,
            )
            for c in curves
        ]
        low, high = axes.view(visible, least)
        if part == "gain":
            low = max(low, high - axes.DEEPEST_DB)
        axis = figure.get_subplot(row + offset, column).yaxis
        axis.update(range=[low, high], title_text=title if column == 1 else None)
        if part == "phase":
            axis.dtick = axes.degree_step(high - low)


def bode_panels(ends: ArrayLike | None, outputs: int = 1, inputs: int = 1) -> go.Figure:
    """Return a gain panel over a phase panel for each entry, on a log axis if its `ends` are given."""
    gap = 0.04 if outputs * inputs > 1 else 0
    figure = make_subplots(
        2 * outputs,
        inputs,
        shared_xaxes=True,
        vertical_spacing=0.05 / outputs,
        horizontal_spacing=0.07,
        row_heights=[3, 2] * outputs,
        specs=[[{"t": gap * 2 / outputs if row % 2 == 0 else 0}] * inputs for row in range(2 * outputs)],
    )
    axes.frequency_axes(figure, 2 * outputs, ends, inputs)
    return figure


def plot_frf(frf: FRF, truth: TransferFunction | None = None) -> go.Figure:
    """Return the Bode plot of each entry of an FRF, with its pointwise 95% band where it is `determined`.

    Parameters
    ----------
    frf : FRF
        Of shape (F, outputs, inputs). Up to five outputs and five inputs are drawn.
    truth : TransferFunction, optional
        A model to draw beside an FRF with one input and one output.

    Returns
    -------
    plotly.graph_objects.Figure
        Gain in dB and unwrapped phase in degrees, over frequency in Hz.
    """
    shape = frf.response.shape[1:]
    if truth is not None and shape != (1, 1):
        raise DynnetError(
            f"truth is one transfer function, and this FRF has {shape[0]} x {shape[1]} entries. "
            "Pick one with frf.select(output, input)."
        )
    outputs, inputs = (min(count, _MOST_CHANNELS) for count in shape)
    known = [] if truth is None else [_known_curve(truth, axes.model_grid(frf.frequency[[0, -1]], [truth]))]
    span = _determined_span(frf)
    figure = bode_panels(span, outputs, inputs).update_xaxes(range=np.log10(span))
    if shape == (1, 1):
        _draw(figure, [measured_curve(frf, guide=known[0] if known else None), *known], span=span)
        return style(figure, module_name(frf.input_names[0], frf.output_names[0], 56), 520)
    for output, source in np.ndindex(outputs, inputs):
        curve = measured_curve(frf.select(output, source), limit=MAX_POINTS // inputs)
        _draw(figure, [curve], 2 * output + 1, source + 1, span)
        heading = module_name(frf.input_names[source], frf.output_names[output])
        axes.add_heading(figure, heading, 2 * output + 1, source + 1)
    cut = f"The first {outputs} × {inputs} of {shape[0]} × {shape[1]} entries"
    return style(figure, "" if shape == (outputs, inputs) else cut, 140 + 280 * outputs)


def _determined_span(frf: FRF) -> tuple[float, float]:
    """Return the lines' range in Hz, as far as it lies within a decade of the determined ones."""
    hertz, determined = frf.frequency, frf.frequency[frf.determined.any(axis=(1, 2))]
    low, high = (determined if determined.size else hertz)[[0, -1]]
    return max(hertz[0], low / 10) / 1.02, min(hertz[-1], high * 10) * 1.02


def plot_bode(result: Result, truth: TransferFunction | None = None) -> go.Figure:
    """Return the model with its 95% interval beside the FRF, over the result's band."""
    grid, inside = _grid(result, [result.model, truth])
    model = _model_curve(result, grid)
    curves = [model]
    if result.model.held:
        sampled = result.model.sampled_response(grid)
        lagging = model.phase[0] - 180 * grid * result.model.sample_time
        phase = axes.nearest_branch(np.angle(sampled, deg=True), lagging)
        curves.append(Curve("hold", grid, axes.decibels(sampled)[None], phase[None]))
    curves.insert(0, measured_curve(result.frf, guide=curves[-1]))
    if truth is not None:
        curves.append(_on_branch(_known_curve(truth, grid), model, inside))
    return style(_over_band(curves, result.band, grid), module_name(*result.target, 56), 520)


def plot_comparison(comparison: Comparison, truth: TransferFunction | None = None) -> go.Figure:
    """Return the Bode plot of each method's model with its 95% interval. A click on the legend hides one."""
    first = comparison.results[comparison.recommended]
    grid, inside = _grid(first, [truth, *(result.model for result in comparison.results.values())])
    curves = [] if truth is None else [_known_curve(truth, grid)]
    for k, (method, result) in enumerate(comparison.results.items()):
        # The bands lie on top of each other, so each is fainter than a single model's.
        look = {"name": method, "color": SERIES[k], "dash": DASHES[k], "opacity": 0.1}
        look["width"] = 3 if result is first else 1.8
        curves.insert(k, _model_curve(result, grid)._replace(role=method, look=look))
    guide = _model_curve(first, grid)
    figure = _over_band([_on_branch(curve, guide, inside) for curve in curves], first.band, grid)
    return style(figure, f"{module_name(*comparison.target)}, with 95% intervals", 560)


def _grid(result: Result, models: list[TransferFunction | None]) -> tuple[Array, Array]:
    """Return frequencies from well below the band up to Nyquist, and which of them lie in the band."""
    low, high = result.band
    ends = np.array([min(low or np.inf, result.frf.frequency[0]) / 10, 0.499 / result.model.sample_time])
    grid = np.union1d(axes.model_grid(ends, filter(None, models)), [low or high, high])
    return grid, (grid >= low) & (grid <= high)


def _over_band(curves: list[Curve], hertz: tuple[float, float], grid: Array) -> go.Figure:
    """Draw `curves`, open on the band `hertz` with a margin, and shade where the models are extrapolated."""
    low, high = max(hertz[0], grid[0]), hertz[1]
    margin = max((high / low) ** 0.08, 1.25)
    span = low / margin, min(high * margin, grid[-1])
    figure = bode_panels(span).update_xaxes(range=np.log10(span))
    _draw(figure, curves, span=span)
    shade = {"fillcolor": translucent(COLORS["measured"], 0.13), "line_width": 0, "layer": "below"}
    for start, stop, first in (grid[0], low, True), (high, grid[-1], False):
        figure.add_shape(
            type="rect",
            x0=start,
            x1=stop,
            y0=0,
            y1=1,
            yref="paper",
            name="Extrapolated",
            showlegend=first,
            **shade,
        )
    return figure
