"""The graph rules for one target and one choice of predictor inputs."""

from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from ..errors import DynnetError
from .graph import Network
from .known import Trail, is_computed, known_part, trails
from .names import Edge, Target, arrows, known_nodes, listing
from .search import Linking, Tree, link, spread, trace

Path = tuple[str, ...]


@dataclass(frozen=True)
class Choice:
    """A target ``source -> output`` and its predictor inputs. The other nodes are *eliminated*.

    What reaches the output from a measured node through known modules alone is subtracted from it.
    """

    network: Network
    source: str
    output: str
    inputs: tuple[str, ...]
    unmeasured: frozenset[str]
    """The nodes without a sensor: the network's, or fewer while sensors are being tried."""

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

    def available(self, node: str) -> bool:
        """Whether `node` is measured, or has its signal from known modules."""
        return node not in self.unmeasured or is_computed(self.network, node, self.unmeasured)

    def ends(self, trail: Trail) -> bool:
        """Whether a search back from the output stops at `trail`: at an input, or at a node to subtract."""
        return trail.node not in self.unmeasured if trail.known else trail.node in self._kept

    def _trails(self) -> Iterator[Trail]:
        return trails(self.network, self.output, self.ends, (self.source, self.output))

    @cached_property
    def bypass(self) -> dict[str, Trail]:
        """The output, and each node that reaches it without meeting an input or being subtracted.

        Each has a shortest such path, through an unknown module if it has one.
        """
        found = {self.output: Trail(self.output, True)}
        for trail in self._trails():
            if not self.ends(trail) and (trail.node not in found or not trail.known):
                found[trail.node] = trail
        return found

    @cached_property
    def subtracted(self) -> dict[str, Trail]:
        """The nodes whose part through known modules is taken off the output, each with such a path."""
        found = self._trails() if self.network.known else ()
        return {trail.node: trail for trail in found if trail.known and self.ends(trail)}

    @property
    def computed(self) -> list[str]:
        """The inputs that have their signals from known modules."""
        return [node for node in self.inputs if node in self.unmeasured]

    @property
    def known_part(self) -> Network | None:
        """The known modules that give the subtracted part of the output, and the computed inputs."""
        return known_part(self.network, [self.output, *self.computed], without=(self.source, self.output))

    def without_known_inputs(self) -> "Choice":
        """Drop each input that has a known path to the output and no other, and so nothing to fit."""
        found = trails(self.network, self.output, lambda trail: not trail.known, (self.source, self.output))
        if idle := {trail.node for trail in found if trail.known} - {self.source, self.output}:
            idle -= {trail.node for trail in self._trails() if not trail.known}
        return self.using(node for node in self.inputs if node not in idle)

    def open_path(self, start: str) -> Path | None:
        """Return a shortest path from `start` to the output, through eliminated nodes, that is not known."""
        return next((trail.path for trail in self._trails() if trail.node == start and not trail.known), None)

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
        if node not in self.bypass:
            return names
        return [name for name in names if name in self.network.excitations and self.bypass[node].known]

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
            if path := self._path_from(twins, end) or self._path_through_output(twins, end):
                yield path, self.bypass[twins[path[0]]].path

    def _path_through_output(self, starts: Container[str], end: str) -> Path | None:
        """Return a path from one of `starts` to `end` by a subtracted node and then the output."""
        for node, trail in self.subtracted.items():
            if self._eliminated(node) and (before := self._path_from(starts, node)):
                after = self._path_from(self.network.index.successors[self.output], end)
                return after and (*before, *trail.path[1:], *after)
        return None

    @property
    def indirect(self) -> bool:
        """Whether the indirect method is consistent."""
        return self.property1 and self.separates(self.excited)

    @property
    def direct(self) -> bool:
        """Whether the direct method is consistent, given sensors without noise."""
        return self.property1 and not any(self.confounders()) and self.separates(self.excited_or_noisy)


def nearest(
    network: Network, edge: Edge, unmeasured: frozenset[str] | None = None, barred: Container[str] = ()
) -> Choice:
    """Choose the source and the available nodes nearest to the output, leaving out those `barred`.

    Each path to the output that meets an available node meets one of these last. So no other inputs
    block more paths or leave more excitations usable: if these fail the indirect method, all do.
    """
    alone = Choice(network, *edge, edge[:1], network.index.unmeasured if unmeasured is None else unmeasured)

    def is_input(trail: Trail) -> bool:
        return not trail.known and trail.node not in barred and alone.available(trail.node)

    found = trails(network, alone.output, lambda trail: alone.ends(trail) or is_input(trail), edge)
    front = {trail.node for trail in found if is_input(trail)}.difference(edge)
    return alone.using([alone.source, *network.index.ordered(front)])


def nearest_unconfounded(network: Network, edge: Edge, unmeasured: frozenset[str]) -> Choice:
    """Choose inputs for the direct method: the nearest available nodes that no confounder reaches.

    A confounder of one choice is a confounder of each choice farther out that keeps the same input.
    """
    barred: set[str] = set()
    while True:
        choice = nearest(network, edge, unmeasured, barred)
        confounded = {to_input[-1] for to_input, _ in choice.confounders()}
        if not confounded or choice.source in confounded:
            return choice
        barred |= confounded


def lacking_sensors(network: Network, edge: Edge, unmeasured: Container[str]) -> list[str]:
    """Return the ends of `edge` that have no signal. Known modules can give one to the source only."""
    source, output = edge
    # A signal that was computed through the target itself would say nothing about it.
    computed = output not in unmeasured and is_computed(network, source, unmeasured)
    return [node for node in edge if node in unmeasured and not (node == source and computed)]


def measured_module(network: Network, target: Target) -> Edge:
    """Return the target's edge, refusing one with an end that has no signal."""
    edge = as_network(network).module(target)
    if missing := lacking_sensors(network, edge, network.index.unmeasured):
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
    choice = Choice(network, *edge, names, network.index.unmeasured)
    if missing := [node for node in names if not choice.available(node)]:
        raise DynnetError(
            f"Inputs must be measured, and the network lists {listing(missing)} as unmeasured. "
            f"Leave {listing(missing)} out of the inputs, or out of unmeasured."
        )
    return choice.without_known_inputs()
