"""What a result keeps of its record, so that it can be judged without the data: a trace and correlations."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import MAX_POINTS, Array, thin
from ...data import Data
from .characteristics import duration
from .simulation import Simulation, fit_percent, simulate
from .uncertainty import quantile

if TYPE_CHECKING:
    from .result import Result

LEVEL = 0.99
"""Of the correlations' bounds, for each point. At 95%, a plot of hundreds would always cross them."""

_MOST_EXPERIMENTS = 50
_MOST_SIGNALS = 6
_MOST_LAGS = 200
_WHITENING_ORDER = 20


@dataclass(frozen=True, eq=False)
class Trace:
    """One experiment's `Simulation` at the sample numbers `kept`, which hold its peaks. Each is (K,)."""

    kept: Array
    measured: Array
    simulated: Array
    others: Array


@dataclass(frozen=True, eq=False)
class Correlation:
    """The residual's correlation `values` with the signal `name`, `lags` samples earlier.

    If the two are unrelated, each value lies within ±`bound` with probability `LEVEL`.
    """

    name: str
    lags: Array
    values: Array
    bound: float


@dataclass(frozen=True, eq=False)
class Evidence:
    """A model against one record: its `traces`, and its residual's correlations."""

    sample_time: float
    traces: tuple[Trace, ...]
    autocorrelation: Correlation
    correlations: tuple[Correlation, ...]


def with_evidence(result: Result, data: Data) -> Result:
    """Return `result` with the `fit`, the `evidence` and the `units` that follow from `data`."""
    runs = simulate(result, data)
    residuals = [run.measured - run.simulated for run in runs]
    reach = min(max(2 * duration(result), 25), max(data.lengths) // 4 + 1)
    # Without excitations the inputs serve. Feedback then shows at negative lags, and is no fault.
    names = [name for name in result.excitations or result.inputs if name in data][:_MOST_SIGNALS]
    limit = max(MAX_POINTS // len(runs), 100)
    evidence = Evidence(
        data.sample_time,
        tuple(_trace(run, limit) for run in runs[:_MOST_EXPERIMENTS]),
        *_correlations(result.target[1], residuals, {name: data.stack([name]) for name in names}, reach),
    )
    units = {
        name: data.unit(name) for name in (*result.target, *result.inputs) if name in data and data.unit(name)
    }
    return replace(result, fit=fit_percent(runs), evidence=evidence, units=result.units | units)


def _trace(run: Simulation, limit: int) -> Trace:
    curves = [run.measured, run.simulated] + [run.measured - run.others] * bool(run.others.any())
    kept = np.unique(np.concatenate([thin(curve, limit) for curve in curves]))
    return Trace(kept, *(part[kept] for part in run))


def _correlations(
    output: str, residuals: list[Array], signals: dict[str, list[Array]], reach: int
) -> tuple[Correlation, tuple[Correlation, ...]]:
    """Correlate the residual with itself and with each signal, up to `reach` samples apart.

    A drifting residual and a slow excitation correlate strongly by chance. So both first pass the filter that
    whitens the residual, and Bartlett's formula allows for the colour that is left (Box and Jenkins).
    """
    from scipy import fft, linalg

    size = fft.next_fast_len(max(map(len, residuals)) + reach + _WHITENING_ORDER, real=True)
    lags = np.arange(-reach, reach + 1)

    def thinned(name: str, lags: Array, values: Array, error: float) -> Correlation:
        kept = thin(values, _MOST_LAGS)
        # A kept point is the extreme of several lags, so it needs a wider bound than one lag does.
        level = LEVEL ** (len(kept) / len(values)) if len(values) else LEVEL
        return Correlation(name, lags[kept], values[kept], float(quantile(level) * error))

    own = fft.irfft(sum(np.abs(fft.rfft(e, size)) ** 2 for e in residuals), size)
    own = own / own[0] if own[0] else np.eye(1, size)[0]
    auto = thinned(output, lags[reach + 1 :], own[1 : reach + 1], sum(map(len, residuals)) ** -0.5)

    order = min(_WHITENING_ORDER, min(map(len, residuals)) // 10)
    weights = linalg.lstsq(linalg.toeplitz(own[:order]), own[1 : order + 1])[0] if order else []
    whitening = np.r_[1.0, np.negative(weights)]

    def spectra(records: list[Array]) -> list[Array]:
        white = [np.convolve(x.ravel(), whitening, "valid") for x in records]
        white = [x - x.mean() for x in white]
        norm = np.sqrt(sum(x @ x for x in white)) or 1.0
        return [fft.rfft(x / norm, size) for x in white]

    errors, crossed = spectra(residuals), []
    for name, records in signals.items():
        products = [e * x.conj() for e, x in zip(errors, spectra(records), strict=True)]
        variance = sum(
            2 * np.vdot(p, p).real / size / len(e) for p, e in zip(products, residuals, strict=True)
        )
        crossed.append(thinned(name, lags, fft.irfft(sum(products), size)[lags], np.sqrt(variance)))
    return auto, tuple(crossed)
