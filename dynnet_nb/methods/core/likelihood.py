"""The likelihoods by which structures are compared. Each gives a candidate a noise level of its own."""

from collections.abc import Callable

import numpy as np

from ...models.fitter import Fit
from .pooling import Pooled
from .tuning import GROUP, TAILS


def own_noise_judge(pooled: Pooled) -> Callable[[Fit], float]:
    """Return -2 log likelihood of a fit, with its own noise level in each group of bins.

    The weights come from the last fit, and take whatever that missed for noise. A step has so few lines
    that a chi-square under such weights could never pay for the missing pole.
    """
    bins, where = pooled.bins, pooled.where[pooled.clean.modelled]
    rows = np.bincount(where, minlength=len(bins.edges))
    # The steps' rows lie half in the padding.
    inside = np.minimum(bins.count, np.maximum(rows - len(pooled.clean.starts), rows / 2))
    group = (np.cumsum(inside) // GROUP).astype(int)
    count = np.bincount(group, inside)
    # The lines that the rows leave out hold noise alone, and speak for the present level.
    prior = 1 + np.minimum(np.bincount(group, (bins.count - inside) * (rows > 0)), 2 * count)
    member, total = group[where], 2 * (count + prior)

    def judge(fit: Fit) -> float:
        power = fit.residual[::2] ** 2 + fit.residual[1::2] ** 2
        sums = np.bincount(member, (TAILS + 2) * np.log1p(power[: len(member)] / TAILS), len(count))
        return float(total @ np.log((sums + 2 * prior) / total) + fit.cost - power[: len(member)].sum())

    return judge


def prediction_judge(pooled: Pooled) -> Callable[[Fit], float]:
    """Return the same for rows that hold all of the error, as a fit of prediction errors has them.

    The noise filter moves power between frequencies. Only a sum of logarithms over every line is blind to
    that (Kolmogorov and Szego).
    """
    bins = pooled.bins
    group = (np.cumsum(np.minimum(bins.count, GROUP / 2)) // GROUP).astype(int)
    member, total = group[pooled.where], 2 * (np.bincount(group, bins.count) + 1)

    def judge(fit: Fit) -> float:
        power = fit.residual[::2] ** 2 + fit.residual[1::2] ** 2
        sums = np.bincount(member, power, len(total))
        return float(total @ np.log((sums + 2) / total) + fit.cost - power.sum())

    return judge
