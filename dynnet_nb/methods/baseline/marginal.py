"""The marginal likelihood of the Empirical Bayes Direct Method.

The stable-spline kernel c beta^max(a, b) makes the differences of neighbouring taps independent. So the
regressors are running sums over the lags, each with a prior variance of its own.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array
from ...models import Orders
from .box_jenkins import monic
from .descent import NOISE_FLOOR, mirrored
from .records import Records, lagged

_STEP = 1e-6
_FREE = 100.0
# log c, relative to the noise's variance, and log beta.
_FIRST_KERNEL = (-2.0, -0.3)
_BOUNDS = ((-25.0, 20.0), (-6.0, -1e-3))


@dataclass(frozen=True, eq=False)
class Marginal:
    """The likelihood of the target's parameters, as a sum of squares.

    `kernels` is (inputs, 2): log c and log beta. The first `slack` taps of each process are left free.
    """

    records: Records
    orders: Orders
    taps: int
    kernels: Array | None = None
    slack: int = 0

    @property
    def rows(self) -> int:
        """The number of equations, less the offsets and initial conditions."""
        return self.records.samples - (self.taps + self.orders.na + 1) * len(self.records.output)

    def __call__(self, parameters: Array) -> tuple[Array, Callable[[], Array]]:
        """Return a residual r with rows * log(r'r) = -2 log likelihood, and a function for its Jacobian."""
        residual = self._residual(parameters)

        def jacobian() -> Array:
            steps = _STEP * np.eye(len(parameters))
            return np.array([self._residual(parameters + step) - residual for step in steps]) / _STEP

        return residual, jacobian

    def prediction_error(self, parameters: Array) -> list[Array]:
        """Return e for each experiment, from sample `taps` on."""
        return self._posterior(parameters)[0]

    def tuned(self, parameters: Array) -> Array:
        """Return the kernels that maximise the likelihood for these parameters."""
        from scipy.linalg import lapack
        from scipy.optimize import minimize

        gram, count = self._regression(parameters)[0], len(self.records.inputs[0])
        lag = np.arange(self.taps)

        def cost(flat: Array) -> tuple[float, Array]:
            kernels = flat.reshape(count, 2)
            spread = self._spread(kernels)
            factor, weights, logarithm = _solve(gram, spread)
            # Rounding errors of the difference set the lowest noise level that can be told from none.
            left = max(gram[0, 0] - weights @ (spread * gram[0, 1:]), 0) + 1e-12 * gram[0, 0] + NOISE_FLOOR**2
            uncertainty = np.sum(lapack.dtrtri(factor, lower=1)[0] ** 2, axis=0)
            slope = (1 - uncertainty - self.rows * weights**2 / left).reshape(count, -1)
            decay = slope @ lag - slope[:, :-1].sum(axis=1) / np.expm1(-kernels[:, 1])
            return self.rows * np.log(left) + logarithm, np.column_stack([slope.sum(axis=1), decay]).ravel()

        start = np.tile(_FIRST_KERNEL, count) if self.kernels is None else self.kernels.ravel()
        options = {"maxfun": 60, "gtol": 0.02, "ftol": 1e-4 / self.rows}
        found = minimize(cost, start, jac=True, method="L-BFGS-B", bounds=_BOUNDS * count, options=options)
        return np.asarray(found.x).reshape(count, 2)

    def _spread(self, kernels: Array) -> Array:
        """Return the prior standard deviation of each running sum's coefficient."""
        variance = np.exp(kernels[:, :1] + kernels[:, 1:] * np.arange(self.taps))
        variance[:, :-1] *= -np.expm1(kernels[:, 1:])
        variance[:, : self.slack] += _FREE
        return np.sqrt(variance).ravel()

    @cached_property
    def _others(self) -> tuple[list[Array], Array]:
        """The other inputs' regressors in each experiment, and their Gram matrix."""
        sums = [np.cumsum(lagged(u[1:, 1:], 0, self.taps - 1), axis=1) for u in self.records.inputs]
        rows = [x.reshape(-1, x.shape[-1]) for x in sums]
        return rows, np.sum([x @ x.T for x in rows], axis=0)

    def _regression(self, parameters: Array) -> tuple[Array, list[tuple[Array, Array, Array]]]:
        """Return the Gram matrix of [v, regressors], and each experiment's two blocks and free responses."""
        from scipy.signal import lfilter

        b, f = parameters[: self.orders.nb], monic(parameters[self.orders.nb :])
        # For an unstable target, the all-pass F / mirrored(F) keeps v bounded. The M absorb it.
        inside, size = mirrored(f), self.taps + 1
        others, fixed = self._others
        gram, blocks = np.pad(fixed, ((size, 0), (size, 0))), []
        for y, u, other in zip(self.records.output, self.records.inputs, others, strict=True):
            v = lfilter(f, inside, y) - lfilter(b, inside, u[0])
            own = lagged(v, 0, self.taps).copy()
            for row in range(2, size):
                own[row] += own[row - 1]
            free = _free_responses(inside, own.shape[1])
            own -= (own @ free) @ free.T
            overlap = other @ free
            gram[:size, :size] += own @ own.T
            gram[size:, :size] += other @ own.T
            gram[size:, size:] -= overlap @ overlap.T
            blocks.append((own, other, free))
        gram[:size, size:] = gram[size:, :size].T
        return gram, blocks

    def _posterior(self, parameters: Array) -> tuple[list[Array], Array, float]:
        assert self.kernels is not None
        (gram, blocks), spread = self._regression(parameters), self._spread(self.kernels)
        _, weights, logarithm = _solve(gram, spread)
        taps, errors = weights * spread, []
        for own, other, free in blocks:
            error = own[0] - taps[: self.taps] @ own[1:] - taps[self.taps :] @ other
            errors.append(error - free @ (error @ free))
        return errors, weights, logarithm

    def _residual(self, parameters: Array) -> Array:
        errors, weights, logarithm = self._posterior(parameters)
        return np.concatenate([*errors, weights]) * np.exp(logarithm / (2 * self.rows))


def _solve(gram: Array, spread: Array) -> tuple[Array, Array, float]:
    """Return the Cholesky factor of I + X'X, the posterior mean and log det, for X = regressors * spread."""
    from scipy.linalg import lapack

    scaled = gram[1:, 1:] * np.outer(spread, spread)
    scaled.flat[:: len(scaled) + 1] += 1 + 1e-13 * scaled.diagonal()
    factor, failed = lapack.dpotrf(scaled, lower=1)
    if failed:
        return factor, np.zeros(len(spread)), np.inf
    weights = lapack.dpotrs(factor, spread * gram[0, 1:], lower=1)[0]
    return factor, weights, 2 * float(np.log(factor.diagonal()).sum())


def _free_responses(denominator: Array, length: int) -> Array:
    """Return orthonormal columns that span an offset and every free response of 1 / `denominator`."""
    from scipy.signal import lfilter

    pulses = np.eye(len(denominator) - 1, length)
    decays = lfilter([1.0], denominator, pulses) if len(pulses) else pulses
    # Subnormal numbers would slow every product with these columns many times over.
    decays[np.abs(decays) < 1e-30] = 0
    return np.linalg.qr(np.vstack([np.ones(length), decays]).T)[0]
