"""Equations in the target alone: instruments that the other modules and the transients do not disturb."""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...models import Orders, TransferFunction
from ...models.solver import Misfit, Solution, solve
from ...models.starts import POOLS, Pooled, linearised_starts, pool, pool_edges
from ...models.structure import Structure
from ..problem import Problem
from .basis import TAPS
from .equation import equation_of
from .flexible import Flexible, fit_flexible
from .regression import chunks, whitener

WEAKEST = 0.3
"""A direction that the instruments move by less than this share of its due is damped, not inverted."""

PEAK_PRICE = 3.0
"""In chi-square units. A needle-sharp pole can always fit some line's noise, so it has to earn its place."""

LASTING = 0.3 ** (1 / TAPS)
"""Radius of a pole whose response has fallen to 0.3 where the taps end."""

TRUSTED_LINES = 250
"""Up to this many lines the tuned prior is used as it is. Beyond, its variance grows with the lines.

The prior that best predicts the other modules shrinks them about as much as their error, and passes
that on to the target as a bias. A longer record can afford to trade some variance for it.
"""


class Instruments(NamedTuple):
    """k weighted instruments `values` (k, n) whose products with the true error have unit covariance.

    They are combinations `mix` (K, k) of K raw instruments, less the other channels' instruments with the
    `coefficients` (M, k). `doubt` (M, k) is what remains of the other modules, in units of their prior.
    """

    values: Array
    mix: Array
    coefficients: Array
    doubt: Array


@dataclass(frozen=True, eq=False)
class Moments:
    """The target's equations, from the order-free fit of all modules."""

    flexible: Flexible

    @cached_property
    def others(self) -> tuple[Array, Array]:
        """The other modules' prior root F (M, M'), and the map (M, M) from moments to their estimate.

        That map is F (F' Z' U F + c I)^-1 F', the regularised instrumental-variable solution.
        """
        regression, prior, _ = self.flexible
        own, cross = regression.grams
        root = prior[:, regression.channels > 0]
        unit = np.eye(root.shape[1]) / np.clip(len(self.frequency) / TRUSTED_LINES, 1, 16)
        white = whitener(root.T @ own @ root + unit)
        left, strength, right = np.linalg.svd(white.T @ (root.T @ cross @ root + unit) @ white)
        inverse = right.T * (strength / np.maximum(strength, WEAKEST) ** 2) @ left.T
        return root, root @ white @ inverse @ white.T @ root.T

    def instruments(self, raw: Array, cautious: bool = False) -> Instruments:
        """Weight the `raw` instruments (K, n) in place, and free them of transients and the other modules.

        Where that leaves almost nothing, the remainder's variance is uncertain. `cautious` overstates it.
        """
        regression, (root, estimator) = self.flexible.regression, self.others
        equation = regression.equation
        raw *= regression.weight
        values = regression.project(raw)
        size = np.einsum("kn,kn->k", values.view(float), values.view(float))
        overlap = regression.correlate(equation.u, values)
        coefficients = estimator.T @ overlap
        regression.subtract(values, coefficients, equation.z)
        doubt = root.T @ (overlap - regression.grams[1].T @ coefficients)
        real = values.view(float)
        mix = whitener(real @ real.T + doubt.T @ doubt + 0.02 * cautious * np.diag(size), size)
        for columns in chunks(real.shape[1]):
            real[: mix.shape[1], columns] = mix.T @ real[:, columns]
        return Instruments(values[: mix.shape[1]], mix, coefficients @ mix, doubt @ mix)

    def error(self, response: Array) -> Array:
        """Return the weighted Y - G U (n,) for the target's `response` (n,), other modules included."""
        regression = self.flexible.regression
        return (regression.equation.y - response * regression.equation.u[0]) * regression.weight

    def residual(self, response: Array) -> Array:
        """Return `error` less the transients and the other modules' estimate."""
        regression = self.flexible.regression
        error = regression.project(self.error(response)[None])
        others = self.others[1] @ regression.correlate(regression.equation.z, error)
        return regression.subtract(error, others, regression.equation.u)[0]

    def misfit(self, instruments: Array) -> Misfit:
        """Return the squared products of `instruments` (k, n) with the error, as a cost of the response."""
        regression, real = self.flexible.regression, instruments.view(float)
        u, y = (x * regression.weight for x in (regression.equation.u[0], regression.equation.y))
        return Misfit(
            real @ y.view(float),
            lambda response: real @ np.multiply(response.T, u, order="C").view(float).T,
            PEAK_PRICE,
        )

    def robust_misfit(self, instruments: Array, response: Array) -> Misfit:
        """Return `misfit`, scaled down where the residual of `response` exceeds the smoothed noise.

        That happens at a sharp peak of the noise, and would make a test cry wolf.
        """
        values, vectors = np.linalg.eigh(scatter(instruments, self.residual(response)))
        scale, plain = (vectors / np.sqrt(np.maximum(values, 1))).T, self.misfit(instruments)
        return Misfit(scale @ plain.target, lambda response: scale @ plain.weigh(response))

    @property
    def frequency(self) -> Array:
        """Of all n lines, in Hz."""
        return self.flexible.regression.equation.frequency

    def structure(self, orders: Orders, domain: str) -> Structure:
        """Return `orders` on all lines."""
        return Structure.on(self.frequency, orders, self.flexible.regression.equation.sample_time, domain)

    @cached_property
    def order_free(self) -> Array:
        """The target's response (n,) from the order-free fit."""
        return self.flexible.regression.response(self.flexible.coefficients[:, None], 0)[0]

    @cached_property
    def broad(self) -> Array:
        """Instruments (k, n) for any response in the target's order-free basis, to test models with."""
        regression = self.flexible.regression
        functions = np.vstack([block.functions for block in regression.blocks if block.channel == 0])
        functions *= regression.equation.z[0]
        return self.instruments(functions).values

    def pooled(self, pools: int) -> tuple[Pooled, Array]:
        """Return the order-free response over about this many `pools` of lines, and their first lines."""
        regression = self.flexible.regression
        order, edges = regression.equation.order, pool_edges(len(regression.noise), pools)
        weight = np.abs(regression.equation.z[0] * regression.weight)[order] ** 2
        weight += 1e-12 * weight.mean() + 1e-300
        return pool(regression.equation.frequency[order], self.order_free[order], weight, edges), edges

    def pooled_misfit(self, instruments: Array) -> tuple[Array, Misfit]:
        """Return a grid in Hz whose size has a bound, and `misfit` as a cost of the response on that grid."""
        regression = self.flexible.regression
        data, edges = self.pooled(POOLS)
        u, order = regression.equation.u[0] * regression.weight, regression.equation.order
        coarse = np.array([np.add.reduceat((row.conj() * u)[order], edges) for row in instruments]).reshape(
            -1, len(edges)
        )
        # Only a model's departure from the order-free response is pooled, so pooling costs little accuracy.
        target = (
            instruments.view(float) @ self.error(self.order_free).view(float) + (coarse @ data.response).real
        )
        return data.frequency, Misfit(target, lambda response: (coarse @ response).real, PEAK_PRICE)

    @cached_property
    def _search(self) -> tuple[Pooled, Array, Misfit]:
        return self.pooled(150)[0], *self.pooled_misfit(self.broad)

    def fit(
        self, orders: Orders, domain: str, stable: bool | None, *starts: Array, trials: int = 4
    ) -> Solution:
        """Minimise the `broad` cost, from `starts` and from up to `trials` linearised fits."""
        data, frequency, misfit = self._search
        coarse = Structure.on(data.frequency, orders, self.flexible.regression.equation.sample_time, domain)
        every = [*starts, *linearised_starts(coarse, data, trials)]
        return solve(coarse.at(frequency), misfit, every, stable, len(misfit.target) - orders.size)


def scatter(instruments: Array, residual: Array) -> Array:
    """Return the covariance (k, k) of `instruments` (k, n) times an error as large as `residual` (n,)."""
    parts = ((instruments[:, lines] * np.abs(residual[lines])).view(float) for lines in chunks(len(residual)))
    return reduce(np.add, (part @ part.T / 2 for part in parts))


def moments_of(problem: Problem) -> Moments:
    """Return the problem's moments. They do not depend on the orders, so they are computed once."""
    if "moments" not in problem.shared:
        problem.shared["moments"] = Moments(fit_flexible(equation_of(problem)))
    return problem.shared["moments"]


def moments_around(problem: Problem, model: TransferFunction) -> Moments:
    """Return the problem's moments, renewed with the slow and unstable poles of `model` in the basis.

    The taps cannot follow such poles. What they miss would pass for noise, and so take the weight off
    the very lines that place the poles.
    """
    poles = model.poles
    if model.domain == "s":
        # Far beyond Nyquist a pole is a constant on the band. The limits keep it so.
        poles = poles * model.sample_time
        poles = np.exp(np.minimum(poles.real, 10) + 1j * np.clip(poles.imag, -3, 3))
    lasting = poles[np.abs(poles) > LASTING]
    if lasting.size:
        equation = moments_of(problem).flexible.regression.equation
        del problem.shared["moments"]  # To free its memory first.
        problem.shared["moments"] = Moments(fit_flexible(equation, lasting))
    return moments_of(problem)
