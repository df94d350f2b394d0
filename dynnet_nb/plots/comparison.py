"""Several methods side by side, and the modules of a whole network, on screen."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from . import axes
from .result import as_text, list_html, table_html
from .theme import COLORS, CONFIG, DASHES, SERIES, band, module_name, style, translucent

if TYPE_CHECKING:
    from ..models import TransferFunction
    from ..studies.comparison import Comparison
    from ..studies.whole_network import NetworkResult

# Six bands lie on top of each other, so each is fainter than a single model's.
_BAND_OPACITY = 0.1


def plot_comparison(comparison: Comparison, truth: TransferFunction | None = None) -> go.Figure:
    """Return the Bode plot of each method's model with its 95% interval. A click on the legend hides one."""
    results, first = comparison.results, comparison.results[comparison.recommended]
    grid = axes.model_grid(first.frf, [result.model for result in results.values()])
    with np.errstate(divide="ignore", invalid="ignore"):
        curves = {
            method: [np.array(result.magnitude_interval(grid)), np.array(result.phase_interval(grid))]
            for method, result in results.items()
        }
    looks = {method: {"color": SERIES[k], "dash": DASHES[k]} for k, method in enumerate(results)}
    if truth is not None:
        response = truth.response(grid)
        curves["True system"] = [
            axes.decibels(response)[None],
            np.degrees(np.unwrap(np.angle(response)))[None],
        ]
        looks["True system"] = {"color": COLORS["truth"], "dash": "dash"}
    guide = curves[comparison.recommended][1][0].copy()
    for _, phase in curves.values():
        phase += 360 * np.round(np.nanmedian(guide - phase[0]) / 360)

    figure = make_subplots(2, 1, shared_xaxes=True, vertical_spacing=0.05, row_heights=[3, 2])
    for part, (title, unit, least) in enumerate([("Gain (dB)", " dB", 6), ("Phase (°)", "°", 30)]):
        bands, lines = [], []
        for name, curve in curves.items():
            values, color = curve[part], looks[name]["color"]
            if len(values) > 1:
                shade = band(grid, values[1], values[2], color, legendgroup=name)
                bands.append(shade.update(fillcolor=translucent(color, _BAND_OPACITY)))
            line = go.Scatter(
                x=grid, y=values[0], name=name, legendgroup=name, showlegend=not part, mode="lines"
            )
            width = 3 if name in (comparison.recommended, "True system") else 1.8
            hover = f"%{{x:.4g}} Hz: %{{y:.4g}}{unit}"
            lines.append(line.update(line={**looks[name], "width": width}, hovertemplate=hover))
        figure.add_traces(bands + lines, rows=part + 1, cols=1)
        low, high = axes.view([(curve[part], slice(None)) for curve in curves.values()], least)
        scale = {"dtick": axes.degree_step(high - low)} if part else {}
        low = low if part else max(low, high - axes.DEEPEST_DB)
        figure.update_yaxes(title_text=title, range=[low, high], row=part + 1, **scale)
    axes.frequency_axes(figure, axes.logarithmic(first.frf), 2)
    return style(figure, f"{module_name(*comparison.target)}, with 95% intervals", 560)


def comparison_html(comparison: Comparison) -> str:
    """Return the advice, each method's parameters with their standard errors, and the warnings."""
    first = comparison.results[comparison.recommended]
    rows = [
        [
            method,
            *(
                f"{x:.4g} ± {error:.2g}"
                for x, error in zip(found.parameters, found.standard_errors, strict=True)
            ),
        ]
        for method, found in comparison.results.items()
    ]
    color = COLORS[
        "warning" if comparison.disagree else "measured" if comparison.p_value is None else "truth"
    ]
    look = f"border-left:4px solid {color};background:{translucent(color, 0.1)};padding:0.5em 0.8em"
    return as_text(
        f"<p><b>{escape(' → '.join(comparison.target))}</b>, {first.orders}, estimate ± standard error</p>"
        f"{table_html(['Method', *first.parameter_names], rows)}"
        f'<div style="{look}">{escape(comparison.advice)}</div>{list_html(comparison.remarks())}'
    )


def show_comparison(comparison: Comparison) -> None:
    """Show the table and the Bode plot in a notebook, or print the table in a terminal."""
    from IPython import get_ipython
    from IPython.display import display

    if not hasattr(get_ipython(), "kernel"):
        print(comparison)
        return
    display({"text/html": comparison_html(comparison), "text/plain": repr(comparison)}, raw=True)
    plot_comparison(comparison).show(config=CONFIG)


def network_result_html(found: NetworkResult) -> str:
    """Return how many modules were identified, and the first of them with their model, warning or reason."""
    headline, rows = found.summary()
    unbroken = [
        (module.replace(" -> ", "\N{NO-BREAK SPACE}→\N{NO-BREAK SPACE}"), remark) for module, remark in rows
    ]
    return as_text(f"<p><b>{escape(headline)}</b></p>{table_html(['Module', 'Outcome'], unbroken, 'left')}")
