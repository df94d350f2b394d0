"""Checks of the keys that describe a network, from the constructor or from a file."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from types import MappingProxyType
from typing import Any

from ..errors import DynnetError, did_you_mean
from ..limits import MAX_NODES
from .names import Edge, arrows, as_edge, as_list, as_name, known_node, known_nodes

KEYS = (
    "edges",
    "excitations",
    "filtered_excitations",
    "unmeasured",
    "noise_free",
    "correlated_noise",
    "nodes",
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
    return {
        "edges": edges,
        "excitations": added,
        "filtered_excitations": filtered,
        "unmeasured": known_nodes(keys["unmeasured"], nodes, "unmeasured"),
        "noise_free": noise_free,
        "correlated_noise": _groups(keys["correlated_noise"], nodes, set(noise_free)),
        "nodes": tuple(nodes),
    }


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
        if as_name(name, key) in nodes:
            raise DynnetError(
                f"{name!r} in {key} is a node, and an excitation needs a name of its own. "
                "Give the excitation's column first, then the node that it enters, and keep it out of edges."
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
