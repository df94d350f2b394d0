"""Faults of measurement that show in one signal alone: clipping and lone spikes."""

from collections.abc import Iterable

import numpy as np

from ..arrays import Array
from .columns import Signals
from .signals import Data
from .spikes import harmful_spikes

_SHORTEST = 30
_LONGEST_SWITCH = 5


def signal_warnings(data: Data, names: Iterable[str]) -> list[str]:
    """Return a warning for each of the named signals that is clipped or has a lone spike.

    Samples count from 0 in `data` as it is, so after any cropping.
    """
    warnings = []
    long_enough = {k: e for k, e in enumerate(data._experiments, 1) if len(e[data.names[0]]) >= _SHORTEST}
    for name in dict.fromkeys(names):
        column = data._index.find(str(name))
        for describe in (_describe_clipping, _describe_spikes):
            described = ((k, describe(experiment, column)) for k, experiment in long_enough.items())
            faults = {k: fault for k, fault in described if fault}
            if faults:
                where = f" of experiment {next(iter(faults))}" if len(data.lengths) > 1 else ""
                where += f" (and of {len(faults) - 1} more)" if len(faults) > 1 else ""
                warnings.append(f"Signal {name}{where} {next(iter(faults.values()))}")
    return warnings


def _describe_clipping(experiment: Signals, name: str) -> str:
    signal = experiment[name]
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
    moving = np.flatnonzero(signal < top)
    if len(moving) == 0:
        return False
    if moving[0] > 0 and moving[-1] < len(signal) - 1 and np.ptp(moving) < len(moving):
        return False  # It rests there only before and after the test.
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
    if _only_switches(signal):
        return False
    if len(exits) > 2:
        return _commonest_share(np.r_[entries, exits], top - levels[0]) < 0.45
    return bool(len(levels) > 0.5 * (len(signal) - count) and np.median(exits) > 0.01 * np.median(moves))


def _only_switches(signal: Array) -> bool:
    """Tell whether most moves lead within a few samples to another level, as a resampled staircase's do."""
    still = np.diff(signal) == 0
    rests = np.flatnonzero(
        np.r_[still, False] | np.r_[False, still] | np.isin(signal, [signal.min(), signal.max()])
    )
    between = np.diff(rests) - 1
    switches = (between <= _LONGEST_SWITCH) & (np.diff(signal[rests]) != 0)
    return bool(between[switches].sum() > 0.55 * (len(signal) - len(rests)))


def _commonest_share(values: Array, span: float) -> float:
    """Return the share of the commonest value, to four digits of `span`."""
    return float(np.unique(np.round(values / span, 4), return_counts=True)[1].max() / len(values))


def _describe_spikes(experiment: Signals, name: str) -> str:
    spikes = harmful_spikes(experiment, name)
    if not spikes:
        return ""
    others = f" and {len(spikes) - 1} more elsewhere" if len(spikes) > 1 else ""
    return (
        f"has a lone spike at sample {spikes[0]} (value {experiment[name][spikes[0]]:.6g}){others}. A wrong "
        "sample disturbs every frequency. Remove it with data.despike(), or crop it out."
    )
