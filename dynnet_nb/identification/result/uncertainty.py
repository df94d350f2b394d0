"""Confidence intervals of what follows from the parameters, by first-order propagation."""

from __future__ import annotations

from statistics import NormalDist
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Array
from ...errors import DynnetError
from ...models import TransferFunction
from ...models.structure import Structure

if TYPE_CHECKING:
    from .result import Result


class Interval(NamedTuple):
    """An `estimate` with the `low` and `high` ends of its confidence interval, all of one shape."""

    estimate: Array
    low: Array
    high: Array


def interval(estimate: Array, standard_error: Array, level: float) -> Interval:
    """Return the two-sided normal interval that holds the truth with probability `level`."""
    half = NormalDist().inv_cdf(0.5 + _checked(level) / 2) * standard_error
    return Interval(estimate, estimate - half, estimate + half)


def _checked(level: float) -> float:
    if not 0 < level < 1:
        raise DynnetError(f"level={level!r} is no probability: give a value between 0 and 1, such as 0.95.")
    return level


def _spread(gradient: Array, covariance: Array) -> Array:
    return np.sqrt(np.maximum(((gradient @ covariance) * gradient).sum(axis=-1), 0))


def _gradient(result: Result, frequency: Array) -> Array:
    structure = Structure.on(frequency, result.orders, result.model.sample_time, result.model.domain)
    return structure.gradient(result.parameters)


def response_variance(result: Result, frequency: Array) -> Array:
    """Return the variance E|error|^2 (F,) of the model's complex response at `frequency` in Hz."""
    gradient = _gradient(result, frequency)
    return _spread(gradient.real, result.covariance) ** 2 + _spread(gradient.imag, result.covariance) ** 2


def bode(result: Result, frequency: ArrayLike, level: float) -> tuple[Interval, Interval]:
    """Return the intervals of the gain in dB and of the phase in degrees."""
    hertz = np.atleast_1d(np.asarray(frequency, dtype=float))
    response = result.model.response(hertz)
    relative = _gradient(result, hertz) / response[:, None]
    gain_error = 20 / np.log(10) * _spread(relative.real, result.covariance)
    phase_error = np.degrees(_spread(relative.imag, result.covariance))
    return (
        interval(20 * np.log10(np.abs(response)), gain_error, level),
        interval(np.degrees(np.unwrap(np.angle(response))), phase_error, level),
    )


def impulse(result: Result, n: int, level: float) -> Interval:
    """Return the interval of `n` taps. The gradient of B/A is x^k / A for b_k, and -x^k B / A^2 for a_k."""
    model, orders = result.model, result.orders

    def taps(numerator: Array, denominator: Array) -> Array:
        return TransferFunction(
            numerator, denominator, model.sample_time, model.domain, model.dead_time
        ).impulse(n)

    b, a = model.numerator, model.denominator
    columns = [taps(unit, a) for unit in np.eye(len(b))[-orders.nb :]]
    columns += [-taps(np.convolve(b, unit), np.convolve(a, a)) for unit in np.eye(len(a))[1:]]
    gradient = np.column_stack(columns)
    # An unstable model's taps grow until their squares overflow.
    size = np.abs(gradient).max(axis=1, initial=1.0)
    return interval(model.impulse(n), size * _spread(gradient / size[:, None], result.covariance), level)


def root_gradient(result: Result, kind: str) -> tuple[Array, Array]:
    """Return the "poles" or "zeros" (R,), and d root / d parameters (R, nb + na)."""
    nb = result.orders.nb
    polynomial = result.model.denominator if kind == "poles" else result.parameters[:nb]
    roots = getattr(result.model, kind)
    slope = np.polyval(np.polyder(polynomial), roots) if len(roots) else roots
    with np.errstate(divide="ignore", invalid="ignore"):
        moves = -np.vander(roots, len(polynomial)) / slope[:, None]
    gradient = np.zeros((len(roots), result.orders.size), dtype=complex)
    if kind == "poles":
        gradient[:, nb:] = moves[:, 1:]
    else:
        gradient[:, :nb] = moves
    return roots, np.nan_to_num(gradient)


def root_regions(result: Result, kind: str, level: float) -> Array:
    """Return closed outlines (R, 65). A real root's ellipse is flat: a stretch of the real axis."""
    roots, gradient = root_gradient(result, kind)
    parts = np.stack([gradient.real, gradient.imag], axis=1)
    values, axes = np.linalg.eigh(parts @ result.covariance @ parts.transpose(0, 2, 1))
    on_axis = NormalDist().inv_cdf(0.5 + _checked(level) / 2)
    radius = np.where(roots.imag == 0, on_axis, np.sqrt(-2 * np.log(1 - level)))
    angle = np.linspace(0, 2 * np.pi, 65)
    outline = (axes * np.sqrt(np.maximum(values, 0))[:, None, :]) @ np.array([np.cos(angle), np.sin(angle)])
    return roots[:, None] + radius[:, None] * (outline[:, 0] + 1j * outline[:, 1])


def modes(result: Result, level: float) -> tuple[Interval, Interval]:
    """Return the intervals of the modes' frequencies and damping ratios."""
    model = result.model
    poles, gradient = root_gradient(result, "poles")
    upper = sorted(
        np.flatnonzero(poles.imag > 0).tolist(), key=lambda index: model.mode_of(poles.item(index))
    )
    poles, gradient = poles[upper, None], gradient[upper]
    s = np.log(poles) if model.domain == "z" else poles
    relative = gradient / (s * poles if model.domain == "z" else s)
    frequency, damping = np.array(model.modes).reshape(-1, 2).T
    return (
        interval(frequency, frequency * _spread(relative.real, result.covariance), level),
        interval(damping, _spread(np.sin(np.angle(s)) * relative.imag, result.covariance), level),
    )
