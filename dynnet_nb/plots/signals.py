"""Measured signals over time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ..errors import DynnetError
from .axes import add_heading
from .theme import COLORS, MAX_POINTS, SERIES, style, text, thin

if TYPE_CHECKING:
    from ..data import Data

_MOST_SIGNALS = 16
_MOST_EXPERIMENTS = 50


def plot_signals(data: Data, names: Iterable[str] | None = None) -> go.Figure:
    """Return one panel for each signal, over time in seconds. Long signals are thinned with their peaks kept.

    Parameters
    ----------
    data : Data
        Several experiments are drawn one after the other, with a gap between them.
    names : list of str, optional
        The signals to draw, by default all. The first 16 are shown.
    """
    wanted = list(data.names if names is None else [names] if isinstance(names, str) else names)
    if not wanted:
        raise DynnetError("names is empty: name at least one signal, or leave it out to draw all.")
    shown, lengths = wanted[:_MOST_SIGNALS], data.lengths[:_MOST_EXPERIMENTS]
    several = len(lengths) > 1
    figure = make_subplots(len(shown), 1, shared_xaxes=True, vertical_spacing=0.3 / len(shown))
    for row, name in enumerate(shown, 1):
        start, traces = 0, []
        for number, record in enumerate(data.stack([name])[: len(lengths)]):
            kept = thin(record[:, 0], max(MAX_POINTS // len(lengths), 100))
            trace = go.Scatter(
                x=(start + kept) * data.sample_time,
                y=record[kept, 0],
                mode="lines",
                line={"width": 1, "color": SERIES[number % len(SERIES)] if several else COLORS["measured"]},
                name=f"Experiment {number + 1}" if several else text(name),
                legendgroup=str(number),
                showlegend=several and row == 1 and len(lengths) <= len(SERIES),
            )
            traces.append(trace)
            start += len(record) + sum(lengths) // (100 * len(lengths))
        figure.add_traces(traces, rows=row, cols=1)
        add_heading(figure, text(name), row, 1)
    figure.update_xaxes(title_text="Time (s)" + (", one experiment after another" * several), row=len(shown))
    figure.update_yaxes(nticks=4)
    counts = ((len(shown), len(wanted), "signals"), (len(lengths), len(data.lengths), "experiments"))
    cut = " and ".join(f"{part} of {whole} {what}" for part, whole, what in counts if part < whole)
    return style(figure, cut and f"The first {cut}", 120 + 100 * len(shown))
