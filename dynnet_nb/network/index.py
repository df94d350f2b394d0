"""Look-up tables of a network, so that a search costs only as much as the nodes that it visits."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .graph import Network


class Index:
    """Each node's position, neighbours, excitations and groups of correlated noise."""

    def __init__(self, network: "Network") -> None:
        self.position = {node: place for place, node in enumerate(network.nodes)}
        self.predecessors: dict[str, list[str]] = {node: [] for node in network.nodes}
        self.successors: dict[str, list[str]] = {node: [] for node in network.nodes}
        for start, end in network.edges:
            self.predecessors[end].append(start)
            self.successors[start].append(end)
        self.excitations: dict[str, list[str]] = {}
        for name, node in (*network.excitations.items(), *network.filtered_excitations.items()):
            self.excitations.setdefault(node, []).append(name)
        self.groups: dict[str, list[tuple[str, ...]]] = {}
        for group in network.correlated_noise:
            for node in group:
                self.groups.setdefault(node, []).append(group)
        self.unmeasured = frozenset(network.unmeasured)
        self.test_signals = frozenset(name for name, node in network.excitations.items() if name == node)
        self.noise_free = self.test_signals.union(network.noise_free)
        self.exact = self.test_signals.union(network.exact)

    def ordered(self, nodes: Iterable[str]) -> tuple[str, ...]:
        """Return `nodes` in the network's order, each once."""
        return tuple(sorted(set(nodes), key=self.position.__getitem__))
