"""Starting values for a nonlinear fit, from linearised fits to a pooled frequency response."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .solver import Misfit, pointwise, scaled_lstsq, stack
from .structure import Structure

POOLS = 1500
"""Searches work on about this many frequencies, however long the record."""

ITERATIONS = 5


class Pooled(NamedTuple):
    """Weighted means over neighbouring lines: `frequency` in Hz, `response`, and the summed `weight`."""

    frequency: Array
    response: Array
    weight: Array

    def misfit(self) -> Misfit:
        """Return the weighted squared distance to these responses."""
        return pointwise(self.response, self.weight)


def pool_edges(count: int, pools: int = POOLS) -> Array:
    """Return the first line of each pool. Pools are narrow at low frequency, where dynamics crowd."""
    if count <= pools:
        return np.arange(count)
    return np.unique(
        np.r_[np.linspace(0, count - 1, 2 * pools // 3), np.geomspace(1, count - 1, pools // 2)].astype(int)
    )


def pool(frequency: Array, response: Array, weight: Array, edges: Array) -> Pooled:
    """Average lines (F,) over the pools that begin at `edges`, and drop those without weight."""
    total = np.add.reduceat(weight, edges)
    kept = total > 0
    means = (np.add.reduceat(weight * x, edges)[kept] / total[kept] for x in (frequency, response))
    return Pooled(next(means), next(means), total[kept])


def linearised_starts(structure: Structure, data: Pooled, trials: int = 4) -> list[Array]:
    """Return distinct parameter vectors, best first, for a `structure` on the frequencies of `data`.

    Sanathanan-Koerner iteration minimises |A G - B|^2 / |previous A|^2, which is linear. It is begun
    from up to `trials` denominators whose corners are spread over the band.
    """
    nb, na, misfit = structure.orders.nb, structure.orders.na, data.misfit()
    root = np.sqrt(data.weight)
    columns = np.column_stack([structure.top, -data.response[:, None] * structure.bottom[:, 1:]])
    target = data.response * structure.bottom[:, 0]
    low, high = data.frequency[0], data.frequency[-1]
    found: list[tuple[float, Array]] = []
    for corner in np.array([high, np.sqrt(low * high), high / 3, low])[: trials if na else 1] * 2 * np.pi:
        pole = np.exp(-corner * structure.sample_time) if structure.domain == "z" else -corner
        parameters = np.r_[np.zeros(nb), np.atleast_1d(np.poly([pole] * na))[1:]]
        path = []
        for _ in range(ITERATIONS if na else 1):
            scale = root / (np.abs(structure.denominator(parameters)) + 1e-300)
            parameters = scaled_lstsq(stack(columns * scale[:, None]), stack(target * scale))
            error = misfit.residual(structure.response(parameters))
            path.append((float(error @ error), parameters))
        # Noise can lead the iteration astray, so its best point counts and not its last.
        cost, parameters = min(path, key=lambda point: point[0])
        if all(abs(cost - other) > 1e-3 * cost for other, _ in found):
            found.append((cost, parameters))
    return [parameters for _, parameters in sorted(found, key=lambda point: point[0])]
