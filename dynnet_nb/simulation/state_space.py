"""A network's closed loop as one sparse state-space model, from what is added at the nodes to the nodes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import inv

from ..arrays import Array
from ..errors import DynnetError
from ..network import Network
from ..network.names import Edge, listing
from .specification import STABLE_RADIUS, Filter

_DENSE_STATES = 600  # up to here dense eigenvalues take well under a second
_BLOCK_VALUES = 96  # samples times nodes that one step of a small network takes
_FREE_STEPS = 50_000


@dataclass(frozen=True)
class ClosedLoop:
    """The recursion ``[x; w] <- step @ [x; u]``, where u and w hold `block` samples of every node."""

    step: Any
    block: int

    def run(self, added: Array) -> Array:
        """Return the nodes ``(N, nodes)``, from rest, when `added` ``(N, nodes)`` is added to them."""
        samples, width = len(added), self.block * added.shape[1]
        states = self.step.shape[0] - width
        signals = np.pad(added, ((0, -samples % self.block), (0, 0)))
        vector = np.zeros(states + width)
        for row in signals.reshape(-1, width):
            vector[states:] = row
            vector = self.step @ vector
            row[:] = vector[states:]
        return signals[:samples]


def closed_loop_matrices(network: Network, modules: Mapping[Edge, Filter]) -> list[Any]:
    """Return sparse A, B, C, D from u to w in w = G w + u, refusing a network that is ill-posed."""
    a, b, c, feedthrough = _open_loop(network, modules)
    d = _solve_feedthrough(feedthrough, network)
    return [a + b @ d @ c, b @ d, d @ c, d]


def close_loop(network: Network, modules: Mapping[Edge, Filter]) -> ClosedLoop:
    """Solve w = G w + u for w, refusing a network that is ill-posed or unstable."""
    a, b, c, d = closed_loop_matrices(network, modules)
    radius = _spectral_radius(a)
    if radius > STABLE_RADIUS:
        reduced = _without_hidden_modes(a, b, c) if a.shape[0] <= _DENSE_STATES else None
        if reduced is None:
            raise DynnetError(
                f"The network is unstable: it has a pole at |z| = {radius:.4g}, and all must lie below 1. "
                "Lower the gains in its loops, or close a stabilising loop around each unstable module."
            )
        a, b, c = reduced
    block = _BLOCK_VALUES // len(network.nodes)
    if block < 1 or a.shape[0] > _DENSE_STATES // 2:
        return ClosedLoop(sparse.block_array([[a, b], [c, d]], format="csr"), 1)
    return ClosedLoop(_lifted(a.toarray(), b.toarray(), c.toarray(), d.toarray(), block), block)


def _open_loop(network: Network, modules: Mapping[Edge, Filter]) -> list[Any]:
    """Return sparse A, B, C, D of G, with each module in observer form."""
    position, nodes = network.index.position, len(network.nodes)
    a, b, c, d = tables = [list[tuple[int, int, float]]() for _ in range(4)]
    first = 0
    for (start, end), module in modules.items():
        order = max(map(len, module)) - 1
        numerator, denominator = ([*part, *[0.0] * (order + 1 - len(part))] for part in module)
        for k in range(order):
            a.append((first + k, first, -denominator[k + 1]))
            b.append((first + k, position[start], numerator[k + 1] - denominator[k + 1] * numerator[0]))
        a += [(first + k - 1, first + k, 1.0) for k in range(1, order)]
        c += [(position[end], first, 1.0)] if order else []
        d.append((position[end], position[start], numerator[0]))
        first += order
    shapes = (first, first), (first, nodes), (nodes, first), (nodes, nodes)
    return [_matrix(table, shape) for table, shape in zip(tables, shapes, strict=True)]


def _matrix(table: list[tuple[int, int, float]], shape: tuple[int, int]) -> Any:
    rows, columns, values = np.reshape([entry for entry in table if entry[2]], (-1, 3)).T
    return sparse.csr_array((values, (rows.astype(int), columns.astype(int))), shape=shape)


def _loops(matrix: Any) -> Iterator[tuple[Array, Any]]:
    """Yield the rows and the block of each strongly connected part that has more than one row."""
    _, labels = connected_components(matrix, connection="strong")
    for label in np.flatnonzero(np.bincount(labels) > 1):
        rows = np.flatnonzero(labels == label)
        yield rows, matrix[rows][:, rows]


def _solve_feedthrough(feedthrough: Any, network: Network) -> Any:
    """Return the inverse of I - D."""
    for rows, block in _loops(feedthrough):
        if np.abs(1 - np.linalg.eigvals(block.toarray())).min() < 1e-7:
            raise DynnetError(
                f"The network is ill-posed: the loop through {listing([network.nodes[k] for k in rows])} has "
                "no delay and a gain of 1, so its equations have no single solution. "
                "Change a gain, or delay one of its modules by a leading 0 in the numerator."
            )
    identity = sparse.eye_array(len(network.nodes), format="csc")
    return inv(sparse.csc_array(identity - feedthrough)).tocsr() if feedthrough.nnz else identity.tocsr()


def _spectral_radius(a: Any) -> float:
    if not a.shape[0]:
        return 0.0
    alone = np.ones(a.shape[0], bool)
    radii = []
    for rows, block in _loops(a):
        alone[rows] = False
        radius = _free_response_radius(block) if len(rows) > _DENSE_STATES else None
        radii.append(np.abs(np.linalg.eigvals(block.toarray())).max() if radius is None else radius)
    return float(max([*radii, np.abs(a.diagonal()[alone]).max(initial=0)]))


def _free_response_radius(a: Any) -> float | None:
    """Estimate a large matrix's spectral radius from a free response, if that clearly dies out or explodes.

    The response is never smaller than the start's share in an unstable mode, which is a standard normal
    number. So it dies out falsely once in 1e9 times, however the matrix is scaled.
    """
    state = np.random.default_rng(0).standard_normal(a.shape[0])
    decades = [0.0]
    for _ in range(_FREE_STEPS):
        state = a @ state
        size = np.linalg.norm(state)
        if size == 0:
            return 0.0
        state /= size
        decades.append(decades[-1] + np.log10(size))
        if not -9 < decades[-1] < 300:
            return float(10 ** (decades[-1] / (len(decades) - 1)))
    return None


def _without_hidden_modes(a: Any, b: Any, c: Any) -> list[Any] | None:
    """Return the stable part of A, B, C if the rest never shows at the nodes.

    Modules that share an unstable pole, as the inflow and outflow of one tank do, leave such a mode.
    """
    balanced, (scale, _) = linalg.matrix_balance(a.toarray(), permute=False, separate=True)
    t, q, n = linalg.schur(balanced, sort=lambda real, imaginary: np.hypot(real, imaginary) < STABLE_RADIUS)
    b, c = q.T @ (b.toarray() / scale[:, None]), (c.toarray() * scale) @ q
    coupling = linalg.solve_sylvester(t[:n, :n], -t[n:, n:], -t[:n, n:])
    seen, unstable = c[:, :n] @ coupling + c[:, n:], t[n:, n:]
    negligible = 1e-11 * np.outer(np.linalg.norm(c, axis=1), np.linalg.norm(b, axis=0))
    for _ in unstable:
        if (np.abs(seen @ b[n:]) > negligible).any():
            return None
        seen = seen @ unstable
    return [sparse.csr_array(part) for part in (t[:n, :n], b[:n] - coupling @ b[n:], c[:, :n])]


def _lifted(a: Array, b: Array, c: Array, d: Array, block: int) -> Array:
    """Return the matrix that takes `block` steps at once, which spares a small network Python's overhead."""
    states, nodes = b.shape
    basis = np.eye(states + block * nodes)
    x, outputs = basis[:states], []
    for u in np.split(basis[states:], block):
        outputs.append(c @ x + d @ u)
        x = a @ x + b @ u
    return np.vstack([x, *outputs])
