"""Searches for few nodes at which to add excitations or sensors."""

from collections.abc import Callable, Container, Sequence
from itertools import chain, combinations, islice

from .choice import Choice, nearest
from .graph import Network
from .names import Edge
from .search import spread

# The smallest placement is a hard problem in general, so the search for a smaller one is cut off.
_TRIALS = 300


def fewest(start: Sequence[str], pool: Sequence[str], works: Callable[[set[str]], bool]) -> set[str]:
    """Drop from `start`, last first, each node that `works` can spare; then try smaller sets from `pool`."""
    chosen = set(start)
    for node in reversed(start):
        if works(chosen - {node}):
            chosen.remove(node)
    smaller = chain.from_iterable(combinations(pool, size) for size in range(1, len(chosen)))
    return next(filter(works, map(set, islice(smaller, _TRIALS))), chosen)


def place_excitations(
    choice: Choice, driven: Callable[[str], bool], candidates: Container[str]
) -> tuple[str, ...] | None:
    """Return few `candidates` to excite so that, with the `driven` nodes, they single out the source."""
    index = choice.network.index

    def allowed(node: str) -> bool:
        return node in candidates and (node == choice.output or node not in choice.bypass)

    def works(nodes: set[str]) -> bool:
        return choice.separates(lambda node: node in nodes or driven(node))

    linking = choice.linking(lambda node: driven(node) or allowed(node))
    if choice.source not in linking.reached:
        return None
    upstream = (node for node, _ in spread(index.predecessors, choice.inputs))
    pool = [node for node in islice(upstream, _TRIALS) if allowed(node) and not driven(node)]
    start = [node for node in reversed(linking.origins) if not driven(node)]
    return index.ordered(fewest(start, pool, works))


def place_sensors(network: Network, edge: Edge, candidates: Container[str]) -> tuple[str, ...] | None:
    """Return few `candidates` to measure so that the indirect method recovers the module `edge`."""
    unmeasured = network.index.unmeasured

    def given(sensors: Container[str]) -> Choice:
        return nearest(network, edge, lambda node: node in sensors or node not in unmeasured)

    ends = [node for node in edge if node in unmeasured]
    best = given(candidates)
    if not best.indirect or not all(node in candidates for node in ends):
        return None
    start = [node for node in best.inputs[1:] if node in unmeasured]
    pool = [node for node in given(()).bypass if node in candidates and node not in edge]
    return network.index.ordered([*ends, *fewest(start, pool, lambda nodes: given(nodes).indirect)])
