"""A model against a record: the measured and the simulated output, and the residual's correlations."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ..errors import DynnetError
from ..identification.result.evidence import LEVEL, Evidence
from .axes import add_heading
from .theme import COLORS, band, module_name, shorten, style, text

if TYPE_CHECKING:
    from ..identification import Result


def _evidence(result: Result) -> Evidence:
    if result.evidence is None:
        raise DynnetError(
            "This result lacks the simulation of its record, and the modules from the other inputs that it "
            "would take: an earlier version saved it. Identify again from the same data."
        )
    return result.evidence


def plot_output(result: Result, share: bool = False) -> go.Figure:
    """Return the measured and the simulated output over time, and their difference below.

    With `share`, the other inputs' part is taken off both.
    """
    evidence, output = _evidence(result), result.target[1]
    lengths = np.array([trace.kept[-1] + 1 for trace in evidence.traces])
    starts = np.r_[0, np.cumsum(lengths + lengths.sum() // (100 * len(lengths)))[:-1]]
    # A column of NaN after each experiment breaks the lines there.
    columns = [
        np.c_[[start + trace.kept, trace.measured, trace.simulated, trace.others], np.full(4, np.nan)]
        for start, trace in zip(starts, evidence.traces, strict=True)
    ]
    samples, measured, simulated, others = np.hstack(columns)[:, :-1]
    fit = "" if result.fit is None or share else f", fit {result.fit:.1f}%"
    curves = (
        ("Measured" + ", less the other inputs' part" * share, measured - share * others, "measured", 1.6, 1),
        ("Simulated" + fit, simulated - share * others, "model", 1.6, 1),
        ("Error", measured - simulated, "model", 1, 2),
    )
    figure = make_subplots(2, 1, shared_xaxes=True, vertical_spacing=0.05, row_heights=[3, 1])
    for name, values, role, width, row in curves:
        line = go.Scatter(
            x=samples * evidence.sample_time, y=values, mode="lines", name=name, legendgroup=role
        )
        line.update(line={"color": COLORS[role], "width": width}, hovertemplate="%{x:.6g} s: %{y:.5g}")
        figure.add_trace(line.update(showlegend=row == 1), row, 1)
    unit = f" ({text(shorten(result.units[output]))})" if output in result.units else ""
    figure.update_yaxes(title_text=text(shorten(output, 24)) + unit, row=1)
    figure.update_yaxes(title_text="Error", nticks=4, row=2)
    figure.update_xaxes(title_text="Time (s)" + ", one experiment after another" * (len(starts) > 1), row=2)
    title = (
        f"The share of {module_name(*result.target)}" if share else f"Output of {module_name(*result.target)}"
    )
    return style(figure, title, 480)


def plot_residual(result: Result) -> go.Figure:
    """Return the residual's correlation with each excitation, and with itself, over the lag in seconds."""
    evidence = _evidence(result)
    panels = [
        (found, f"With {text(shorten(found.name))}, both whitened: a right model stays near the band")
        for found in evidence.correlations
    ]
    panels.append((evidence.autocorrelation, "With itself: coloured noise leaves the band, and does no harm"))
    figure = make_subplots(len(panels), 1, vertical_spacing=0.36 / len(panels))
    for row, (found, heading) in enumerate(panels, 1):
        seconds, bound = found.lags * evidence.sample_time, np.full(2, found.bound)
        chance: dict[str, Any] = {
            "name": f"Chance, {LEVEL:.0%} for each point",
            "legendgroup": "chance",
            "showlegend": row == 1,
        }
        line = go.Scatter(
            x=seconds, y=found.values, name="Correlation", legendgroup="model", showlegend=row == 1
        )
        line.update(
            mode="lines", line={"color": COLORS["model"], "width": 1.3}, hovertemplate="%{x:.4g} s: %{y:.3g}"
        )
        figure.add_traces([band(seconds[[0, -1]], -bound, bound, COLORS["measured"], **chance), line], row, 1)
        add_heading(figure, heading, row, 1)
    figure.update_xaxes(title_text="Lag (s)", row=len(panels))
    figure.update_yaxes(title_text="Correlation", nticks=5)
    figure = style(figure, f"Residual of {module_name(*result.target)}", 170 + 160 * len(panels))
    return figure.update_layout(margin_t=75)
