"""The error's power spectrum, smooth in log frequency, and what in the error is not noise."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...models.rational import Rational
from .pooling import Bins, resonances
from .tuning import LOWEST_LINES, STIFFNESS


class Misfit(NamedTuple):
    """The `chance` that noise gives so large a correlation, and its `excess` in chi-square units."""

    chance: float
    excess: float


def noise_spectrum(
    bins: Bins, errors: Sequence[Array], terms: Sequence[Rational], used: Array | float
) -> Array:
    """Return the error's power (bins,). The fit has `used` up that many of each bin's lines."""
    power = bins.total([error.real**2 + error.imag**2 for error in errors])
    count = bins.count * np.clip(1 - used / bins.lines, 0.05, 1)
    # An input's noise passes through the module's resonances, so the axis is stretched around these.
    s, spacing = resonances(terms), bins.centres[0]
    stretch = np.arcsinh((bins.centres[:, None] - s.imag) / (np.abs(s.real) + spacing)).sum(axis=1)
    level = _smooth(np.log(bins.centres) + bins.centres + stretch, power + 1e-20 * count, count)
    lowest = np.searchsorted(np.cumsum(bins.count), LOWEST_LINES * len(errors))
    level[:lowest] = np.maximum.accumulate(level[:lowest][::-1])[::-1]
    return level


def arma_spectrum(bins: Bins, level: Array, orders: tuple[int, int]) -> Array:
    """Return the spectrum (bins,) of a filter C / D of these `orders` that is nearest to `level`."""
    from scipy.optimize import least_squares

    lags = np.exp(-1j * np.outer(np.arange(1, max(orders) + 1), bins.centres))

    def logarithm(x: Array) -> Array:
        c, d = (1 + part @ lags[: len(part)] for part in np.split(x[1:], [orders[0]]))
        return x[0] + 2 * np.log(np.abs(c / d) + 1e-150)

    start = np.r_[np.log(level).mean(), np.full(sum(orders), 0.01) * np.arange(1, sum(orders) + 1)]
    found = least_squares(lambda x: np.sqrt(bins.count) * (logarithm(x) - np.log(level)), start, ftol=1e-3)
    return np.exp(logarithm(found.x))


def dispersion(bins: Bins, errors: Sequence[Array], driven: Sequence[Array], noise: Sequence[Array]) -> Array:
    """Return the factor (bins,) by which the error along the `driven` output exceeds the `noise`.

    What a real plant does beyond the model repeats with the excitation, and does not average out as noise
    does. This is the dispersion of a quasi-likelihood (Wedderburn).
    """
    cross, size = np.abs(bins.correlation(driven, errors, noise))
    ratio = cross**2 / (size + 1e-300) + 1e-3
    return np.maximum(_smooth(np.log(bins.centres) + bins.centres, ratio, np.minimum(bins.count, 1)), 1)


def misfit(bins: Bins, signal: Sequence[Array], errors: Sequence[Array], noise: Sequence[Array]) -> Misfit:
    """Test whether `errors` follow `signal`: within the bins, or within stretches of 4 or 16 of them."""
    sums, chances, excess = bins.correlation(signal, errors, noise), [], []
    # The padding's lines are not independent, so the lowest bins are merged until each holds two that are.
    place = np.cumsum(np.minimum(bins.count / 2, 1))
    for width in (1, 4, 16):
        first = np.flatnonzero(np.diff(place // width, prepend=-1))
        cross, size = np.abs(np.add.reduceat(sums, first, axis=1))
        statistic, freedom = 2 * np.sum(cross**2 / (size + 1e-300)), 2 * int(np.count_nonzero(size))
        chances.append(chance(statistic, freedom))
        excess.append(statistic - freedom)
    return Misfit(min(len(chances) * min(chances), 1), max(0, *excess))


def chance(statistic: float, freedom: float) -> float:
    """Return the probability that a chi-square with `freedom` degrees of freedom exceeds `statistic`."""
    from scipy.special import chdtrc

    return float(chdtrc(freedom, statistic)) if freedom > 0 else 1.0


def _smooth(place: Array, power: Array, count: Array) -> Array:
    """Return the level (bins,) of each bin's summed `power` over `count` lines, smooth along `place`.

    This maximises Whittle's likelihood less a penalty on the curvature of the logarithm (Pawitan and
    O'Sullivan), which carries a drift's slope down to the lowest lines.
    """
    from scipy.linalg import cho_solve_banded, cholesky_banded

    level = np.log(np.convolve(power / np.maximum(count, 1e-3), np.ones(5) / 5)[2:-2] + 1e-300)
    if len(place) < 4:
        return np.full(len(place), power.sum() / count.sum())
    gap = np.diff(place)
    root = np.sqrt(2 / (gap[1:] + gap[:-1]))
    left, right = root / gap[:-1], root / gap[1:]
    middle = -left - right
    bands = np.zeros((3, len(place)))
    bands[0, 2:] = left * right
    bands[1, 1:-1] += left * middle
    bands[1, 2:] += middle * right
    for k, part in enumerate((left, middle, right)):
        bands[2, k : len(place) - 2 + k] += part**2
    found = []
    for stiffness in STIFFNESS:
        for _ in range(12):
            ratio = power * np.exp(-level)
            curvature = np.maximum(ratio, count) + 1e-9
            matrix = stiffness * bands
            matrix[2] += curvature
            factor = cholesky_banded(matrix, check_finite=False)
            new = cho_solve_banded((factor, False), curvature * level + ratio - count, check_finite=False)
            change, level = np.abs(new - level).max(), new
            if change < 0.03:
                break
        bend = left * level[:-2] + middle * level[1:-1] + right * level[2:]
        cost = (count * level + power * np.exp(-level)).sum() + stiffness * bend @ bend / 2
        found.append((cost + np.log(factor[2]).sum() - (len(place) - 2) * np.log(stiffness) / 2, level))
    return np.exp(min(found, key=lambda pair: pair[0])[1])
