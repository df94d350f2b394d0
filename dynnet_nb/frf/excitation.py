"""Refuse an excitation that cannot give a frequency response, and flag one that misleads the LPM."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..data.spectra import spectrum
from ..errors import DynnetError
from .frf import FRF
from .lines import Lines

REMEDY = "Drive each with its own broadband signal, such as noise or a random-phase multisine."

BROADBAND_LINES = 40
"""An LPM needs a signal's power spread over this many lines. A few steps put it on a handful."""

SINGULAR = 1e12
"""A variance this many times that of independent inputs means that the window holds no information."""


def constant_channels(experiments: list[Array], names: Sequence[str]) -> list[str]:
    """Return the `names` of the channels that move in none of the `experiments` (N, channels)."""
    return [
        name
        for index, name in enumerate(names)
        if all(len(x) > 1 and np.ptp(x[:, index]) <= 1e-15 * abs(x[0, index]) for x in experiments)
    ]


def refuse_constant(u: list[Array], names: Sequence[str]) -> None:
    """Refuse an input that never moves."""
    if constant := constant_channels(u, names):
        raise DynnetError(
            f"{constant[0]!r} is constant, so it gives no excitation at any frequency. Check that it is the "
            "right column, leave it out, or measure again with a broadband signal such as noise or a "
            "multisine."
        )


def refuse_poor(u: list[Array], names: Sequence[str], sample_time: float) -> None:
    """Refuse an input that is a single sine, and inputs of which one is a combination of the others."""
    for index, name in enumerate(names):
        sines = [_single_sine(x[:, index]) for x in u if np.ptp(x[:, index])]
        if all(sines) and np.ptp(sines) <= 1 / max(map(len, u)):
            raise DynnetError(
                f"{name!r} is a single sine of {sines[0] / sample_time:.4g} Hz, so there is no excitation at "
                "any other frequency. Use a broadband signal, such as noise or a random-phase multisine."
            )
    gram = np.sum([np.atleast_2d(np.cov(x.T)) for x in u], axis=0)
    size = np.sqrt(np.diag(gram)) + 1e-300
    values, vectors = np.linalg.eigh(gram / size / size[:, None])
    if values[0] < 1e-9:
        tied = [repr(name) for name, share in zip(names, np.abs(vectors[:, 0]), strict=True) if share > 1e-3]
        raise DynnetError(
            f"{' and '.join(tied)} are identical, or multiples or sums of each other, so an independent "
            f"excitation is missing. {REMEDY}"
        )


def _single_sine(signal: Array) -> float:
    """Return the frequency in cycles a sample if `signal` is two or more cycles of one sine, and else 0.

    Only a sine obeys x[t - lag] + x[t + lag] = 2 cos(omega lag) x[t] + offset at every lag.
    """
    n = len(signal)
    for lag in {1, 2, n // 23 + 1, n // 11 + 1, n // 7 + 1}:
        middle, ends = signal[lag:-lag], signal[2 * lag :] + signal[: -2 * lag]
        if len(middle) < 8:
            return 0.0
        middle, ends = middle - middle.mean(), ends - ends.mean()
        rest = ends - middle * (ends @ middle) / (middle @ middle + 1e-300)
        if rest @ rest >= 1e-3 * (middle @ middle):
            return 0.0
    cycles = np.abs(np.fft.rfft((signal - signal.mean()) * np.hanning(n), 8 * n)).argmax() / 8
    return float(cycles / n) if cycles >= 2 else 0.0


def inflation(lines: Lines, frf: FRF) -> Array:
    """Return each input's variance (F, inputs) relative to that of an independent input of the same power."""
    power = (np.abs(lines.u) ** 2).sum(axis=0)
    edges = np.linspace(0, len(power), len(power) // frf.bandwidth + 1).astype(int)
    local = np.repeat(np.add.reduceat(power, edges[:-1]) / np.diff(edges)[:, None], np.diff(edges), axis=0)
    return np.einsum("fii->fi", frf.sensitivity).real * local * frf.redundancy[:, None]


def refuse_singular(lines: Lines, frf: FRF) -> None:
    """Refuse an estimate if most windows could not tell an input from the others or the transient."""
    silent = (
        np.einsum("fii->fi", frf.sensitivity).real * (np.abs(lines.u) ** 2).sum(axis=0).max(axis=0) > 1e20
    )
    lost = (silent | (inflation(lines, frf) > SINGULAR)).mean(axis=0)
    if lost.max() > 0.9:
        raise DynnetError(
            f"Windows of {frf.bandwidth} lines hold no independent excitation from "
            f"{frf.input_names[lost.argmax()]!r}: it excites too few of their lines, or it follows another "
            "input. If it is periodic, give its period or a wider bandwidth; otherwise set the band to "
            f"where it has power. {REMEDY}"
        )


def smooth_spectrum_warnings(lines: Lines, names: Sequence[str]) -> tuple[str, ...]:
    """Name each input that sweeps. A drift or a single pulse keeps its phase step from line to line."""
    if not lines.transient:
        return ()
    return tuple(
        f"The spectrum of {name!r} is smooth, like that of a chirp or of one period of a Schroeder "
        "multisine, so in parts of the band the LPM cannot tell its response from the transient. "
        "Use random phases or several periods; for one period in steady state, give its length as "
        "the period."
        for name, u in zip(names, lines.u[lines.present.sum(axis=1).argmax()].T, strict=True)
        if _steadiness(u, 2, 16) > 0.8 > _steadiness(u, 1, len(u))
    )


def suits_an_lpm(signal: Array) -> bool:
    """Whether the power of `signal` (N,) is spread over many lines, and changes at random between them."""
    u = spectrum(signal[:, None])[1][:, 0]
    power = (np.abs(u) / (np.abs(u).max(initial=0) + 1e-300)) ** 2
    broad = power.sum() ** 2 > min(BROADBAND_LINES, len(u) / 4) * (power @ power)
    return bool(broad and len(u) >= BROADBAND_LINES and _steadiness(u, 2, 16) < 0.8)


def _steadiness(u: Array, order: int, run: int) -> float:
    """Return how alike, from 0 to 1, the phase's differences of this `order` are over each `run` of lines."""
    power = u.real**2 + u.imag**2
    turns = np.exp(1j * np.diff(np.angle(u[power > 1e-3 * power.max()]), order))
    runs = turns[: len(turns) // run * run].reshape(-1, run) if run < len(u) else turns[None]
    return float(np.abs(runs.mean(axis=1)).mean()) if runs.size else 0.0
