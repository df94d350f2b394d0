"""`elis`: the weighted least-squares fit of a transfer function to a frequency response."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, stretches
from ..errors import DynnetError
from ..frf import FRF
from .fitter import Fitter, orthonormal, sandwich
from .orders import Orders, as_orders
from .rational import Rational
from .request import check_size, check_stable, planned
from .rows import Rows
from .search import Plan, Search
from .transfer_function import TransferFunction, check_domain

STARTING_LINES = 1500
"""The starts are compared on this many lines at most."""


class Fit(NamedTuple):
    """What `elis` returns.

    Attributes
    ----------
    model : TransferFunction
    covariance : ndarray, shape (nb + na, nb + na)
        Of the numerator, then the denominator without its leading 1. It allows for correlated lines.
    cost : float
        The mean of |G - G(theta)|^2 / variance: near 1 if the model explains all but the noise.
    """

    model: TransferFunction
    covariance: Array
    cost: float


def elis(frf: FRF, orders: Orders | Sequence[int], *, domain: str = "z", stable: bool | None = None) -> Fit:
    """Fit a transfer function by minimising the mean of |G - G(theta)|^2 / variance.

    Parameters
    ----------
    frf : FRF
        With one input and one output. `FRF.select` picks such an entry.
    orders : Orders or (nb, na, delay)
    domain : {"z", "s"}
        Discrete or continuous time.
    stable : bool or None
        None prefers a stable model unless the data clearly reject it, which ``model.stable`` then
        shows. True forces a stable model, and False leaves the poles free.

    Returns
    -------
    Fit
    """
    check_domain(domain)
    check_stable(stable)
    if not isinstance(frf, FRF) or frf.response.shape[1:] != (1, 1):
        raise DynnetError(
            f"elis fits an FRF with one input and one output, but got {frf!r:.100}. "
            "Pass frf.select(output, input), or the .frf of an indirect LPM."
        )
    term, plan = planned(0, as_orders(orders), "z" if domain == "z" else "s", stable, (0, 0))
    found = fit_frf(frf, term, plan)
    return Fit(found.model, found.root @ found.root.T, found.cost)


class Solution(NamedTuple):
    """A `Fit` whose covariance is given by its `root`, and whether the search `converged`."""

    model: TransferFunction
    root: Array
    cost: float
    converged: bool


def longest_delay(frf: FRF) -> float:
    """Return the longest delay, in samples, that a record can show. Periodic data in steady state show any.

    On the lines of N samples, delays of d and d - N give the same response.
    """
    spacings = np.diff(np.unique(frf.frequency))
    if frf.period or not spacings.size:
        return np.inf
    return (round(1 / (spacings.min() * frf.sample_time)) - 1) // 2


def fit_frf(frf: FRF, term: Rational, plan: Plan) -> Solution:
    """Run `elis` for the orders of `plan`. The poles of `term` are one of the starts."""
    check_size(plan.orders or term.orders, len(frf.frequency), longest_delay(frf))
    angle, response = 2 * np.pi * frf.frequency * frf.sample_time, frf.response[:, 0, 0]
    # Noise-free data get a floor at rounding level, so that the weights stay finite.
    floor = 1e-26 * (np.abs(response) ** 2 + np.median(np.abs(response)) ** 2) + 1e-300
    variance = np.maximum(frf.variance[:, 0, 0], floor)
    # One factor turns the cost into a chi-square without moving its minimum.
    redundancy = float(np.median(frf.redundancy))
    weight = 2 / (variance * redundancy)

    some = stretches(len(angle), STARTING_LINES, log=True)[:-1]
    share = np.add.reduceat(weight, some)
    rough = Rows.of_response(angle[some], response[some], share)
    start = Search(Fitter(rough), plan).run(term, fresh=True).terms
    fitter = Fitter(Rows.of_response(angle, response, weight))
    free = [plan.freedom._replace(stable=start[0].stable if plan.stable is None else plan.stable)]
    fit = fitter.descend(fitter.linear(start), free, 1e-9)

    cost = fit.cost * redundancy / (2 * len(angle))
    # Overlapping windows repeat each independent error over as many lines as their redundancy.
    spread = np.sqrt(frf.redundancy / redundancy * max(cost, 1))
    jacobian = fitter.jacobian(fit, free)[0]
    instruments = orthonormal(jacobian)
    root = sandwich(instruments, jacobian, np.repeat(spread, 2))
    found = fit.terms[0]
    root = found.to_parameters(frf.sample_time, plan.free_delay) @ root
    return Solution(found.model(frf.sample_time), root, cost, fit.converged)
