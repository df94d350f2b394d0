"""The spectra that an LPM works on: all experiments on one grid of lines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..data.periods import excited_lines, find_period
from ..data.spectra import periodic_spectrum, spectrum
from ..errors import DynnetError, got, use, whole_number

SILENT = 1e-16
"""Input power, relative to the strongest line, below which a line holds rounding error only."""


@dataclass(frozen=True, eq=False)
class Lines:
    """Input and output spectra of E experiments on F lines.

    The grid is the longest experiment's. Each line of a shorter one sits in the nearest slot and
    keeps its own frequency; the slots that it leaves empty hold zeros.

    Attributes
    ----------
    frequency : ndarray, shape (F,)
        In Hz.
    position, present : ndarray, shape (E, F)
        Each slot's own frequency in Hz, and whether it holds a line.
    u, y : complex ndarray, shape (E, F, inputs) and (E, F, outputs)
    period : int or None
        If set, these are the excited harmonics, already free of the transient.
    noise, unexcited : ndarray, shape (F, outputs), or None
        Of a record with several periods: the output power between the harmonics, and at
        harmonics that are not excited, if there are enough of those.
    """

    frequency: Array
    position: Array
    present: Array
    u: Array
    y: Array
    sample_time: float
    period: int | None = None
    noise: Array | None = None
    unexcited: Array | None = None

    @property
    def transient(self) -> bool:
        """Whether the spectra still hold a transient, which the fit must then allow for."""
        return self.period is None

    def outputs(self, columns: Sequence[int]) -> Lines:
        """Keep only these outputs."""
        noise, unexcited = (x if x is None else x[:, columns] for x in (self.noise, self.unexcited))
        return replace(self, y=self.y[..., columns], noise=noise, unexcited=unexcited)


def to_lines(u: list[Array], y: list[Array], sample_time: float, band: Any, period: Any) -> Lines:
    """Transform the experiments `u` (N, inputs) and `y` (N, outputs), and keep the useful lines in `band`."""
    low, high = checked_band(band, sample_time)
    period = _period(period, u)
    signals = [np.hstack(pair) for pair in zip(u, y, strict=True)]
    build = _aperiodic if period is None else _periodic
    return build(signals, u[0].shape[1], sample_time, (low * (1 - 1e-12), high * (1 + 1e-12)), period)


def checked_band(band: Any, sample_time: float) -> tuple[float, float]:
    """Return the ends of `band` in Hz."""
    if band is None or (isinstance(band, str) and band == "auto"):
        return 0.0, np.inf
    try:
        low, high = (float(edge) for edge in band)
    except (TypeError, ValueError):
        low = high = np.nan
    if isinstance(band, str) or not 0 <= low < high:
        raise DynnetError(
            got(band=band) + " is no frequency band: give (low, high) in Hz, with 0 <= low < high."
        )
    if low >= 0.5 / sample_time:
        raise DynnetError(
            got(band=band)
            + f" lies above the Nyquist frequency of {0.5 / sample_time:g} Hz. Give the band in "
            f"Hz, and check the sample time of {sample_time:g} s."
        )
    return low, high


def _period(period: Any, u: list[Array]) -> int | None:
    if period is None:
        return None
    if isinstance(period, str) and period == "auto":
        return find_period(u)
    period, shortest = whole_number("period", period, 3), min(map(len, u))
    if period > shortest:
        raise DynnetError(
            got(period=period) + f" is longer than an experiment of {shortest} samples. "
            "Give the period in samples, or " + use(period=None) + "."
        )
    for signals in u:
        centred = signals - signals.mean(axis=0)
        if np.any(
            ((centred[period:] - centred[:-period]) ** 2).sum(axis=0)
            > 0.5 * (centred[period:] ** 2).sum(axis=0)
        ):
            raise DynnetError(
                got(period=period) + f" does not fit: the excitation does not repeat after {period} samples. "
                "Use " + use(period="auto") + ", or " + use(period=None) + "."
            )
    return period


def _aperiodic(
    signals: list[Array], inputs: int, sample_time: float, band: tuple[float, float], _: None
) -> Lines:
    longest = max(map(len, signals))
    count = max((longest - 1) // 2, 0)
    frequency = np.arange(1, count + 1) / (longest * sample_time)
    position = np.tile(frequency, (len(signals), 1))
    present = np.zeros(position.shape, dtype=bool)
    values = np.zeros((*position.shape, signals[0].shape[1]), dtype=complex)
    for index, experiment in enumerate(signals):
        own, dft = spectrum(experiment)
        slot = np.floor(own * longest + 0.5).astype(int) - 1
        kept = int(np.searchsorted(slot, count))
        slot = slot[:kept]
        position[index, slot], present[index, slot] = own[:kept] / sample_time, True
        values[index, slot] = dft[:kept]
    power = (np.abs(values[..., :inputs]) ** 2).sum(axis=0)
    heard = (power > SILENT * power.max(axis=0, initial=0)).any(axis=1)
    useful = np.flatnonzero(heard & (frequency >= band[0]) & (frequency <= band[1]))
    keep = slice(useful[0], useful[-1] + 1) if useful.size else slice(0)
    values = values[:, keep]
    return Lines(
        frequency[keep],
        position[:, keep],
        present[:, keep],
        values[..., :inputs],
        values[..., inputs:],
        sample_time,
    )


def _periodic(
    signals: list[Array], inputs: int, sample_time: float, band: tuple[float, float], period: int
) -> Lines:
    harmonics, spectra, noises = zip(*(periodic_spectrum(x, period) for x in signals), strict=True)
    frequency, values, noise = harmonics[0] / sample_time, np.array(spectra), np.mean(noises, axis=0)
    power = (np.abs(values) ** 2).mean(axis=0)
    excited = excited_lines(power[:, :inputs], noise[:, :inputs])
    keep = excited & (frequency >= band[0]) & (frequency <= band[1])
    kept = frequency[keep]
    empty = ~excited & (frequency > kept.min(initial=np.inf)) & (frequency < kept.max(initial=0))
    unexcited = None
    if empty.sum() > len(kept) / 4:
        unexcited = np.column_stack([np.interp(kept, frequency[empty], p) for p in power[empty, inputs:].T])
    position = np.tile(kept, (len(signals), 1))
    return Lines(
        kept,
        position,
        np.ones(position.shape, dtype=bool),
        values[:, keep, :inputs],
        values[:, keep, inputs:],
        sample_time,
        period,
        noise[keep, inputs:] if min(map(len, signals)) >= 2 * period else None,
        unexcited,
    )
