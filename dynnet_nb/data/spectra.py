"""DFT spectra, scaled so that white noise of variance 1 has power 1 at every line."""

import numpy as np

from ..arrays import Array

BETWEEN_LINES = (8, 32)
"""The fewest and most lines on each side of a harmonic that estimate its transient and noise."""


def spectrum(signals: Array) -> tuple[Array, Array]:
    """Return the frequencies (L,) in cycles a sample and the DFT (L, channels) of `signals` (N, channels).

    These are lines 1 to (N - 1) // 2. DC and Nyquist are real and behave differently, so they are left out.
    """
    n = len(signals)
    lines = np.arange(1, (n - 1) // 2 + 1)
    return lines / n, _dft(signals)[lines]


def _dft(signals: Array) -> Array:
    # The mean changes DC only, but a large one would spread its rounding error over every line.
    rows = np.ascontiguousarray(signals.T)
    return np.fft.rfft(rows - rows.mean(axis=1, keepdims=True), norm="ortho").T


def periodic_spectrum(signals: Array, period: int) -> tuple[Array, Array, Array]:
    """Return the steady-state DFT of the last whole periods of `signals` (N, channels).

    The lines between the harmonics hold only transient and noise. A parabola through those
    around each harmonic gives the transient, which is subtracted; its residual gives the noise.

    Returns
    -------
    frequency : ndarray, shape (L,)
        The harmonics, in cycles a sample.
    values : complex ndarray, shape (L, channels)
    noise : ndarray, shape (L, channels)
        Noise power at each harmonic. Zero for one period, which is taken to be in steady state.
    """
    periods = len(signals) // period
    n = periods * period
    harmonics = np.arange(1, (period - 1) // 2 + 1)
    dft = _dft(signals[-n:])
    values = dft[harmonics * periods]
    if periods == 1:
        return harmonics / period, values, np.zeros(values.shape)

    count = int(np.clip(periods // 2, *BETWEEN_LINES))
    above = np.array([offset for offset in range(1, 2 * count + 1) if offset % periods][:count])
    offsets = np.r_[-above[::-1], above]
    index = (harmonics[:, None] * periods + offsets) % n
    mirrored = index > n // 2
    between = dft[np.where(mirrored, n - index, index)]
    between[mirrored] = between[mirrored].conj()
    basis = np.vander(offsets / above[-1], 3, increasing=True)
    coefficients = np.linalg.pinv(basis) @ between
    noise = (np.abs(between - basis @ coefficients) ** 2).sum(axis=1) / (len(offsets) - 3)
    return harmonics / period, values - coefficients[:, 0], noise
