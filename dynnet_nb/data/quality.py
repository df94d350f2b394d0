"""Faults of measurement that show in one signal alone: clipping and lone spikes."""

import math
from collections.abc import Iterable

import numpy as np

from ..arrays import Array
from .signals import Data

_SHORTEST = 30
_EDGE = 2
_REACH = 6
_MOST_SPIKES = 20
# What is left of a sample after interpolating it from 2 or from 4 neighbours.
_KERNELS = (np.array([-1, 2, -1]) / 2, np.array([1, -4, 6, -4, 1]) / 6)


def signal_warnings(data: Data, names: Iterable[str]) -> list[str]:
    """Return a warning for each of the named signals that is clipped or has a lone spike.

    Samples count from 0 in `data` as it is, so after any cropping.
    """
    warnings = []
    for name in dict.fromkeys(names):
        signals = data[name] if len(data.lengths) > 1 else [data[name]]
        for describe in (_describe_clipping, _describe_spikes):
            faults = {
                k: fault for k, x in enumerate(signals, 1) if len(x) >= _SHORTEST and (fault := describe(x))
            }
            if faults:
                where = f" of experiment {next(iter(faults))}" if len(signals) > 1 else ""
                where += f" (and of {len(faults) - 1} more)" if len(faults) > 1 else ""
                warnings.append(f"Signal {name}{where} {next(iter(faults.values()))}")
    return warnings


def _describe_clipping(signal: Array) -> str:
    limits = [sign * float((sign * signal).max()) for sign in (-1, 1) if _is_clipped_above(sign * signal)]
    if not limits:
        return ""
    held = np.isin(signal, limits)
    values = " or ".join(f"{limit + 0:.6g}" for limit in limits)
    return (
        f"looks clipped: {held.mean():.1%} of its samples sit at {values}, "
        f"from sample {held.argmax()}. Saturation biases a linear model. Measure again with a smaller "
        "excitation or a wider range, or crop that part."
    )


def _is_clipped_above(signal: Array) -> bool:
    """Tell whether the signal is cut off at its maximum.

    A designed signal rests at its maximum too, but it reaches it gently, or in the same way each time. A
    clipped one runs into it at speed, from wherever it happened to be.
    """
    top = signal.max()
    held = signal == top
    count = np.count_nonzero(held)
    if not max(4, len(signal) / 200) <= count <= 0.45 * len(signal):
        return False
    levels, counts = np.unique(signal, return_counts=True)
    # Quantised and periodic signals repeat every level. A quantised sine favours its top by 2.4 at most.
    if len(levels) < 12 or count < 3.5 * counts[-5:-1].max():
        return False
    entries, exits = top - signal[:-1][held[1:] & ~held[:-1]], top - signal[1:][held[:-1] & ~held[1:]]
    steps = np.abs(np.diff(signal))
    moves = steps[steps > 0]
    grain = max(1.5 * np.diff(levels[-12:]).min() * (counts[-12:-1].mean() > 1.5), 0.01 * np.median(moves))
    if len(entries) == 0 or len(exits) == 0 or np.median(entries) <= min(grain, 0.5 * np.median(moves)):
        return False
    # A staircase rests at other levels too, and a rate-limited set-point ramps with one slope.
    if len(moves) < 0.3 * (len(signal) - count) or _commonest_share(moves, top - levels[0]) > 0.5:
        return False
    if len(exits) > 2:
        return _commonest_share(exits, top - levels[0]) < 0.6
    return bool(len(levels) > 0.5 * (len(signal) - count) and np.median(exits) > 0.01 * np.median(moves))


def _commonest_share(values: Array, span: float) -> float:
    """Return the share of the commonest value, to four digits of `span`."""
    return float(np.unique(np.round(values / span, 4), return_counts=True)[1].max() / len(values))


def _describe_spikes(signal: Array) -> str:
    spikes = _spikes(signal)
    if not spikes:
        return ""
    others = f" and {len(spikes) - 1} more elsewhere" if len(spikes) > 1 else ""
    return (
        f"has a lone spike at sample {spikes[0]} (value {signal[spikes[0]]:.6g}){others}. A wrong sample "
        "disturbs every frequency. Replace it by the mean of its neighbours, or crop it out."
    )


def _spikes(signal: Array) -> list[int]:
    """Return the samples that alone are far from what their neighbours predict, the largest first."""
    centred = signal - signal.mean()
    # The predictor that suits the signal best sees the smallest spikes: none for noise, cubic if smooth.
    residuals = [(np.convolve(centred, kernel, "same"), kernel) for kernel in (np.ones(1), *_KERNELS)]
    scales = [_robust_deviation(residual) for residual, _ in residuals]
    residual, kernel = residuals[int(np.argmin(scales))]
    residual[:_EDGE] = residual[-_EDGE:] = 0
    least = (3 + math.sqrt(2 * math.log(len(signal)))) * min(scales)
    if np.abs(residual).max() <= least:
        return []
    steps = np.abs(np.diff(centred))
    # An encoder flickers by a count or two, and a blip too small to see does no harm.
    least = max(least, 3.5 * steps[steps > 0].min(initial=math.inf), 0.05 * centred.std())
    lone: dict[int, float] = {}
    edges = []
    unseen = np.abs(residual)
    for _ in range(_MOST_SPIKES):
        peak = int(unseen.argmax())
        size = unseen[peak]
        if size <= least:
            break
        start = max(peak - _REACH, 0)
        around = residual[start : peak + _REACH + 1]
        spike = np.convolve((np.arange(len(around)) == peak - start) * residual[peak], kernel, "same")
        fits = np.sqrt(np.mean((around - spike) ** 2)) < 0.1 * size + 1.6 * min(scales)
        settling = peak <= _REACH and np.abs(centred[:peak]).max() > abs(centred[peak])
        if (
            fits
            and not settling
            and _stands_out(centred[peak - 2 : peak + 3] / residual[peak], sloping=len(kernel) > 1)
        ):
            lone[peak] = size
        else:
            edges.append(size)
        unseen[start : peak + _REACH + 1] = 0
    # Among steps or transients of its own size, a short pulse belongs to the signal.
    usual = edges[2] if len(edges) > 2 else 0.0
    return [peak for peak, size in lone.items() if size > 3 * usual]


def _stands_out(five: Array, sloping: bool) -> bool:
    """Tell whether the middle sample, in units of the spike, juts out from both sides, unlike a corner."""
    expected = five[[1, 3]] + sloping * (five[[1, 3]] - five[[0, 4]])
    return bool((five[2] - expected > 0.35).all())


def _robust_deviation(residual: Array) -> float:
    """Estimate a standard deviation from the 95th percentile, which a few spikes do not move."""
    sizes = np.abs(residual[_EDGE:-_EDGE])
    rank = min(int(0.95 * len(sizes)), len(sizes) - 6)
    return float(np.partition(sizes, rank)[rank]) / 1.96
