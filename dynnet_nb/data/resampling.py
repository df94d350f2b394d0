"""Changing the instants at which a signal is sampled. Times are in seconds."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array

_HALF_LENGTH = 16
"""Of the anti-aliasing filter, in new samples. With the cut-off and window below it is flat to 0.1% up to
0.76 of the new Nyquist frequency, and 60 dB down from that frequency on."""


@dataclass(frozen=True)
class Track:
    """A signal at its own stamps, which usually lie `step` apart.

    A `held` one keeps each value until the next. One that is logged `on_change` also keeps its last.
    """

    time: Array
    values: Array
    step: float
    held: bool
    on_change: bool

    def at(self, grid: Array, jitter: float) -> Array:
        """Return the signal at the times in `grid`. A stamp that is late by `jitter` counts as on time."""
        if not self.held:
            return np.interp(grid, self.time, self.values)
        return self.values[np.maximum(np.searchsorted(self.time, grid + jitter, "right") - 1, 0)]


def is_staircase(values: Array) -> bool:
    """Tell whether a signal rests beside most of its changes, or switches between two or three levels."""
    moves = np.diff(values) != 0
    in_motion = moves[1:-1] & moves[:-2] & moves[2:]
    resting = len(moves) > 2 and not moves.all() and in_motion.sum() <= 0.2 * moves.sum()
    return bool(resting or len(np.unique(values)) <= min(3, len(values) // 2))


def is_smooth(time: Array, values: Array) -> bool:
    """Tell whether a line between its neighbours predicts a sample far better than the last value does."""
    if len(values) < 8:
        return False
    between = np.interp(time[1:-1:2], time[::2], values[::2])
    return bool(np.median(np.abs(values[1:-1:2] - between)) < 0.25 * np.median(np.abs(np.diff(values))))


def oversampling(step: float, finest: float) -> int:
    """Return on how fine a grid signals of the `finest` step must be filtered, to be sampled at `step`."""
    return max(1, math.ceil(step / finest - 0.1))


def decimated(values: Array, factor: int) -> Array:
    """Return every `factor`-th sample from the first, after a low-pass filter of zero phase."""
    from scipy.signal import firwin, resample_poly

    if factor == 1 or len(values) == 1:
        return values
    taps = firwin(2 * _HALF_LENGTH * factor + 1, 0.88 / factor, window=("kaiser", 6.0))
    # Beyond its ends a staircase is taken to stay, and any other signal to keep its slope.
    beyond = "edge" if is_staircase(values) else "antireflect"
    return values[0] + resample_poly(values - values[0], 1, factor, window=taps, padtype=beyond)
