"""A model's step and impulse responses, and its poles and zeros."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from ..arrays import Array, thin
from ..identification.result.characteristics import duration, gain_unit
from ..identification.result.uncertainty import time_response
from .theme import COLORS, band, module_name, shorten, style, text, translucent

if TYPE_CHECKING:
    from ..identification import Result
    from ..models import TransferFunction

_MOST_TAPS = 200_000
_MOST_DOTS = 120
_CROWDED = 0.1
"""If every pole is this near to z = 1, as an oversampled model's are, the plane opens there."""


def plot_time_response(result: Result, kind: str, truth: TransferFunction | None = None) -> go.Figure:
    """Return the "step" or "impulse" response with its pointwise 95% interval, over time in seconds."""
    model, n = result.model, min(duration(result), _MOST_TAPS)
    values, low, high = time_response(result, kind, n, 0.95)
    kept = thin(values)
    time, color = kept * model.sample_time, COLORS["model"]
    mode = "lines+markers" if n <= _MOST_DOTS and model.domain == "z" else "lines"
    figure = go.Figure(band(time, low[kept], high[kept], color, legendgroup="model"))
    figure.add_scatter(
        x=time, y=values[kept], mode=mode, line_color=color, name="Model, 95% interval", legendgroup="model"
    )
    if truth is not None:
        true = getattr(truth, kind)(min(round(n * model.sample_time / truth.sample_time) + 1, _MOST_TAPS))
        if kind == "impulse":
            # A discrete tap is the continuous response times the sample time.
            true *= {"zs": truth.sample_time, "sz": 1 / truth.sample_time}.get(model.domain + truth.domain, 1)
        kept, line = thin(true), {"color": COLORS["truth"], "dash": "dash"}
        figure.add_scatter(
            x=kept * truth.sample_time, y=true[kept], mode="lines", line=line, name="True system"
        )
    per_second = kind == "impulse" and model.domain == "s"
    unit = gain_unit(result, int(per_second)) or "per sample" * (kind == "impulse")
    figure.update_xaxes(title_text="Time (s)")
    figure.update_yaxes(title_text=f"{kind.title()} response" + (unit and f" ({text(shorten(unit, 24))})"))
    return style(figure, f"{kind.title()} response of {module_name(*result.target)}").update_layout(
        showlegend=True
    )


def _points(roots: Array, name: str, role: str, symbol: str, size: int) -> go.Scatter:
    color = COLORS[role]
    return go.Scatter(
        x=roots.real,
        y=roots.imag,
        name=name,
        mode="markers",
        marker={"symbol": symbol, "size": size, "color": color, "line": {"width": 2, "color": color}},
        hovertemplate="%{x:.5g} %{y:+.5g}j",
    )


def _regions(outlines: Array) -> go.Scatter:
    path = np.c_[outlines, np.full(len(outlines), complex(np.nan, np.nan))].ravel()
    return go.Scatter(
        x=path.real,
        y=path.imag,
        name="95% region",
        mode="lines",
        fill="toself",
        fillcolor=translucent(COLORS["model"]),
        line={"color": translucent(COLORS["model"], 0.45), "width": 3},
        hoverinfo="skip",
    )


def _in_plane_of(model: TransferFunction, truth: TransferFunction, roots: Array) -> Array:
    if (truth.domain, truth.sample_time) == (model.domain, model.sample_time):
        return roots
    s = np.log(roots[roots != 0].astype(complex)) / truth.sample_time if truth.domain == "z" else roots
    return np.exp(s * model.sample_time) if model.domain == "z" else s


def _view(result: Result, roots: Array) -> tuple[float, float, int]:
    """Return the centre and the half width of the plane to show, and how many `roots` lie outside it."""
    model = result.model
    from_one = np.abs(model.poles - 1).max(initial=0)
    if model.domain == "s":
        centre, scale, least = 0.0, max(2 * np.pi * result.band[1], np.abs(model.poles).max(initial=0)), 0.0
    elif 1e-9 < from_one < _CROWDED:
        centre, scale, least = 1.0, from_one, 0.0
    else:
        centre, scale, least = 0.0, np.abs(model.poles).max(initial=1), 1.0
    # A far zero would shrink the poles to a dot, so the view stops at a few times their size.
    sizes = np.abs(roots - centre)
    near = sizes[sizes <= 4 * scale]
    return centre, 1.2 * (near.max(initial=least) or scale), len(sizes) - len(near)


def plot_poles(result: Result, truth: TransferFunction | None = None) -> go.Figure:
    """Return the poles and zeros with their 95% regions, in the z-plane or in the s-plane in rad/s."""
    model = result.model
    groups = [
        (model.poles, "Poles", "model", "x-thin", 11),
        (model.zeros, "Zeros", "model", "circle-open", 11),
    ]
    if truth is not None:
        groups += [
            (_in_plane_of(model, truth, truth.poles), "True poles", "truth", "cross-thin", 13),
            (_in_plane_of(model, truth, truth.zeros), "True zeros", "truth", "square-open", 13),
        ]
    centre, reach, hidden = _view(result, np.concatenate([group[0] for group in groups]))
    if model.domain == "z":
        angle = np.union1d(np.linspace(-np.pi, np.pi, 181), np.linspace(-reach, reach, 41))
        edge, name, unit = np.exp(1j * angle), "Unit circle", ""
    else:
        edge, name, unit = reach * np.array([-1j, 1j]), "Stability limit", " (rad/s)"
    line = {"color": COLORS["measured"], "dash": "dot", "width": 1.5}
    figure = go.Figure(
        go.Scatter(x=edge.real, y=edge.imag, mode="lines", line=line, name=name, hoverinfo="skip")
    )
    figure.add_trace(_regions(np.vstack([result.pole_regions(), result.zero_regions()])))
    figure.add_traces([_points(*group) for group in groups if group[0].size])
    figure.update_xaxes(
        title_text=f"Real part{unit}", range=[centre - reach, centre + reach], constrain="domain"
    )
    figure.update_yaxes(
        title_text=f"Imaginary part{unit}", range=[-reach, reach], scaleanchor="x", constrain="domain"
    )
    outside = f" ({hidden} far outside the view)" if hidden else ""
    return style(figure, f"Poles and zeros of {module_name(*result.target)}{outside}", 480)
