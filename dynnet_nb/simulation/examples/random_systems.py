"""Random sparse networks that are stable by construction."""

from collections import Counter

import numpy as np

from ...arrays import Array
from ...errors import DynnetError, whole_number
from ...network import Network
from ...network.names import Edge
from ..specification import Filter, as_level
from ..system import Seed, System, random_generator

_REACH = 4  # edges join nodes at most this far apart in the row, so a neighbourhood looks alike at any size
_LOOP_GAIN = 0.9
_GRID = np.exp(-1j * np.linspace(0, np.pi, 1024))


def random_system(
    n_nodes: int,
    *,
    seed: Seed,
    degree: float = 2.0,
    resonant: float = 0.2,
    delayed: float = 0.2,
    excited: float = 1.0,
    unmeasured: float = 0.0,
    correlated: float = 0.0,
    noise: float = 0.1,
    sensor_noise: float = 0.0,
) -> System:
    """Draw a stable, sparse system with loops, parallel paths and coloured noise.

    The nodes w1, w2, ... form a chain, with further edges either way between near nodes. Each module has
    one or two poles, as many numerator coefficients, and a delay. Excitations are white with variance 1.
    `identifiable_modules` tells which modules make a valid target.

    Parameters
    ----------
    n_nodes : int
        At least 2.
    seed : int
    degree : float
        Mean number of edges into a node, from 1 to 8, as far as the nodes allow.
    resonant, delayed : float
        Chance that a module has poles of radius 0.9 to 0.97, and that its delay is 2 to 6 samples, not 1.
    excited, unmeasured, correlated : float
        Share of the nodes that have an excitation (r3 at w3), have no sensor, and are one of a pair of
        neighbours whose noises have correlation 0.7.
    noise, sensor_noise : float
        Variance of the white process and sensor noise at each node.

    Returns
    -------
    System
    """
    generator = random_generator(seed)
    nodes = [f"w{k + 1}" for k in range(whole_number("n_nodes", n_nodes, 2))]
    edges = _edges(nodes, _within(degree, "degree", 1, 2 * _REACH), generator)
    chances = _within(resonant, "resonant", 0, 1), _within(delayed, "delayed", 0, 1)
    modules = {e: _module(gain, *chances, generator) for e, gain in _peak_gains(edges, generator).items()}

    def some(count: int, share: float, name: str) -> list[int]:
        return sorted(generator.permutation(count)[: round(_within(share, name, 0, 1) * count)])

    network = Network(
        edges,
        excitations={f"r{k + 1}": nodes[k] for k in some(len(nodes), excited, "excited")},
        unmeasured=[nodes[k] for k in some(len(nodes), unmeasured, "unmeasured")],
        correlated_noise=[nodes[2 * k : 2 * k + 2] for k in some(len(nodes) // 2, correlated, "correlated")],
        nodes=nodes,
    )
    colours = {node: ([1], [1, -generator.uniform(-0.5, 0.8)]) for node in nodes}
    return System(network, modules, noise, noise_filters=colours, correlation=0.7, sensor_noise=sensor_noise)


def _within(value: float, name: str, low: float, high: float) -> float:
    if not low <= as_level(value, name) <= high:
        raise DynnetError(f"{name}={value!r} is not allowed: give a number from {low} to {high}.")
    return value


def _edges(nodes: list[str], degree: float, generator: np.random.Generator) -> list[Edge]:
    size = len(nodes)
    near = [(a, b) for a in range(size) for b in range(max(a - _REACH, 0), min(a + _REACH + 1, size))]
    chain = [(a, b) for a, b in near if b == a + 1]
    others = [(a, b) for a, b in near if b not in (a, a + 1)]
    drawn = generator.permutation(len(others))[: round(degree * size) - len(chain)]
    return [(nodes[a], nodes[b]) for a, b in sorted(chain + [others[k] for k in drawn])]


def _peak_gains(edges: list[Edge], generator: np.random.Generator) -> dict[Edge, float]:
    """Draw gains near 1, but keep those on loops into each node below 1 in sum: the small-gain theorem."""
    import networkx as nx

    parts = nx.strongly_connected_components(nx.DiGraph(edges))
    part = {node: number for number, members in enumerate(parts) for node in members}
    looping = Counter(end for start, end in edges if part[start] == part[end])
    ceiling = {(a, b): _LOOP_GAIN / looping[b] if part[a] == part[b] else 1.0 for a, b in edges}
    return {edge: top * generator.uniform(0.7, 1) for edge, top in ceiling.items()}


def _module(peak: float, resonant: float, delayed: float, generator: np.random.Generator) -> Filter:
    sharp = generator.random() < resonant
    delay = int(generator.integers(2, 7)) if generator.random() < delayed else 1
    numerator: Array
    if sharp or generator.random() < 0.5:
        # Complex poles stay clear of the real zero, so that the orders are what they seem.
        radius = generator.uniform(0.9, 0.97) if sharp else generator.uniform(0.5, 0.8)
        denominator = np.array([1, -2 * radius * np.cos(generator.uniform(0.4, 2.4)), radius**2])
        numerator = np.array([1, generator.uniform(-0.8, 0.8)])
    else:
        denominator = np.array([1, generator.choice([-1, 1]) * generator.uniform(0.3, 0.8)])
        numerator = np.ones(1)
    gain = np.abs(np.polyval(numerator[::-1], _GRID) / np.polyval(denominator[::-1], _GRID)).max()
    return np.r_[np.zeros(delay), generator.choice([-1, 1]) * peak / gain * numerator], denominator
