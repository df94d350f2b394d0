"""Predict each line from an LPM window that leaves it out, so that the prediction is free of its noise.

Each window serves the middle third of its lines, so the cost does not depend on the bandwidth.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .lines import Lines
from .windows import Windows, line_groups, solved_in_chunks

OVERLAP = 3

MANY_LINES = 30_000
"""From here on, windows that do not overlap do well enough, in a third of the time."""


class _Served(NamedTuple):
    """The `lines` (n, h) that `windows` serve. The other arrays start with the axes (E, n, h)."""

    windows: Windows
    lines: Array
    projected: Array
    whitened: Array
    error: Array
    known: Array


def _served(lines: Lines, bandwidth: int, degree: int) -> Iterator[_Served]:
    overlap = OVERLAP if len(lines.frequency) < MANY_LINES else 1
    groups = line_groups(len(lines.frequency), max(bandwidth // overlap, 1))
    for windows, index, (row, column) in solved_in_chunks(lines, groups, bandwidth, degree):
        projected, transient, residual = (
            x.swapaxes(0, 1)[:, row, column]
            for x in (windows.projected, windows.transient_leverage, windows.residual)
        )
        whitened = projected @ windows.root
        leverage = np.einsum("...p,...p", whitened.view(float), whitened.view(float))
        rest = 1 - transient - leverage
        # A line that alone fixes an unknown cannot be predicted at all.
        known = (rest > 1e-9) & lines.present[:, index]
        error = np.where(known[..., None], residual / np.where(known, rest, 1)[..., None], lines.y[:, index])
        yield _Served(windows, index, projected, whitened, error, known)


def left_out_error(lines: Lines, bandwidth: int, degree: int) -> Array:
    """Return each line less its prediction, shape (E, F, outputs)."""
    error = np.zeros_like(lines.y)
    for served in _served(lines, bandwidth, degree):
        error[:, served.lines] = served.error
    return error


def left_out_parts(lines: Lines, bandwidth: int, degree: int) -> Array:
    """Return each input's part (E, F, inputs) of the one output's prediction.

    A part leaves out what a transient could have given too, since the fit cannot share that out.
    """
    parts = np.zeros_like(lines.u)
    for windows, index, projected, whitened, error, known in _served(lines, bandwidth, degree):
        coefficients = (
            windows.coefficients.swapaxes(1, 2) - (whitened.conj() @ windows.root.swapaxes(1, 2)) * error
        )
        terms = (projected * coefficients).reshape(*known.shape, -1, degree + 1)
        parts[:, index] = terms.sum(axis=-1) * known[..., None]
    return parts
