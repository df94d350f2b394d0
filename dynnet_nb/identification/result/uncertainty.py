"""Confidence intervals of what follows from the parameters, by first-order propagation.

With R R' the covariance, each column of R is an independent change of the parameters. A quantity's standard
error is the norm of the changes that these cause in it. The covariance itself is never formed, since for an
oversampled model it would lose the digits that matter.
"""

from __future__ import annotations

from dataclasses import replace
from statistics import NormalDist
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Array
from ...errors import DynnetError
from ...models.filtering import filtered, through_poles

if TYPE_CHECKING:
    from .result import Result

_UNKNOWN = 1e30
"""Stands for an infinite standard error, with which no filter could run."""


class Interval(NamedTuple):
    """An `estimate` with the `low` and `high` ends of its confidence interval, all of one shape."""

    estimate: Array
    low: Array
    high: Array


class Polynomial(NamedTuple):
    """The `coefficients` (K,) in falling powers of z or s, and their `changes` (K, P) along R's columns."""

    coefficients: Array
    changes: Array

    def change(self, points: ArrayLike) -> Array:
        """Return the changes (X, P) of the value at `points` (X,)."""
        return np.vander(np.atleast_1d(points), len(self.changes)) @ self.changes

    def relative_change(self, points: ArrayLike) -> Array:
        """Return the changes (X, P) of the value's logarithm."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.change(points) / np.polyval(self.coefficients, np.atleast_1d(points))[:, None]

    def roots(self) -> tuple[Array, Array]:
        """Return the roots (K - 1,), sorted, and their changes (K - 1, P)."""
        roots = np.sort_complex(np.roots(self.coefficients))
        moved = self.change(roots)
        slope, curvature = (np.polyval(np.polyder(self.coefficients, order), roots) for order in (1, 2))
        # The slope vanishes at a double root, which moves with the square root of the change instead.
        least = np.sqrt(np.abs(curvature) * standard_error(moved)) + 1e-100
        return roots, -moved / np.where(np.abs(slope) < least, least * np.exp(1j * np.angle(slope)), slope)[
            :, None
        ]


class Linearised(NamedTuple):
    """A model's free parts with their changes: no delay in `numerator`, no integrator in `denominator`."""

    numerator: Polynomial
    denominator: Polynomial
    dead_time: Array


def linearised(result: Result) -> Linearised:
    """Split the covariance's root over the parts of the model."""
    root = _root_of(result.covariance) if result.covariance_root is None else result.covariance_root
    root = np.nan_to_num(root, nan=_UNKNOWN, posinf=_UNKNOWN, neginf=-_UNKNOWN)
    parameters, nb, size = result.parameters, result.orders.nb, result.orders.size
    fixed = np.zeros(root.shape[1])
    return Linearised(
        Polynomial(parameters[:nb], root[:nb]),
        Polynomial(np.r_[1.0, parameters[nb:size]], np.vstack([fixed, root[nb:size]])),
        root[size] if len(root) > size else fixed,
    )


def _root_of(covariance: Array) -> Array:
    scale = np.sqrt(np.diag(covariance))
    if not np.isfinite(covariance).all():
        return np.diag(scale)
    unit = np.where(scale > 0, scale, 1)
    values, vectors = np.linalg.eigh(covariance / unit / unit[:, None])
    return scale[:, None] * vectors * np.sqrt(np.maximum(values, 0))


def standard_error(changes: Array) -> Array:
    """Return the norm along the last axis, also where an unstable response's squares would overflow."""
    return np.hypot.reduce(np.abs(changes), axis=-1)


def quantile(level: float) -> float:
    """Return the standard errors to either side that hold the truth with probability `level`."""
    if not 0 < level < 1:
        raise DynnetError(f"level={level!r} is no probability: give a value between 0 and 1, such as 0.95.")
    return NormalDist().inv_cdf(0.5 + level / 2)


def interval(estimate: Array, error: Array, level: float) -> Interval:
    """Return the two-sided normal interval for a standard `error`."""
    half = quantile(level) * error
    return Interval(estimate, estimate - half, estimate + half)


def relative_response_changes(result: Result, frequency: Array) -> Array:
    """Return the changes (F, P) of the logarithm of the response at `frequency` in Hz."""
    top, bottom, dead_time = linearised(result)
    s = 2j * np.pi * frequency
    points = np.exp(s * result.model.sample_time) if result.model.domain == "z" else s
    return top.relative_change(points) - bottom.relative_change(points) - np.outer(s, dead_time)


def response_variance(result: Result, frequency: Array) -> Array:
    """Return the variance E|error|^2 (F,) of the model's complex response at `frequency` in Hz."""
    relative = standard_error(relative_response_changes(result, frequency))
    return (relative * np.abs(result.model.response(frequency))) ** 2


def bode(result: Result, frequency: ArrayLike, level: float) -> tuple[Interval, Interval]:
    """Return the intervals of the gain in dB and of the phase in degrees."""
    hertz = np.atleast_1d(np.asarray(frequency, dtype=float))
    changes = relative_response_changes(result, hertz)
    gain = 20 * np.log10(np.abs(result.model.response(hertz)))
    return (
        interval(gain, 20 / np.log(10) * standard_error(changes.real), level),
        interval(result.model.phase(hertz), np.degrees(standard_error(changes.imag)), level),
    )


def time_response(result: Result, kind: str, n: int, level: float) -> Interval:
    """Return the interval of `n` samples of the "step" or "impulse" response.

    G = B / A exp(-s T) changes by (dB - B dA / A - s B dT) / A exp(-s T).
    """
    model, (top, bottom, dead_time) = result.model, linearised(result)
    response, changes = getattr(model, kind)(n), []
    for db, da, dt in zip(top.changes.T, bottom.changes.T, dead_time, strict=True):
        if model.domain == "z":
            # A A has twice the poles near z = 1, which its coefficients could not hold: filter twice.
            drive = np.ones(n) if kind == "step" else np.eye(1, n)[0]
            changed = replace(model, numerator=np.r_[np.zeros(len(model.numerator) - len(db)), db])
            through_a = through_poles(bottom.roots()[0], np.convolve(response, da)[:n], causal=True)
            changes.append(filtered(changed, drive, causal=True) - through_a)
        else:
            b, a = top.coefficients, bottom.coefficients
            numerator = np.polysub(np.convolve(np.r_[0, db] - np.r_[b, 0] * dt, a), np.convolve(b, da))
            changed = replace(model, numerator=numerator, denominator=np.convolve(model.denominator, a))
            changes.append(getattr(changed, kind)(n))
    return interval(response, standard_error(np.transpose(changes)), level)


def root_changes(result: Result, kind: str) -> tuple[Array, Array]:
    """Return the "poles" or "zeros" (R,) that were estimated, and their changes (R, P)."""
    top, bottom, _ = linearised(result)
    return (bottom if kind == "poles" else top).roots()


def root_regions(result: Result, kind: str, level: float) -> Array:
    """Return closed outlines (R, 65). A real root's ellipse is flat, and an integrator's is a point."""
    roots, changes = root_changes(result, kind)
    parts = np.stack([changes.real, changes.imag], axis=1)
    values, axes = np.linalg.eigh(parts @ parts.transpose(0, 2, 1))
    radius = np.where(roots.imag == 0, quantile(level), np.sqrt(-2 * np.log(1 - level)))
    angle = np.linspace(0, 2 * np.pi, 65)
    outline = (axes * np.sqrt(np.maximum(values, 0))[:, None, :]) @ np.array([np.cos(angle), np.sin(angle)])
    regions = roots[:, None] + radius[:, None] * (outline[:, 0] + 1j * outline[:, 1])
    fixed = result.orders.integrators if kind == "poles" else 0
    return np.vstack([regions, np.full((fixed, len(angle)), float(result.model.domain == "z"))])


def continuous_poles(result: Result) -> tuple[Array, Array]:
    """Return the estimated poles in rad/s, slowest first, and the changes (R, P) of their logarithms.

    Poles at z <= 0 have no counterpart in s, and are left out.
    """
    poles, changes = root_changes(result, "poles")
    if result.model.domain == "z":
        kept = (poles.imag != 0) | (poles.real > 0)
        poles, changes = np.log(poles[kept]), changes[kept] / poles[kept, None]
        poles, changes = poles / result.model.sample_time, changes / result.model.sample_time
    order = np.argsort(np.abs(poles), kind="stable")
    return poles[order], (changes / np.where(poles == 0, 1e-100, poles)[:, None])[order]


def modes(poles: Array, changes: Array, level: float) -> tuple[Interval, Interval]:
    """Return the intervals of the frequencies and damping ratios of the pairs among `continuous_poles`."""
    poles, changes = poles[poles.imag > 0], changes[poles.imag > 0]
    frequency, angle = np.abs(poles) / (2 * np.pi), np.angle(poles)
    return (
        interval(frequency, frequency * standard_error(changes.real), level),
        interval(-np.cos(angle), np.sin(angle) * standard_error(changes.imag), level),
    )
