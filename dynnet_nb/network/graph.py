"""`Network`: which signal feeds which, where the excitations enter, and what is measured."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import DynnetError, did_you_mean
from ..files import FilePath, write_atomically
from .conversion import adjacency_keys, networkx_graph, networkx_keys, oriented
from .description import FORMAT_2_KEYS, KEYS, check_keys, checked
from .index import Index
from .modules import Module
from .names import Edge, Target, arrows, as_edge, known_node, known_nodes, readings, written


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Network:
    """The structure of a dynamic network, w_j = sum_l G_jl w_l + r_j + v_j, without its dynamics.

    Nodes and excitations carry the names of the measured columns, which may be any text. A network
    cannot be changed, and equals another with the same content in any order.

    Parameters
    ----------
    edges : list of str or of pairs
        One entry for each module: ``"from -> to"`` or ``("from", "to")``.
    excitations : dict
        Each known signal that is added to a node with gain 1, and that node: ``{"r1": "w1"}``.
        ``{"u": "u"}`` says that the node is itself a test signal, which nothing else moves.
    filtered_excitations : dict
        Each known signal that reaches a node through unknown dynamics, as a set-point does.
    unmeasured : list of str
        Nodes without a sensor.
    noise_free : list of str
        Nodes without process noise. Every other node has some.
    correlated_noise : list of lists of str
        Groups of nodes whose process noises are correlated.
    nodes : list of str
        Nodes to list first. Only a node without edges has to be named here.
    held : list of str
        Nodes that are constant between samples, as a digital controller's output is.
    exact : list of str
        Nodes that are measured without noise.
    known : dict
        Edges whose module is known: ``{"y -> u": (numerator, denominator)}`` in rising powers of q^-1,
        a gain, or a transfer function of this package, python-control or SciPy, in z or s.
    """

    edges: tuple[Edge, ...]
    excitations: Mapping[str, str]
    filtered_excitations: Mapping[str, str]
    unmeasured: tuple[str, ...]
    noise_free: tuple[str, ...]
    correlated_noise: tuple[tuple[str, ...], ...]
    nodes: tuple[str, ...]
    held: tuple[str, ...]
    exact: tuple[str, ...]
    known: Mapping[Edge, Module]

    def __init__(
        self,
        edges: Iterable[str | Sequence[str]],
        excitations: Mapping[str, str] | None = None,
        filtered_excitations: Mapping[str, str] | None = None,
        unmeasured: Iterable[str] = (),
        noise_free: Iterable[str] = (),
        correlated_noise: Iterable[Iterable[str]] = (),
        nodes: Iterable[str] = (),
        held: Iterable[str] = (),
        exact: Iterable[str] = (),
        known: Mapping[Any, Any] | None = None,
    ) -> None:
        values = edges, excitations, filtered_excitations, unmeasured, noise_free, correlated_noise, nodes
        vars(self).update(checked(dict(zip(KEYS, (*values, held, exact, known), strict=True))))

    @cached_property
    def index(self) -> Index:
        """Look-up tables by node, for the graph searches. Not part of the stable interface."""
        return Index(self)

    @property
    def signals(self) -> tuple[str, ...]:
        """The names that a record of this network holds: measured nodes, then all excitations."""
        measured = (node for node in self.nodes if node not in self.index.unmeasured)
        return tuple(dict.fromkeys([*measured, *self.excitations, *self.filtered_excitations]))

    def module(self, target: Target) -> Edge:
        """Return the edge ``(from, to)`` that `target` names, as ``"from -> to"`` or as a pair."""
        feeds = self.index.predecessors
        found = [(start, end) for start, end in readings(target) if start in feeds.get(end, ())]
        if len(found) == 1:
            return found[0]
        start, end = (known_node(name, feeds, f"the module {target!r}") for name in as_edge(target))
        if end in feeds[start]:
            hint = f" Did you mean {arrows((end, start))!r}?"
        else:
            entering = [arrows((node, end)) for node in feeds[end]]
            hint = did_you_mean(arrows((start, end)), entering) or " Add it to edges, or choose another."
        raise DynnetError(f"{arrows((start, end))} is not an edge of the network.{hint}")

    def replace(self, **keys: Any) -> "Network":
        """Return a copy with some of the constructor's keys changed. Nodes stay unless `nodes` is given."""
        check_keys(keys)
        return Network(**{key: getattr(self, key) for key in KEYS} | keys)

    def with_excitations(self, nodes: Iterable[str]) -> "Network":
        """Return a copy with a new excitation of gain 1 at each of `nodes`, named ``r_<node>``."""
        excitations = dict(self.excitations)
        taken = {*self.nodes, *self.signals}
        for node in known_nodes(nodes, self.index.position, "the nodes to excite"):
            name = f"r_{node}"
            while name in taken:
                name += "_new"
            taken.add(name)
            excitations[name] = node
        return self.replace(excitations=excitations)

    def with_sensors(self, nodes: Iterable[str]) -> "Network":
        """Return a copy in which `nodes` are measured."""
        measured = set(known_nodes(nodes, self.index.position, "the nodes to measure"))
        return self.replace(unmeasured=[node for node in self.unmeasured if node not in measured])

    def to_dict(self) -> dict[str, Any]:
        """Return the constructor's keys as lists, dicts and text, fit for JSON.

        `held`, `exact` and `known` appear only where they are used.
        """
        keys = {
            "edges": [written(edge) for edge in self.edges],
            "excitations": dict(self.excitations),
            "filtered_excitations": dict(self.filtered_excitations),
            "unmeasured": list(self.unmeasured),
            "noise_free": list(self.noise_free),
            "correlated_noise": [list(group) for group in self.correlated_noise],
            "nodes": list(self.nodes),
            "held": list(self.held),
            "exact": list(self.exact),
            "known": {arrows(edge): module.written() for edge, module in self.known.items()},
        }
        return {key: value for key, value in keys.items() if value or key not in FORMAT_2_KEYS}

    @classmethod
    def from_networkx(cls, graph: Any, **keys: Any) -> "Network":
        """Build a network from a `networkx.DiGraph`, whose nodes are named by their `str`.

        `keys` are further keys of the constructor. They override graph attributes of the same name.
        """
        check_keys(keys)
        return cls(**networkx_keys(graph) | keys)

    def to_networkx(self) -> Any:
        """Return a `networkx.DiGraph` of the nodes and edges, with the other keys as graph attributes."""
        return networkx_graph(self.to_dict(), self.edges)

    @classmethod
    def from_adjacency(
        cls, matrix: Any, nodes: Iterable[str] | None = None, *, rows: str = "from", **keys: Any
    ) -> "Network":
        """Build a network with an edge for each non-zero entry of a matrix.

        Parameters
        ----------
        matrix : (L, L) array, sparse array or DataFrame
        nodes : list of str, optional
            The L names. By default a DataFrame's columns, or else w1, w2 and so on.
        rows : {"from", "to"}
            Whether ``matrix[a, b]`` is the edge a -> b, as in networkx, or b -> a, as in w = G w.
        **keys
            Further keys of the constructor.
        """
        check_keys(keys)
        return cls(**adjacency_keys(matrix, nodes, rows) | keys)

    def to_adjacency(self, *, rows: str = "from") -> Array:
        """Return an ``(L, L)`` matrix of 0 and 1 in the order of `nodes`, `rows` as in `from_adjacency`."""
        position = self.index.position
        matrix = np.zeros((len(position), len(position)), dtype=int)
        for start, end in self.edges:
            matrix[position[start], position[end]] = 1
        return np.asarray(oriented(matrix, rows))

    def to_toml(self) -> str:
        """Return the text of the network's file, which `parse_network` reads."""
        from .toml_file import to_toml

        return to_toml(self)

    def save(self, path: FilePath) -> None:
        """Write the network as a TOML file, which `read_network` reads."""
        write_atomically(path, self.to_toml())

    def plot(self, target: Target | None = None, inputs: Iterable[str] | None = None) -> Any:
        """Return a drawing for a notebook, with the `target` module and its predictor `inputs` marked."""
        from ..plots.network.drawing import draw_network

        return draw_network(self, target, inputs)

    def _repr_html_(self) -> str:
        from ..plots.network.drawing import network_svg

        return str(network_svg(self))

    def __repr__(self) -> str:
        from .toml_file import stated_keys

        return f"Network({', '.join(f'{key}={value!r}' for key, value in stated_keys(self).items())})"

    def _content(self) -> tuple[frozenset[Any], ...]:
        lists = self.nodes, self.edges, self.unmeasured, self.noise_free, self.held, self.exact
        tables = self.excitations.items(), self.filtered_excitations.items(), self.known.items()
        return tuple(map(frozenset, (*lists, *tables, map(frozenset, self.correlated_noise))))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Network) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Network, **self.to_dict()), ()
