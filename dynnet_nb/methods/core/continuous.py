"""A target in s, or a process model, from the fit in z."""

from dataclasses import replace

import numpy as np

from ...models.process import Process
from ...models.rational import Rational
from ...models.request import Structure, planned
from ...models.search import Plan
from ..problem import Problem
from .noise import chance
from .passes import regress
from .regression import Model, Regression, unweighted
from .tuning import APPROXIMATE


def in_continuous_time(problem: Problem, model: Model, free: Regression) -> Regression:
    """Refit the target of `free` in s.

    The best weights make a process model that is too simple fit the fastest detail and miss the gain. Such
    a model is instead made to reproduce the output of `free`, as an engineer would fit it. So are orders
    that are searched under feedback: only a model in z is sure not to read the noise off its input.
    """
    if problem.structure is None and model.fed_back[0]:
        return approximation(problem, None, free)[0]
    term, plan = _nearest(problem, problem.structure, free)
    found = regress(
        free.equation, model._replace(terms=[term, *free.terms[1:]], plans=_plans(plan, free)), free
    )
    if isinstance(problem.structure, Process) and not follows(found.terms[0], free):
        return approximation(problem, problem.structure, free)[0]
    return found


def follows(target: Rational, free: Regression) -> bool:
    """Whether `target` does as well as the target of `free`, under that one's weights, to within chance."""
    fitter = free.chooser.fitter
    own, best = (fitter.linear([term, *free.terms[1:]]).cost for term in (target, free.terms[0]))
    return chance(max(own - best, 0), free.terms[0].orders.size + 1) > APPROXIMATE


def approximation(problem: Problem, structure: Structure, free: Regression) -> tuple[Regression, float]:
    """Return the `structure` whose output is nearest to that of `free`, and the share that it misses."""
    flat = unweighted(free, [0 * error for error in free.errors])
    term, plan = _nearest(problem, structure, free)
    chooser = replace(flat.chooser, plans=_plans(plan, free))
    start = chooser.fitter.linear([term, *free.terms[1:]])
    fit = chooser.search(start, 0, True, 2 * round(free.terms[0].delay))[0]
    share = float(np.sqrt(fit.cost / (flat.explained + 1e-300)))
    return replace(flat, terms=fit.terms, chooser=chooser, gain=0.0), share


def _nearest(problem: Problem, structure: Structure, free: Regression) -> tuple[Rational, Plan]:
    """Return the target in s that is nearest to the one in z, and its plan."""
    found, before = free.terms[0], free.chooser.plans[0]
    term, plan = planned(0, structure, problem.form, before.stable, (0, before.delays[1]))
    # A hold delays the first response by a sample, and no pole in s stands for one left of the origin.
    delay = float(np.clip(found.delay - (problem.form == "held"), *plan.delays))
    term = term.with_poles(found.poles[found.poles.real > 0])
    nb = min(found.nb, term.na + found.integrators + 1)
    term = term.but(
        nb=nb, delay=delay, integrators=found.integrators, at_rest=found.at_rest, noisy=found.noisy
    )
    return term, plan._replace(price=before.price)


def _plans(target: Plan, free: Regression) -> list[Plan]:
    """The other modules keep the orders that they have."""
    pairs = zip(free.terms[1:], free.chooser.plans[1:], strict=True)
    return [target, *(plan._replace(orders=term.orders) if term.channels else plan for term, plan in pairs)]
