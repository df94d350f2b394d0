"""A result as plain text, for a terminal."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .result import Result


def _paragraph(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False)


def summary_text(result: Result) -> str:
    """Return the model, its parameters, poles and modes, and what the checks found."""
    model = result.model
    top, bottom = model.polynomials()
    width = max(len(top), len(bottom))
    delay = f" exp(-{model.dead_time:.4g} s)" if model.dead_time else ""
    lines = [
        f"{' -> '.join(result.target)} by {result.method}, {result.orders}, sample time "
        f"{model.sample_time:.6g} s",
        f"Predictor inputs: {', '.join(result.inputs)}",
        "",
        f"  {top.center(width)}",
        f"  {'-' * width}{delay}",
        f"  {bottom.center(width)}",
        "",
        f"  {'':5}{'estimate':>12}{'std. error':>12}   95% interval",
    ]
    rows = zip(result.parameter_names, result.standard_errors, *result.parameter_interval(), strict=True)
    lines += [
        f"  {name:5}{value:12.5g}{error:12.2g}   {low:.5g} to {high:.5g}"
        for name, error, value, low, high in rows
    ]
    lines.append("")
    if model.poles.size:
        poles = ", ".join(f"{pole:.4g}" if pole.imag else f"{pole.real:.4g}" for pole in model.poles)
        plane = "z-plane" if model.domain == "z" else "rad/s"
        lines.append(f"Poles ({plane}): {poles}. The model is {model.stability}.")
    frequency, damping = result.mode_intervals()
    for hertz, low, high, ratio, least, most in zip(*frequency, *damping, strict=True):
        lines.append(
            f"Mode at {hertz:.4g} Hz ({low:.4g} to {high:.4g}), damping {ratio:.3g} ({least:.3g} to "
            f"{most:.3g})"
        )
    if result.notes:
        lines += ["Notes:", *map(_paragraph, result.notes)]
    if result.warnings:
        lines += ["Warnings:", *map(_paragraph, result.warnings)]
    else:
        lines.append(f"All {len(result.checks)} checks passed.")
    return "\n".join(line.rstrip() for line in lines)
