"""A result on screen: its figures by name, and its summary as HTML."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

import plotly.graph_objects as go

from ..errors import DynnetError, did_you_mean
from .bode import plot_bode
from .diagnostics import plot_bandwidth, plot_distortion, plot_orders
from .model import plot_impulse, plot_poles
from .theme import COLORS, CONFIG, translucent

if TYPE_CHECKING:
    from ..identification import Result
    from ..models import TransferFunction

_WITH_TRUTH = {"bode": plot_bode, "impulse": plot_impulse, "poles": plot_poles}
_OF_FRF = {"bandwidth": plot_bandwidth, "distortion": plot_distortion}
_KINDS = (*_WITH_TRUTH, "orders", *_OF_FRF)


def plot_result(result: Result, kind: str = "bode", truth: TransferFunction | None = None) -> go.Figure:
    """Return one figure of a result.

    Parameters
    ----------
    result : Result
    kind : {"bode", "impulse", "poles", "orders", "bandwidth", "distortion"}
    truth : TransferFunction, optional
        A model to draw beside the estimate, in the first three kinds.
    """
    if kind not in _KINDS:
        raise DynnetError(
            f"kind={kind!r} is unknown. Choose from {', '.join(_KINDS)}.{did_you_mean(kind, _KINDS)}"
        )
    if kind in _WITH_TRUTH:
        return _WITH_TRUTH[kind](result, truth)
    if truth is not None:
        raise DynnetError(f"A plot of kind={kind!r} has no place for the truth. Leave truth out.")
    return plot_orders(result) if kind == "orders" else _OF_FRF[kind](result.frf)


def as_text(html: str) -> str:
    """Wrap `html` so that Jupyter's MathJax does not read dollar signs in names as formulas."""
    return f'<div class="dynnet tex2jax_ignore mathjax_ignore">{html}</div>'


def table_html(header: Sequence[str], rows: Iterable[Sequence[object]], align: str = "right") -> str:
    """Return a table with every cell escaped. `align` applies to all columns but the first."""

    def line(cells: Sequence[object], tag: str) -> str:
        sides = ["left"] + [align] * (len(cells) - 1)
        return "".join(
            f'<{tag} style="text-align:{side};padding:0.2em 0.8em">{escape(str(cell))}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )

    head = f"<thead><tr>{line(header, 'th')}</tr></thead>" if header else ""
    body = "".join(f"<tr>{line(row, 'td')}</tr>" for row in rows)
    return f'<table style="margin:0.6em 0;table-layout:auto">{head}<tbody>{body}</tbody></table>'


def list_html(items: Iterable[str]) -> str:
    """Return a bulleted list with every item escaped, or "" if there is none."""
    lines = "".join(f"<li>{escape(item)}</li>" for item in items)
    return lines and f'<ul style="margin:0.3em 0">{lines}</ul>'


def _formula(model: TransferFunction) -> str:
    def typeset(polynomial: str) -> str:
        polynomial = re.sub(r"e\+?(-?)0*(\d+)", r"·10^\1\2", polynomial)
        polynomial = re.sub(r" (?![-+] )", "\N{NO-BREAK SPACE}", polynomial)
        return re.sub(r"\^(-?\d+)", r"<sup>\1</sup>", polynomial).replace("-", "−")

    top, bottom = map(typeset, model.polynomials())
    delay = f"e<sup>−{model.dead_time:.4g} s</sup>" if model.dead_time else ""
    return (
        '<div style="display:flex;align-items:center;gap:0.5em;margin:0.8em 0;font-size:1.2em">'
        f'<span style="white-space:nowrap">G({"q" if model.domain == "z" else "s"}) =</span>'
        f'<span style="text-align:center"><span style="display:block;padding:0 0.4em">{top}</span>'
        f'<span style="display:block;padding:0.15em 0.4em 0;border-top:1px solid">{bottom}</span></span>'
        f"<span>{delay}</span></div>"
    )


def _checks(result: Result) -> str:
    count = len(result.warnings)
    passed = [check.message for check in result.checks if check.passed]
    details = f"<details><summary>✓ {{}} passed</summary>{list_html(passed)}</details>"
    if count:
        role, body = "warning", f"<b>⚠ {count} warning{'s' * (count > 1)}</b>{list_html(result.warnings)}"
    else:
        role, body = "truth", "<b>No warnings</b>"
    if passed:
        body += details.replace("{}", f"{len(passed)} check{'s' * (len(passed) > 1)}", 1)
    look = f"border-left:4px solid {COLORS[role]};background:{translucent(COLORS[role], 0.1)}"
    return f'<div style="{look};padding:0.5em 0.8em;margin:0.6em 0">{body}</div>'


def _dynamics(result: Result) -> str:
    model = result.model
    poles = ", ".join(
        f"{pole.real:.4g} ± {pole.imag:.4g}j" if pole.imag else f"{pole.real:.4g}"
        for pole in model.poles
        if pole.imag >= 0
    )
    plane = "z-plane" if model.domain == "z" else "rad/s"
    html = f"<p>The model is {model.stability.replace('unstable', '<b>unstable</b>')}."
    html += f" Poles ({plane}): {poles}.</p>" if poles else "</p>"
    frequency, damping = result.mode_intervals()
    rows = [
        (f"{hertz:.4g}", f"{low:.4g} to {high:.4g}", f"{ratio:.3g}", f"{least:.3g} to {most:.3g}")
        for hertz, low, high, ratio, least, most in zip(*frequency, *damping, strict=True)
    ]
    return html + (table_html(["Mode (Hz)", "95% interval", "Damping", "95% interval"], rows) if rows else "")


def result_html(result: Result) -> str:
    """Return the model, its parameters with standard errors, its modes and the checks, with names escaped."""
    about = (
        f" by {result.method}, {result.orders}, sample time {result.model.sample_time:.6g} s, "
        f"predictor inputs {', '.join(result.inputs)}"
    )
    values = zip(result.parameter_names, result.standard_errors, *result.parameter_interval(), strict=True)
    rows = [
        (name, f"{value:.5g}", f"{error:.2g}", f"{low:.5g} to {high:.5g}")
        for name, error, value, low, high in values
    ]
    parameters = table_html(["Parameter", "Estimate", "Standard error", "95% interval"], rows)
    return as_text(
        f"<p><b>{escape(' → '.join(result.target))}</b>{escape(about)}</p>{_formula(result.model)}"
        '<div style="display:flex;flex-wrap:wrap;gap:0 2.5em;align-items:start">'
        f"<div>{parameters}</div><div>{_dynamics(result)}</div></div>"
        f"{_checks(result)}{list_html(result.notes)}"
    )


def show_result(result: Result) -> None:
    """Show the summary and the Bode plot in a notebook, or print the summary in a terminal."""
    from IPython import get_ipython
    from IPython.display import display

    if not hasattr(get_ipython(), "kernel"):
        print(result)
        return
    display({"text/html": result_html(result), "text/plain": repr(result)}, raw=True)
    plot_bode(result).show(config=CONFIG)
