"""Least squares in a transfer function's parameters, with the poles free or held stable."""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..arrays import Array, qr_triangle
from ..errors import DynnetError
from .structure import Structure

CLEARLY_UNSTABLE = 12.0
"""Rise in chi-square that rejects stability. Noise alone exceeds it in about 1 fit in 1000."""

MARGIN = 1e-7
"""Distance, per sample, that a pole keeps from the stability boundary when it is held stable."""

ORDINARY_PEAK = 4.0
"""Peakedness well below this, as of ordinary poles, costs next to nothing."""


class Misfit(NamedTuple):
    """The cost |target - weigh(G)|^2. `weigh` maps complex responses (F, k) linearly to real values (m, k).

    It adds `price` P^2 / (P + ORDINARY_PEAK) for the peakedness P of 1 / |denominator|^2, which is the log of
    its arithmetic over its geometric mean.
    """

    target: Array
    weigh: Callable[[Array], Array]
    price: float = 0.0

    def residual(self, response: Array) -> Array:
        """Return the (m,) errors of a response (F,)."""
        return self.target - self.weigh(response[:, None])[:, 0]

    def errors(self, structure: Structure, parameters: Array) -> Array:
        """Return the values whose squares sum to the cost."""
        residual = self.residual(structure.response(parameters))
        if not self.price:
            return residual
        peak = -np.log(_shares(structure.denominator(parameters))).mean()
        return np.append(residual, peak * np.sqrt(self.price / (peak + ORDINARY_PEAK)))

    def jacobian(self, structure: Structure, parameters: Array) -> Array:
        """Return the derivative of `errors`."""
        slope = -self.weigh(structure.gradient(parameters))
        if not self.price:
            return slope
        denominator = structure.denominator(parameters)
        shares = _shares(denominator)
        peak = -np.log(shares).mean()
        rise = 2 * (((1 - shares) / denominator) @ structure.bottom[:, 1:]).real / len(shares)
        rise *= np.sqrt(self.price) * (peak / 2 + ORDINARY_PEAK) / (peak + ORDINARY_PEAK) ** 1.5
        return np.vstack([slope, np.concatenate([np.zeros(structure.orders.nb), rise])])


def _shares(denominator: Array) -> Array:
    power = 1 / (denominator.real**2 + denominator.imag**2)
    return power / power.mean()


class Solution(NamedTuple):
    """`parameters` (nb + na,), their `cost`, and whether the search `converged`."""

    parameters: Array
    cost: float
    converged: bool


def stack(values: Array) -> Array:
    """Put the imaginary parts below the real parts."""
    return np.concatenate([values.real, values.imag])


def pointwise(response: Array, weight: Array) -> Misfit:
    """Return the cost sum(weight |response - G|^2), from arrays of shape (F,)."""
    root = np.sqrt(weight)
    return Misfit(stack(response * root), lambda g: stack(g * root[:, None]))


def scaled_lstsq(matrix: Array, target: Array) -> Array:
    """Solve least squares for columns of any size."""
    size = np.abs(matrix).max(axis=0) + 1e-300
    return np.linalg.lstsq(matrix / size, target, rcond=1e-13)[0] / size


def inverse_root(jacobian: Array) -> Array:
    """Return R with R R' = (J' J)^-1. A direction that `jacobian` does not see gets an enormous variance."""
    size = np.abs(jacobian).max(axis=0) + 1e-150
    triangle = qr_triangle(np.vstack([jacobian / size, 1e-14 * np.eye(len(size))]))
    return np.linalg.inv(triangle) / size[:, None]


def check_stable(stable: object) -> None:
    """Refuse any value of `stable` but None, True and False."""
    if not (stable is None or isinstance(stable, bool | np.bool_)):
        raise DynnetError(
            f"stable={stable!r} is not allowed. Use None to prefer a stable model, True to force one, "
            "or False to leave the poles free."
        )


def solve(
    structure: Structure, misfit: Misfit, starts: Iterable[Array], stable: bool | None, freedom: float
) -> Solution:
    """Return the best minimum from `starts`.

    With ``stable=None``, a stable model is given up only if that lowers the cost clearly. The cost must
    be in chi-square units with `freedom` degrees of freedom; any excess over these counts as noise.
    """
    minima = sorted((minimise(structure, misfit, start) for start in starts), key=lambda found: found.cost)
    best = minima[0]
    if (stable is not None and not stable) or structure.model(best.parameters).stable:
        return best
    held = [found for found in minima if structure.model(found.parameters).stable]
    held = [*held[:1], minimise_stable(structure, misfit, best.parameters)]
    other = min(held, key=lambda found: found.cost)
    rejected = other.cost - best.cost > CLEARLY_UNSTABLE * max(best.cost / max(freedom, 1), 1)
    return best if rejected and stable is None else other


def minimise(structure: Structure, misfit: Misfit, start: Array, tolerance: float = 1e-8) -> Solution:
    """Run Levenberg-Marquardt with the analytic Jacobian from `start`."""
    from scipy.optimize import leastsq

    # MINPACK wants at least as many errors as parameters.
    spare = np.zeros((max(len(start) - len(misfit.target), 0), len(start)))
    with np.errstate(all="ignore"):
        parameters, _, details, _, status = leastsq(
            lambda x: np.concatenate([misfit.errors(structure, x), spare[:, 0]]),
            start,
            Dfun=lambda x: np.concatenate([misfit.jacobian(structure, x), spare]),
            full_output=True,
            ftol=tolerance,
            xtol=1e-12,
            maxfev=int(-40 * np.log10(tolerance)),
        )
    cost = float(details["fvec"] @ details["fvec"])
    if not (np.isfinite(cost) and np.isfinite(parameters).all()):
        return Solution(start, np.inf, False)
    return Solution(parameters, cost, status != 5)


def minimise_stable(structure: Structure, misfit: Misfit, start: Array) -> Solution:
    """Minimise over stable models, from `start` with its unstable poles mirrored.

    The denominator is a product of sections of order 1 and 2, each of which is stable exactly when
    its coefficients lie in a box: reflection coefficients within (-1, 1) in z, positive values in s.
    """
    from scipy.optimize import least_squares

    nb, discrete = structure.orders.nb, structure.domain == "z"
    unit = 1.0 if discrete else 2 * np.pi * structure.frequency.max()
    low, high = (MARGIN - 1, 1 - MARGIN) if discrete else (MARGIN**2, np.inf)

    def denominator(box: Array) -> Array:
        sections = [np.r_[1.0, box[k : k + 2]] for k in range(0, len(box), 2)]
        if discrete:
            sections = [np.r_[1.0, c[1] * (1 + c[2]), c[2]] if len(c) == 3 else c for c in sections]
        return (reduce(np.convolve, sections) * unit ** np.arange(len(box) + 1))[1:]

    box = np.clip(_sections(structure.model(start).poles / unit, discrete), low, high)
    columns = misfit.weigh(structure.gradient(np.r_[start[:nb], denominator(box)])[:, :nb])
    gain = (np.linalg.norm(misfit.target) + 1e-150) / (np.linalg.norm(columns, axis=0) + 1e-150)

    def expand(x: Array) -> Array:
        return np.r_[x[:nb] * gain, denominator(x[nb:])]

    def jacobian(x: Array) -> Array:
        # The expansion is linear in each coefficient on its own, so a unit step gives its exact derivative.
        chain = np.array([expand(x + step) for step in np.eye(len(x))]) - expand(x)
        return misfit.jacobian(structure, expand(x)) @ chain.T

    found = least_squares(
        lambda x: misfit.errors(structure, expand(x)),
        np.r_[scaled_lstsq(columns, misfit.target) / gain, box],
        jacobian,
        bounds=tuple(
            np.r_[np.full(nb, side * np.inf), np.full(len(box), end)] for side, end in ((-1, low), (1, high))
        ),
        x_scale="jac",
        ftol=1e-6,
        max_nfev=200,
    )
    return Solution(expand(found.x), 2 * float(found.cost), found.status > 0)


def _sections(poles: Array, discrete: bool) -> Array:
    """Mirror unstable `poles`, and return the box coordinates of their sections, any first-order one last."""
    poles = poles / np.maximum(np.abs(poles), 1) ** 2 if discrete else -np.abs(poles.real) + 1j * poles.imag
    real = np.sort(poles[poles.imag == 0].real)
    groups = [[pole, pole.conjugate()] for pole in poles[poles.imag > 0]]
    groups += [list(real[k : k + 2]) for k in range(0, len(real), 2)]
    sections = [np.poly(group).real[1:] for group in groups]
    if discrete:
        sections = [np.r_[c[0] / max(1 + c[1], MARGIN), c[1]] if len(c) == 2 else c for c in sections]
    return np.concatenate(sections)
