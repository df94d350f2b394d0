"""Poles from which a fit may start. Angles are in radians a sample, and poles in the z-plane."""

from itertools import combinations

import numpy as np

from ..arrays import Array
from .rational import Rational
from .rows import Rows


def spread_poles(term: Rational, count: int, low: float, high: float) -> list[Rational]:
    """Return `term` with real poles spread evenly in log frequency: over the band, and over each half."""
    middle = np.sqrt(low * high)
    spans = [(low, high), (low, middle), (middle, high)] if count else [(low, high)]
    return [term.with_poles(np.exp(-np.geomspace(*span, 2 * count + 1)[1::2])) for span in spans]


def more_poles(poles: Array, count: int, angle: float, low: float, high: float) -> list[Array]:
    """Return sets of `count`: the `poles` and one that is real, or else a mode, at `angle` or broad."""
    missing = count - len(poles)
    if missing == 1:
        return [np.r_[poles, pole] for pole in np.exp(-np.geomspace(low, high, 5))]
    rest = np.exp(-np.geomspace(low, high, missing)[1:-1])
    modes = [
        (angle, 0.02),
        (angle, 0.2),
        *((share * high, 0.3 / (1 + 2 * share * high)) for share in (0.2, 0.5, 0.8)),
    ]
    return [np.r_[poles, rest, np.exp(at * (np.array([1j, -1j]) - damping))] for at, damping in modes]


def fewer_poles(poles: Array, count: int) -> list[Array]:
    """Return the sets of `count` that drop one or two real poles or pairs, or make a pair one real pole."""
    groups = [np.array([p] if p.imag == 0 else [p, p.conjugate()]) for p in poles[poles.imag >= 0]]
    sets = []
    for gone in (*combinations(range(len(groups)), 1), *combinations(range(len(groups)), 2)):
        rest = np.concatenate([poles[:0], *(group for k, group in enumerate(groups) if k not in gone)])
        if len(rest) == count:
            sets.append(rest)
        elif len(rest) == count - 1 and len(gone) == 1:
            sets.append(np.r_[rest, np.exp(-abs(np.log(groups[gone[0]][0] + 1e-30)))])
    return sets


def worst_angle(rows: Rows, residual: Array) -> float:
    """Return where the real `residual` (2 n,) exceeds the noise most."""
    angle, row = np.unique(rows.angle, return_inverse=True)
    excess = np.bincount(row, np.abs(residual.view(complex)) ** 2 - 2)
    return float(angle[np.convolve(excess, [0.5, 1, 0.5])[1:-1].argmax()])
