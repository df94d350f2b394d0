"""The default estimator: the paper's two steps, refined by instrumental variables on the measured spectra."""

import numpy as np

from ..models import Orders
from ..models.fitting import fit_frf
from ..models.solver import solve
from .problem import Estimate, Problem
from .refinement import moments_of

INDIRECT = True
OPTIONS = frozenset({"bandwidth", "degree", "band", "period", "domain", "stable"})

PASSES = 2
"""Any instrument gives a consistent estimate, so renewing it only lowers the variance, and soon stops doing so."""


def estimate(problem: Problem, orders: Orders) -> Estimate:
    """Solve Re sum conj(dG/dtheta Z) (Y - G U - other modules - transient) / noise = 0 for theta.

    Z predicts the target's input from the excitations without the line itself, so it is independent
    of that line's noise at any bandwidth. A broad set of instruments first picks the best basin.
    """
    moments = moments_of(problem)
    start = fit_frf(problem.frf, orders, problem.domain, stable=False)[1].parameters
    solution = moments.fit(orders, problem.domain, problem.stable, start)
    structure = moments.structure(orders, problem.domain)
    stable = structure.model(solution.parameters).stable if problem.stable is None else problem.stable
    source = moments.flexible.regression.equation.z[0]
    for _ in range(PASSES):
        raw = np.ascontiguousarray(structure.gradient(solution.parameters).T) * source
        misfit = moments.misfit(moments.instruments(raw).values)
        solution = solve(structure, misfit, [solution.parameters], stable, 0)
    covariance = moments.covariance(structure, solution.parameters)
    return Estimate(structure.model(solution.parameters), covariance, solution.converged)
