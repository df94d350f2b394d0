"""The instrumental-variable method, with lagged excitations as instruments and a whitening prefilter."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..arrays import Array
from ..models import Orders
from .baseline.box_jenkins import Equation, Lines, Structure, monic
from .baseline.covariance import inverse_gram, own_slopes, slack
from .baseline.descent import NOISE_FLOOR, Errors
from .baseline.projection import fit_with_prefilter, project
from .baseline.records import Records
from .baseline.residuals import instruments, misfit_warnings
from .baseline.search import Fit, Plan
from .baseline.starts import reductions
from .problem import Estimate, Problem

INDIRECT = True
OPTIONS = frozenset({"stable", "other_orders"})

# A filtered instrument is added if this share of its size lies outside the lagged ones.
_NEW = 0.1


def estimate(problem: Problem, orders: Orders) -> Estimate:
    """Make the whitened error y - sum_k B_k / F_k u_k as nearly orthogonal to the instruments as possible."""
    records = Records.of(problem)
    plan = Plan.of(problem, orders, records, INDIRECT)
    stage = project(records, plan.measured)
    measured, simulated = records.delayed(plan.delays), stage.simulated.delayed(plan.delays)
    lines, least = Lines(measured), max(orders.nb, orders.na)
    starts = [*reductions(simulated, Lines(simulated), least), reductions(measured, lines, least)[0]]
    lags = instruments(lines, plan, stage.lags)

    def criterion(fits: list[Fit], prefilter: Array, variance: float) -> Callable[[Structure], Errors]:
        return partial(_moments, lines, _refined(lines, lags, fits, prefilter), prefilter, variance)

    fit, prefilter = fit_with_prefilter(criterion, lines, starts, plan, problem.stable)
    basis = _refined(lines, lags, [fit], prefilter)
    equation = Equation(lines, fit.structure, prefilter, slack(lines.samples, len(lines.inputs)))
    error, jacobian = equation(fit.parameters)
    freedom = lines.samples - fit.structure.size - (fit.structure.states + len(prefilter)) * len(lines.parts)
    variance = error @ error / max(freedom, 1) + NOISE_FLOOR**2
    covariance = variance * inverse_gram(own_slopes(jacobian() @ basis.T, orders.size))
    model, covariance = records.in_user_units(fit.parameters, covariance, orders, problem.sample_time)
    warnings = stage.warnings + misfit_warnings(lines, fit, basis)
    note = f"The instruments are {len(basis)} lagged and filtered excitations."
    return Estimate(model, covariance, fit.converged, warnings, (note, *plan.notes(fit.structure)))


def _refined(lines: Lines, lags: Array, fits: list[Fit], prefilter: Array) -> Array:
    """Extend the orthonormal `lags` by the best instruments for `fits`: q^-j W / F^2 on the explained inputs.

    A slow or unstable module remembers far more than a few lags hold.
    """
    explained = (lines.inputs.view(float) @ lags.T @ lags).view(complex) * lines.values(prefilter)
    basis = lags
    for fit in fits:
        for (b, f), u in zip(fit.structure.split(fit.parameters), explained, strict=False):
            rows = lines.shifts(len(b) + len(f)) * (u / lines.values(monic(f)) ** 2)
            rows = np.linalg.qr(rows.view(float).T)[0].T
            rows -= rows @ basis.T @ basis
            power, directions = np.linalg.eigh(rows @ rows.T)
            new = power > _NEW**2
            basis = np.vstack([basis, (directions[:, new] / np.sqrt(power[new])).T @ rows])
    return basis


def _moments(lines: Lines, basis: Array, prefilter: Array, variance: float, structure: Structure) -> Errors:
    """Return the error's coordinates in the instruments' `basis`, as a function of the parameters."""
    equation = Equation(lines, structure, prefilter)
    # This constant stands for the error outside the instruments, and puts the cost in chi-square units.
    outside = np.sqrt(lines.samples * variance)

    def moments(parameters: Array) -> tuple[Array, Callable[[], Array]]:
        error, jacobian = equation(parameters)
        return np.append(basis @ error, outside), lambda: np.pad(jacobian() @ basis.T, ((0, 0), (0, 1)))

    return moments
