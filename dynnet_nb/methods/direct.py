"""The direct method: prediction error minimisation of a Box-Jenkins model with several inputs."""

from .core.instruments import Instrumented
from .core.modules import fit
from .estimate import Estimate, estimate_of
from .problem import SHARED_OPTIONS, Problem

INDIRECT = False
OPTIONS = SHARED_OPTIONS | {"other_orders", "noise_orders"}


def estimate(problem: Problem) -> Estimate:
    """Fit y = sum_k B_k / F_k u_k + H e, with the measured inputs as their own instruments."""
    fits = fit(problem, problem.equation, priors=False, predicting=True)
    return estimate_of(problem, Instrumented(problem.equation), fits)
