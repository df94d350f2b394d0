"""The best fit from several starts, and the orders that the caller left open."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...models import Orders
from ...models.solver import CLEARLY_UNSTABLE
from ..problem import Problem
from .autoregression import find_delays
from .box_jenkins import Structure, monic
from .descent import FINE, ROUGH, Errors, descend, is_stable, mirrored
from .occam import with_occam_factor
from .records import SAMPLES_PER_UNKNOWN, Records, require_samples
from .starts import Reduction

_HIGHEST_ORDER = 10
_NEAR_THE_CIRCLE = 0.98


class Fit(NamedTuple):
    """A fitted structure. `cost` is in chi-square units, with the penalty for unstable poles."""

    structure: Structure
    parameters: Array
    cost: float
    converged: bool

    @property
    def unstable(self) -> list[bool]:
        """Whether each module is unstable."""
        return [not is_stable(monic(f)) for _, f in self.structure.split(self.parameters)[:-1]]


@dataclass(frozen=True)
class Plan:
    """What is fixed before the search: each input's delay, and the orders that the caller gave.

    `given` has (nb, na) or None for each module, then (nc, nd) or None for the noise.
    """

    delays: list[int]
    given: list[tuple[int, int] | None]
    measured: int

    @classmethod
    def of(cls, problem: Problem, orders: Orders, records: Records, indirect: bool) -> "Plan":
        """Read the given orders from `problem`, and find the other delays in the data."""
        measured, channels = problem.inputs[0].shape[1], len(records.inputs[0])
        known: list[Orders | None] = [orders, *(problem.other_orders or ())]
        known += [None] * (channels - len(known))
        require_samples(records.samples, orders.size + channels + 2 * len(records.output))
        harmless = [indirect or k >= measured for k in range(channels)]
        delays = find_delays(records, [o.delay if o else None for o in known], harmless)
        noise = (0, 0) if indirect else problem.noise_orders
        given = [(o.nb, o.na) if o else None for o in known]
        return cls(delays, [*given, None if noise is None else (noise[0], noise[1])], measured)

    @property
    def open(self) -> list[int]:
        """The positions in `given` that are left to the search."""
        return [k for k, pair in enumerate(self.given) if pair is None]

    def structure(self, orders: Sequence[int]) -> Structure:
        """Return the structure with one of `orders` at each open position."""
        chosen = dict(zip(self.open, orders, strict=True))
        *modules, noise = (pair or self._pair(k, chosen[k]) for k, pair in enumerate(self.given))
        return Structure(tuple(modules), noise)

    def _pair(self, k: int, order: int) -> tuple[int, int]:
        if k == len(self.delays):
            return order, order
        return max(order, 1) + (self.delays[k] != 1), order

    def notes(self, structure: Structure) -> tuple[str, ...]:
        """Say which orders the search chose."""
        text = [str(Orders(*pair, delay)) for pair, delay in zip(structure.modules, self.delays, strict=True)]
        groups = {
            "the other inputs' modules": [text[k] for k in self.open if k < self.measured],
            "the excitations that bypass the inputs": [
                text[k] for k in self.open if self.measured <= k < len(text)
            ],
            "the noise filter": [str(structure.noise)] if self.given[-1] is None else [],
        }
        return tuple(
            f"Orders chosen for {name}: {', '.join(found)}." for name, found in groups.items() if found
        )


@dataclass(frozen=True, eq=False)
class Search:
    """One criterion, to be minimised for any structure. `stable` is as in `Problem`."""

    errors: Callable[[Structure], Errors]
    reductions: Sequence[Reduction]
    stable: bool | None

    @property
    def samples(self) -> int:
        """The number of real values in the error."""
        return self.reductions[0].lines.samples

    def fit(self, structure: Structure, starts: Iterable[Array], tolerance: float = FINE) -> Fit:
        """Descend from each start with stable poles, and with free ones where those might do better."""
        fits = []
        for start in starts:
            fits.append(self._descend(structure, start, len(structure.modules), tolerance))
            if Fit(structure, start, np.inf, False).unstable.count(True):
                fits.append(self._descend(structure, start, int(self.stable is True), tolerance))
        best = min(fits, key=lambda fit: fit.cost)
        poles = np.concatenate([np.roots(monic(f)) for _, f in structure.split(best.parameters)[:-1]])
        if np.any(np.abs(np.abs(poles) - 1) < 1 - _NEAR_THE_CIRCLE):
            fits.append(self._descend(structure, best.parameters, int(self.stable is True), tolerance))
        return min(fits, key=lambda fit: fit.cost)

    def best(self, plan: Plan) -> Fit:
        """Raise the open orders together while that pays, then lower each alone, then try more starts."""
        tried: dict[tuple[int, ...], Fit] = {}
        # Hannan and Quinn's penalty: missing dynamics bias the target, a spare order only adds variance.
        penalty = 2 * np.log(np.log(max(self.samples, 16)))

        def score(orders: tuple[int, ...]) -> float:
            structure = plan.structure(orders)
            if tried and self.samples < SAMPLES_PER_UNKNOWN * self._unknowns(structure):
                return np.inf
            if orders not in tried:
                starts = [self.reductions[0].start(structure)]
                if tried:
                    starts.append(self._carried(tried[min(tried, key=score)], structure, starts[0]))
                tried[orders] = self.fit(structure, starts, ROUGH)
            return tried[orders].cost + penalty * structure.size

        count = len(plan.open)
        require_samples(self.samples, self._unknowns(plan.structure((0,) * count)))
        best = (0,) * count
        for order in range(_HIGHEST_ORDER + 1 if count else 1):
            if order > max(best, default=0) + 2:
                break
            best = min(best, (order,) * count, key=score)
        for k in range(count):
            for step in (-1, 1):
                while 0 <= best[k] + step <= _HIGHEST_ORDER:
                    trial = (*best[:k], best[k] + step, *best[k + 1 :])
                    if score(trial) >= score(best):
                        break
                    best = trial
        structure = plan.structure(best)
        starts = [
            *(reduction.start(structure) for reduction in self.reductions[1:]),
            np.zeros(structure.size),
        ]
        found = min(tried[best], self.fit(structure, starts, ROUGH), key=lambda fit: fit.cost)
        return self.fit(structure, [found.parameters])

    def _unknowns(self, structure: Structure) -> int:
        return structure.size + (structure.states + 1) * len(self.reductions[0].lines.parts)

    @staticmethod
    def _carried(fit: Fit, structure: Structure, fresh: Array) -> Array:
        """Keep each filter of `fit` that fits into `structure`, and take the others from `fresh`."""
        start = fresh.copy()
        for new, old in zip(structure.split(start), fit.structure.split(fit.parameters), strict=True):
            if all(len(a) >= len(b) for a, b in zip(new, old, strict=True)):
                for room, known in zip(new, old, strict=True):
                    room[:] = np.pad(known, (0, len(room) - len(known)))
        return start

    def _descend(self, structure: Structure, start: Array, confined: int, tolerance: float) -> Fit:
        errors = with_occam_factor(self.errors(structure), self.reductions[0].lines, structure)
        confine = partial(_confined, structure, confined)
        fit = Fit(structure, *descend(errors, start, self.samples, confine, tolerance))
        penalised = fit.unstable[int(self.stable is False) :]
        return fit._replace(cost=fit.cost + CLEARLY_UNSTABLE * sum(penalised))


def _confined(structure: Structure, count: int, parameters: Array) -> Array:
    """Mirror the roots of C, and the poles of the first `count` modules, into the unit circle."""
    inside = parameters.copy()
    *modules, (c, _) = structure.split(inside)
    for tail in (c, *(f for _, f in modules[:count])):
        tail[:] = mirrored(monic(tail))[1:]
    return inside
