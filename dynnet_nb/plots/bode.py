"""Bode plots: a measured FRF with its band, a model with its interval, and the truth."""

from __future__ import annotations

from statistics import NormalDist
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ..arrays import Array
from ..errors import DynnetError
from . import axes
from .theme import COLORS, MAX_POINTS, band, module_name, style, thin

if TYPE_CHECKING:
    from ..frf import FRF
    from ..identification import Result
    from ..models import TransferFunction

# Half the complex variance lies along the response and half across it.
_RADIUS = NormalDist().inv_cdf(0.975) / np.sqrt(2)
_MOST_CHANNELS = 5
_MOST_DOTS = 300


class Curve(NamedTuple):
    """One role's gain in dB and phase in degrees, each (1, F), or (3, F) with the low and high ends."""

    role: str
    frequency: Array
    gain: Array
    phase: Array
    trusted: Array | slice = slice(None)


def measured_curve(frf: FRF, log: bool, guide: Curve | None = None, limit: int = MAX_POINTS) -> Curve:
    """Return a single response, thinned, with its 95% band and its phase on the branch of `guide`."""
    response, radius = frf.response[:, 0, 0], _RADIUS * np.sqrt(frf.variance[:, 0, 0])
    size, trusted = np.abs(response), radius < np.abs(response) / 2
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


def _true_curve(truth: TransferFunction, grid: Array, guide: Curve | None = None) -> Curve:
    response = truth.response(grid)
    phase = np.degrees(np.unwrap(np.angle(response)))
    if guide is not None:
        phase += 360 * np.round(np.nanmedian(guide.phase[0] - phase) / 360)
    return Curve("truth", grid, axes.decibels(response)[None], phase[None])


def curve_traces(curve: Curve, values: Array, legend: bool) -> list[go.Scatter]:
    """Return the band, if there is one, and the line of ``curve.gain`` or ``curve.phase``."""
    color = COLORS[curve.role]
    look: dict[str, Any] = {
        "frf": {"name": "Measured FRF, 95% band", "line_width": 1.2, "marker_size": 4},
        "model": {"name": "Model, 95% interval", "line_width": 2.5},
        "truth": {"name": "True system", "line_width": 2, "line_dash": "dash"},
    }
    line = go.Scatter(
        x=curve.frequency,
        y=values[0],
        mode="markers" if curve.role == "frf" and len(curve.frequency) <= _MOST_DOTS else "lines",
        line_color=color,
        legendgroup=curve.role,
        showlegend=legend,
        hovertemplate=f"%{{x:.4g}} Hz: %{{y:.4g}}{' dB' if values is curve.gain else '°'}",
        **look[curve.role],
    )
    if len(values) == 1:
        return [line]
    return [band(curve.frequency, values[1], values[2], color, legendgroup=curve.role), line]


def _draw(figure: go.Figure, curves: list[Curve], row: int = 1, column: int = 1) -> None:
    """Fill the gain panel at `row` and the phase panel below it."""
    for offset, (part, title, least) in enumerate([("gain", "Gain (dB)", 6), ("phase", "Phase (°)", 30)]):
        legend = (row, column, offset) == (1, 1, 0)
        traces = [trace for curve in curves for trace in curve_traces(curve, getattr(curve, part), legend)]
        figure.add_traces(traces, rows=row + offset, cols=column)
        low, high = axes.view([(getattr(curve, part), curve.trusted) for curve in curves], least)
        if part == "gain":
            low = max(low, high - axes.DEEPEST_DB)
        axis = figure.get_subplot(row + offset, column).yaxis
        axis.update(range=[low, high], title_text=title if column == 1 else None)
        if part == "phase":
            axis.dtick = axes.degree_step(high - low)


def _panels(outputs: int, inputs: int, log: bool) -> go.Figure:
    """Return a gain panel over a phase panel for each entry, with room for a heading above each pair."""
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
    axes.frequency_axes(figure, log, 2 * outputs)
    return figure


def plot_frf(frf: FRF, truth: TransferFunction | None = None) -> go.Figure:
    """Return the Bode plot of each entry of an FRF, with its pointwise 95% band.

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
    log = axes.logarithmic(frf)
    known = [] if truth is None else [_true_curve(truth, axes.model_grid(frf, [truth]))]
    figure = _panels(outputs, inputs, log)
    if shape == (1, 1):
        _draw(figure, [measured_curve(frf, log, known[0] if known else None), *known])
        return style(figure, module_name(frf.input_names[0], frf.output_names[0], 56), 520)
    for output, source in np.ndindex(outputs, inputs):
        curve = measured_curve(frf.select(output, source), log, limit=MAX_POINTS // inputs)
        _draw(figure, [curve], 2 * output + 1, source + 1)
        heading = module_name(frf.input_names[source], frf.output_names[output])
        axes.add_heading(figure, heading, 2 * output + 1, source + 1)
    cut = f"The first {outputs} × {inputs} of {shape[0]} × {shape[1]} entries"
    return style(figure, "" if shape == (outputs, inputs) else cut, 140 + 280 * outputs)


def plot_bode(result: Result, truth: TransferFunction | None = None) -> go.Figure:
    """Return the model with its 95% interval, beside the nonparametric estimate with its band."""
    log = axes.logarithmic(result.frf)
    grid = axes.model_grid(result.frf, [result.model] if truth is None else [result.model, truth])
    with np.errstate(divide="ignore", invalid="ignore"):
        model = Curve(
            "model", grid, *map(np.array, (result.magnitude_interval(grid), result.phase_interval(grid)))
        )
    known = [] if truth is None else [_true_curve(truth, grid, model)]
    figure = _panels(1, 1, log)
    _draw(figure, [measured_curve(result.frf, log, model), model, *known])
    return style(figure, module_name(*result.target, 56), 520)
