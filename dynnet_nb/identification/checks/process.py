"""Test a process model against the fit with free orders, and name one that does better."""

from ...errors import use
from ...methods import Estimate, Problem
from ...methods.core.continuous import approximation, follows
from ...methods.core.regression import Regression
from ...models.process import PROCESSES, Process
from ..result import Check
from .tuning import UNFOLLOWED


def process_checks(problem: Problem, estimate: Estimate) -> list[Check]:
    """Return the one check of a process model."""
    if not isinstance(process := problem.structure, Process):
        return []
    found, free = estimate.fits
    if follows(found.terms[0], free):
        return [Check("process", True, f"{process} follows the data as well as a model of free orders.")]
    share = approximation(problem, process, free)[1]
    if share < UNFOLLOWED:
        return [Check("process", True, f"{process} is an approximation, within {share:.1%} of the output.")]
    remedy = {"orders": _simplest_that_follows(problem, free)}
    message = f"{process} cannot follow the data: it misses about {min(share, 1):.0%} of the output. Use "
    return [Check("process", False, message + use(**remedy) + ".", remedy)]


def _simplest_that_follows(problem: Problem, free: Regression) -> str:
    """Try the process models that have a dead time, smallest first."""
    target, lowest = free.terms[0], free.pooled.bins.centres[0]
    integrating = bool(target.integrators or any(abs(target.poles - 1) < lowest / 2))
    able = [process for process in PROCESSES if process.dead_time and process.integrator == integrating]
    for process in sorted(able, key=lambda process: (process.orders.size, process.underdamped)):
        if approximation(problem, process, free)[1] < UNFOLLOWED / 2:
            return process.name
    return "auto"
