"""The default estimator: the paper's two steps, refined by instrumental variables on the measured spectra."""

import numpy as np

from ..models import Orders
from ..models.fitting import fit_frf
from ..models.solver import solve
from .problem import Estimate, Problem
from .refinement import covariance_of, moments_around, moments_of

INDIRECT = True
OPTIONS = frozenset({"bandwidth", "degree", "band", "period", "domain", "stable"})

SPARE = 10
"""Instruments beside the gradient's. With none, a weak excitation gives occasional wild estimates."""

LINES_PER_SPARE = 25
"""Each spare instrument lets in the noise of half a line, so a short record gets fewer."""


def estimate(problem: Problem, orders: Orders) -> Estimate:
    """Make the error Y - G U - other modules - transient uncorrelated with the instruments dG/dtheta Z.

    Z predicts the target's input from the excitations without the line itself, so it is independent
    of that line's noise at any bandwidth. A broad set of instruments first picks the best basin.
    """
    start = fit_frf(problem.frf, orders, problem.domain, stable=False)[1].parameters
    basin = moments_of(problem).fit(orders, problem.domain, problem.stable, start).parameters
    structure = moments_of(problem).structure(orders, problem.domain)
    first = structure.model(basin)
    stable = first.stable if problem.stable is None else problem.stable

    moments = moments_around(problem, first)
    regression = moments.flexible.regression
    spare = regression.blocks[0].functions[: min(SPARE, len(moments.frequency) // LINES_PER_SPARE)]
    raw = np.empty((orders.size + len(spare), len(moments.frequency)), dtype=complex)
    raw[: orders.size], raw[orders.size :] = structure.gradient(basin).T, spare
    raw *= regression.equation.z[0]
    misfit = moments.misfit(moments.instruments(raw).values)
    solution = solve(structure, misfit, [basin], stable, len(misfit.target) - orders.size)
    covariance = covariance_of(moments, structure, solution.parameters, len(spare))
    return Estimate(structure.model(solution.parameters), covariance, solution.converged)
