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
        "output": result.evidence,
        "residual": result.evidence,
        "validation": result.evidence and attempt.request.validation,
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
            _overlay(drawn, _beside(other, kind, attempt), other, kind == "bode")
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
    return drawn.update_layout(height=height, margin=margin, **look), omissions


def _beside(other: Attempt, kind: str, attempt: Attempt) -> go.Figure:
    """Return the plot of `other` that shares the axes of that of `attempt`."""
    first, second = attempt.result, other.result
    if kind in ("output", "validation"):
        source = attempt.request.source if kind == "output" else attempt.request.validation
        if source is None or first.target[1] != second.target[1]:
            raise DynnetError("Its output is another signal.")
        return plot_result(second, "output", data=source.data.rename(other.request.rename))
    if kind not in _OF_THE_MODEL:
        raise DynnetError("This plot shows one attempt only.")
    planes = {
        (model.domain, model.domain == "z" and model.sample_time) for model in (first.model, second.model)
    }
    if kind in ("poles", "impulse") and len(planes) > 1:
        raise DynnetError("Its domain or its sample time is another.")
    return plot_result(second, kind)


def _overlay(drawn: go.Figure, plot: go.Figure, attempt: Attempt, bode: bool) -> None:
    """Copy the model's curves, without their bands, from the `plot` of `attempt`."""
    name = f"Attempt {attempt.number}"
    for number, trace in enumerate(_model_traces(plot)):
        trace.update(line={"color": attempt.color, "dash": "dash"}, marker={"color": attempt.color})
        if bode and trace.yaxis == "y2":
            guide = next(curve for curve in _model_traces(drawn) if curve.yaxis == "y2")
            apart = np.interp(attempt.result.band, guide.x, guide.y) - np.interp(
                attempt.result.band, trace.x, trace.y
            )
            trace.y = trace.y + 360 * np.round(apart[0] / 360)
        trace.marker.line.color = attempt.color
        drawn.add_trace(trace.update(name=name, legendgroup=name, showlegend=not number))
    if bode:
        ends = *drawn.layout.yaxis.range, *plot.layout.yaxis.range
        drawn.layout.yaxis.range = min(ends), max(ends)


def _model_traces(plot: go.Figure) -> list[go.Scatter]:
    return [t for t in plot.data if (t.legendgroup == "model" and not t.fill) or t.name in ("Poles", "Zeros")]
