"""Refuse an excitation that cannot give a frequency response, and flag one that misleads the LPM."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..errors import DynnetError
from .frf import FRF
from .lines import Lines

REMEDY = "Drive each with its own broadband signal, such as noise or a random-phase multisine."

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


def refuse_poor(lines: Lines, names: Sequence[str]) -> None:
    """Refuse an input that is a single sine, and inputs of which one is a combination of the others."""
    for index, name in enumerate(names):
        if (hertz := _single_sine(lines, lines.u[..., index])) is not None:
            raise DynnetError(
                f"{name!r} is a single sine of {hertz:.4g} Hz, so there is no excitation at any other "
                "frequency. Use a broadband signal, such as noise or a random-phase multisine."
            )
    flat = lines.u.reshape(-1, len(names))
    gram = flat.conj().T @ flat
    size = np.sqrt(np.diag(gram).real) + 1e-300
    values, vectors = np.linalg.eigh(gram / np.outer(size, size))
    if values[0] < 1e-9:
        tied = [repr(name) for name, share in zip(names, np.abs(vectors[:, 0]), strict=True) if share > 1e-3]
        fault = (
            "has no power in the band"
            if len(tied) == 1
            else "are identical, or multiples or sums of each other"
        )
        raise DynnetError(f"{' and '.join(tied)} {fault}, so an independent excitation is missing. {REMEDY}")


def _single_sine(lines: Lines, u: Array) -> float | None:
    power = np.abs(u) ** 2
    if lines.transient:
        # A Hann window, applied to the spectrum, gathers a sine's leakage within four lines of it.
        u = u[lines.present.sum(axis=1).argmax()][None]
        power = np.abs(np.diff(u, 2)) ** 2
    total, reach = power.sum(axis=0), 4 * lines.transient
    if total.size < 4 * reach + 3 or not total.any():
        return None
    peak = int(total.argmax())
    # At the lowest lines, a slow but broadband signal peaks as sharply as a sine.
    alone = total[max(peak - reach, 0) : peak + reach + 1].sum() > (1 - 1e-4) * total.sum()
    return float(lines.frequency[peak + lines.transient]) if alone and peak >= reach // 2 else None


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
    """Name each input whose spectrum is as smooth as a transient's: its phase bends alike at each line."""
    if not lines.transient:
        return ()
    found = []
    for name, u in zip(names, lines.u[lines.present.sum(axis=1).argmax()].T, strict=True):
        power = u.real**2 + u.imag**2
        strong = u[power > 1e-3 * power.max()]
        bend = strong[2:] * strong[:-2] * strong[1:-1].conj() ** 2
        turns = (bend / np.abs(bend))[: len(bend) // 16 * 16].reshape(-1, 16)
        step = strong[1:] * strong[:-1].conj()
        # A chirp's phase step runs round the circle. That of a drift or a single pulse stays put.
        if turns.size and np.abs(turns.mean(axis=1)).mean() > 0.8 > abs(np.mean(step / np.abs(step))):
            found.append(
                f"The spectrum of {name!r} is smooth, like that of a chirp or of one period of a Schroeder "
                "multisine, so in parts of the band the LPM cannot tell its response from the transient. "
                "Use random phases or several periods; for one period in steady state, give its length as "
                "the period."
            )
    return tuple(found)
