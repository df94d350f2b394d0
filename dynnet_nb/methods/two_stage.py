"""The two-stage method: an output-error fit on the part of the inputs that the excitations explain."""

from functools import partial

import numpy as np

from ..arrays import Array
from ..models import Orders
from .baseline.box_jenkins import Equation, Lines, monic
from .baseline.covariance import inverse_gram, own_slopes, slack
from .baseline.descent import NOISE_FLOOR
from .baseline.projection import Projection, fit_with_prefilter, project
from .baseline.records import Records
from .baseline.residuals import instruments, lag_basis, misfit_warnings
from .baseline.search import Fit, Plan
from .baseline.starts import reductions
from .problem import Estimate, Problem

INDIRECT = True
OPTIONS = frozenset({"stable", "other_orders"})

# Lines on each side that are taken to have the same noise spectrum.
_NEIGHBOURS = 4


def estimate(problem: Problem, orders: Orders) -> Estimate:
    """Fit y = sum_k B_k / F_k u_k on the simulated inputs, weighted by the error's own spectrum."""
    records = Records.of(problem)
    plan = Plan.of(problem, orders, records, INDIRECT)
    stage = project(records, plan.measured, problem.long_delay)
    simulated, measured = stage.simulated.delayed(plan.delays), stage.measured.delayed(plan.delays)
    lines, noisy = Lines(simulated), Lines(measured)
    least = max(orders.nb, orders.na)
    starts = [*reductions(simulated, lines, least), reductions(measured, noisy, least)[0]]

    def criterion(fits: list[Fit], prefilter: Array, variance: float) -> partial[Equation]:
        return partial(Equation, lines, prefilter=prefilter)

    fit, prefilter = fit_with_prefilter(criterion, lines, starts, plan, problem.stable)
    covariance = _covariance(fit, prefilter, lines, noisy, stage, plan)
    model, covariance = records.in_user_units(fit.parameters, covariance, orders, problem.sample_time)
    warnings = stage.warnings + misfit_warnings(noisy, fit, instruments(noisy, plan, stage.lags))
    note = f"The first stage's FIR filters have {', '.join(map(str, stage.lags))} taps."
    return Estimate(model, covariance, fit.converged, warnings, (note, *plan.notes(fit.structure)))


def _covariance(
    fit: Fit, prefilter: Array, lines: Lines, noisy: Lines, stage: Projection, plan: Plan
) -> Array:
    """Return the sandwich covariance of both stages together.

    The second stage's error is v + sum_k G_k (u_k - simulated u_k). The first stage has made each of those
    differences orthogonal to its own regressors, so it only acts through what lies outside them.
    """
    equation = Equation(lines, fit.structure, prefilter, slack(lines.samples, len(lines.inputs)))
    slopes = own_slopes(equation(fit.parameters)[1](), sum(fit.structure.modules[0]))
    error = Equation(noisy, fit.structure, prefilter)(fit.parameters)[0].view(complex)
    sources = [(slopes.view(complex), error)]
    known = np.vstack([lines.excitations, lines.inputs[plan.measured :]])
    for k, (b, f) in enumerate(fit.structure.split(fit.parameters)[: plan.measured]):
        gain = lines.values(prefilter) * lines.values(b) / lines.values(monic(f))
        reach = (slopes.view(complex) * gain.conj()).view(float)
        basis = lag_basis(lines, known, range(plan.delays[k], plan.delays[k] + stage.lags[k]))
        sources.append(((reach - reach @ basis.T @ basis).view(complex), noisy.inputs[k] - lines.inputs[k]))
    # A multisine leaves few lines that matter, so their neighbours help to tell the noise level.
    offsets = range(-_NEIGHBOURS, _NEIGHBOURS + 1)
    middle = NOISE_FLOOR**2 * slopes @ slopes.T
    for offset in offsets:
        near = np.abs(len(error) - 1 - np.abs(len(error) - 1 - np.abs(np.arange(len(error)) + offset)))
        scores = np.sum([(weights.conj() * noise[near]).real for weights, noise in sources], axis=0)
        middle += scores @ scores.T / len(offsets)
    bread = inverse_gram(slopes)
    return bread @ middle @ bread * lines.samples / (lines.samples - fit.structure.size)
