"""Split the experiments' spectra into bands, within which every module is a polynomial in frequency."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.spectra import spectrum

_BANDS = 32
"""Fewer bands would blur a resonance, and more would spread the evidence over more degrees of freedom."""

_GROWTH = 0.3
"""Below that width a band is this share of its frequency, so that slow dynamics are resolved as well."""

_TILTS = (0.0, 0.5, 1.0)
"""Powers of 1 / frequency that flatten the noise of the differences, from a random walk to white noise."""


class Band(NamedTuple):
    """The spectra of a band in orthonormal coordinates, which are few however many its `lines`.

    `spectra` is (tilts, coordinates, signals, terms): each signal times each power of frequency, less each
    experiment's transient. The first `driven` coordinates span the excitations, and the others hold only
    noise. `power` is each signal's (signals,) in the band.
    """

    spectra: Array
    driven: int
    lines: int
    power: Array


def bands_of(tables: Sequence[Array], excitations: int) -> Iterator[Band]:
    """Pool the experiments, each (N, signals) with the `excitations` first, band by band."""
    # Differences flatten the spectra of steps and drift, so that the lines of a band weigh alike.
    experiments = [spectrum(np.diff(table, axis=0)) for table in tables]
    pooled = np.sort(np.concatenate([frequency for frequency, _ in experiments]))
    rounding = 1e-10 * np.max([np.abs(x[:, :excitations]).max(axis=0) for _, x in experiments], axis=0)
    # Half of the lines are left for the noise. A short record gets a lower degree before it gets few bands.
    terms = int(np.clip(len(pooled) // (16 * (excitations + len(tables))), 1, 3))
    fewest, edges = 2 * terms * (excitations + len(tables)), [0]
    while edges[-1] + fewest <= len(pooled):
        edges.append(edges[-1] + max(fewest, int(min(_GROWTH * edges[-1], len(pooled) / _BANDS))))
    for low, high in pairwise([*pooled[edges[:-1]], 0.5]):
        # Only across the lowest bands does a slope change the noise much.
        tilts = np.array(_TILTS if high > (1 + _GROWTH) * low else _TILTS[:1])
        inside = [(f[k], x[k]) for f, x in experiments if (k := (low <= f) & (f < high)).sum() > terms]
        lines = sum(len(frequency) - terms for frequency, _ in inside)
        excited = any((np.abs(x[:, :excitations]) > rounding).any() for _, x in inside)
        if not excited or lines < terms * excitations + 2:
            continue
        centre, parts = np.exp(np.log(np.concatenate([f for f, _ in inside])).mean()), []
        for frequency, spectra in inside:
            powers = np.vander((2 * frequency - low - high) / (high - low), terms, increasing=True)
            columns = np.c_[powers, (spectra[:, :, None] * powers[:, None]).reshape(len(powers), -1)]
            weights = (centre / frequency[:, None]) ** tilts[:, None, None]
            parts.append(triangle(weights * columns)[:, terms:, terms:])
        coordinates = parts[0] if len(parts) == 1 else triangle(np.concatenate(parts, axis=1))
        power = np.sum([np.sin(np.pi * f) ** -2 @ np.abs(x) ** 2 for f, x in inside], axis=0)
        yield Band(coordinates.reshape(*coordinates.shape[:2], -1, terms), terms * excitations, lines, power)


def triangle(columns: Array) -> Array:
    """Return R of the QR decomposition: the `columns` in orthonormal coordinates."""
    return np.asarray(np.linalg.qr(columns, mode="r"))
