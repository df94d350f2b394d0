"""Long linear regressions on past samples, which give the baselines their starts, delays and prefilters."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array, qr_triangle
from .records import Records, lagged

# Relative to signals of unit variance. It only settles what the data leave open, as a multisine does.
_RIDGE = 1e-7
_ROWS_AT_ONCE = 4096
_FIRST_ORDER = 16
_HIGHEST_ORDER = 64
_SIGNIFICANT = 3.0
# A shorter dead time is left to the numerator, since a slow module's first taps can hide in the noise.
_LONG_DELAY = 4


class Regression(NamedTuple):
    """Least squares of some signals on the lags of others, for every number of lags at once.

    Attributes
    ----------
    factor : ndarray
        R of the QR decomposition of [regressors, ordered by lag, then the explained signals].
    channels, lags, rows : int
        Signals that are lagged, lags of each, and equations.
    """

    factor: Array
    channels: int
    lags: int
    rows: int

    def best_lags(self, signal: int = 0, least: int = 0) -> int:
        """Return the number of lags that Akaike's criterion, corrected for short records, prefers."""
        column = self.factor[:, self.channels * self.lags + signal]
        unknowns = self.channels * np.arange(least, self.lags + 1)
        left = np.cumsum(column[::-1] ** 2)[::-1][unknowns]
        penalty = 2 * unknowns * self.rows / np.maximum(self.rows - unknowns - 2, 1)
        return least + int(np.argmin(self.rows * np.log(left) + penalty))

    def solve(self, lags: int, signal: int = 0) -> tuple[Array, float]:
        """Return the (channels, lags) coefficients and the residual's variance."""
        size, column = self.channels * lags, self.factor[:, self.channels * self.lags + signal]
        coefficients = np.linalg.solve(self.factor[:size, :size], column[:size])
        variance = np.sum(column[size:] ** 2) / max(self.rows - size, 1)
        return coefficients.reshape(lags, self.channels).T, float(variance)


def regress(explained: Sequence[Array], regressors: Sequence[Array], lags: int) -> Regression:
    """Regress (signals, N) on lags 0 to `lags` - 1 of (channels, N), with an offset for each experiment."""
    channels = len(regressors[0])
    size = channels * lags + len(explained[0])
    rows = sum(y.shape[1] - lags for y in explained)
    factor = np.eye(size) * _RIDGE * np.sqrt(rows)
    for y, x in zip(explained, regressors, strict=True):
        # The offset comes first, so that dropping its row and column projects it out.
        factor = np.pad(factor, ((1, 0), (1, 0)))
        for block in _blocks(y, x, lags):
            factor = qr_triangle(np.vstack([factor, block]))
        factor = factor[1:, 1:]
    return Regression(factor, channels, lags, rows)


def _blocks(y: Array, x: Array, lags: int) -> Iterator[Array]:
    past, now = lagged(x, 0, lags - 1).transpose(1, 0, 2), y[:, lags - 1 :]
    for start in range(0, now.shape[1], _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        count = now[:, part].shape[1]
        yield np.vstack([np.ones(count), past[..., part].reshape(-1, count), now[:, part]]).T


def growing(
    explained: Sequence[Array], regressors: Sequence[Array], highest: int, lead: int = 0
) -> Regression:
    """Regress on twice as many lags until the later ones add nothing, or the record allows no more.

    `lead` is a number of lags that may be empty before anything starts.
    """
    lengths = [y.shape[1] for y in explained]
    most = max(1, min(highest, min(lengths) // 3, sum(lengths) // (4 * len(regressors[0]) + len(lengths))))
    lags = min(_FIRST_ORDER + lead, most)
    while True:
        fit = regress(explained, regressors, lags)
        if lags == most or 4 * (max(map(fit.best_lags, range(len(explained[0])))) - lead) <= 3 * (
            lags - lead
        ):
            return fit
        lags = min(2 * lags, most)


def arx_regression(output: Sequence[Array], inputs: Sequence[Array], order: int | None = None) -> Regression:
    """Set up A y = sum_k B_k u_k + e. Channel 0 is the output's own past, from one sample ago."""
    explained = [y[None, 1:] for y in output]
    regressors = [np.vstack([y[:-1], u[:, 1:]]) for y, u in zip(output, inputs, strict=True)]
    return regress(explained, regressors, order) if order else growing(explained, regressors, _HIGHEST_ORDER)


def arx_polynomials(fit: Regression, order: int) -> tuple[Array, Array, float]:
    """Return the monic A (order + 1,), the B (inputs, order), and the variance of e."""
    coefficients, variance = fit.solve(order)
    return np.r_[1.0, -coefficients[0]], coefficients[1:], variance


def whitening_filter(signal: Sequence[Array]) -> tuple[Array, float]:
    """Return the monic FIR filter that makes a signal white, and the variance that is left."""
    scale = np.sqrt(np.mean(np.concatenate(signal) ** 2)) + _RIDGE**2
    fit = arx_regression([x / scale for x in signal], [np.empty((0, len(x))) for x in signal])
    polynomial, _, variance = arx_polynomials(fit, fit.best_lags())
    return polynomial, variance * scale**2


def find_delays(records: Records, known: Sequence[int | None], harmless: Sequence[bool]) -> list[int]:
    """Fill in each unknown delay, in samples, from the leading taps of a long ARX model.

    A direct feedthrough is allowed for where it is `harmless`. On a node inside a loop it could pick up
    the output's own noise, so there it needs evidence.
    """
    if None not in known:
        return [delay or 0 for delay in known]
    records = records.delayed([delay or 0 for delay in known])
    fit = arx_regression(records.output, records.inputs)
    # Akaike's criterion can stop before a long dead time has ended, so look further once.
    reach = min(_HIGHEST_ORDER, records.shortest // 4, records.samples // (8 * fit.channels))
    if fit.lags < reach:
        fit = arx_regression(records.output, records.inputs, reach)
    order = fit.best_lags(least=1)
    taps, variance = fit.solve(order)
    inverse = np.linalg.inv(fit.factor[: taps.size, : taps.size])
    delays = []
    for channel, delay in enumerate(known, start=1):
        if delay is None:
            # `news` is what one tap adds to the evidence of those before it, in standard errors.
            root = np.linalg.qr(inverse[channel :: fit.channels].T)[1]
            news = np.linalg.solve(root.T, taps[channel]) / np.sqrt(variance)
            found = np.flatnonzero(np.abs(news) > _SIGNIFICANT)
            first = int(found[0]) if found.size else 1
            delay = first - 1 if first >= _LONG_DELAY else int(first > 0 and not harmless[channel - 1])
        delays.append(delay)
    return delays
