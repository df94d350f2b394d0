"""The Empirical Bayes Direct Method (Ramaswamy, Bottegal and Van den Hof).

With v = y - G u, the model is v = M_0 v + sum_k M_k u_k + e. Only the target G has parameters. The M are
Gaussian processes, and the marginal likelihood is maximised over G and their kernels in turn.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Array
from ..models import Orders
from ..models.solver import CLEARLY_UNSTABLE
from .baseline.box_jenkins import Lines, Structure, monic
from .baseline.covariance import inverse_gram, slack
from .baseline.descent import (
    NOISE_FLOOR,
    Minimum,
    descend,
    is_stable,
    mirrored,
)
from .baseline.marginal import Marginal
from .baseline.records import Records, require_samples
from .baseline.residuals import prediction_warnings
from .baseline.search import Plan
from .baseline.starts import reductions
from .problem import Estimate, Problem

INDIRECT = False
OPTIONS = frozenset({"stable"})

TAPS = 50
_ROUNDS = 8
# In chi-square units.
_SETTLED = 0.05
_SAME_START = 0.1


def estimate(problem: Problem, orders: Orders) -> Estimate:
    """Return the target that maximises the marginal likelihood, with its posterior covariance."""
    records = Records.of(problem)
    delays = Plan.of(problem, orders, records, INDIRECT).delays
    delayed = records.delayed(delays)
    taps, experiments = max(1, min(TAPS, delayed.shortest // 5)), len(delayed.output)
    unknowns = orders.size + 2 * len(delays) + experiments * (orders.na + 1)
    require_samples(delayed.samples - taps * experiments, unknowns)
    blank = Marginal(delayed, orders, taps)

    outcomes = [_maximise(blank, start, free) for start, free in _starts(blank, problem.stable)]
    penalty = 0.0 if problem.stable is False else CLEARLY_UNSTABLE
    best, marginal = min(outcomes, key=lambda o: o[0].cost + penalty * (not _stable(orders, o[0].parameters)))

    loose = replace(marginal, slack=slack(marginal.rows, len(delays)))
    residual, jacobian = loose(best.parameters)
    variance = residual @ residual / (marginal.rows - orders.size) + NOISE_FLOOR**2
    covariance = variance * inverse_gram(jacobian())
    remedy = (
        f"Raise the orders, check the delay or leave stable unset. If the other modules or the noise "
        f"remember more than {taps} samples, use method='direct' or 'ilpm-iv'."
    )
    warnings = prediction_warnings(records, marginal.prediction_error(best.parameters), delays, remedy)
    model, covariance = records.in_user_units(best.parameters, covariance, orders, problem.sample_time)
    note = f"The noise and the other modules are Gaussian processes of {taps} taps."
    return Estimate(model, covariance, best.converged, warnings, (note,))


def _starts(marginal: Marginal, stable: bool | None) -> list[tuple[Array, bool]]:
    """Return distinct starts, each with whether its poles may leave the unit circle."""
    orders, records = marginal.orders, marginal.records
    distinct: list[Array] = []
    for reduction in reductions(records, Lines(records), max(orders.nb, orders.na)):
        start = reduction.start(Structure(((orders.nb, orders.na),)))
        if all(np.linalg.norm(start - other) > _SAME_START * np.linalg.norm(other) for other in distinct):
            distinct.append(start)
    free = [(start, True) for start in distinct if stable is not True and not _stable(orders, start)]
    return [(start, False) for start in distinct] + free


def _maximise(marginal: Marginal, start: Array, free: bool) -> tuple[Minimum, Marginal]:
    confine = partial(_confined, marginal.orders, free)
    best = Minimum(confine(start), np.inf, False)
    for _ in range(_ROUNDS):
        marginal = replace(marginal, kernels=marginal.tuned(best.parameters))
        previous, best = best, descend(marginal, best.parameters, marginal.rows, confine)
        if previous.cost - best.cost < _SETTLED:
            break
    return best, marginal


def _stable(orders: Orders, parameters: Array) -> bool:
    return is_stable(monic(parameters[orders.nb :]))


def _confined(orders: Orders, free: bool, parameters: Array) -> Array:
    tail = parameters[orders.nb :]
    return parameters if free else np.r_[parameters[: orders.nb], mirrored(monic(tail))[1:]]
