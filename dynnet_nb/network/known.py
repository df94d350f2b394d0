"""What known modules give: the signal of a node without a sensor, and a part of an output to subtract."""

from collections import deque
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass

from .graph import Network
from .names import Edge
from .search import spread


@dataclass(frozen=True, eq=False, slots=True)
class Trail:
    """A path from `node` to the output, and whether every module on it is known."""

    node: str
    known: bool
    onward: "Trail | None" = None

    @property
    def path(self) -> tuple[str, ...]:
        """The nodes, from `node` to the output."""
        nodes, trail = [self.node], self.onward
        while trail:
            nodes.append(trail.node)
            trail = trail.onward
        return tuple(nodes)


def trails(
    network: Network, output: str, ends: Callable[[Trail], bool], target: Edge | None = None
) -> Iterator[Trail]:
    """Yield each node's shortest known and shortest unknown path to `output`, nearest first.

    The search does not go on behind a trail that `ends`. The `target` counts as unknown, and is left out
    where it ends the search.
    """
    queue, seen = deque([Trail(output, True)]), set()
    while queue:
        onward = queue.popleft()
        for node in network.index.predecessors[onward.node]:
            edge = node, onward.node
            trail = Trail(node, onward.known and edge != target and edge in network.known, onward)
            if (node, trail.known) in seen or (edge == target and ends(trail)):
                continue
            seen.add((node, trail.known))
            yield trail
            if not ends(trail):
                queue.append(trail)


def is_computed(network: Network, node: str, unmeasured: Container[str]) -> bool:
    """Whether known modules give the unmeasured `node` its signal, from measured nodes and excitations.

    It must be free of noise with only known modules entering it, as must each unmeasured node behind it.
    """
    index, known = network.index, network.known
    if not any((a, node) in known for a in index.predecessors[node]) and not any(
        (node, b) in known for b in index.successors[node]
    ):
        return False
    moves = False
    for hidden, _ in spread(index.predecessors, [node], unmeasured.__contains__):
        feeders, excitations = index.predecessors[hidden], index.excitations.get(hidden, [])
        if (
            hidden not in index.noise_free
            or any((feeder, hidden) not in known for feeder in feeders)
            or any(name in network.filtered_excitations for name in excitations)
        ):
            return False
        moves = moves or bool(excitations) or any(feeder not in unmeasured for feeder in feeders)
    return moves


def known_part(network: Network, nodes: Iterable[str], without: Edge | None = None) -> Network | None:
    """Return the known modules that lead into `nodes` from measured nodes, or None if there is nothing to do.

    The unmeasured nodes on the way keep their excitations. The edge `without` counts as unknown.
    """
    index, hidden = network.index, network.index.unmeasured
    edges: list[Edge] = []
    reached = list(dict.fromkeys(nodes))
    for end in reached:
        entering = [(a, end) for a in index.predecessors[end] if (a, end) in network.known]
        edges += [edge for edge in entering if edge != without]
        reached += [a for a, _ in entering if a in hidden and a not in reached and (a, end) != without]
    unmeasured = [node for node in reached if node in hidden]
    if not edges and not unmeasured:
        return None
    members = {*reached, *(start for start, _ in edges)}
    added = (name for node in unmeasured for name in index.excitations.get(node, ()))
    return Network(
        edges,
        excitations={name: network.excitations[name] for name in added if name in network.excitations},
        unmeasured=unmeasured,
        nodes=reached,
        held=[node for node in network.held if node in members],
        known={edge: network.known[edge] for edge in edges},
    )
