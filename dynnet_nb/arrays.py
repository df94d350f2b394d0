"""Arrays in annotations, and their thinning for display. Docstrings give shapes and units."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

MAX_POINTS = 2000
"""Points of one drawn curve: about two for each pixel of a plot's width."""


def qr_triangle(matrix: Array) -> Array:
    """Return R of the QR decomposition. numpy's own annotation says that it is a pair."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def stretches(n: int, count: int, log: bool) -> Array:
    """Return the edges, from 0 to `n`, of at most `count` stretches that are equally wide on the axis."""
    edges = (np.geomspace if log else np.linspace)(1, n + 1, count + 1)
    return np.unique(edges.round().astype(int)) - 1


def thin(values: Array, limit: int = MAX_POINTS, log: bool = False) -> Array:
    """Return at most `limit` rising indices into ``(N,)`` values that keep each stretch's highest and lowest.

    With `log` the stretches are equally wide on a logarithmic axis, so low frequencies keep their detail.
    """
    n = len(values)
    if n <= limit:
        return np.arange(n)
    edges, kept = stretches(n, limit // 2 - 1, log), [np.array([0, n - 1])]
    for extreme in (np.fmin, np.fmax):
        places = np.flatnonzero(values == np.repeat(extreme.reduceat(values, edges[:-1]), np.diff(edges)))
        kept.append(np.r_[places, n - 1][np.searchsorted(places, edges[:-1])])
    return np.unique(np.concatenate(kept))
