"""The LPM at every line, in a time that does not depend on the bandwidth.

A window's Gram matrix consists of moments of products of spectra. With the lines cut into blocks
of one bandwidth, every window is the end of one block and the start of the next. So two running
sums give all moments without a subtraction, and a weak band keeps its precision beside a strong one.
Arrays hold the windows along their last axis, where numpy is fastest.
"""

import numpy as np

from ..arrays import Array
from ..progress import progress
from .lines import Lines
from .windows import LocalFits, fit_groups, line_groups, window_start

WEAKEST_PIVOT = 1e-5
"""Normal equations lose about 1e-15 / pivot. Windows with a smaller scaled pivot are solved by QR."""

WEAKEST_RESIDUAL = 1e-10
"""The residual is a difference of powers. Below this share of the output, times the pivot, QR gives it."""

WIDEST_EXACT = 256
"""In wider windows, 1/16 of a bandwidth shares each QR, so that hard data cost a bounded time a line."""

CHUNK_WINDOWS = 2048
"""Windows that are solved together: few enough to stay in the processor's cache."""


def fit_lines(lines: Lines, bandwidth: int, degree: int) -> LocalFits:
    """Fit every line from its own window."""
    _, count, inputs = lines.u.shape
    outputs = lines.y.shape[-1]
    shapes = ((outputs, inputs), (outputs, outputs), (inputs, inputs))
    fits = LocalFits(*(np.empty((count, *shape), dtype=complex) for shape in shapes))
    doubtful = np.empty(count, dtype=bool)
    start = window_start(np.arange(count), bandwidth, count)
    step = max(CHUNK_WINDOWS // bandwidth, 1) * bandwidth
    for first in progress(range(0, count - bandwidth + 1, step), "LPM"):
        served = slice(*np.searchsorted(start, [first, first + step]))
        with np.errstate(all="ignore"):
            *values, doubtful[served] = _fit_chunk(
                lines, served, start[served] - first, first, bandwidth, degree
            )
        for whole, part in zip(fits, values, strict=True):
            whole[served] = np.moveaxis(part, -1, 0)

    if doubtful.any():
        groups = line_groups(count, 1 if bandwidth <= WIDEST_EXACT else bandwidth // 16)
        groups = groups[doubtful[groups].any(axis=1)]
        for whole, part in zip(fits, fit_groups(lines, groups, bandwidth, degree), strict=True):
            whole[groups.ravel()] = part
    return fits


def _fit_chunk(
    lines: Lines, served: slice, window: Array, first: int, bandwidth: int, degree: int
) -> tuple[Array, Array, Array, Array]:
    """Return response, noise, sensitivity and doubt of the lines `served` by windows `first + window`."""
    experiments, count, inputs = lines.u.shape
    terms, outputs = degree + 1, lines.y.shape[-1]
    size, transients = inputs * terms, terms * lines.transient
    blocks = window[-1] // bandwidth + 1
    # Lines past the end repeat the last one. No window reaches them.
    index = np.minimum(first + np.arange((blocks + 1) * bandwidth), count - 1).reshape(-1, bandwidth)
    origin = lines.frequency[index[:-1, -1:]]
    width = (lines.frequency[-1] - lines.frequency[0]) * bandwidth / count

    windows, freedom, diagonal = window[-1] + 1, -size, 0.0
    pivot = np.ones(windows)
    for experiment in range(experiments):
        present, position = lines.present[experiment, index], lines.position[experiment, index]
        channels = [present.astype(complex)] * lines.transient
        channels += [
            *np.moveaxis(lines.u[experiment, index], -1, 0),
            *np.moveaxis(lines.y[experiment, index], -1, 0),
        ]
        offsets = (position[:-1] - origin) / width, (position[1:] - origin) / width
        own = _gram(np.array(channels), offsets, outputs, degree)[..., :windows]
        used = own[0, 0].real - terms if lines.transient else bandwidth
        before = np.einsum("iin->in", own).real.copy()
        if lines.transient and not np.all(used > 0):
            # An experiment with too few lines in a window is explained by its transient alone.
            own[..., used <= 0] = np.diag(np.arange(len(own)) < transients)[..., None]
            before[:, used <= 0] = np.arange(len(own))[:, None] < transients
        pivot = np.minimum(pivot, _eliminate(own, transients, before))
        if experiment == 0:
            gram = own[transients:, transients:]
        else:
            gram += own[transients:, transients:]
        freedom, diagonal = freedom + np.maximum(used, 0), diagonal + before[transients:]
    pivot = np.minimum(pivot, _eliminate(gram, size, np.asarray(diagonal)))

    residual = _hermitian(gram[size:, size:]).conj()
    share = (np.einsum("oon->on", residual).real / np.asarray(diagonal)[size:]).min(axis=0)
    sound = (pivot > WEAKEST_PIVOT) & (share * pivot > WEAKEST_RESIDUAL) & (freedom > 0)
    offset = (lines.frequency[served] - origin[window // bandwidth, 0]) / width
    factor = gram[:size] if len(window) == windows else gram[:size].take(window, axis=-1)
    response, sensitivity = _evaluate(factor, offset, inputs, degree)
    return response, (residual / freedom)[..., window], sensitivity, ~sound[window]


def _gram(channels: Array, offsets: tuple[Array, Array], outputs: int, degree: int) -> Array:
    """Return the upper triangle of each window's Gram matrix, from `channels` (channels, blocks + 1, W).

    Its rows are each regressor channel times each power of the offset, and then the outputs.
    """
    terms, regressors = degree + 1, len(channels) - outputs
    size = regressors * terms
    tail, head = (np.cumprod([np.ones_like(x), *[x] * (2 * degree)], axis=0) for x in offsets)
    tail = tail[..., ::-1].copy()

    def moments(a: int, partners: slice, count: int) -> Array:
        product = (channels[a].conj() * channels[partners])[:, None]
        total = np.cumsum(product[..., :-1, ::-1] * tail[:count], axis=-1)[..., ::-1].copy()
        total[..., 1:] += np.cumsum(product[..., 1:, :-1] * head[:count, :, :-1], axis=-1)
        return total.reshape(len(product), count, -1)

    gram = np.empty((size + outputs, size + outputs, offsets[0].size), dtype=complex)
    for a in range(regressors):
        among, across = (
            moments(a, slice(a, regressors), 2 * degree + 1),
            moments(a, slice(regressors, None), terms),
        )
        for power in range(terms):
            row = gram[a * terms + power]
            row[a * terms : size].reshape(-1, terms, row.shape[-1])[...] = among[:, power : power + terms]
            row[size:] = across[:, power]
    for output in range(outputs):
        gram[size + output, size + output :] = moments(
            regressors + output, slice(regressors + output, None), 1
        )[:, 0]
    return gram


def _eliminate(gram: Array, steps: int, diagonal: Array) -> Array:
    """Take `steps` Cholesky steps on an upper triangle in place, and return the smallest scaled pivot."""
    weakest = np.ones(gram.shape[-1])
    for i in range(steps):
        pivot = gram[i, i].real
        weakest = np.minimum(weakest, pivot / diagonal[i])
        gram[i, i:] *= 1 / np.sqrt(pivot)
        for j, entry in enumerate(gram[i, i + 1 :].conj(), i + 1):
            gram[j, j:] -= entry * gram[i, j:]
    return weakest


def _hermitian(upper: Array) -> Array:
    whole = upper.copy()
    rows, columns = np.triu_indices(len(upper), 1)
    whole[columns, rows] = upper[rows, columns].conj()
    whole[np.diag_indices(len(upper))] = np.einsum("iin->in", upper).real
    return whole


def _evaluate(factor: Array, offset: Array, inputs: int, degree: int) -> tuple[Array, Array]:
    """Return the response v R^-1 c and the sensitivity v R^-1 (v R^-1)^H, from `factor` = [R, c]."""
    size, terms = len(factor), degree + 1
    solved = np.zeros((inputs, factor.shape[1], len(offset)), dtype=complex)
    for channel in range(inputs):
        solved[channel, channel * terms : (channel + 1) * terms] = np.vander(offset, terms, increasing=True).T
    for i in range(size):
        active = solved[: i // terms + 1]
        active[:, i] *= 1 / factor[i, i].real
        active[:, i + 1 :] -= active[:, i, None] * factor[i, i + 1 :]
    root = solved[:, :size]
    return -solved[:, size:].swapaxes(0, 1), np.einsum("ipn,jpn->ijn", root, root.conj())
