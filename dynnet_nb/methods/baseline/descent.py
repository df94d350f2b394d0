"""Damped Gauss-Newton descent on a sum of squares, and the preference for stable poles."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Array

# Costs are in chi-square units: a change of 1 moves the parameters by one standard error.
FINE = 2e-3
ROUGH = 0.1
_STALLED = 0.5
_ITERATIONS = 100
_LARGEST_RADIUS = 1 - 1e-6

# Residuals below this, on signals of unit variance, are rounding errors.
NOISE_FLOOR = 1e-10


# From parameters to the (rows,) residual, and a function that gives its (parameters, rows) Jacobian.
Errors = Callable[[Array], tuple[Array, Callable[[], Array]]]


class Minimum(NamedTuple):
    """Where a descent ended. `cost` is samples times the logarithm of the sum of squares."""

    parameters: Array
    cost: float
    converged: bool


def descend(
    errors: Errors, start: Array, samples: int, confine: Callable[[Array], Array], tolerance: float = FINE
) -> Minimum:
    """Minimise the squared `errors`. `confine` maps any parameters to allowed ones."""

    def visit(point: Array) -> tuple[float, Array, Callable[[], Array]]:
        residual, jacobian = errors(point)
        return float(np.log(residual @ residual + samples * NOISE_FLOOR**2)) * samples, residual, jacobian

    point, damping = confine(start), 1e-4
    with np.errstate(all="ignore"):
        cost, residual, jacobian = visit(point)
        if not np.isfinite(cost):
            return Minimum(point, np.inf, False)
        for _ in range(_ITERATIONS):
            slopes = jacobian() * np.sqrt(samples * np.exp(-cost / samples))
            gradient = slopes @ residual * np.sqrt(samples * np.exp(-cost / samples))
            curvature = slopes @ slopes.T
            if not np.isfinite(curvature).all():
                return Minimum(point, cost, False)
            promised = gradient @ damped_solve(curvature, gradient, 1e-13)
            if promised < tolerance:
                return Minimum(point, cost, True)
            while True:
                trial = confine(point - damped_solve(curvature, gradient, damping))
                outcome = visit(trial)
                if outcome[0] < cost:
                    break
                damping *= 8
                if damping > 1e4:
                    return Minimum(point, cost, True)
            gained, point, (cost, residual, jacobian) = cost - outcome[0], trial, outcome
            if gained < tolerance and (promised < _STALLED or damping > 1e-6):
                return Minimum(point, cost, True)
            damping = max(damping / 6, 1e-14)
    return Minimum(point, cost, gained < _STALLED / 10)


def damped_solve(gram: Array, right: Array, damping: float) -> Array:
    """Solve ``gram x = right`` with the diagonal raised by the fraction `damping`."""
    raised = gram.copy()
    raised.flat[:: len(gram) + 1] += damping * gram.diagonal() + 1e-100
    try:
        return np.linalg.solve(raised, right)
    except np.linalg.LinAlgError:
        # Wild parameters can cause this. Their cost is then not finite, and the search turns back.
        return np.full(right.shape, np.nan)


def is_stable(polynomial: Array) -> bool:
    """Whether a monic polynomial in q^-1 has all its roots inside the unit circle (Schur-Cohn)."""
    rest = polynomial.tolist()
    while len(rest) > 1:
        reflection = rest[-1] / rest[0]
        if not abs(reflection) < 1:
            return False
        rest = [a - reflection * b for a, b in zip(rest[:-1], rest[:0:-1], strict=True)]
    return True


def mirrored(polynomial: Array) -> Array:
    """Return the monic polynomial with each root outside the unit circle mirrored to the inside."""
    if is_stable(polynomial) or not np.isfinite(polynomial).all():
        return polynomial
    roots = np.roots(polynomial)
    size = np.maximum(np.abs(roots), 1e-100)
    return np.asarray(np.poly(roots / size * np.minimum(np.minimum(size, 1 / size), _LARGEST_RADIUS)).real)
