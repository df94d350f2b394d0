"""The paper's estimator: ELiS on the indirect LPM's frequency response."""

from ..models import Orders
from ..models.fitting import fit_frf
from .problem import Estimate, Problem

INDIRECT = True
OPTIONS = frozenset({"bandwidth", "degree", "band", "period", "domain", "stable"})


def estimate(problem: Problem, orders: Orders) -> Estimate:
    """Fit `orders` to the target's nonparametric estimate, each line weighted by its variance."""
    fit, solution = fit_frf(problem.frf, orders, problem.domain, problem.stable)
    return Estimate(fit.model, fit.covariance, solution.converged)
