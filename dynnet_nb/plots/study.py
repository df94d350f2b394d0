"""Figures of the table that `monte_carlo` returns."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ..arrays import Array
from ..errors import DynnetError, did_you_mean
from ..models import TransferFunction
from .axes import decibels
from .theme import COLORS, DASHES, SERIES, band, style, text

if TYPE_CHECKING:
    import pandas as pd

_KINDS = ("fit", "bias", "parameters", "response")
_MARKS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star")
_TRUE_LINE = {"line_color": COLORS["truth"], "line_dash": "dash", "line_width": 1.5, "opacity": 1}
_PANELS_ACROSS = 4


def plot_study(study: pd.DataFrame, kind: str = "fit", truth: TransferFunction | None = None) -> go.Figure:
    """Return one figure of a Monte Carlo study, with the failed runs left out.

    Parameters
    ----------
    study : pandas.DataFrame
        From `monte_carlo`.
    kind : {"fit", "bias", "parameters", "response"}
        A box plot of the fits, each parameter's bias and standard deviation, a box plot of each parameter,
        or the error of the mean frequency response beside its standard deviation.
    truth : TransferFunction, optional
        The true module, which "bias" and "response" need.
    """
    if kind not in _KINDS:
        raise DynnetError(
            f"kind={kind!r} is unknown. Choose from {', '.join(_KINDS)}.{did_you_mean(kind, _KINDS)}"
        )
    if study["failed"].all():
        raise DynnetError("Every run of this study failed. Its column 'reason' says why.")
    if kind == "fit":
        return _fits(study)
    if kind == "parameters":
        return _parameters(study, truth)
    if truth is None:
        raise DynnetError(f"kind={kind!r} needs the true module: pass truth=system.module(target).")
    return _bias(study, truth) if kind == "bias" else _response(study, truth)


def plot_sweep(studies: pd.DataFrame, setting: str, log: bool = False) -> go.Figure:
    """Return each estimator's median fit, with its quartiles, over the column `setting` of joined studies."""
    if setting not in studies:
        raise DynnetError(f"The studies have no column {setting!r}.{did_you_mean(setting, studies.columns)}")
    figure = go.Figure()
    for label, rows, k in _groups(studies):
        fits = rows.groupby(setting)["fit"]
        low, middle, high = (fits.quantile(share) for share in (0.25, 0.5, 0.75))
        x = middle.index.to_numpy()
        figure.add_trace(band(x, low.to_numpy(), high.to_numpy(), SERIES[k], 0.1, legendgroup=label))
        look = {"line": {"color": SERIES[k], "dash": DASHES[k]}, "marker": {"symbol": _MARKS[k], "size": 8}}
        figure.add_scatter(
            x=x, y=middle.to_numpy(), name=label, legendgroup=label, mode="lines+markers", **look
        )
    figure.update_xaxes(
        title_text=text(setting), type="log" if log else "linear", tickvals=studies[setting].unique()
    )
    wild = any(np.any(trace.y < -1) for trace in figure.data)
    figure.update_yaxes(title_text="Fit: median and quartiles", range=[-1, 1.05] if wild else None)
    return style(figure)


def _groups(study: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, int]]:
    """Yield each estimator's label, its runs that did not fail, and the index of its look."""
    for k, (label, rows) in enumerate(study.groupby("estimator", sort=False)):
        if not rows["failed"].all():
            yield text(label), rows[~rows["failed"]], k % len(SERIES)


def _names(study: pd.DataFrame) -> list[str]:
    return [name for name in study.columns if re.fullmatch(r"[ab]\d+", str(name))]


def _true_value(truth: TransferFunction, name: str) -> float:
    polynomial, power = truth.numerator if name[0] == "b" else truth.denominator, int(name[1:])
    return float(polynomial[power]) if power < len(polynomial) else 0.0


def _box(values: pd.Series, label: str, k: int) -> go.Box:
    marker = {"color": SERIES[k], "size": 4, "symbol": _MARKS[k]}
    return go.Box(y=values.to_numpy(), name=label, legendgroup=label, marker=marker, line_width=1.5)


def _fits(study: pd.DataFrame) -> go.Figure:
    figure = go.Figure([_box(rows["fit"], label, k) for label, rows, k in _groups(study)])
    figure.update_layout(
        showlegend=False, xaxis_type="category", yaxis_title_text="Fit of the impulse response"
    )
    # One wild run would flatten every box.
    hidden = int((study["fit"] < -1).sum())
    if hidden:
        figure.update_yaxes(range=[-1, 1.05])
    counts = {"failed": int(study["failed"].sum()), "lie below the axis": hidden}
    remarks = "".join(f", {count} {what}" for what, count in counts.items() if count)
    return style(figure, f"Fit over {study['run'].nunique()} runs{remarks}")


def _panels(names: list[str], title: str) -> tuple[go.Figure, list[dict[str, int]]]:
    across, down = min(len(names), _PANELS_ACROSS), -(-len(names) // _PANELS_ACROSS)
    headings = [f"{name[0]}<sub>{name[1:]}</sub>" for name in names]
    figure = make_subplots(down, across, subplot_titles=headings, horizontal_spacing=0.06)
    figure.update_xaxes(type="category", showticklabels=False).update_yaxes(title_text=title, col=1)
    places = [{"row": k // across + 1, "col": k % across + 1} for k in range(len(names))]
    return style(figure, "", 140 + 260 * down), places


def _parameters(study: pd.DataFrame, truth: TransferFunction | None) -> go.Figure:
    names = _names(study)
    figure, places = _panels(names, "Estimate" if truth is None else "Estimate (dashed: true value)")
    for name, place in zip(names, places, strict=True):
        for label, rows, k in _groups(study):
            figure.add_trace(
                _box(rows[name].fillna(0), label, k).update(showlegend=name == names[0]), **place
            )
        if truth is not None:
            figure.add_hline(_true_value(truth, name), **_TRUE_LINE, **place)
    return figure


def _bias(study: pd.DataFrame, truth: TransferFunction) -> go.Figure:
    names = _names(study)
    figure, places = _panels(names, "Bias ± standard deviation")
    for name, place in zip(names, places, strict=True):
        for label, rows, k in _groups(study):
            error = rows[name].fillna(0) - _true_value(truth, name)
            point = go.Scatter(x=[label], y=[error.mean()], error_y={"array": [error.std()]}, mode="markers")
            marker = {"color": SERIES[k], "symbol": _MARKS[k], "size": 9}
            point.update(name=label, legendgroup=label, showlegend=name == names[0], marker=marker)
            figure.add_trace(point, **place)
        figure.add_hline(0, **_TRUE_LINE, **place)
    return figure


def responses(rows: pd.DataFrame, frequency: Array, sample_time: float) -> Array:
    """Return the frequency response of each row's model at `frequency` in Hz, shape (rows, F)."""
    shift = np.exp(-2j * np.pi * frequency * sample_time)
    terms = {name: np.outer(rows[name].fillna(0), shift ** int(name[1:])) for name in _names(rows)}
    top, bottom = (sum(term for name, term in terms.items() if name[0] == letter) for letter in "ba")
    return np.asarray(top / (1 + bottom))


def _response(study: pd.DataFrame, truth: TransferFunction) -> go.Figure:
    grid = np.linspace(0, 0.5, 401)[1:] / truth.sample_time
    groups, true = list(_groups(study)), truth.response(grid)
    down = -(-len(groups) // 2)
    titles = [label for label, _, _ in groups]
    figure = make_subplots(
        down,
        min(len(groups), 2),
        shared_xaxes="all",
        shared_yaxes="all",
        subplot_titles=titles,
        vertical_spacing=0.2 / down,
        horizontal_spacing=0.04,
    )
    for n, (_, rows, _) in enumerate(groups):
        found = responses(rows, grid, truth.sample_time)
        spread = found.std(axis=0)
        curves = {
            "True response": (true, COLORS["truth"], "dash"),
            "Standard deviation of one run": (spread, COLORS["model"], "solid"),
            "Standard deviation of the mean": (spread / np.sqrt(len(found)), COLORS["measured"], "dashdot"),
            "Error of the mean": (found.mean(axis=0) - true, COLORS["warning"], "dot"),
        }
        for name, (values, color, dash) in curves.items():
            line = go.Scatter(x=grid, y=decibels(values), name=name, legendgroup=name, showlegend=not n)
            figure.add_trace(line.update(line={"color": color, "dash": dash}), row=n // 2 + 1, col=n % 2 + 1)
    figure.update_xaxes(title_text="Frequency (Hz)", row=down).update_yaxes(title_text="Size (dB)", col=1)
    return style(figure, "", 160 + 230 * down)
