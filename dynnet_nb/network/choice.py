"""The graph rules for one target and one choice of predictor inputs."""

from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from ..errors import DynnetError
from .graph import Network
from .names import Edge, Target, arrows, known_nodes, listing
from .search import Linking, Tree, link, spread, trace

Path = tuple[str, ...]


@dataclass(frozen=True)
class Choice:
    """A target ``source -> output`` and its predictor inputs. The other nodes are *eliminated*."""

    network: Network
    source: str
    output: str
    inputs: tuple[str, ...]

    def using(self, inputs: Iterable[str]) -> "Choice":
        """Return the same target with other inputs."""
        return replace(self, inputs=tuple(dict.fromkeys(inputs)))

    @cached_property
    def _kept(self) -> frozenset[str]:
        return frozenset((*self.inputs, self.output))

    def _eliminated(self, node: str) -> bool:
        return node not in self._kept

    def upstream(self, nodes: Iterable[str]) -> Tree:
        """Return `nodes`, and the eliminated nodes that reach them through eliminated nodes only."""
        return dict(spread(self.network.index.predecessors, nodes, self._eliminated))

    @cached_property
    def bypass(self) -> Tree:
        """The output, and each node that reaches it without meeting an input."""
        return self.upstream([self.output])

    def open_path(self, start: str) -> Path | None:
        """Return a shortest path from `start` to the output through one or more eliminated nodes."""
        fed = set(self.network.index.successors[start]) - {self.output}
        path = self._path_from(fed, self.output)
        return path and (start, *path)

    def _path_from(self, starts: Container[str], end: str) -> Path | None:
        """Return a shortest path from one of `starts` to `end`, on eliminated nodes up to there."""
        tree: Tree = {}
        for node, following in spread(self.network.index.predecessors, [end], self._eliminated):
            tree[node] = following
            if node in starts:
                return trace(tree, node)
        return None

    @property
    def property1(self) -> bool:
        """Whether eliminating the other nodes leaves the target as it is."""
        members = self.source in self.inputs and self.output not in self.inputs
        return members and not self.open_path(self.source) and not self.open_path(self.output)

    def usable(self, node: str) -> list[str]:
        """Return the excitations at `node` that can serve as instruments."""
        names = self.network.index.excitations.get(node, [])
        if node == self.output:
            return [name for name in names if name in self.network.excitations]
        return [] if node in self.bypass else names

    def excited(self, node: str) -> bool:
        """Whether the indirect method can draw on `node`."""
        return bool(self.usable(node))

    def excited_or_noisy(self, node: str) -> bool:
        """Whether the direct method can draw on `node`: it also uses noise, but not the output's own."""
        return self.excited(node) or not (node in self.bypass or node in self.network.index.noise_free)

    def linking(self, driven: Callable[[str], bool]) -> Linking:
        """Link `driven` nodes to the inputs. The source comes last, so it is reached only if it adds rank."""
        others = [node for node in self.inputs if node != self.source]
        return link(self.network.index.predecessors, [*others, self.source], driven)

    def separates(self, driven: Callable[[str], bool]) -> bool:
        """Whether b(X, D) = 1 + b(X, D without the source), for the `driven` nodes X and the inputs D."""
        return self.source in self.linking(driven).reached

    def confounders(self) -> Iterator[tuple[Path, Path]]:
        """Yield a path to an input and a path to the output from the same noise, once for each such input."""
        index = self.network.index
        twins = {node: node for node in self.bypass if node not in index.noise_free}
        for node in list(twins):
            for group in index.groups.get(node, ()):
                twins |= {other: node for other in group if other not in twins}
        # The output's own noise reaches an input only through the output, so alone it needs no search.
        for end in self.inputs if twins.keys() - {self.output} else ():
            if path := self._path_from(twins, end):
                yield path, trace(self.bypass, twins[path[0]])

    @property
    def indirect(self) -> bool:
        """Whether the indirect method is consistent."""
        return self.property1 and self.separates(self.excited)

    @property
    def direct(self) -> bool:
        """Whether the direct method is consistent, given sensors without noise."""
        return self.property1 and not any(self.confounders()) and self.separates(self.excited_or_noisy)


def nearest(network: Network, edge: Edge, available: Callable[[str], bool] | None = None) -> Choice:
    """Choose the source and the `available` nodes (by default the measured ones) nearest to the output.

    Each path to the output that meets an available node meets one of these last. So no other inputs
    block more paths or leave more excitations usable: if these fail the indirect method, all do.
    """
    index, (source, output) = network.index, edge
    stops = available or (lambda node: node not in index.unmeasured)
    behind = dict(spread(index.predecessors, [output], lambda node: node != source and not stops(node)))
    front = {other for node in behind for other in index.predecessors[node] if other not in behind}
    return Choice(network, source, output, (source, *index.ordered(front - {source})))


def nearest_unconfounded(network: Network, edge: Edge, unmeasured: Container[str]) -> Choice:
    """Choose inputs for the direct method: the nearest measured nodes that no confounder reaches.

    A confounder of one choice is a confounder of each choice farther out that keeps the same input.
    """
    barred: set[str] = set()

    def available(node: str) -> bool:
        return node not in barred and node not in unmeasured

    while True:
        choice = nearest(network, edge, available)
        confounded = {to_input[-1] for to_input, _ in choice.confounders()}
        if not confounded or choice.source in confounded:
            return choice
        barred |= confounded


def measured_module(network: Network, target: Target) -> Edge:
    """Return the target's edge, refusing one with an unmeasured end."""
    edge = as_network(network).module(target)
    if missing := [node for node in edge if node in network.index.unmeasured]:
        raise DynnetError(
            f"{arrows(edge)} cannot be identified: both its ends must be measured, and the network lists "
            f"{listing(missing)} as unmeasured. Measure {listing(missing)}, or choose another target."
        )
    return edge


def as_network(network: object) -> Network:
    """Refuse what is not a `Network`, such as the name of its file."""
    if not isinstance(network, Network):
        raise DynnetError(
            f"network={network!r:.80} is not a Network. Build one with Network(...) or read_network(path)."
        )
    return network


def choose(network: Network, target: Target, inputs: Iterable[str] | None) -> Choice:
    """Check a user's target and inputs. Without inputs, take the nearest measured nodes."""
    edge = measured_module(network, target)
    if inputs is None:
        return nearest(network, edge)
    names = known_nodes(inputs, network.index.position, "inputs")
    if missing := [node for node in names if node in network.index.unmeasured]:
        raise DynnetError(
            f"Inputs must be measured, and the network lists {listing(missing)} as unmeasured. "
            f"Leave {listing(missing)} out of the inputs, or out of unmeasured."
        )
    return Choice(network, *edge, names)
