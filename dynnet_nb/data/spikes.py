"""Finding and replacing lone spikes: wrong samples, after which the signal goes on as before."""

import math

import numpy as np

from ..arrays import Array
from .columns import Signals

_SHORTEST = 12
_EDGE = 2
_REACH = 6
_CLOSE_SPIKES = 4
# What is left of a sample after predicting it from nothing, from 2 neighbours or from 4.
_KERNELS = (np.ones(1), np.array([-1, 2, -1]) / 2, np.array([1, -4, 6, -4, 1]) / 6)


def despiked(experiment: Signals, name: str) -> Array:
    """Return a copy of a signal in which each spike is replaced by what its neighbours predict."""
    signal = experiment[name].copy()
    for sample, size in _spikes(experiment, name)[0].items():
        signal[sample] -= size
    return signal


def harmful_spikes(experiment: Signals, name: str) -> list[int]:
    """Return the spikes that can change a model, the largest first.

    Those exceed the signal's standard deviation, or are visible and hold more energy than all its noise.
    """
    spikes, noise = _spikes(experiment, name)
    deviation = experiment[name].std()
    least = min(deviation, max(0.05 * deviation, noise * math.sqrt(len(experiment[name]))))
    return [sample for sample, size in spikes.items() if abs(size) > least]


def _spikes(experiment: Signals, name: str) -> tuple[dict[int, float], float]:
    """Return each spike's size by its sample, and the standard deviation of the prediction error."""
    centred = experiment[name] - np.median(experiment[name])
    if len(centred) < _SHORTEST:
        return {}, 0.0
    # The predictor that suits the signal best sees the smallest spikes: none for noise, cubic if smooth.
    residuals = [np.convolve(centred, kernel, "same") for kernel in _KERNELS]
    scales = [_robust_deviation(residual) for residual in residuals]
    best = int(np.argmin(scales))
    residual, kernel, noise = residuals[best], _KERNELS[best], scales[best]
    residual[:_EDGE] = residual[-_EDGE:] = 0
    steps = np.abs(np.diff(centred))
    # An encoder flickers by a count or two, and a blip too small to see does no harm.
    flicker = 3.5 * steps[steps > 0].min(initial=math.inf)
    least = max(_outlier_level(len(centred)) * noise, flicker, 0.01 * centred.std())
    peaks = np.flatnonzero(np.abs(residual) > least)
    if len(peaks) == 0:
        return {}, noise
    starts = np.flatnonzero(np.diff(peaks, prepend=-np.inf) > _REACH)
    stops, heights = np.r_[starts[1:], len(peaks)], np.maximum.reduceat(np.abs(residual[peaks]), starts)
    spikes: dict[int, float] = {}
    edges: list[float] = []
    for k in np.argsort(-heights):
        found = _explained(centred, residual, peaks[starts[k] : stops[k]], kernel, noise, least)
        spikes |= found
        edges += [] if found else [heights[k]]
        if len(edges) == 3:  # Among steps or transients of its own size, a pulse belongs to the signal.
            spikes = {sample: size for sample, size in spikes.items() if abs(size) > 3 * edges[-1]}
            break
    return _without_kicks(spikes, peaks, experiment, name), noise


def _explained(
    signal: Array, residual: Array, peaks: Array, kernel: Array, noise: float, least: float
) -> dict[int, float]:
    """Return the few spikes in a cluster of `peaks` that leave only noise, and less than a step would."""
    if len(peaks) > _CLOSE_SPIKES * len(kernel):
        return {}
    rows = np.arange(max(peaks[0] - _REACH, _EDGE), min(peaks[-1] + _REACH + 1, len(signal) - _EDGE))
    while True:  # backward elimination
        shapes = np.column_stack([np.convolve(rows == sample, kernel, "same") for sample in peaks])
        sizes = np.linalg.lstsq(shapes, residual[rows], rcond=None)[0]
        if len(peaks) == 1 or np.abs(sizes).min() > 2 * least:
            break
        peaks = np.delete(peaks, np.abs(sizes).argmin())
    found, first = dict(zip(peaks.tolist(), sizes.tolist(), strict=True)), peaks[0]
    left = np.std(residual[rows] - shapes @ sizes)
    edges = np.intersect1d(rows, [peaks, peaks + 1])
    steps = (np.cumsum(np.convolve(rows == edge, kernel, "same")) for edge in edges)
    left_by_a_step = min(np.std(residual[rows] - s * (s @ residual[rows]) / (s @ s)) for s in steps)
    fits = len(found) <= _CLOSE_SPIKES and left < min(max(2 * noise, least / 4), left_by_a_step)
    decaying = ((np.diff(peaks) == 1) & (np.abs(sizes[1:]) < 0.3 * np.abs(sizes[:-1]))).any()
    settling = first <= _REACH and np.abs(signal[:first]).max() > abs(signal[first])
    jutting = all(_juts_out(signal, sample, found, sloping=len(kernel) > 1) for sample in found)
    return found if fits and jutting and not settling and not decaying else {}


def _juts_out(signal: Array, sample: int, spikes: dict[int, float], sloping: bool) -> bool:
    """Tell whether a sample lies off the course of the signal on both its sides, unlike a corner."""
    five = np.array([signal[k] - spikes.get(k, 0.0) * (k != sample) for k in range(sample - 2, sample + 3)])
    expected = five[[1, 3]] + sloping * (five[[1, 3]] - five[[0, 4]])
    return bool(((five[2] - expected) / spikes[sample] > 0.35).all())


def _without_kicks(
    spikes: dict[int, float], peaks: Array, experiment: Signals, name: str
) -> dict[int, float]:
    """Leave out spikes at the steps of another signal if most of those bring a peak, as in a PID loop."""
    for other, signal in experiment.items():
        if spikes and other != name:
            steps = _steps(signal)
            met = np.isin(steps[:, None] + np.arange(-1, 3), peaks).any(axis=1)
            if 2 * met.sum() > len(steps):
                spikes = {k: size for k, size in spikes.items() if np.abs(steps - k).min() > 2}
    return spikes


def _steps(signal: Array) -> Array:
    """Return the samples at which a signal jumps to a level that it keeps."""
    jumps = np.diff(signal)
    large = np.abs(jumps) > max(_outlier_level(len(signal)) * _robust_deviation(jumps), 0.05 * np.ptp(signal))
    lasting = np.abs(np.convolve(jumps, np.ones(5), "same")) > 0.5 * np.abs(jumps)
    return np.flatnonzero(large & lasting) + 1


def _outlier_level(count: int) -> float:
    """Return the standard deviations that lie well above the largest of `count` normal samples."""
    return 3 + math.sqrt(2 * math.log(count))


def _robust_deviation(residual: Array) -> float:
    """Estimate a standard deviation from the 95th percentile, which a few spikes do not move."""
    sizes = np.abs(residual[_EDGE:-_EDGE])
    rank = min(int(0.95 * len(sizes)), len(sizes) - 6)
    return float(np.partition(sizes, rank)[rank]) / 1.96
