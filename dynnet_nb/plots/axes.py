"""Choices of scale, range and phase branch that keep a frequency plot readable."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from ..arrays import Array

if TYPE_CHECKING:
    from ..models import TransferFunction

DEEPEST_DB = 140.0
"""The most that a gain axis spans, so that an exact zero does not flatten the rest."""


def decibels(values: Array) -> Array:
    """Return the size of `values` in dB, finite also where they are zero."""
    return 20 * np.log10(np.maximum(np.abs(values), 1e-300))


def model_grid(ends: Array, models: Iterable[TransferFunction]) -> Array:
    """Return frequencies in Hz between two `ends` that resolve each resonance and notch on either scale."""
    low, high = ends
    parts = [np.linspace(low, high, 200), np.geomspace(low, high, 500)]
    for model in models:
        for root in np.r_[model.poles, model.zeros]:
            if root.imag > 0:
                hertz, damping = model.mode_of(root)
                if abs(damping) < 0.05:
                    parts.append(hertz * (1 + damping * np.sinh(np.linspace(-3, 3, 31))))
    grid = np.unique(np.concatenate(parts))
    return grid[(grid >= low) & (grid <= high)]


def nearest_branch(phase: Array, guide: Array) -> Array:
    """Return `phase` in degrees, moved by whole turns to lie nearest to `guide`."""
    return phase + 360 * np.round((guide - phase) / 360)


def unwrap(response: Array, trusted: Array) -> Array:
    """Return the phase in degrees, unwrapped along the `trusted` lines so that noise adds no turns."""
    phase, lines = np.angle(response, deg=True), np.flatnonzero(trusted)
    if not lines.size:
        return phase
    return nearest_branch(phase, np.interp(np.arange(len(phase)), lines, np.unwrap(phase[lines], period=360)))


def _widened(span: Array, values: Array, reach: float) -> Array:
    """Return `span` widened towards the bulk of `values`, by at most `reach` at each end."""
    bulk = np.percentile(values, [4, 96])
    return np.array([np.clip(bulk[0], span[0] - reach, span[0]), np.clip(bulk[1], span[1], span[1] + reach)])


def view(curves: Iterable[tuple[Array, Array | slice]], least: float) -> tuple[float, float]:
    """Return a range at least `least` wide: all trusted points, most of the others, and much of the bands.

    A curve is its (1, F) or (3, F) values and an index of its trusted points. Wild points fall outside.
    """
    finite = [(values[0, trusted], values[:, np.isfinite(values).all(axis=0)]) for values, trusted in curves]
    drawn = [values for _, values in finite if values.size]
    sure = np.concatenate([values[np.isfinite(values)] for values, _ in finite])
    if not sure.size:
        sure = np.array([np.median(values[0]) for values in drawn] or [0.0])
    span = np.array([sure.min(), sure.max()])
    for values in drawn:
        span = _widened(span, values[0], 5 * least)
    room = max(span[1] - span[0], least) / 4
    spans = np.array([span, *(_widened(span, values, room) for values in drawn)])
    low, high = spans.min(), spans.max()
    margin = max((high - low) * 0.06, (least - (high - low)) / 2)
    return float(low - margin), float(high + margin)


def degree_step(span: float) -> float:
    """Return a tick step that is a round part of a turn and gives at most five steps."""
    steps = (step for step in (10, 15, 30, 45, 90, 180) if span <= 5 * step)
    return next(steps, 360 * float(np.ceil(span / 1800)))


def log_axis(low: float, high: float) -> dict[str, Any]:
    """Return a logarithmic axis from `low` to `high` whose labels stay apart. Plotly's own overlap."""
    step = 1 if high > 1000 * low else "D2" if high > 8 * low else None
    # Left alone, plotly labels minor ticks 2 and 5 in every decade, which read as values.
    return {"type": "log", "dtick": step, "minorloglabels": "complete", "exponentformat": "none"}


def frequency_axes(figure: go.Figure, rows: int, ends: ArrayLike | None = None, columns: int = 1) -> None:
    """Label the lowest x axes of a grid in Hz. Given the `ends` that are in view, all are logarithmic."""
    if ends is not None:
        # Narrow panels have room for fewer labels.
        figure.update_xaxes(log_axis(1, (np.max(ends) / np.min(ends)) ** columns))
    figure.update_xaxes(title_text="Frequency (Hz)", row=rows)


def add_heading(figure: go.Figure, heading: str, row: int, column: int) -> None:
    """Write `heading` above one panel."""
    panel = figure.get_subplot(row, column)
    x, y = panel.xaxis.domain[0], panel.yaxis.domain[1]
    figure.add_annotation(
        text=heading, x=x, y=y, xref="paper", yref="paper", xanchor="left", yanchor="bottom", showarrow=False
    )
