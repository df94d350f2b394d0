"""The instrumental-variable method, with lagged excitations as instruments and a whitening prefilter."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..models import Orders
from .baseline.box_jenkins import Equation, Lines, Structure
from .baseline.descent import NOISE_FLOOR, Errors, inverse_gram
from .baseline.projection import fit_with_prefilter, project
from .baseline.records import Records
from .baseline.residuals import instruments, misfit_warnings
from .baseline.search import Plan
from .baseline.starts import reductions
from .problem import Estimate, Problem

INDIRECT = True
OPTIONS = frozenset({"stable", "other_orders"})


def estimate(problem: Problem, orders: Orders) -> Estimate:
    """Make the whitened error y - sum_k B_k / F_k u_k as nearly orthogonal to the instruments as it can be."""
    records = Records.of(problem)
    plan = Plan.of(problem, orders, records, INDIRECT)
    stage = project(records, plan.measured)
    measured, simulated = records.delayed(plan.delays), stage.simulated.delayed(plan.delays)
    lines = Lines(measured)
    basis = instruments(lines, plan, stage.lags)
    least = max(orders.nb, orders.na)
    starts = [*reductions(simulated, Lines(simulated), least), reductions(measured, lines, least)[0]]

    def criterion(structure: Structure, prefilter: Array, variance: float) -> Errors:
        equation = Equation(lines, structure, prefilter)

        def moments(parameters: Array) -> tuple[Array, Callable[[], Array]]:
            error, jacobian = equation(parameters)
            # The constant stands for the error outside the instruments, and puts the cost in chi-square units.
            outside = np.sqrt(lines.samples * variance)
            return np.append(basis @ error, outside), lambda: np.pad(jacobian() @ basis.T, ((0, 0), (0, 1)))

        return moments

    fit, prefilter, _ = fit_with_prefilter(criterion, lines, starts, plan, problem.stable)
    error, jacobian = Equation(lines, fit.structure, prefilter)(fit.parameters)
    freedom = lines.samples - fit.structure.size - (fit.structure.states + len(prefilter)) * len(lines.parts)
    covariance = (error @ error / max(freedom, 1) + NOISE_FLOOR**2) * inverse_gram(jacobian() @ basis.T)
    model, covariance = records.in_user_units(fit.parameters, covariance, orders, problem.sample_time)
    warnings = stage.warnings + misfit_warnings(lines, fit, plan, stage.lags)
    note = f"The instruments are {len(basis)} lagged excitations."
    return Estimate(model, covariance, fit.converged, warnings, (note, *plan.notes(fit.structure)))
