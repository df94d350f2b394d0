"""Choose the target's orders and delay by an information criterion.

Neighbouring lines of an LPM estimate are correlated, so a criterion that counts them as data takes far too
many parameters. The scan instead uses products of the equation error with instruments, whitened so that
they are independent: for the right orders their sum of squares is a chi-square.
"""

import numpy as np

from ..methods import Problem
from ..methods.refinement import Moments, moments_of
from ..models import Orders, TransferFunction
from ..models.fitting import longest_delay
from ..models.solver import CLEARLY_UNSTABLE
from ..models.starts import linearised_starts
from ..models.structure import Structure
from ..progress import progress
from .result import Check, OrderScore, Result

HIGHEST_ORDER = 12
"""Of the denominator. Higher orders must be given."""

UNSEEN = 0.4
"""A scan is not to be trusted if it could leave out dynamics of this share of the response."""

MOVES = (
    (-1, 0, 1),
    (-1, 0, 0),
    (0, -1, 0),
    (-1, -1, 0),
    (1, 0, 0),
    (0, 1, 0),
    (1, 0, -1),
    (0, 0, 1),
    (0, 0, -1),
)
"""Steps in (nb, na, delay), those that simplify first."""


def scan_orders(problem: Problem) -> tuple[OrderScore, ...]:
    """Return the orders that were tried, best first.

    The scan climbs a ladder of orders until that no longer pays, then walks downhill from its best rung.
    """
    moments = moments_of(problem)
    count, lines = len(moments.broad), len(problem.frf.frequency)
    penalty, longest = _penalty(moments), longest_delay(problem.frf)
    scores: dict[Orders, OrderScore] = {}

    def score(nb: int, na: int, delay: int) -> float:
        proper = problem.domain == "z" or nb <= na + 1
        too_large = delay > longest or nb + na > max(min(count - 1, lines), 1)
        if min(nb - 1, na, delay) < 0 or not proper or too_large:
            return np.inf
        orders = Orders(nb, na, delay)
        if orders not in scores:
            found = moments.fit(orders, problem.domain, problem.stable or False, trials=2)
            # Past its degrees of freedom a misfit means an imperfect model, so it counts by ratio.
            misfit = min(found.cost, count * (1 + np.log(max(found.cost / max(count, 1), 1))))
            model = TransferFunction.from_parameters(
                found.parameters, orders, problem.sample_time, problem.domain
            )
            unstable = problem.stable is None and not model.stable
            criterion = misfit + penalty * orders.size + CLEARLY_UNSTABLE / 2 * unstable
            scores[orders] = OrderScore(orders, found.cost, float(criterion))
        return scores[orders].criterion

    def best() -> OrderScore:
        return min(scores.values(), key=lambda row: row.criterion)

    for delay in sorted({0, _likely_delay(moments, problem)}, reverse=True):
        for na in progress(range(HIGHEST_ORDER + 1), "Orders"):
            # Even a perfect fit of this size would lose to the best so far.
            if (
                scores
                and penalty * (2 * na + 1) + max(count - 2 * na - 1, 0) / 2 > best().criterion + 2 * penalty
            ):
                break
            score(na + 1, na, delay)
    while True:
        here = best()
        start = np.array([here.orders.nb, here.orders.na, here.orders.delay])
        if not any(score(*(start + move).tolist()) < here.criterion for move in MOVES):
            return tuple(sorted(scores.values(), key=lambda row: row.criterion))


def order_checks(result: Result, problem: Problem) -> list[Check]:
    """Test whether the data can tell orders apart. Weak data favour a simple model with narrow bars."""
    if not result.order_table:
        return []
    moments = moments_of(problem)
    explained = moments.misfit(moments.broad).weigh(result.model.response(moments.frequency)[:, None])
    # The scan takes a further pole and zero only if they explain more than they cost.
    unseen = np.sqrt(2 * _penalty(moments) / ((explained**2).sum() + 1e-300))
    if unseen < UNSEEN:
        return [Check("orders", True, "The data are strong enough to choose the orders.")]
    message = (
        f"The data are too weak to choose the orders: {result.orders} may leave out dynamics as large as "
        f"{min(unseen, 1):.0%} of the response, which the error bars do not include. Give the orders from "
        "what you know of the module, excite harder, or measure for longer."
    )
    return [Check("orders", False, message)]


def _penalty(moments: Moments) -> float:
    """Return BIC's price of one parameter. Each line holds two real values."""
    return float(np.log(2 * len(moments.frequency)))


def _likely_delay(moments: Moments, problem: Problem) -> int:
    """Return the delay at which a small model best fits the order-free response, up to its peak."""
    data, _ = moments.pooled(1500)
    turns = data.frequency * problem.sample_time
    grid = np.linspace(0, 0.5, 1025)
    response = np.interp(grid, turns, data.response, left=0, right=0)
    peak = int(np.abs(np.fft.irfft(response)[:512]).argmax())
    coarse, _ = moments.pooled(150)

    def cost(delay: int) -> float:
        structure = Structure.on(coarse.frequency, Orders(2, 2, delay), problem.sample_time, problem.domain)
        error = coarse.misfit().residual(structure.response(linearised_starts(structure, coarse, 1)[0]))
        return float(error @ error)

    delays = {max(peak - back, 0) for back in range(5)} | set(np.linspace(0, peak, 8).astype(int).tolist())
    return min(sorted(delays), key=cost)
