"""`Sketch`: what the editor holds, and each edit as a method that returns a new one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from ..errors import DynnetError
from ..network import Network
from ..network.description import KEYS
from ..network.names import Edge, arrows, as_name, known_node
from ..plots.network.layout import neighbourhood, node_width, place

NODE_MARKS = {
    "unmeasured": ("Unmeasured", "It has no sensor"),
    "noise_free": ("Noise-free", "It has no process noise"),
    "exact": ("Exact", "It is measured without noise"),
    "held": ("Held", "It is constant between samples, as a digital controller's output is"),
    "test_signal": ("Test signal", "It is a signal that you applied, which nothing else moves"),
}
"""What can be said of a node, each with its caption and its meaning."""


@dataclass(frozen=True)
class Sketch:
    """A network, its target, and the centre in pixels (x + iy) of each node that is drawn."""

    network: Network
    target: Edge | None
    positions: dict[str, complex]

    def tidy(self, around: Iterable[str] = ()) -> "Sketch":
        """Lay the network out anew. Of a large one, show the nodes near `around`, or near the target."""
        nodes = neighbourhood(self.network, list(around) or self.target or ())
        return replace(self, positions=place(self.network, nodes))

    def move(self, node: str, x: float, y: float) -> "Sketch":
        """Put a node at a point."""
        return replace(self, positions={**self.positions, self._known(node): complex(x, y)})

    def add_node(self, name: str = "", x: float | None = None, y: float = 0) -> "Sketch":
        """Add a node, by default with the first free name and in the first free place."""
        name = self._unused(name) if name else self._numbered("w")
        point = self._free_point(name) if x is None else complex(x, y)
        return self._with(nodes=[*self.network.nodes, name]).move(name, point.real, point.imag)

    def add_edge(self, start: str, end: str) -> "Sketch":
        """Add a module. The first one becomes the target."""
        edge = self._known(start), self._known(end)
        if edge in self.network.edges:
            raise DynnetError(
                f"{arrows(edge)} is there already. Two nodes have one module in each direction."
            )
        sketch = self._with(edges=[*self.network.edges, edge])
        return sketch if self.network.edges else sketch.aim(start, end)

    def branch(self, start: str, x: float, y: float) -> "Sketch":
        """Add a node at a point, and a module from `start` to it."""
        sketch = self.add_node("", x, y)
        return sketch.add_edge(start, sketch.network.nodes[-1])

    def aim(self, start: str, end: str) -> "Sketch":
        """Make a module the target."""
        return replace(self, target=self.network.module((start, end)))

    def excite(self, node: str, name: str = "", filtered: bool = False) -> "Sketch":
        """Add an excitation at a node. That at w2 is called r2 unless it is given a name."""
        name = (
            self._unused(name) if name else self._numbered("r", f"r{node[1:]}" if node[1:].isdigit() else "")
        )
        key = "filtered_excitations" if filtered else "excitations"
        return self._with(**{key: {**getattr(self.network, key), name: self._known(node)}})

    def toggle_filter(self, name: str) -> "Sketch":
        """Switch an excitation between a gain of 1 and unknown dynamics."""
        added = self.network.excitations
        node = {**added, **self.network.filtered_excitations}[name]
        return self.delete("excitation", name).excite(node, name, filtered=name in added)

    def toggle(self, key: str, node: str) -> "Sketch":
        """Give a node the mark `key` of `NODE_MARKS`, or take it away."""
        nodes = marked(self.network, key)
        nodes = _without(nodes, node) if node in nodes else (*nodes, self._known(node))
        if key != "test_signal":
            return self._with(**{key: nodes})
        added = {name: at for name, at in self.network.excitations.items() if name != at}
        return self._with(excitations=added | {name: name for name in nodes})

    def know(self, start: str, end: str, module: Any = None) -> "Sketch":
        """State an edge's module, as `Network` takes it. With None it is unknown again."""
        edge = self.network.module((start, end))
        others = {other: known for other, known in self.network.known.items() if other != edge}
        if module is None:
            return self._with(known=others)
        sketch = self._with(known=others | {edge: module})
        return replace(sketch, target=None) if edge == self.target else sketch

    def correlate(self, first: str, second: str) -> "Sketch":
        """State that the process noises of two nodes are correlated."""
        if first == second:
            raise DynnetError(f"Correlated noise takes two different nodes. Choose another beside {first}.")
        if any(second in group for group in self.network.index.groups.get(first, ())):
            return self
        return self._with(correlated_noise=[*self.network.correlated_noise, (first, second)])

    def rename(self, old: str, new: str) -> "Sketch":
        """Rename a node or an excitation everywhere."""
        if new == old:
            return self
        self._unused(new)

        def renamed(value: Any) -> Any:
            if isinstance(value, str):
                return new if value == old else value
            if isinstance(value, tuple):
                return tuple(map(renamed, value))
            if isinstance(value, Mapping):
                return {renamed(key): renamed(entry) for key, entry in value.items()}
            return value

        network = Network(**{key: renamed(getattr(self.network, key)) for key in KEYS})
        positions = {renamed(node): point for node, point in self.positions.items()}
        return Sketch(network, self.target and renamed(self.target), positions)

    def delete(self, kind: str, name: str, other: str = "") -> "Sketch":
        """Delete a "node" with all that touches it, an "edge", an "excitation" or a "correlated" pair."""
        network = self.network
        if kind == "edge":
            return self._with(edges=_without(network.edges, network.module((name, other))))
        if kind == "correlated":
            # The other members of a larger group stay correlated with each of the two.
            groups = [
                part
                for group in network.correlated_noise
                for part in (
                    [_without(group, name), _without(group, other)] if {name, other} <= {*group} else [group]
                )
            ]
            return self._with(correlated_noise=[group for group in groups if len(group) > 1])
        groups = [_without(group, name) for group in network.correlated_noise]
        return self._with(
            edges=[edge for edge in network.edges if name not in edge],
            correlated_noise=[group for group in groups if len(group) > 1],
            **{
                key: _without(getattr(network, key), name)
                for key in ("nodes", "unmeasured", "noise_free", "exact", "held")
            },
            **{
                key: dict(entry for entry in getattr(network, key).items() if name not in entry)
                for key in ("excitations", "filtered_excitations")
            },
        )

    def _with(self, **keys: Any) -> "Sketch":
        if "edges" in keys:
            keys["known"] = {
                edge: known for edge, known in self.network.known.items() if edge in keys["edges"]
            }
        network = self.network.replace(**keys)
        positions = {node: point for node, point in self.positions.items() if node in network.index.position}
        return Sketch(network, self.target if self.target in network.edges else None, positions)

    def _known(self, node: str) -> str:
        return known_node(node, self.network.index.position, "the edit")

    def _names(self) -> set[str]:
        return {*self.network.nodes, *self.network.signals}

    def _unused(self, name: str) -> str:
        if as_name(name, "the name box") in self._names():
            raise DynnetError(f"The name {name!r} is taken, and each signal needs its own. Choose another.")
        return name

    def _numbered(self, letter: str, wish: str = "") -> str:
        taken = self._names()
        if wish and wish not in taken:
            return wish
        return next(name for k in count(1) if (name := f"{letter}{k}") not in taken)

    def _free_point(self, name: str) -> complex:
        def clear(point: complex) -> bool:
            return all(
                abs((point - other).imag) > 80
                or abs((point - other).real) > (node_width(name) + node_width(node)) / 2 + 70
                for node, other in self.positions.items()
            )

        return next(filter(clear, (complex(k % 14 * 40, k // 14 * 110) for k in count())))


def marked(network: Network, key: str) -> tuple[str, ...]:
    """Return the nodes that have the mark `key` of `NODE_MARKS`."""
    return (
        network.index.ordered(network.index.test_signals) if key == "test_signal" else getattr(network, key)
    )


def _without(entries: Iterable[Any], entry: object) -> tuple[Any, ...]:
    return tuple(other for other in entries if other != entry)
