"""A model as text, with enough digits to be copied."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array

if TYPE_CHECKING:
    from .transfer_function import TransferFunction

TOLERANCE = 1e-3
"""The share by which rounding may change a polynomial's value, at any frequency."""


def polynomials(model: TransferFunction, unit_constant: bool = False) -> tuple[str, str]:
    """Return the numerator and the denominator. In z an integrator is a factor, safe from rounding."""
    rest = model.without_integrators(model.integrators)
    if model.domain == "s":
        scale = rest[-1] if unit_constant else 1
        return _polynomial(model.numerator / scale, "s"), _polynomial(model.denominator / scale, "s")
    top, bottom = _polynomial(model.numerator, "z"), _polynomial(rest, "z")
    if model.integrators:
        power = f"^{model.integrators}" if model.integrators > 1 else ""
        bottom = f"(1 - q^-1){power}" + (f" ({bottom})" if len(rest) > 1 else "")
    return top, bottom


def _polynomial(coefficients: Array, domain: str) -> str:
    digits, terms = _digits(np.trim_zeros(coefficients), domain), []
    for index, value in enumerate(coefficients):
        symbol, power = ("q", -index) if domain == "z" else ("s", len(coefficients) - 1 - index)
        variable = {0: "", 1: symbol}.get(power, f"{symbol}^{power}")
        size = "" if abs(value) == 1 and variable else f"{abs(value):.{digits}g}"
        if value:
            terms.append(f"{'-' if value < 0 else '+'} {f'{size} {variable}'.strip()}")
    text = " ".join(terms) or "+ 0"
    return text[2:] if text[0] == "+" else f"-{text[2:]}"


def _digits(coefficients: Array, domain: str) -> int:
    """Return the fewest digits that meet the tolerance where it is hardest to: beside each root."""
    roots = np.roots(coefficients)
    points = np.exp(1j * np.r_[0, np.angle(roots)]) if domain == "z" else 1j * np.r_[0, roots.imag]
    allowed = TOLERANCE * np.abs(np.polyval(coefficients, points))
    for digits in range(4, 17):
        rounding = coefficients - [float(f"{value:.{digits}g}") for value in coefficients]
        if np.all(np.abs(np.polyval(rounding, points)) <= allowed):
            return digits
    return 17
