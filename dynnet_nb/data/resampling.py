"""Changing the instants at which a signal is sampled."""

import numpy as np

from ..arrays import Array

_HALF_LENGTH = 16
"""Of the anti-aliasing filter, in new samples. With the cut-off and window below it is flat to 0.1% up to
0.76 of the new Nyquist frequency, and 60 dB down from that frequency on."""


def is_staircase(values: Array) -> bool:
    """Tell whether a signal rests between its changes, or switches between two or three levels."""
    moves = np.diff(values) != 0
    return bool(moves.sum() <= 0.6 * len(moves) or len(np.unique(values)) <= min(3, len(values) // 2))


def decimated(values: Array, factor: int) -> Array:
    """Return every `factor`-th sample from the first, after a low-pass filter of zero phase."""
    from scipy.signal import firwin, resample_poly

    taps = firwin(2 * _HALF_LENGTH * factor + 1, 0.88 / factor, window=("kaiser", 6.0))
    # Beyond its ends a staircase is taken to stay, and any other signal to keep its slope.
    beyond = "edge" if is_staircase(values) else "antireflect"
    return values[0] + resample_poly(values - values[0], 1, factor, window=taps, padtype=beyond)
