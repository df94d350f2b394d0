"""Measured signals over time."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ..arrays import MAX_POINTS, Array, thin
from ..errors import DynnetError
from .axes import add_heading
from .theme import COLORS, SERIES, style, text

if TYPE_CHECKING:
    from ..data import Data

_MOST_SIGNALS = 16
_MOST_EXPERIMENTS = 50
_MOST_DOTS = 200


def experiment_starts(data: Data) -> Array:
    """Return the time at which `plot_signals` starts each experiment: one after another, with gaps."""
    lengths = np.array(data.lengths)
    gap = lengths.sum() // (100 * len(lengths))
    return np.r_[0, np.cumsum(lengths[:-1] + gap)] * data.sample_time


def plot_signals(
    data: Data, names: Iterable[str] | None = None, span: tuple[float, float] | None = None
) -> go.Figure:
    """Return one panel for each signal, over time in seconds. Long signals are thinned with their peaks kept.

    Parameters
    ----------
    data : Data
        Several experiments are drawn one after the other, with a gap between them.
    names : list of str, optional
        The signals to draw, by default all. The first 16 are shown.
    span : (float, float), optional
        The seconds to draw. Unlike zooming into a thinned figure, a short span shows every sample.
    """
    wanted = list(data.names if names is None else [names] if isinstance(names, str) else names)
    if not wanted:
        raise DynnetError("names is empty: name at least one signal, or leave it out to draw all.")
    shown, starts, step = wanted[:_MOST_SIGNALS], experiment_starts(data), data.sample_time
    in_view = _in_view(data, span)
    pieces = dict(islice(in_view.items(), _MOST_EXPERIMENTS))
    several, limit = len(starts) > 1, max(MAX_POINTS // max(len(pieces), 1), 100)
    figure = make_subplots(len(shown), 1, shared_xaxes=True, vertical_spacing=0.3 / len(shown))
    for row, name in enumerate(shown, 1):
        records, traces = data[name] if several else [data[name]], []
        for number, piece in pieces.items():
            kept = piece.start + thin(records[number][piece], limit)
            trace = go.Scatter(
                x=starts[number] + kept * step,
                y=records[number][kept],
                mode="lines+markers" if len(kept) <= _MOST_DOTS else "lines",
                line={"width": 1, "color": SERIES[number % len(SERIES)] if several else COLORS["measured"]},
                marker_size=4,
                name=f"Experiment {number + 1}" if several else text(name),
                legendgroup=str(number),
                showlegend=several and row == 1 and len(starts) <= len(SERIES),
            )
            traces.append(trace)
        figure.add_traces(traces, rows=row, cols=1)
        add_heading(figure, text(f"{name} ({unit})" if (unit := data.unit(name)) else name), row, 1)
    remarks = ", one experiment after another" * several
    remarks += ", thinned to the peaks" * any(piece.stop - piece.start > limit for piece in pieces.values())
    figure.update_xaxes(range=span).update_xaxes(title_text=f"Time (s){remarks}", row=len(shown))
    figure.update_yaxes(nticks=4)
    counts = ((len(shown), len(wanted), "signals"), (len(pieces), len(in_view), "experiments"))
    cut = " and ".join(f"{part} of {whole} {what}" for part, whole, what in counts if part < whole)
    return style(figure, cut and f"The first {cut}", 120 + 100 * len(shown))


def _in_view(data: Data, span: tuple[float, float] | None) -> dict[int, slice]:
    """Return the samples of each experiment that lie in `span`, and the next one at either end."""
    try:
        low, high = map(float, (0, np.inf) if span is None else span)
    except (TypeError, ValueError):
        low = high = np.nan
    if not low < high:
        raise DynnetError(f"span={span!r:.80} is not a range: give the first and the last second to draw.")
    starts, lengths = experiment_starts(data), np.array(data.lengths)
    first = np.clip(np.floor((low - starts) / data.sample_time), 0, lengths).astype(int)
    last = np.clip(np.ceil((high - starts) / data.sample_time) + 1, 0, lengths).astype(int)
    return {int(k): slice(first[k], last[k]) for k in np.flatnonzero(first < last)}
