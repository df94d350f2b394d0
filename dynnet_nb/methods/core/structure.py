"""Choose the structure of every term of the equation, and whether the experiments start at rest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from ...arrays import Array
from ...models.fitter import Fit, Fitter, Freedom, orthonormal, solve
from ...models.rational import Rational
from ...models.rows import Rows
from ...models.search import Plan, Search, penalty
from ...models.tuning import CLEARLY_UNSTABLE, FINE, ROUGH
from .tuning import TAPS


@dataclass(frozen=True, eq=False)
class Chooser:
    """Improves a fit's structure. The last term is the background: a transient without an input."""

    fitter: Fitter
    plans: Sequence[Plan]
    judge: Callable[[Fit], float]

    def freedom(self, terms: Sequence[Rational]) -> list[Freedom]:
        """Return what the fitter may do with each term. Only a search may give up a preferred stability."""
        pairs = zip(terms, self.plans, strict=True)
        return [p.freedom._replace(stable=t.stable) if p.stable is None else p.freedom for t, p in pairs]

    def jacobian(self, terms: Sequence[Rational], fitter: Fitter | None = None) -> list[Array]:
        """Return the derivatives (k, n) of each of `terms`, with the transients that suit `fitter`'s rows."""
        fitter = fitter or self.fitter
        terms = _with_transients(terms, fitter.rows)
        fit = Fit(list(terms), 0.0, np.zeros(0), [term.columns(fitter.rows) for term in terms])
        return fitter.jacobian(fit, [plan.freedom for plan in self.plans])

    def score(self, fit: Fit) -> float:
        """Return the criterion of all terms together."""
        if not np.isfinite(fit.cost):
            return np.inf
        pairs = zip(fit.terms, self.plans, strict=True)
        return self.judge(fit) + sum(penalty(*pair, len(self.fitter.rows.starts)) for pair in pairs)

    def refitted(self, terms: Sequence[Rational]) -> Fit:
        """Return `terms` after a few steps of all their poles together."""
        return self.fitter.descend(self.fitter.linear(terms), self.freedom(terms), ROUGH, 4)

    def search(self, fit: Fit, k: int, fresh: bool, peak: int, walk: bool = True) -> tuple[Fit, Search]:
        """Search term k's orders, with the other terms free to first order."""
        columns = self.fitter.jacobian(fit, self.freedom(fit.terms))
        fitter = self.fitter.beside(np.concatenate(columns[:k] + columns[k + 1 :]))
        term, plan = fit.terms[k], self.plans[k] if walk else self.plans[k]._replace(thorough=False)
        if fitter.looped and fitter.looped[term.channels[0]]:
            # To the bins a far longer delay looks like an advance, which would read the noise off the input.
            reach = 2 * max(peak, round(term.delay), TAPS)
            plan = plan._replace(delays=(plan.delays[0], min(plan.delays[1], reach)))
        search = Search(fitter, plan, self.judge)
        found = search.run(term, fresh, peak).terms[0]
        return self.refitted([*fit.terms[:k], found, *fit.terms[k + 1 :]]), search

    def explained(self, fit: Fit, k: int) -> float:
        """Return the chi-square of term k's response that no other term or transient could have given."""
        size, columns = fit.terms[k].numerators.size, fit.columns
        rest = self.fitter.beside(np.concatenate([columns[k][size:], *columns[:k], *columns[k + 1 :]]))
        return float(np.sum((fit.terms[k].linear[:size] @ rest.projected(columns[k][:size])) ** 2))

    def repriced(self, fit: Fit) -> list[Plan]:
        """Price a parameter as Zellner's g-prior does. BIC's log N would grow with mere oversampling."""
        plans = list(self.plans)
        for k, (term, plan) in enumerate(zip(fit.terms, self.plans, strict=True)):
            if term.channels and plan.thorough:
                price = np.log(max(self.explained(fit, k), 20))
                plans[k] = plan._replace(price=price)
        return plans

    def other_start(self, fit: Fit, measured: Rows) -> Fit:
        """Return `fit`, or the same with the other kind of start if that is better."""
        other = self.refitted([t.but(at_rest=not t.at_rest) if t.channels else t for t in fit.terms])
        if (
            other.terms[0].at_rest
            and self.plans[0].thorough
            and 0 < self.score(other) - self.score(fit) < 100
        ):
            # A free start can hide a wrong delay.
            other = self.search(other, 0, False, 0)[0]

        def score(found: Fit) -> float:
            """A search charges half for a transient's states. Here they are at issue, and pay in full."""
            pairs = zip(found.terms, self.plans, strict=True)
            states = sum((not term.at_rest) * (term.states / 2 + 1) * plan.price for term, plan in pairs)
            return self.score(found) + states * len(self.fitter.rows.starts)

        # Modules that are mere taps have no transient of their own, so the background may need a longer one.
        free, background = max(fit, other, key=lambda found: not found.terms[0].at_rest), fit.terms[-1]
        longer = self.fitter.linear([*free.terms[:-1], background.but(nb=background.na + TAPS // 2)])
        if score(longer) < score(free):
            free = self.refitted(longer.terms)
        rest = fit if fit.terms[0].at_rest else other
        # The instruments may lack a start that the measured inputs show.
        seen = replace(self.fitter, rows=measured)
        at_rest = [term.but(at_rest=True) if term.channels else term for term in free.terms]
        shown = seen.linear(at_rest).cost - seen.linear(free.terms).cost
        price = self.plans[0].price * len(measured.starts) * sum(term.states + 1 for term in free.terms)
        return free if measured is not self.fitter.rows and shown > price else min(rest, free, key=score)

    def nearest_direct(self, fit: Fit, measured: Rows, anew: bool) -> Fit:
        """Return the least-squares fit to the `measured` inputs, if the instruments have nothing against it.

        Where the instruments are weak, the noise in the inputs still tells the right basin from a wrong one.
        """
        direct = replace(self, fitter=Fitter(measured, self.fitter.nuisance), judge=attrgetter("cost"))
        start = direct.fitter.linear(fit.terms)
        found = direct.search(start, 0, anew and start.cost > self.explained(fit, 0), 0, walk=False)[0]
        other = self.fitter.linear(found.terms)
        agreed = self.judge(other) < self.judge(fit) + CLEARLY_UNSTABLE
        return other if agreed and found.cost < 0.7 * start.cost else fit

    def instrumental(self, fit: Fit, measured: Rows, spare: Array, before: float) -> list[Rational]:
        """Return the terms whose error on the `measured` rows is orthogonal to the derivatives of `fit`.

        This Newton step reaches in one pass what the clean rows would in many. Weak instruments can throw it
        far, so the `spare` ones (k, n) steady it, and it must not cost more on those rows than `before`.
        """
        span = orthonormal(self.fitter.projected(np.concatenate([*self.jacobian(fit.terms), spare])))
        fitter = Fitter(measured, instruments=self.fitter.as_instruments(span))
        terms = fitter.descend(fitter.linear(fit.terms), self.freedom(fit.terms), FINE, 6).terms
        rows = self.fitter.rows
        rest = self.fitter.beside(np.concatenate([term.transients(rows) for term in terms]))
        cost = np.sum(rest.projected(rows.y - sum(term.output(rows) for term in terms)) ** 2)
        return terms if cost < max(before, fit.cost) + len(span) else _with_transients(fit.terms, measured)

    def handed_over(self, fit: Fit) -> Fit:
        """Move poles that serve only a transient, as for hum or drift, from a module to the background."""
        background, candidates = fit.terms[-1], []
        for k, (term, plan) in enumerate(zip(fit.terms, self.plans, strict=True)):
            poles = term.poles[:0] if plan.orders or plan.known_poles or term.at_rest else term.poles
            for pole in poles[(poles.imag >= 0) & (np.abs(poles) > 0.99)]:
                gone = np.isclose(poles, pole, 0, 1e-12) | np.isclose(poles, pole.conjugate(), 0, 1e-12)
                terms, count = list(fit.terms), int(gone.sum())
                terms[k] = term.with_poles(poles[~gone]).but(nb=max(term.nb - count, 1))
                if term.channels:
                    more = background.with_poles(np.r_[background.poles, poles[gone]])
                    terms[-1] = more.but(nb=background.nb + count)
                candidates.append(self.fitter.linear(terms))
            if term.channels and term.integrators and not plan.orders and not term.at_rest:
                terms = list(fit.terms)
                terms[k] = term.but(integrators=term.integrators - 1, nb=max(term.nb - 1, 1))
                terms[-1] = background.but(integrators=background.integrators + 1, nb=background.nb + 1)
                candidates.append(self.fitter.linear(terms))
        if not candidates:
            return fit
        return min(fit, self.refitted(min(candidates, key=self.score).terms), key=self.score)


def _with_transients(terms: Sequence[Rational], rows: Rows) -> list[Rational]:
    """Return `terms` with the transients that suit `rows` best."""
    columns = [term.transients(rows) for term in terms]
    error = rows.y - sum(term.output(rows) for term in terms)
    changes = np.split(
        solve(np.vstack([*columns, error]).view(float)), np.cumsum([len(c) for c in columns])[:-1]
    )
    return [
        t.but(linear=t.linear + np.pad(x, (t.numerators.size, 0)))
        for t, x in zip(terms, changes, strict=True)
    ]
