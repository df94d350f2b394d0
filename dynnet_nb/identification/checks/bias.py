"""Test a method that can be biased against the instrumental-variable equations, which are not."""

import numpy as np

from ...data import Data
from ...errors import DynnetError
from ...methods import Problem
from ...methods.refinement import moments_of
from ...network import choose_signals
from ..result import Check, Result
from ..settings import problem_of
from .residual import FALSE_ALARMS, chance

NOTICEABLE = 0.05
"""Share of the response from which a bias is worth a warning."""


def bias_checks(result: Result, problem: Problem, data: Data) -> list[Check]:
    """Test the paper's estimator, the two-stage one, or a direct one whose data allow an indirect one."""
    if result.method == "ilpm-elis":
        cause = (
            f"Windows of {result.frf.bandwidth} lines blur slow or sharp dynamics, and take in some of the "
            "inputs' noise."
        )
    elif result.method == "two-stage":
        cause = "The first stage's FIR filters miss what returns late through a loop, and fit some noise."
    elif problem.stages is None:
        cause = "A direct method needs exact sensors, no confounder, and a delay in every loop."
        settings = result.settings | {"other_orders": None}
        try:
            problem = problem_of(data, choose_signals(result.network, result.target), "ilpm-iv", settings)
        except DynnetError:
            return []
        problem = problem.with_delay(result.orders.delay)
    else:
        return []
    p_value, share = _gap(result, problem)
    if p_value > FALSE_ALARMS or share < NOTICEABLE:
        return [Check("bias", True, "The excitations show no clear bias in the model.")]
    message = (
        f"The excitations show that the model is biased by about {share:.0%} of the response, which the "
        f"error bars do not include. {cause} Use method='ilpm-iv'."
    )
    return [Check("bias", False, message)]


def _gap(result: Result, problem: Problem) -> tuple[float, float]:
    """Return the chance, and the relative size, of the model's distance from the best fit of its orders."""
    moments = moments_of(problem)
    best = moments.fit(result.orders, problem.domain, problem.stable or False, result.parameters, trials=1)
    structure = moments.structure(result.orders, problem.domain)
    own, other = structure.response(result.parameters), structure.response(best.parameters)
    misfit = moments.robust_misfit(moments.broad, other)
    gap = misfit.weigh((own - other)[:, None])[:, 0]
    slope = misfit.weigh(structure.gradient(result.parameters))
    statistic = gap @ np.linalg.solve(np.eye(len(gap)) + slope @ result.covariance @ slope.T, gap)
    share = np.linalg.norm(gap) / (np.linalg.norm(misfit.target) + 1e-150)
    return chance(float(statistic), result.orders.size), float(share)
