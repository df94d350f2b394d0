"""`elis`: the weighted least-squares fit of a transfer function to a frequency response."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import DynnetError
from ..frf import FRF
from .orders import Orders, as_orders
from .solver import Solution, check_stable, inverse_root, pointwise, solve, stack
from .starts import linearised_starts, pool, pool_edges
from .structure import Structure
from .transfer_function import TransferFunction, check_domain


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
    return fit_frf(frf, as_orders(orders), domain, stable)[0]


def line_weights(frf: FRF) -> Array:
    """Return 1 / variance (F,). Noise-free data get a floor at rounding level, so the weights stay finite."""
    response = frf.response[:, 0, 0]
    floor = 1e-26 * (np.abs(response) ** 2 + np.median(np.abs(response)) ** 2) + 1e-300
    return 1 / np.maximum(frf.variance[:, 0, 0], floor)


def longest_delay(frf: FRF) -> float:
    """Return the longest delay, in samples, that a record can show. Periodic data in steady state show any.

    On the lines of N samples, delays of d and d - N give the same response.
    """
    spacings = np.diff(np.unique(frf.frequency))
    if frf.period or not spacings.size:
        return np.inf
    return (round(1 / (spacings.min() * frf.sample_time)) - 1) // 2


def check_orders(orders: Orders, frf: FRF) -> None:
    """Refuse more parameters, or a longer delay, than the lines of `frf` can fix."""
    lines = len(frf.frequency)
    if orders.size >= 2 * lines:
        raise DynnetError(
            f"{orders} has {orders.size} parameters, which takes at least {orders.size // 2 + 1} frequency "
            f"lines, but there are {lines}. Lower the orders, widen the band or use a longer record."
        )
    if orders.delay > (longest := longest_delay(frf)):
        raise DynnetError(
            f"A delay of {orders.delay} samples is half the record or more: its lines show at most "
            f"{longest}. Record for longer, or check the delay."
        )


def fit_frf(frf: FRF, orders: Orders, domain: str, stable: bool | None) -> tuple[Fit, Solution]:
    """Run `elis`, and return the solver's own outcome too."""
    check_domain(domain)
    check_stable(stable)
    if not isinstance(frf, FRF) or frf.response.shape[1:] != (1, 1):
        raise DynnetError(
            f"elis fits an FRF with one input and one output, but got {frf!r:.100}. "
            "Pass frf.select(output, input), or the .frf of an indirect LPM."
        )
    response, weight = frf.response[:, 0, 0], line_weights(frf)
    check_orders(orders, frf)
    # One factor turns the cost into a chi-square without moving its minimum.
    redundancy = float(np.median(frf.redundancy))
    chi_square, freedom = 2 * weight / redundancy, 2 * len(response) / redundancy - orders.size

    pooled = pool(frf.frequency, response, chi_square, pool_edges(len(response)))
    coarse = Structure.on(pooled.frequency, orders, frf.sample_time, domain)
    solution = solve(coarse, pooled.misfit(), linearised_starts(coarse, pooled), stable, freedom)
    structure = coarse.at(frf.frequency)
    if len(pooled.frequency) < len(response):
        solution = solve(structure, pointwise(response, chi_square), [solution.parameters], stable, freedom)

    cost = float(np.mean(weight * np.abs(response - structure.response(solution.parameters)) ** 2))
    jacobian = stack(structure.gradient(solution.parameters) * np.sqrt(2 * weight)[:, None])
    root = inverse_root(jacobian)
    influence = (jacobian @ root @ root.T) * np.sqrt(np.tile(frf.redundancy, 2))[:, None]
    covariance = influence.T @ influence * max(cost, 1)
    return Fit(structure.model(solution.parameters), covariance, cost), solution
