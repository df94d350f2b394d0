"""The Empirical Bayes Direct Method (Ramaswamy, Bottegal and Van den Hof)."""

from .core.instruments import Instrumented
from .core.modules import fit
from .estimate import Estimate, estimate_of
from .problem import SHARED_OPTIONS, Problem

INDIRECT = False
OPTIONS = SHARED_OPTIONS


def estimate(problem: Problem) -> Estimate:
    """Run the direct method with the other modules as Gaussian processes, tuned by marginal likelihood."""
    fits = fit(problem, problem.equation, priors=True, predicting=True)
    return estimate_of(problem, Instrumented(problem.equation), fits)
