"""Checks of the keys that describe a network, from the constructor or from a file."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from types import MappingProxyType
from typing import Any

from ..errors import DynnetError, did_you_mean
from ..limits import MAX_NODES
from .modules import Module, as_module
from .names import Edge, arrows, as_edge, as_list, as_name, known_node, known_nodes, readings

FORMAT_2_KEYS = ("held", "exact", "known")
KEYS = (
    "edges",
    "excitations",
    "filtered_excitations",
    "unmeasured",
    "noise_free",
    "correlated_noise",
    "nodes",
    *FORMAT_2_KEYS,
)


def check_keys(keys: Iterable[str]) -> None:
    """Refuse a key that `Network` does not have."""
    for key in keys:
        if key not in KEYS:
            hint = did_you_mean(key, KEYS) or f" The keys are {', '.join(KEYS)}."
            raise DynnetError(f"{key!r:.80} is not a key of a network.{hint}")


def checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the value of each of `KEYS` in its immutable form."""
    keys = {key: () if given[key] is None else given[key] for key in KEYS}
    edges = _edges(keys["edges"])
    listed = [as_name(node, "nodes") for node in as_list(keys["nodes"], "nodes")]
    nodes = dict.fromkeys([*listed, *(node for edge in edges for node in edge)])
    if len(nodes) > MAX_NODES:
        raise DynnetError(
            f"The network has {len(nodes):,} nodes, and the limit is {MAX_NODES:,}. "
            "Describe only the part around the target."
        )
    added, filtered = (_excitations(keys[key], nodes, key) for key in ("excitations", "filtered_excitations"))
    for name in added:
        if name in filtered:
            raise DynnetError(f"{name!r} is in both excitations and filtered_excitations. Keep one of them.")
    noise_free = known_nodes(keys["noise_free"], nodes, "noise_free")
    network = {
        "edges": edges,
        "excitations": added,
        "filtered_excitations": filtered,
        "unmeasured": known_nodes(keys["unmeasured"], nodes, "unmeasured"),
        "noise_free": noise_free,
        "correlated_noise": _groups(keys["correlated_noise"], nodes, set(noise_free)),
        "nodes": tuple(nodes),
        "held": known_nodes(keys["held"], nodes, "held"),
        "exact": known_nodes(keys["exact"], nodes, "exact"),
        "known": _known(keys["known"], edges),
    }
    for node in set(network["exact"]).intersection(network["unmeasured"]):
        raise DynnetError(f"{node!r} is in both exact and unmeasured. Keep one of them.")
    _check_test_signals(network)
    return network


def _check_test_signals(network: Mapping[str, Any]) -> None:
    """Refuse a node that is its own excitation, and yet is moved by something else or is not recorded."""
    entering = {**network["excitations"], **network["filtered_excitations"]}
    objections = {
        **{node: f"the excitation {name} enters it" for name, node in entering.items() if name != node},
        **{node: "it is in correlated_noise" for group in network["correlated_noise"] for node in group},
        **dict.fromkeys(network["unmeasured"], "it is unmeasured"),
        **{end: f"the edge {arrows((start, end))} enters it" for start, end in network["edges"]},
    }
    for name, node in entering.items():
        if name == node and node in objections:
            raise DynnetError(
                f"{node!r} is its own excitation, which makes it a recorded test signal that nothing else "
                f"moves, but {objections[node]}. Take it out of excitations, or name the signal that is "
                "added to it."
            )


def _known(given: Any, edges: Collection[Edge]) -> Mapping[Edge, Module]:
    if isinstance(given, list | tuple) and not given:
        return MappingProxyType({})
    if not isinstance(given, Mapping):
        raise DynnetError(
            f"known must give each known edge and its module, not {given!r:.80}. "
            "Write {'y -> u': ([-2, 1.9], [1, -1])} in Python, or 'y -> u' = [[-2, 1.9], [1, -1]] "
            "below [known] in a file."
        )
    texts, present = {arrows(edge): edge for edge in edges}, set(edges)
    modules = {}
    for target, module in given.items():
        edge = texts.get(target) or next((edge for edge in readings(target) if edge in present), None)
        if edge is None:
            text = arrows(as_edge(target))
            raise DynnetError(
                f"{text} in known is not an edge of the network. Add it to edges.{did_you_mean(text, texts)}"
            )
        if edge in modules:
            raise DynnetError(f"known gives {arrows(edge)} twice. Keep one.")
        modules[edge] = as_module(module, f"The known module {arrows(edge)}")
    return MappingProxyType(modules)


def _edges(given: Any) -> tuple[Edge, ...]:
    edges = tuple(as_edge(edge) for edge in as_list(given, "edges"))
    for edge, count in Counter(edges).items():
        if edge[0] == edge[1]:
            raise DynnetError(
                f"{arrows(edge)} is a self-loop, and a node may not feed itself. "
                "Remove it: its dynamics belong to the modules that enter the node."
            )
        if count > 1:
            raise DynnetError(f"The edge {arrows(edge)} is repeated, {count} times in all. Keep one.")
    return edges


def _excitations(given: Any, nodes: Collection[str], key: str) -> Mapping[str, str]:
    if isinstance(given, list | tuple) and not given:
        given = {}
    if not isinstance(given, Mapping):
        raise DynnetError(
            f"{key} must give each excitation's name and its node, not {given!r:.80}. "
            "Write {'r1': 'w1'} in Python, or {r1 = 'w1'} in a file."
        )
    excitations = {}
    for name, node in given.items():
        if as_name(name, key) in nodes and (name != node or key != "excitations"):
            raise DynnetError(
                f"{name!r} in {key} is a node, and an excitation needs a name of its own. "
                "Give the excitation's column first, then the node that it enters, and keep it out of edges. "
                f"A node that is itself a test signal goes in excitations as {{{name!r}: {name!r}}}."
            )
        if isinstance(node, list | tuple):
            raise DynnetError(
                f"{name!r} in {key} must enter one node, not {node!r:.80}. To reach several, let it enter "
                "a new node that is unmeasured and noise_free, with an edge to each."
            )
        excitations[str(name)] = known_node(node, nodes, key)
    return MappingProxyType(excitations)


def _groups(given: Any, nodes: Collection[str], noise_free: set[str]) -> tuple[tuple[str, ...], ...]:
    entries = as_list(given, "correlated_noise")
    if entries and all(isinstance(entry, str) for entry in entries):
        entries = [entries]
    groups: dict[frozenset[str], tuple[str, ...]] = {}
    for entry in entries:
        group = known_nodes(entry, nodes, "correlated_noise")
        if len(group) < 2:
            raise DynnetError(
                f"The group {list(group)} in correlated_noise needs two or more nodes, as in [['w1', 'w2']]."
            )
        for node in group:
            if node in noise_free:
                raise DynnetError(f"{node!r} is in both noise_free and correlated_noise. Keep one of them.")
        groups.setdefault(frozenset(group), group)
    return tuple(groups.values())
