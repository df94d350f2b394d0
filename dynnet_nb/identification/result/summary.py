"""A result in words: the parts that every summary shares, and the plain text for a terminal."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING

from .characteristics import characteristics

if TYPE_CHECKING:
    from .result import Result

FEEDBACK_CAVEAT = (
    "Under feedback a high fit does not prove the model: the input carries the output's noise, so even the "
    "inverse of the controller can reproduce the record."
)


def origin(result: Result) -> str:
    """Return how the model was found, to follow the module's name."""
    return (
        f"by {result.method}, {result.process or result.orders}, sample time {result.model.sample_time:.6g} s"
    )


def characteristic_cells(result: Result) -> list[tuple[str, str, str]]:
    """Return each characteristic's name, its value with its unit, and its 95% interval."""
    cells = []
    for name, estimate, low, high, unit in characteristics(result):
        if name == "dead time" and low == 0 < high < math.inf:
            # A sliver of a sample would read as a finding.
            estimate = round(estimate, -math.floor(math.log10(high)))
        ratio = abs(estimate) / (high - low) if high > low else 0
        digits = min(round(math.log10(ratio)) + 2, 7) if 10 < ratio < math.inf else 3
        value, first, last = (f"{float(f'{x:.{digits}g}'):.7g}" for x in (estimate, low, high))
        cells.append((name, f"{value} {unit}".strip(), f"{first} to {last}"))
    return cells


def parameter_cells(result: Result) -> list[tuple[str, str, str, str]]:
    """Return each parameter's name, value, standard error and 95% interval."""
    rows = zip(result.parameter_names, result.standard_errors, *result.parameter_interval(), strict=True)
    return [
        (name, f"{x:.5g}", f"{error:.2g}", f"{low:.5g} to {high:.5g}") for name, error, x, low, high in rows
    ]


def verdict(result: Result) -> str:
    """Return a sentence on the fit, and one on the stability and the band."""
    fit = "" if result.fit is None else f"It reproduces {result.target[1]} with a fit of {result.fit:.1f}%. "
    low, high = result.band
    return f"The model is {result.stability}. {fit}The data determine it from {low:.3g} to {high:.3g} Hz."


def poles_text(result: Result) -> str:
    """Return the poles as a sentence, or "" if there are none."""
    model = result.model
    poles = ", ".join(
        f"{pole.real:.6g} +/- {pole.imag:.6g}j" if pole.imag else f"{pole.real:.6g}"
        for pole in model.poles
        if pole.imag >= 0
    )
    return poles and f"Poles ({'z-plane' if model.domain == 'z' else 'rad/s'}): {poles}."


def _paragraph(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False)


def summary_text(result: Result) -> str:
    """Return the characteristics and the fit, the model with its parameters, and what the checks found."""
    model = result.model
    top, bottom = model.polynomials(unit_constant=bool(result.process))
    width = max(len(top), len(bottom))
    delay = f" exp(-{model.dead_time:.5g} s)" if model.dead_time else ""
    cells = [("", "estimate", "95% interval"), *characteristic_cells(result)]
    names, values = (max(len(row[column]) for row in cells) for column in (0, 1))
    parameters = [("", "estimate", "std. error", "95% interval"), *parameter_cells(result)]
    lines = [
        f"{' -> '.join(result.target)} {origin(result)}",
        f"Predictor inputs: {', '.join(result.inputs)}",
        "",
        *(f"  {name:{names}}   {value:{values}}   {span}" for name, value, span in cells),
        "",
        textwrap.fill(verdict(result), 100),
        "",
        f"  {top.center(width)}",
        f"  {'-' * width}{delay}",
        f"  {bottom.center(width)}",
        "",
        *(f"  {name:5}{value:>12}{error:>12}   {span}" for name, value, error, span in parameters),
        "",
        *filter(None, [poles_text(result)]),
    ]
    if result.notes:
        lines += ["Notes:", *map(_paragraph, result.notes)]
    if result.warnings:
        lines += ["Warnings:", *map(_paragraph, result.warnings)]
    else:
        lines.append(f"All {len(result.checks)} checks passed.")
    return "\n".join(line.rstrip() for line in lines)
