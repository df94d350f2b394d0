"""The direct method: prediction error minimisation of a Box-Jenkins model with several inputs."""

from functools import partial

import numpy as np

from ..models import Orders
from .baseline.box_jenkins import Equation, Lines
from .baseline.covariance import inverse_gram, own_slopes, slack
from .baseline.descent import NOISE_FLOOR
from .baseline.records import Records
from .baseline.residuals import prediction_warnings
from .baseline.search import Plan, Search
from .baseline.starts import reductions
from .problem import Estimate, Problem

INDIRECT = False
OPTIONS = frozenset({"stable", "other_orders", "noise_orders"})


def estimate(problem: Problem, orders: Orders) -> Estimate:
    """Fit y = sum_k B_k / F_k u_k + C / D e, and return the target's B / F with its covariance."""
    records = Records.of(problem)
    plan = Plan.of(problem, orders, records, INDIRECT)
    delayed = records.delayed(plan.delays)
    lines = Lines(delayed)
    starts = reductions(delayed, lines, max(orders.nb, orders.na))
    fit = Search(partial(Equation, lines), starts, problem.stable).best(plan)

    error, jacobian = Equation(lines, fit.structure, slack=slack(lines.samples, len(lines.inputs)))(
        fit.parameters
    )
    freedom = lines.samples - fit.structure.size - fit.structure.states * len(lines.parts)
    covariance = (error @ error / freedom + NOISE_FLOOR**2) * inverse_gram(
        own_slopes(jacobian(), orders.size)
    )
    remedy = "Raise the orders, check the delay, or leave stable, other_orders and noise_orders unset."
    warnings = prediction_warnings(records, lines.in_time(error.view(complex)), plan.delays, remedy)
    if np.count_nonzero(fit.unstable) > 1:
        warnings += (
            "Several modules into the output came out unstable. A Box-Jenkins model is biased if they share "
            "a pole. Use method='ebdm' or 'ilpm-iv'.",
        )
    model, covariance = records.in_user_units(fit.parameters, covariance, orders, problem.sample_time)
    return Estimate(model, covariance, fit.converged, warnings, plan.notes(fit.structure))
