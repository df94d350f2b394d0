"""Find the period of an excitation and the lines that it excites."""

import numpy as np

from ..arrays import Array
from .spectra import periodic_spectrum

REPEATS = 0.1
"""Largest share of a signal's power that may differ between periods: measured inputs carry noise."""

EXACT = 1e-6
"""Below this share the repetition is no accident, however few lines it has."""

ABOVE_NOISE = 20.0
"""Power ratio at which a harmonic stands clear of the lines between."""

FEWEST_LINES = 8
"""Slow or narrow-band noise can nearly repeat by chance, but not on this many harmonics."""


def find_period(experiments: list[Array]) -> int | None:
    """Return the period in samples that all channels (N, channels) of all experiments share, or None.

    A period is only found if each experiment holds it at least twice.
    """
    periods = []
    for signals in experiments:
        found = _period_of(signals)
        if found is None:
            return None
        periods.append(found)
    longest = max(periods)
    shared = all(longest % p == 0 and len(x) >= longest for p, x in zip(periods, experiments, strict=True))
    return longest if shared else None


def _period_of(signals: Array) -> int | None:
    mismatch = np.zeros(len(signals) // 2 + 1)
    for channel in signals.T:
        if np.ptp(channel) == 0:
            continue
        mismatch = np.maximum(mismatch, _mismatch(channel))
        # Any smooth signal resembles itself at short lags: a period comes after the resemblance is lost.
        eligible = np.where(np.maximum.accumulate(mismatch) > 0.5, mismatch, np.inf)
        if eligible.min() > REPEATS:
            return None
    if not mismatch.any():
        return None
    best = int(eligible.argmin())
    equals = np.flatnonzero(eligible[: best + 1] <= 2 * eligible[best] + 1e-12)
    period = int(equals[best % equals == 0][0])
    if eligible[period] < EXACT:
        return period
    _, values, noise = periodic_spectrum(signals, period)
    return period if excited_lines(np.abs(values) ** 2, noise).sum() >= FEWEST_LINES else None


def _mismatch(channel: Array) -> Array:
    """Return sum (x[t] - x[t + lag])^2 / sum (x[t]^2 + x[t + lag]^2) for lags 0 to N // 2."""
    x = channel - channel.mean()
    x = x / np.abs(x).max()
    n, lags = len(x), len(x) // 2 + 1
    size = min(base << int(np.ceil(np.log2(max(1.5 * n / base, 1)))) for base in (2, 3, 5, 7))
    transform = np.fft.rfft(x, size)
    products = np.fft.irfft(transform.real**2 + transform.imag**2, size)[:lags]
    energy = np.r_[0.0, np.cumsum(x * x)]
    return np.maximum(1 - 2 * products / (energy[::-1][:lags] + energy[-1] - energy[:lags]), 0)


def excited_lines(power: Array, noise: Array) -> Array:
    """Return a mask (L,) of the harmonics that any channel excites, from powers of shape (L, channels).

    Rounding repeats with the signal, so it shows at harmonics alone and not in `noise`. It is told
    from excitation by a gap of 20 dB in the sorted levels that ends 40 dB or more below the top.
    """
    excited = np.zeros(len(power), dtype=bool)
    for level, floor in zip(power.T, noise.T, strict=True):
        if level.any():
            ranked = np.sort(level)[::-1]
            gaps = np.flatnonzero((ranked[1:] < 1e-2 * ranked[:-1]) & (ranked[1:] < 1e-4 * ranked[0]))
            excited |= (level >= ranked[gaps[0] if gaps.size else -1]) & (level > ABOVE_NOISE * floor)
    return excited
