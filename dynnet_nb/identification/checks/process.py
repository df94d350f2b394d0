"""Test a process model against the fit with free orders, and name one that does better."""

from dataclasses import replace

import numpy as np

from ...errors import use
from ...methods import Estimate, Problem
from ...methods.core.modules import in_s
from ...methods.core.noise import chance
from ...methods.core.regression import Regression
from ...models.fitter import Fit
from ...models.process import PROCESSES, Process
from ..result import Check, Result
from .distance import distance, referee
from .tuning import FALSE_ALARMS, NOTICEABLE


def process_checks(result: Result, problem: Problem, estimate: Estimate) -> list[Check]:
    """Return the one check of a process model."""
    if not isinstance(process := problem.structure, Process):
        return []
    free = estimate.fits[-1]
    verdict = distance(result, problem, free)
    share = verdict.share if verdict.chance < FALSE_ALARMS else 0.0
    if max(share, referee(result, problem, free)) < 2 * NOTICEABLE:
        return [Check("process", True, f"{process} follows the data as a model of free orders does.")]
    remedy = {"orders": _simplest_that_follows(problem, free, process)}
    message = (
        f"{process} cannot follow the data: it misses about {min(verdict.share, 1):.0%} of the response. Use "
    )
    return [Check("process", False, message + use(**remedy) + ".", remedy)]


def _simplest_that_follows(problem: Problem, free: Regression, failed: Process) -> str:
    """Try the process models that have a dead time, smallest first, on the rows of the free fit."""
    chooser, target = free.chooser, free.terms[0]
    best, explained = chooser.fitter.linear(free.terms), free.explained
    able = [p for p in PROCESSES if p.dead_time and p != failed and p.integrator <= (target.integrators > 0)]
    for process in sorted(able, key=lambda p: (p.orders.size, p.underdamped)):
        term, plan = in_s(replace(problem, structure=process), free)
        trial = replace(chooser, plans=[plan, *chooser.plans[1:]])
        start = Fit([term, *best.terms[1:]], best.cost, best.residual, best.columns)
        excess = (
            trial.search(trial.fitter.linear(start.terms), 0, True, 2 * round(target.delay))[0].cost
            - best.cost
        )
        if (
            chance(max(excess, 0), target.orders.size) > FALSE_ALARMS
            or np.sqrt(excess / explained) < NOTICEABLE
        ):
            return process.name
    return "auto"
