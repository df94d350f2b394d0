"""What lies behind the automatic choices: the order scan, the bandwidth curve and the distortion levels."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ..arrays import thin
from ..errors import DynnetError
from . import axes
from .theme import COLORS, style, text

if TYPE_CHECKING:
    from ..frf import FRF
    from ..identification import Result

_CHOSEN = {"symbol": "star", "size": 15, "color": COLORS["model"]}


def plot_orders(result: Result) -> go.Figure:
    """Return the criterion of each structure in the order scan, over its number of parameters."""
    table = [row for row in result.order_table if np.isfinite(row.criterion)]
    if not table:
        raise DynnetError("There is no order scan, as the orders were given. Identify with orders='auto'.")
    best, worst = min(row.criterion for row in table), max(row.criterion for row in table)
    figure = go.Figure()
    for rows, name, marker in (
        (table, "Tried", {"color": COLORS["measured"], "size": 8, "symbol": "circle-open"}),
        ([row for row in table if row.orders == result.orders], f"Chosen: {result.orders}", _CHOSEN),
    ):
        figure.add_scatter(
            x=[row.orders.size for row in rows],
            y=[1 + row.criterion - best for row in rows],
            text=[f"{row.orders}: criterion {row.criterion:.5g}, misfit {row.misfit:.5g}" for row in rows],
            hoverinfo="text",
            mode="markers",
            marker=marker,
            name=name,
        )
    figure.update_xaxes(title_text="Parameters (nb + na)", dtick=1)
    figure.update_yaxes(
        title_text="1 + criterion − lowest criterion", **axes.log_axis(1, 10 * (1 + worst - best))
    )
    return style(figure, "Order scan: lower is better", 380)


def plot_bandwidth(frf: FRF) -> go.Figure:
    """Return the leave-one-out error of each bandwidth, in lines, that the automatic choice tried.

    Parameters
    ----------
    frf : FRF
        Estimated with ``bandwidth="auto"``.
    """
    curve = frf.bandwidth_curve
    if curve is None:
        raise DynnetError(
            "There is no bandwidth curve: the bandwidth was given, or no LPM ran. Use bandwidth='auto' with "
            "method='ilpm-elis', or plot the FRF of indirect_lpm."
        )
    excess = 10 * np.log10(curve.error)
    chosen = np.interp(frf.bandwidth, curve.bandwidths, excess)
    hover = "%{x} lines: %{y:.3g} dB"
    figure = go.Figure()
    figure.add_scatter(
        x=curve.bandwidths, y=excess, mode="lines+markers", line_color=COLORS["frf"], name="Tried"
    )
    figure.add_scatter(
        x=[frf.bandwidth], y=[chosen], mode="markers", marker=_CHOSEN, name=f"Chosen: {frf.bandwidth} lines"
    )
    figure.update_traces(hovertemplate=hover)
    figure.update_xaxes(title_text="Bandwidth (lines)", **axes.log_axis(*np.sort(curve.bandwidths)[[0, -1]]))
    figure.update_yaxes(title_text="Error above the lowest (dB)")
    return style(figure, "Leave-one-out error: noise on the left, bias on the right", 380)


def plot_used_bandwidth(result: Result) -> go.Figure:
    """Return `plot_bandwidth` of a result, or a figure that says that its fit needed no LPM."""
    if result.frf.bandwidth_curve is not None or result.settings.get("bandwidth", "auto") != "auto":
        return plot_bandwidth(result.frf)
    figure = go.Figure().update_xaxes(visible=False).update_yaxes(visible=False)
    message = "This fit needed no LPM. With method='ilpm-elis' there is always a bandwidth to choose."
    figure.add_annotation(text=message, x=0.5, y=0.5, xref="paper", yref="paper", showarrow=False)
    return style(figure, "No bandwidth was chosen", 160)


def plot_distortion(frf: FRF) -> go.Figure:
    """Return each output's level in dB beside its noise and its nonlinear distortion, over frequency in Hz.

    Parameters
    ----------
    frf : FRF
        Estimated from two or more periods of a periodic record.
    """
    levels = frf.distortion
    if levels is None:
        raise DynnetError(
            "There are no distortion levels: they need a periodic excitation and at least two periods."
        )
    outputs = len(frf.output_names)
    figure = make_subplots(outputs, 1, shared_xaxes=True, vertical_spacing=0.15 / outputs)
    roles = (
        (levels.signal, "Output", "measured", "circle"),
        (levels.nonlinear, "Nonlinear distortion", "warning", "triangle-up"),
        (levels.noise, "Noise", "model", "circle-open"),
    )
    for output, output_name in enumerate(frf.output_names):
        for power, name, role, symbol in roles:
            # A level of zero says that none was found, and has no place on a dB axis.
            lines = np.flatnonzero(power[:, output] > 0)
            lines = lines[thin(power[lines, output], 800, log=True)]
            figure.add_scatter(
                x=frf.frequency[lines],
                y=10 * np.log10(power[lines, output]),
                mode="markers",
                marker={"color": COLORS[role], "symbol": symbol, "size": 5},
                name=name,
                legendgroup=name,
                showlegend=output == 0,
                hovertemplate="%{x:.4g} Hz: %{y:.1f} dB",
                row=output + 1,
                col=1,
            )
        axes.add_heading(figure, text(output_name), output + 1, 1)
    axes.frequency_axes(figure, outputs, frf.frequency)
    figure.update_yaxes(title_text="Level (dB)")
    return style(figure, height=140 + 260 * outputs)
