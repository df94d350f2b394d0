"""Searches for few nodes at which to add excitations or sensors."""

from collections.abc import Callable, Container, Iterable, Sequence
from itertools import chain, combinations, islice

from .choice import Choice, lacking_sensors, nearest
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
        return node in candidates and (node not in choice.bypass or choice.bypass[node].known)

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
    index = network.index

    def works(sensors: Iterable[str]) -> bool:
        unmeasured = index.unmeasured.difference(sensors)
        return not lacking_sensors(network, edge, unmeasured) and nearest(network, edge, unmeasured).indirect

    # Only unmeasured nodes that reach an end of the target through unmeasured nodes can matter.
    behind = spread(index.predecessors, edge[::-1], index.unmeasured.__contains__)
    pool = [node for node, _ in behind if node in index.unmeasured and node in candidates]
    if not works(pool):
        return None
    best = nearest(network, edge, index.unmeasured.difference(pool))
    read = [best.output, *best.inputs, *best.subtracted]
    hidden = spread(index.predecessors, read, best.unmeasured.__contains__) if network.known else ()
    feeders = [feeder for node, _ in hidden if node in best.unmeasured for feeder in index.predecessors[node]]
    start = [node for node in dict.fromkeys([*read, *feeders]) if node in pool]
    ends = [node for node in edge if node in pool and not works(set(pool) - {node})]
    start, pool = ([node for node in nodes if node not in ends] for nodes in (start, pool))
    return index.ordered([*ends, *fewest(start, pool, lambda nodes: works([*ends, *nodes]))])
