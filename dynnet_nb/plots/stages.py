"""Inside the LPM: the stages of the indirect estimate, and one window's local fit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ..arrays import Array, stretches, thin
from . import axes
from .bode import curve_traces, measured_curve
from .theme import COLORS, DASHES, SERIES, module_name, shorten, style, text

if TYPE_CHECKING:
    from ..frf import FRF, IndirectLPM, LocalFit

_MOST_INPUTS = 8
_POINTS = 600


def _line(frequency: Array, gain: Array, name: str, legend: bool, **look: object) -> go.Scatter:
    kept = thin(gain, _POINTS, log=True)
    return go.Scatter(
        x=frequency[kept],
        y=gain[kept],
        mode="lines",
        line={"width": 1.3, **look},
        name=name,
        legendgroup=name,
        showlegend=legend,
        hovertemplate="%{x:.4g} Hz: %{y:.1f} dB",
    )


def _first_stage(frf: FRF, row: int) -> list[go.Scatter]:
    # The roles' colours keep their meaning in the other two columns, so excitations start further on.
    colors = SERIES[2:-1]
    return [
        _line(
            frf.frequency,
            axes.decibels(frf.response[:, row, number]),
            f"From {text(shorten(name))}",
            row == 0,
            color=colors[number % len(colors)],
            dash=DASHES[number // len(colors) % len(DASHES)],
        )
        for number, name in enumerate(frf.input_names)
    ]


def _spectra(stages: IndirectLPM, row: int) -> list[go.Scatter]:
    """Return the first experiment's spectra, averaged in power over short stretches so that they compare."""
    frequency = stages.first_lines.frequency[stages.first_lines.present[0]]
    starts = stretches(len(frequency), 100, log=True)
    counts = np.diff(starts)
    centres = np.add.reduceat(frequency, starts[:-1]) / counts
    traces = []
    for spectra, name, role, width in (
        (stages.measured_inputs, "Measured input", "measured", 3),
        (stages.simulated_inputs, "Simulated input", "model", 1.3),
    ):
        power = np.add.reduceat(np.abs(spectra[0][:, row]) ** 2, starts[:-1]) / counts
        level = axes.decibels(np.sqrt(power))
        traces.append(_line(centres, level, name, row == 0, color=COLORS[role], width=width))
    return traces


def plot_stages(stages: IndirectLPM) -> go.Figure:
    """Return the gains in dB of each stage of an indirect LPM, over frequency in Hz.

    Each predictor input has a row: its response to each excitation, its measured spectrum beside the part
    that the excitations explain, and the response of the output to it.

    Parameters
    ----------
    stages : IndirectLPM
        From `indirect_lpm`. The spectra are those of the first experiment. Up to eight inputs are drawn.
    """
    first, second = stages.first_stage, stages.second_stage
    names = first.output_names[:_MOST_INPUTS]
    figure = make_subplots(
        len(names), 3, shared_xaxes=True, vertical_spacing=0.2 / len(names), horizontal_spacing=0.06
    )
    for row, name in enumerate(names):
        short = shorten(name, 14)
        panels = [
            (f"1. Excitations → {text(short)}", _first_stage(first, row)),
            (f"2. Spectrum of {text(short)}", _spectra(stages, row)),
        ]
        for column, (heading, traces) in enumerate(panels, 1):
            figure.add_traces(traces, rows=row + 1, cols=column)
            axes.add_heading(figure, heading, row + 1, column)
            top = max(trace.y.max() for trace in traces)
            bottom = max(min(np.percentile(trace.y, 3) for trace in traces), top - axes.DEEPEST_DB)
            figure.update_yaxes(range=[bottom - 3, top + 3], row=row + 1, col=column)
        if name in second.input_names:
            curve = measured_curve(second.select(0, second.input_names.index(name)), limit=_POINTS)
            figure.add_traces(curve_traces(curve, curve.gain, row == 0), rows=row + 1, cols=3)
            figure.update_yaxes(range=axes.view([(curve.gain, curve.trusted)], 6), row=row + 1, col=3)
            heading = f"3. {module_name(name, second.output_names[0], 28)}"
        else:
            heading = "3. Not excited apart from the others"
        axes.add_heading(figure, heading, row + 1, 3)
    # The lowest lines all share the first window, and on a log axis they would take up most of each panel.
    span = first.frequency[[min(first.bandwidth, len(first.frequency)) // 4, -1]]
    axes.frequency_axes(figure, len(names), span, 3)
    figure.update_xaxes(range=np.log10(span))
    figure.update_yaxes(title_text="dB", col=1)
    cut = f"The first {len(names)} of {len(first.output_names)} inputs"
    return style(figure, cut if len(names) < len(first.output_names) else "", 150 + 180 * len(names))


def plot_local_fit(fit: LocalFit) -> go.Figure:
    """Return one LPM window in dB over frequency in Hz: the output and its fit, then the local response.

    Parameters
    ----------
    fit : LocalFit
        From `local_fit` or `IndirectLPM.local_fit`. The first output's response to the first input is drawn.
    """
    measured, fitted = fit.output[:, 0], fit.fitted[:, 0]
    parts = (
        (1, measured, "Output", "measured", {"mode": "markers", "marker_size": 6}),
        (1, fitted, "Local fit", "model", {"mode": "lines", "line_width": 1.8}),
        (1, fit.transient[:, 0], "Transient", "excitation", {"mode": "lines", "line_dash": "dash"}),
        (
            1,
            measured - fitted,
            "Residual",
            "warning",
            {"mode": "markers", "marker_symbol": "x", "marker_size": 5},
        ),
        (2, fit.response[:, 0, 0], "Local polynomial", "frf", {"mode": "lines", "line_width": 2.5}),
    )
    figure = make_subplots(2, 1, shared_xaxes=True, vertical_spacing=0.05, row_heights=[3, 2])
    for row, values, name, role, look in parts:
        gain = axes.decibels(values)
        kept = thin(gain, _POINTS)
        trace = go.Scatter(x=fit.frequency[kept], y=gain[kept], name=name, line_color=COLORS[role], **look)
        figure.add_trace(trace.update(hovertemplate="%{x:.4g} Hz: %{y:.1f} dB"), row, 1)
    top = float(axes.decibels(measured).max())
    bottom = max(min(np.percentile(trace.y, 5) for trace in figure.data[:-1]), top - 80)
    figure.update_yaxes(title_text="Spectrum (dB)", range=[bottom - 3, top + 5], row=1)
    figure.update_yaxes(title_text="Gain (dB)", row=2)
    figure.add_vline(fit.centre, line={"color": COLORS["text"], "dash": "dot", "width": 1})
    axes.frequency_axes(figure, 2)
    return style(figure, f"The window of {len(fit.frequency)} lines at {fit.centre:.4g} Hz", 460)
