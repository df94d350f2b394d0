"""Where each node of a drawing goes. A point is a complex number x + iy in pixels, with y downwards."""

import unicodedata
from collections import deque
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ...network import Network

MAX_DRAWN = 48
"""Nodes in one drawing. Of a larger network it shows `NEIGHBOURHOOD` nodes."""

NEIGHBOURHOOD = 24
NODE_HEIGHT = 34.0

_LONGEST_LABEL = 22
_ROW_HEIGHT = 96.0
_COLUMN_GAP = 92.0
_WIDTH = 1150.0
_ROW = 0.866  # The rows of a lattice of equilateral triangles with sides of 1.
_CROSSING, _THROUGH_NODE = 1.5, 3.0


def label(name: str) -> str:
    """Return `name` on one line, with the middle left out if it is long."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 9]}…{text[-8:]}"


def text_width(text: str) -> float:
    """Return a generous width in pixels of `text` in a sans-serif font of 13 pixels."""
    return sum(
        13.0 if unicodedata.east_asian_width(c) in "WF" or c in "MWmw@…" else 9.2 if c.isupper() else 7.2
        for c in text
    )


def node_width(name: str) -> float:
    """Return the width in pixels of the box around a node's name."""
    return max(46.0, text_width(label(name)) + 22.0)


def neighbourhood(network: Network, around: Iterable[str]) -> list[str]:
    """Return the nodes to draw: all of a small network, else those nearest to the nodes `around`."""
    if len(network.nodes) <= MAX_DRAWN:
        return list(network.nodes)
    index = network.index
    found = dict.fromkeys(list(dict.fromkeys(around))[:MAX_DRAWN] or network.nodes[:1])
    queue = deque(found)
    while queue and len(found) < NEIGHBOURHOOD:
        node = queue.popleft()
        for other in (*index.predecessors[node], *index.successors[node]):
            if other not in found and len(found) < NEIGHBOURHOOD:
                found[other] = None
                queue.append(other)
    return list(index.ordered(found))


def place(network: Network, nodes: Sequence[str]) -> dict[str, complex]:
    """Return the centre of each of `nodes`: on a lattice, with short edges that seldom cross."""
    if not nodes:
        return {}
    number = {node: k for k, node in enumerate(nodes)}
    pairs = [*network.edges, *(pair for group in network.correlated_noise for pair in pairwise(group))]
    edges = tuple((number[a], number[b]) for a, b in pairs if a in number and b in number)
    pitch = max(map(node_width, nodes)) + _COLUMN_GAP
    cells = _arrange(len(nodes), edges, max(4, int(_WIDTH // pitch)))
    return {
        node: complex(round(cell.real * pitch), round(cell.imag / _ROW * _ROW_HEIGHT))
        for node, cell in zip(nodes, cells, strict=True)
    }


@lru_cache(maxsize=32)
def _arrange(count: int, edges: tuple[tuple[int, int], ...], columns: int) -> tuple[complex, ...]:
    """Snap a stress layout to the lattice at several angles, improve each, and keep the best."""
    links = np.array(sorted({(min(edge), max(edge)) for edge in edges}), int).reshape(-1, 2)
    free = _stress_layout(count, links)
    angles = (0, 30, -30, 15, -15, 60) if len(links) <= 20 else (0, 20) if len(links) <= 70 else (0,)
    trials = [_snap(_fold(free * np.exp(1j * np.radians(a)), columns), links, columns) for a in angles]
    cells = min(trials, key=lambda trial: round(trial[1] + 0.4 * np.ptp(trial[0].imag), 6))[0]
    # Signals flow from left to right, and where that is a tie, the first edge does.
    flow = [(cells[end] - cells[start]).real for start, end in edges]
    if (sum(flow) or sum(flow[:1])) < 0:
        cells = -cells.conj()
    return tuple(cells - complex(cells.real.min(), cells.imag.min()))


def _stress_layout(count: int, links: np.ndarray) -> np.ndarray:
    """Return points whose distances match those in the graph, with the long axis level."""
    distance = np.where(np.eye(count), 0.0, np.inf)
    distance[links[:, 0], links[:, 1]] = distance[links[:, 1], links[:, 0]] = 1.0
    for k in range(count):
        distance = np.minimum(distance, distance[:, k, None] + distance[k])
    distance[np.isinf(distance)] = max(1.0, 0.6 * distance[np.isfinite(distance)].max()) + 0.5
    weight = np.where(np.eye(count), 0.0, 1 / np.maximum(distance, 1) ** 2)
    solve = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight)
    # Distances to far-apart nodes start the search unfolded. Eigenvectors would differ between machines.
    first = distance[distance[0].argmax()]
    second = distance[first.argmax()]
    third = distance[np.minimum(first, second).argmax()]
    points = (first - second) / 2 + 0.5j * third + 0.1 * np.exp(2.4j * np.arange(count))
    for _ in range(150):
        apart = points[:, None] - points
        points = solve @ (weight * distance * apart / np.maximum(abs(apart), 1e-9)).sum(axis=1)
    return np.round(points * np.exp(-0.5j * np.angle(np.round((points**2).sum(), 6))), 6)


def _fold(points: np.ndarray, columns: int) -> np.ndarray:
    """Fit `points` into the lattice's width: a long thin layout winds to and fro, any other is squeezed."""
    x, y = points.real - points.real.min(), points.imag - points.imag.min()
    width = columns - 1
    if x.max() > 1.5 * width and x.max() > 3 * y.max():
        rows = max(1, round(len(x) / (x.max() + 1)))
        band, x = np.divmod(x + 0.5, columns)
        x = np.where(band % 2, columns - x, x) - 0.5
        y = (y / max(y.max(), 1) * (rows - 1) + band * rows) * _ROW
    elif x.max() > 0:
        area = max(x.max(), 1) * max(y.max(), 1)
        wanted = np.clip(area, 1.2 * len(x), 1.4 * len(x)) if len(x) > 8 else area
        across = min(np.sqrt(wanted / area), width / x.max())
        x, y = x * across, y * wanted / area / across
    return x + 1j * y


def _snap(points: np.ndarray, links: np.ndarray, columns: int) -> tuple[np.ndarray, float]:
    """Give each node a cell, then move nodes to free cells while that helps. Return the cells and cost."""
    rows = max(int(points.imag.max() / _ROW) + 2, 3 * len(points) // (2 * columns) + 1)
    row, column = np.divmod(np.arange(rows * columns), columns)
    lattice = column + 0.5 * (row % 2) + 1j * _ROW * row
    order = np.argsort(-np.bincount(links.ravel(), minlength=len(points)), kind="stable")
    taken = np.full(len(points), -1)
    for node in order:
        distance = np.round(abs(lattice - points[node]), 6)
        distance[taken[taken >= 0]] = np.inf
        taken[node] = distance.argmin()
    for _ in range(8 if len(links) <= 120 else 1):
        before, total = taken.copy(), 0.0
        for node in order:
            options = np.setdiff1d(np.arange(len(lattice)), np.delete(taken, node))
            cost = _cost(node, lattice[options], lattice[taken], links)
            taken[node] = options[np.round(cost + 0.01 * abs(lattice[options] - points[node]), 6).argmin()]
            total += cost.min() / 2
        if (taken == before).all():
            break
    return lattice[taken], total


def _cost(node: int, options: np.ndarray, points: np.ndarray, links: np.ndarray) -> np.ndarray:
    """Return, for each option of `node`, its edges' lengths plus penalties for crossings and hits."""
    own = (links == node).any(axis=1)
    ends = points[links[own].sum(axis=1) - node][None, :, None]
    here = options[:, None, None]
    a, b = points[links[~own]].T
    crossings = (_side(here, ends, a) * _side(here, ends, b) < -1e-9) & (
        _side(a, b, here) * _side(a, b, ends) < -1e-9
    )
    hits = _between(here, ends, np.delete(points, node)).sum(axis=(1, 2))
    hits += _between(a, b, here).sum(axis=(1, 2))
    length = (abs(ends - here) ** 1.5).sum(axis=(1, 2))
    return np.asarray(length + _CROSSING * crossings.sum(axis=(1, 2)) + _THROUGH_NODE * hits)


def _side(a: np.ndarray, b: np.ndarray, point: np.ndarray) -> np.ndarray:
    return np.asarray(((point - a) * (b - a).conj()).imag)


def _between(a: np.ndarray, b: np.ndarray, point: np.ndarray) -> np.ndarray:
    """Whether `point` lies close to the segment from `a` to `b`, away from its ends."""
    local = (point - a) / (b - a)
    return np.asarray((abs(local.real - 0.5) < 0.49) & (abs(local.imag * (b - a)) < 0.3))
