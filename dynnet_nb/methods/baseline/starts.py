"""Starting values for low-order modules, by reducing long ARX models."""

from functools import cache

import numpy as np

from ...arrays import Array
from .autoregression import arx_polynomials, arx_regression
from .box_jenkins import Lines, Structure, monic
from .descent import damped_solve, mirrored
from .records import Records

_REWEIGHTINGS = 4


class Reduction:
    """One long model A y = sum_k B_k u_k + e, to be cut down to any structure."""

    def __init__(self, lines: Lines, denominator: Array, numerators: Array) -> None:
        self.lines = lines
        self._denominator, self._numerators = denominator, numerators
        self._module, self._noise = cache(self._reduce_module), cache(self._reduce_noise)

    def start(self, structure: Structure) -> Array:
        """Return parameters for `structure`."""
        modules = [self._module(k, *pair) for k, pair in enumerate(structure.modules)]
        return np.concatenate([*modules, self._noise(*structure.noise)])

    def _reduce_module(self, k: int, nb: int, na: int) -> Array:
        """Fit B / F to B_k / A where the input has power: minimise |u (F B_k - B A) / F|^2."""
        lines, u = self.lines, self.lines.inputs[k]
        top, bottom = lines.values(self._numerators[k]) * u, lines.values(self._denominator) * u
        return self._reweighted(
            np.vstack([lines.shifts(nb) * bottom, lines.shifts(na + 1)[1:] * -top]), top, na
        )

    def _reduce_noise(self, nc: int, nd: int) -> Array:
        """Fit D / C to A, less the unstable roots that belong to the modules: minimise |(C A - D) / C|^2."""
        shifts, whitener = self.lines.shifts(max(nc, nd) + 1), self.lines.values(mirrored(self._denominator))
        rows = np.vstack([shifts[1 : nd + 1], shifts[1 : nc + 1] * -whitener])
        return np.roll(self._reweighted(rows, whitener - 1, nc), nc)

    def _reweighted(self, rows: Array, target: Array, poles: int) -> Array:
        """Sanathanan-Koerner iterations. The last `poles` unknowns are the denominator's."""
        weight = np.ones(len(target))
        for _ in range(_REWEIGHTINGS if poles else 1):
            known = (rows * weight).view(float)
            solution = damped_solve(known @ known.T, known @ (target * weight).view(float), 1e-13)
            weight = 1 / (np.abs(self.lines.values(monic(solution[len(solution) - poles :]))) + 1e-12)
        return solution


def reductions(records: Records, lines: Lines, least: int) -> list[Reduction]:
    """Return a short and a long ARX model, of order `least` or more where the record allows it."""
    fit = arx_regression(records.output, records.inputs)
    short = fit.best_lags(least=min(least, fit.lags))
    orders = sorted({short, min(2 * short + 2, fit.lags)})
    return [Reduction(lines, *arx_polynomials(fit, order)[:2]) for order in orders]
