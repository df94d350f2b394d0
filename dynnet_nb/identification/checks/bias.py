"""Test a method that can be biased against the instrumental-variable equations, which are not."""

from ...data import Data
from ...errors import DynnetError, use
from ...methods import Estimate, Problem, ilpm_iv
from ...options import OPTIONS
from ..preparation import problem_of
from ..result import Check, Result
from ..route import route
from ..settings import SPECIAL
from .distance import distance
from .tuning import FALSE_ALARMS, NOTICEABLE


def bias_checks(result: Result, data: Data, problem: Problem, estimate: Estimate) -> list[Check]:
    """Test the paper's estimator, the two-stage one, or a direct one whose data allow an indirect one."""
    if result.method in ("ilpm-iv", "iv"):
        return []
    if estimate.frf:
        cause = (
            f"Windows of {estimate.frf.bandwidth} lines blur slow or sharp dynamics, and take in some of the "
            "inputs' noise."
        )
    else:
        cause = (
            "The first stage fits some of the noise, and misses some of the response."
            if problem.indirect
            else "A direct method needs exact sensors, no confounder, and a delay in every loop."
        )
        settings = result.settings | {name: OPTIONS[name].default for name in SPECIAL}
        try:
            chosen = route(result.network, result.target, None, "ilpm-iv")
            problem = problem_of(data, result.network, chosen, problem.structure, settings)
            estimate = ilpm_iv.estimate(problem)
        except DynnetError:
            return []
    verdict = distance(result, problem, estimate.fits[0])
    if verdict.chance > FALSE_ALARMS or verdict.share < NOTICEABLE:
        return [Check("bias", True, "The excitations show no clear bias in the model.")]
    remedy = {"method": "ilpm-iv"}
    message = (
        f"The excitations show that the model is biased by about {verdict.share:.0%} of the response, which "
        f"the error bars do not include. {cause} Use "
    )
    return [Check("bias", False, message + use(**remedy) + ".", remedy)]
