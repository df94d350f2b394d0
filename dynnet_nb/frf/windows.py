"""The local least-squares problem, solved window by window with QR: safe at any conditioning.

In a window, Y = sum_s (G_s U + T_s) r^s for s up to the degree, with r the scaled frequency offset.
The experiments share G, and each has its own T.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array, qr_triangle
from .lines import Lines

RIDGE = 1e-14
"""Keeps a singular window solvable. Its variance then comes out enormous, as it should."""

CHUNK_VALUES = 2**18
"""Size of the regressors that are held at one time."""


class LocalFits(NamedTuple):
    """The LPM at L lines, with the shapes of `FRF`. `sensitivity` has shape (L, inputs, inputs)."""

    response: Array
    noise: Array
    sensitivity: Array


class Windows(NamedTuple):
    """n solved windows of W lines in E experiments, each with p = inputs * (degree + 1) unknowns of G.

    `powers` (n, W, degree + 1) is the polynomial basis on the grid. `projected` are the `regressors`
    (n, E, W, p) less what the transients explain, whose leverage is `transient_leverage` (n, E, W).
    `root` (n, p, p) times its conjugate transpose is the inverse Gram matrix. `coefficients` is
    (n, p, outputs), `residual` (n, E, W, outputs), and `freedom` (n,) is the residual's degrees of freedom.
    """

    start: Array
    powers: Array
    regressors: Array
    projected: Array
    transient_leverage: Array
    root: Array
    coefficients: Array
    residual: Array
    freedom: Array


def window_start(line: Array, bandwidth: int, count: int) -> Array:
    """Return the first line of each line's window: centred, and moved inwards at the edges."""
    return np.clip(line - bandwidth // 2, 0, count - bandwidth)


def _powers(offset: Array, degree: int) -> Array:
    return np.polynomial.legendre.legvander(offset, degree)


def solve_windows(lines: Lines, start: Array, bandwidth: int, degree: int) -> Windows:
    """Solve the windows that begin at the lines `start` (n,)."""
    index = start[:, None] + np.arange(bandwidth)
    grid = lines.frequency[index]
    middle, half = (grid[:, -1:] + grid[:, :1]) / 2, np.maximum(grid[:, -1:] - grid[:, :1], 1e-300) / 2
    present = lines.present[:, index].swapaxes(0, 1)
    powers = _powers(((lines.position[:, index] - middle) / half).swapaxes(0, 1), degree) * present[..., None]
    u, y = lines.u[:, index].swapaxes(0, 1), lines.y[:, index].swapaxes(0, 1)
    size = u.shape[-1] * (degree + 1)
    table = np.empty((*present.shape, size + y.shape[-1]), dtype=complex)
    for power in range(degree + 1):
        table[..., power : size : degree + 1] = u * powers[..., power, None]
    table[..., size:] = y
    real = table.view(float)
    scale = np.sqrt(np.einsum("newc,newc->nc", real, real).reshape(len(start), -1, 2).sum(axis=-1))[:, :size]
    scale[scale == 0] = 1e-100

    regressors, counts, leverage = table[..., :size].copy(), present.sum(axis=-1), np.zeros(present.shape)
    if lines.transient:
        basis = np.linalg.qr(powers)[0]
        real -= basis @ (basis.swapaxes(-1, -2) @ real)
        counts, leverage = np.maximum(counts - degree - 1, 0), (basis**2).sum(axis=-1)

    ridge = RIDGE * np.eye(size, table.shape[-1]) * scale[:, :, None]
    rows = np.concatenate([table.reshape(len(start), -1, table.shape[-1]), ridge], axis=1)
    triangle = qr_triangle(rows)[:, :size]
    root = np.linalg.inv(triangle[..., :size] / scale[:, None, :]) / scale[:, :, None]
    coefficients = root @ triangle[..., size:]
    residual = table[..., size:] - table[..., :size] @ coefficients[:, None]
    freedom = np.maximum(counts.sum(axis=-1) - size, 1)
    on_grid = _powers((grid - middle) / half, degree)
    return Windows(
        start, on_grid, regressors, table[..., :size], leverage, root, coefficients, residual, freedom
    )


def line_groups(count: int, size: int) -> Array:
    """Split `count` lines into rows of `size` neighbours. The last row repeats the last line to fill up."""
    return np.minimum(np.arange(-(-count // size) * size), count - 1).reshape(-1, size)


def solved_in_chunks(
    lines: Lines, groups: Array, bandwidth: int, degree: int
) -> Iterator[tuple[Windows, Array, tuple[Array, Array]]]:
    """Yield solved windows, the rows of `groups` that they serve, and where those lines sit in them."""
    experiments, count, inputs = lines.u.shape
    step = max(CHUNK_VALUES // (experiments * bandwidth * (inputs + 1) * (degree + 1)), 1)
    for first in range(0, len(groups), step):
        chunk = groups[first : first + step]
        windows = solve_windows(
            lines, window_start(chunk[:, chunk.shape[1] // 2], bandwidth, count), bandwidth, degree
        )
        yield windows, chunk, (np.arange(len(chunk))[:, None], chunk - windows.start[:, None])


def fit_groups(lines: Lines, groups: Array, bandwidth: int, degree: int) -> LocalFits:
    """Fit the lines `groups` (n, h), each row from the one window around its middle line."""
    inputs, parts = lines.u.shape[-1], []
    for windows, chunk, own in solved_in_chunks(lines, groups, bandwidth, degree):
        powers, n = windows.powers[own], len(chunk)
        response = np.einsum(
            "nhs,niso->nhoi", powers, windows.coefficients.reshape(n, inputs, degree + 1, -1)
        )
        root = np.einsum("nhs,nisp->nhip", powers, windows.root.reshape(n, inputs, degree + 1, -1))
        residual = windows.residual.reshape(n, -1, lines.y.shape[-1])
        noise = residual.swapaxes(1, 2) @ residual.conj() / windows.freedom[:, None, None]
        fits = (
            response,
            np.repeat(noise[:, None], chunk.shape[1], axis=1),
            root @ root.conj().swapaxes(-1, -2),
        )
        parts.append([x.reshape(-1, *x.shape[2:]) for x in fits])
    return LocalFits(*map(np.concatenate, zip(*parts, strict=True)))
