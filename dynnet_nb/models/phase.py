"""A model's phase, unwrapped by adding up the angles of its poles and zeros."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array

if TYPE_CHECKING:
    from .transfer_function import TransferFunction


def unwrapped_phase(model: TransferFunction, hertz: Array) -> Array:
    """Return the phase in degrees. The roots choose the turn, and the response gives the exact angle."""
    rest = model.without_integrators(model.integrators)
    # The first point lies just above 0 Hz, where the phase without the integrators is within half a turn.
    s = 2j * np.pi * np.r_[1e-12 / model.sample_time, hertz.ravel()]
    if model.domain == "z":
        s *= model.sample_time
        ahead = _turn_in_z(model.numerator, s) - _turn_in_z(rest, s) + model.integrators * s.imag / 2
    else:
        ahead = _turn_in_s(model.numerator, s) - _turn_in_s(rest, s) - model.dead_time * s.imag
    guide = ahead[1:] - 2 * np.pi * np.round(ahead[0] / (2 * np.pi)) - model.integrators * np.pi / 2
    angle = np.angle(model.response(hertz))
    return np.degrees(angle + 2 * np.pi * np.round((guide.reshape(hertz.shape) - angle) / (2 * np.pi)))


def _turn_in_s(coefficients: Array, s: Array) -> Array:
    """Return a polynomial's angle at `s` on the imaginary axis, with each root's share continuous."""
    roots = np.roots(coefficients)[:, None]
    side = np.where(roots.real > 0, -1, 1)
    lead = coefficients[np.argmax(coefficients != 0)] * side.prod()
    return np.angle(lead) + np.angle(side * (s - roots)).sum(axis=0)


def _turn_in_z(coefficients: Array, s: Array) -> Array:
    """Return the angle of a polynomial in q^-1 = exp(-`s`), with each root's share continuous."""
    roots, delay = np.roots(coefficients).astype(complex), np.argmax(coefficients != 0)
    inside, outside = roots[np.abs(roots) <= 1, None], roots[np.abs(roots) > 1, None]
    factors = np.vstack([1 - inside * np.exp(-s), 1 - np.exp(s) / outside])
    lead = coefficients[delay] * np.prod(-outside / np.abs(outside))
    return np.angle(lead) + np.angle(factors).sum(axis=0) - (delay + len(outside)) * s.imag
