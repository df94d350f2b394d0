"""The plots of an attempt, with the models of other attempts laid over them."""

import numpy as np
import plotly.graph_objects as go

from ...errors import DynnetError
from ...plots import plot_result
from .attempts import Attempt

KINDS = {
    "Output": "output",
    "Validation": "validation",
    "Step": "step",
    "Bode": "bode",
    "Residuals": "residual",
    "Poles": "poles",
    "Impulse": "impulse",
    "Orders": "orders",
    "Bandwidth": "bandwidth",
}
_OF_THE_MODEL = ("bode", "step", "impulse", "poles")
_HEIGHT = 360


def kinds_of(attempt: Attempt) -> dict[str, str]:
    """Return those of `KINDS` that `attempt` has."""
    result = attempt.result
    needs = {
        "validation": attempt.request.validation,
        "orders": result.order_table,
        "bandwidth": result.method == "ilpm-elis" and result.frf.bandwidth_curve,
    }
    return {caption: kind for caption, kind in KINDS.items() if needs.get(kind, True)}


def figure(attempt: Attempt, kind: str, others: list[Attempt]) -> tuple[go.Figure, list[str]]:
    """Return a plot of a `kind` out of `KINDS`, and why any of the `others` is not in it."""
    request, omissions = attempt.request, []
    if kind == "validation":
        drawn = plot_result(attempt.result, "output", data=request.validation_data)
    else:
        drawn = plot_result(attempt.result, kind, request.truth if kind in _OF_THE_MODEL else None)
    for other in others:
        try:
            _overlay(drawn, _curves(drawn, attempt, kind, other), other)
        except DynnetError as error:
            omissions.append(f"Attempt {other.number} is not drawn. {error}")
    source = {"output": request.source, "validation": request.validation}.get(kind)
    if source and not source.data.lengths[1:]:
        # Times count from the record's start, as on the Data page.
        drawn.for_each_trace(
            lambda trace: trace.update(x=trace.x + source.span[0] * source.whole.sample_time)
        )
    # The verdict above says what the title would.
    height = max(_HEIGHT, drawn.layout.height - 110) if kind == "residual" else _HEIGHT
    title = drawn.layout.title.text if kind in ("poles", "orders", "bandwidth") else None
    margin = {"t": 30 if title or kind == "residual" else 12, "r": 8, "b": 40}
    look = {
        "title": {"text": title, "font_size": 12},
        "font_size": 12,
        "uirevision": f"{attempt.number} {kind}",
    }
    drawn.update_annotations(font_size=11)
    return drawn.update_layout(height=height, margin=margin, **look), omissions


def _curves(drawn: go.Figure, attempt: Attempt, kind: str, other: Attempt) -> list[go.Scatter]:
    """Return the curves of `other`, without their bands, for the axes that `attempt` is `drawn` on."""
    first, second = attempt.result, other.result
    if kind in ("output", "validation"):
        source = attempt.request.source if kind == "output" else attempt.request.validation
        if source is None or first.target[1] != second.target[1]:
            raise DynnetError("Its output is another signal.")
        return _of_model(plot_result(second, "output", data=source.data.rename(other.request.rename)))
    if kind == "bode":
        plot = plot_result(second, kind)
        ends = *drawn.layout.yaxis.range, *plot.layout.yaxis.range
        drawn.layout.yaxis.range = min(ends), max(ends)
        guide, phase = (next(c for c in _of_model(each) if c.yaxis == "y2") for each in (drawn, plot))
        apart = np.interp(second.band[0], guide.x, guide.y) - np.interp(second.band[0], phase.x, phase.y)
        phase.y = phase.y + 360 * np.round(apart / 360)
        return _of_model(plot)
    if kind not in _OF_THE_MODEL:
        raise DynnetError("This plot shows one attempt only.")
    # In the truth's place a model is brought to the plot's duration, domain and sample time.
    return [t for t in plot_result(first, kind, second.model).data if str(t.name).startswith("True")]


def _of_model(plot: go.Figure) -> list[go.Scatter]:
    return [trace for trace in plot.data if trace.legendgroup == "model" and not trace.fill]


def _overlay(drawn: go.Figure, curves: list[go.Scatter], attempt: Attempt) -> None:
    name, color = f"Attempt {attempt.number}", attempt.color
    for number, curve in enumerate(curves):
        curve.update(line={"color": color, "dash": "dash"}, marker={"color": color, "line_color": color})
        drawn.add_trace(curve.update(name=name, legendgroup=name, showlegend=not number))
