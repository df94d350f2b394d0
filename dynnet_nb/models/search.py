"""Choose a term's orders and delay, and its starting poles, by an information criterion."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from .fitter import Fit, Fitter, Freedom, confined
from .orders import Orders
from .rational import Rational
from .starts import fewer_poles, more_poles, spread_poles, worst_angle
from .tuning import CLEARLY_UNSTABLE, HIGHEST_ORDER, ROUGH

MOVES = (
    (-1, 0, 0), (-1, 0, 1), (0, -1, 0), (-1, -1, 0), (-2, -2, 0), (0, 0, 1), (0, 0, -1),
    (1, 0, 0), (1, 0, -1), (0, 1, 0), (1, 1, 0), (2, 2, 0),
)  # fmt: skip
"""Steps in (nb, na, delay), those that simplify first."""


class Plan(NamedTuple):
    """What is asked of a term.

    Attributes
    ----------
    orders : Orders or None
        None has them chosen, with a delay within `delays`.
    stable : bool or None
        True forces stable poles, None prefers them, False leaves them free.
    price : float
        Of one parameter, in chi-square units.
    real, free_delay, known_poles : bool
        Whether the poles must be real, the delay may be any fraction, and the poles stay where they are.
    thorough : bool
        False only climbs the orders, which does for a term that nobody reads.
    """

    orders: Orders | None = None
    delays: tuple[int, int] = (0, 0)
    stable: bool | None = None
    price: float = 0.0
    real: bool = False
    free_delay: bool = False
    known_poles: bool = False
    thorough: bool = True

    @property
    def freedom(self) -> Freedom:
        """What that leaves to the fitter."""
        delay = self.delays if self.free_delay else None
        return Freedom(not self.known_poles, delay, bool(self.stable), self.real)


def penalty(term: Rational, plan: Plan, experiments: int) -> float:
    """Return the price of a term's parameters, in chi-square units."""
    # An integrator is cheaper than the pole that it replaces, and a transient than the module itself.
    count = len(term.channels) * term.nb + term.na + 0.75 * term.integrators
    count += (not term.at_rest) * experiments * term.states / 2
    # A sharp resonance could have been placed at so many more frequencies.
    s = np.log(term.poles + 1e-30j)
    sharpness = np.log(np.maximum(s.imag / np.maximum(np.abs(s.real), 1e-4), 1)).sum()
    # So could a long delay, and a module that is nearly absent would find one that fits the noise.
    lateness = 0 if plan.orders else np.log(max(term.delay, 1))
    unstable = np.count_nonzero(term.roots.real > 0) if plan.stable is None else 0
    instability = max(CLEARLY_UNSTABLE, 2 * plan.price) * unstable
    return float(plan.price * count + 3 * sharpness + 2 * lateness + instability)


@dataclass(eq=False)
class Search:
    """One term's search. `judge` gives a fit's -2 log likelihood, and `tried` each structure's best fit."""

    fitter: Fitter
    plan: Plan
    judge: Callable[[Fit], float] = attrgetter("cost")
    tried: dict[Orders, tuple[float, Fit]] = field(default_factory=dict)

    def run(self, term: Rational, fresh: bool, peak: int = 0) -> Fit:
        """Improve on `term`, and if `fresh` also start anew. The response is largest at the lag `peak`."""
        if self.plan.orders:
            self._given(term, self.plan.orders, fresh, peak)
            return self.best
        self._keep(self._polished(self.fitter.linear([term]), slide=False))
        if fresh:
            self._climb(term.but(integrators=0), peak)
        while self.plan.thorough:
            score, here = min(self.tried.values(), key=_first)
            self._leap(here)
            for start in self._neighbours(here):
                if min(self.tried.values(), key=_first)[0] < score - ROUGH:
                    break
                self._keep(self._polished(start, slide=True))
            if not self.score(self.best) < score - ROUGH:
                break
        return self.best

    def score(self, fit: Fit) -> float:
        """Return the criterion."""
        term = fit.terms[0]
        if not np.isfinite(fit.cost) or not (self.plan.orders or self._sensible(term)):
            return np.inf
        return self.judge(fit) + penalty(term, self.plan, len(self.fitter.rows.starts))

    @property
    def best(self) -> Fit:
        """The fit with the lowest criterion."""
        return min(self.tried.values(), key=_first)[1]

    @property
    def _span(self) -> tuple[float, float]:
        angle = self.fitter.rows.angle
        return 2 * angle.min(), angle.max()

    def _sensible(self, term: Rational) -> bool:
        """Whether no pole outruns the samples, and powers of q^-1 can hold the poles in double precision."""
        poles = np.r_[term.poles, np.ones(term.integrators)]
        lowest = np.prod((np.abs(1 - poles) + self._span[0]) / (1 + np.abs(poles)))
        return bool(
            np.all(np.abs(poles) < np.where(poles.real > 0.9 * np.abs(poles), 2, 1.1))
            and (term.form != "z" or lowest > 1e-13)
        )

    def _keep(self, fit: Fit) -> Fit:
        orders, score = fit.terms[0].orders, self.score(fit)
        if orders not in self.tried or score < self.tried[orders][0]:
            self.tried[orders] = score, fit
        return fit

    def _best_start(self, terms: list[Rational]) -> Fit:
        fits = [self.fitter.linear([term]) for term in terms]
        if terms[0].at_rest and terms[0].noisy:
            fits = [self.fitter.linear([fit.terms[0].levelled()]) for fit in fits]
        return min(fits, key=self.score)

    def _polished(self, fit: Fit, slide: bool) -> Fit:
        """Return the nearest optimum. With `slide`, the delay moves smoothly too, and is then rounded."""
        fitter, free, (low, high) = self.fitter, self.plan.freedom, self.plan.delays
        if fit.terms[0].form == "z":
            fit = fitter.relocate(fit, [free], 5)
        if slide and not free.delay and high > low:
            fit = self._keep(fitter.descend(fit, [free], ROUGH, 3))
            slid = fitter.descend(fit, [free._replace(delay=(low, high))], ROUGH, 8).terms[0]
            if round(slid.delay) != fit.terms[0].delay:
                rounded = fitter.linear([slid.but(delay=round(slid.delay))])
                fit = min(fit, fitter.descend(rounded, [free], ROUGH, 3), key=self.score)
        fit = fitter.descend(fit, [free], ROUGH, 8)
        if self.plan.stable is None and not fit.terms[0].stable:
            held = free._replace(stable=True)
            mirrored = fitter.descend(fitter.linear([confined(fit.terms[0], held)]), [held], ROUGH, 4)
            fit = min(fit, mirrored, key=self.score)
        return fit

    def _given(self, term: Rational, orders: Orders, fresh: bool, peak: int) -> None:
        delay = term.delay if self.plan.free_delay else orders.delay
        term = term.but(nb=orders.nb, delay=delay, integrators=orders.integrators)
        starts = [self._resized(self.fitter.linear([term]), orders.nb, orders.na)]
        if fresh:
            for lag in {delay, delay + 1.5, peak / 2} if self.plan.free_delay else {delay}:
                spread = spread_poles(term.but(delay=lag), orders.na, *self._span)
                starts += [self.fitter.linear([start]) for start in spread]
            # Modes are found best one at a time.
            fit = self.fitter.linear([term.but(a=np.ones(1))])
            for na in range(2 - orders.na % 2, orders.na + 1, 2):
                fit = self._resized(fit, max(orders.nb - orders.na + na, 1), na)
                fit = fit if na == orders.na else self._polished(fit, slide=False)
            starts.append(fit)
        for start in starts:
            start = self.fitter.linear([confined(start.terms[0], self.plan.freedom)])
            self._keep(self._polished(start, slide=False))

    def _climb(self, term: Rational, peak: int) -> None:
        """Add one pole and one zero at a time, until two more have not paid."""
        lags = np.clip([0, peak // 2, peak - 1, peak], *self.plan.delays).tolist()
        static = self._best_start([term.but(nb=1, a=np.ones(1), delay=lag) for lag in set(lags)])
        rungs = [self._keep(static)]
        for na in range(1, HIGHEST_ORDER + 1):
            if not self._allowed(term, na + 1, na):
                break
            blank = rungs[-1].terms[0].but(nb=na + 1)
            starts = [self._resized(rung, na + 1, na) for rung in rungs[-2:]]
            for delay in set(lags[:3]) if na <= 2 else [blank.delay]:
                starts.append(self._best_start(spread_poles(blank.but(delay=delay), na, *self._span)))
            if na > 2 or not self.plan.thorough:
                moved = (self.fitter.relocate(start, [self.plan.freedom], 3) for start in starts)
                starts = [min(moved, key=self.score)]
            rungs.append(self._keep(min((self._polished(s, slide=True) for s in starts), key=self.score)))
            if na >= int(np.argmin([self.score(rung) for rung in rungs])) + 2:
                break

    def _leap(self, fit: Fit) -> None:
        """Try delays far from the present one."""
        term, (low, high) = fit.terms[0], self.plan.delays
        offsets = 2 ** np.arange(1, 9)
        if delays := [d for d in (term.delay + np.r_[offsets, -offsets]).tolist() if low <= d <= high]:
            self._keep(self._polished(self._best_start([term.but(delay=d) for d in delays]), slide=True))

    def _allowed(self, term: Rational, nb: int, na: int) -> bool:
        proper = term.form == "z" or nb <= na + term.integrators + 1
        room = len(term.channels) * nb + na < len(self.fitter.rows.angle) // 3 + 2
        return 1 <= nb <= HIGHEST_ORDER + 1 and 0 <= na <= HIGHEST_ORDER and proper and room

    def _neighbours(self, fit: Fit) -> Iterator[Fit]:
        term, (low, high) = fit.terms[0], self.plan.delays
        for more_nb, more_na, later in MOVES:
            nb, na, delay = term.nb + more_nb, term.na + more_na, term.delay + later
            if not (self._allowed(term, nb, na) and low <= delay <= high):
                continue
            # More poles are worth a second try, since they now start from other ones.
            if more_na > 0 or Orders(nb, na, round(delay), term.integrators) not in self.tried:
                yield self._resized(fit._replace(terms=[term.but(delay=delay)]), nb, na)
        # A pole below the lowest line may be an integrator, and the other way round.
        poles = term.poles
        slow = np.flatnonzero((poles.imag == 0) & (np.abs(poles - 1) < 2 * self._span[0]))
        if slow.size and term.integrators < 2 and not self.plan.stable:
            rest = term.with_poles(np.delete(poles, slow[np.abs(poles[slow] - 1).argmin()]))
            yield self.fitter.linear([rest.but(integrators=term.integrators + 1)])
        if term.integrators:
            leaky = term.with_poles(np.r_[poles, np.exp(-self._span[0] / 10)])
            yield self.fitter.linear([leaky.but(integrators=term.integrators - 1)])

    def _resized(self, fit: Fit, nb: int, na: int) -> Fit:
        """Return the best start of these orders that adds poles to those of `fit`, or drops some."""
        term = fit.terms[0].but(nb=nb)
        if na > term.na:
            sets = more_poles(term.poles, na, worst_angle(self.fitter.rows, fit.residual), *self._span)
        else:
            sets = fewer_poles(term.poles, na)
        starts = [term] if na == term.na else [term.with_poles(poles) for poles in sets]
        return self._best_start(starts or spread_poles(term, na, *self._span))


def _first(pair: tuple[float, Fit]) -> float:
    return pair[0]
