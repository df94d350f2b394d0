"""Basis functions for a response of unknown order. Each has real coefficients and shape (functions, n)."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array

TAPS = 20
DECAYS = (0.15, 0.3, 0.45, 0.6, 0.72, 0.82, 0.9, 0.96)
EXTRA_TAPS = 8


class Block(NamedTuple):
    """The `functions` (L, n) of one `channel`, and the roots (K, L, L) of its candidate prior `kernels`."""

    channel: int
    functions: Array
    kernels: Array


def taps(angle: Array) -> Array:
    """Return the first powers of the unit delay at `angle` (n,) in radians a sample.

    On a band far below Nyquist these would hardly differ, so a Laguerre all-pass, which is causal
    too, takes the delay's place and spreads the band over three quarters of the half circle.
    """
    stretch = max(np.tan(0.375 * np.pi) / np.tan(angle.max() / 2), 1)
    unit = np.exp(-2j * np.arctan(stretch * np.tan(angle / 2)))
    powers = np.ones((TAPS, len(angle)), dtype=complex)
    for power in range(1, TAPS):
        powers[power] = powers[power - 1] * unit
    return powers


def decaying_kernels() -> Array:
    """Return roots of priors for taps that decay by each of `DECAYS`, with or without a direct feedthrough.

    The taps are either smooth, with covariance decay^max(a, b), or independent.
    """
    roots = []
    for decay in DECAYS:
        for delay in (0, 1):
            variance = decay ** np.arange(TAPS - delay)
            smooth = np.triu(np.tile(np.sqrt(-np.diff(variance, append=0)), (len(variance), 1)))
            roots += [np.pad(root, (delay, 0)) for root in (smooth, np.diag(np.sqrt(variance)))]
    return np.array(roots)


def late_taps(powers: Array, angle: Array, lag: int) -> Array:
    """Return a few of the `powers` of `taps`, moved to start just before `lag` samples."""
    return powers[:EXTRA_TAPS] * np.exp(-1j * angle * (lag - 2))


def pole_functions(angle: Array, poles: Array) -> Array:
    """Return partial fractions of `poles` in the z-plane. Their squares absorb a small error in the pole."""
    functions = []
    for pole in poles[poles.imag >= 0]:
        upper, lower = (1 / (np.exp(1j * angle) - p) for p in (pole, pole.conjugate()))
        for power in (1, 2):
            functions.append(upper**power + lower**power)
            if pole.imag:
                functions.append(1j * (upper**power - lower**power))
    table = np.array(functions)
    return table / np.abs(table).max(axis=1, keepdims=True)
