"""The error's power spectrum, smoothed as much as cross-validation allows."""

import numpy as np

from ...arrays import Array

NARROWEST = 5
"""Half-width in lines. Weights from fewer lines would be too noisy to help."""

PEAK = 3.0
"""Where the four nearest lines exceed the smooth level this many times, they are a peak and set it."""


def smooth_power(power: Array) -> Array:
    """Return each line's expected power (n,), from its neighbours in `power` (n,), sorted by frequency.

    Leaving the line itself out keeps its weight independent of its error, and lets the likelihood of
    the lines choose the window. Windows either have one width, or narrow towards the lowest lines,
    where slow dynamics make the spectrum steep.
    """
    n = len(power)
    line, logs = np.arange(n), np.log(power)
    best, lowest = np.full(n, power.mean()), np.log(power.mean()) + 1 + 2 / n
    widths = np.geomspace(NARROWEST, max(n / 3, NARROWEST), int(np.clip(np.log(n / NARROWEST), 2, 7)))
    for width in widths.astype(int):
        for half in (np.full(n, width), np.minimum(width, np.maximum(line // 2, NARROWEST))):
            # The geometric mean follows a steep spectrum, and the mean of the ratio to it restores the level.
            shape = np.exp(_neighbours_mean(logs, line, half))
            level = shape * _neighbours_mean(power / shape, line, 2 * half)
            cost = np.mean(np.log(level) + power / level)
            if cost < lowest:
                best, lowest = level, cost
    near = best * _neighbours_mean(power / best, line, np.full(n, 2))
    return np.where(near > PEAK * best, near, best)


def _neighbours_mean(values: Array, line: Array, half: Array) -> Array:
    sums = np.concatenate([[0.0], np.cumsum(values)])
    low, high = np.maximum(line - half, 0), np.minimum(line + half + 1, len(values))
    return (sums[high] - sums[low] - values) / (high - low - 1)
