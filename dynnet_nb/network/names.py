"""Names, edges and lists of them, as people type them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from typing import Any

from ..errors import DynnetError, did_you_mean

Edge = tuple[str, str]
Target = str | tuple[str, str] | list[str]

# Word processors turn the hyphen of "->" into a dash, or the whole of it into an arrow. "<->" is none.
_ARROW = re.compile(r"(?<![-–—−=<])[-–—−=]+>|[→⟶⇒⟹➔➜➝➞⮕⭢🡒🡢🡪][\ufe0e\ufe0f]?")
_SURROGATE = re.compile("[\ud800-\udfff]")
_LISTED = 8


def as_name(value: Any, where: str) -> str:
    """Return `value` as the name of a signal."""
    if not isinstance(value, str) or not value.strip() or _SURROGATE.search(value):
        raise DynnetError(f"{value!r:.80} in {where} is not a name. Give a text in quotes, such as 'w1'.")
    return str(value)


def as_list(value: Any, where: str) -> list[Any]:
    """Return `value` as a list. A lone text stands for a list of one."""
    if isinstance(value, str):
        return [value]
    if isinstance(value, Mapping | bytes) or not isinstance(value, Iterable):
        raise DynnetError(f"{where} must be a list, not {value!r:.80}. Put its entries in square brackets.")
    # The order of a set differs from one process to the next.
    return sorted(value, key=str) if isinstance(value, Set) and not hasattr(value, "mapping") else list(value)


def known_node(value: Any, nodes: Collection[str], where: str) -> str:
    """Return `value` if it is one of `nodes`."""
    name = as_name(value, where)
    if name not in nodes:
        hint = did_you_mean(name, nodes) or f" The nodes are {listing(nodes)}."
        raise DynnetError(f"{name!r} in {where} is not a node of the network.{hint}")
    return name


def known_nodes(values: Any, nodes: Collection[str], where: str) -> tuple[str, ...]:
    """Return a list of some of `nodes`, each once."""
    return tuple(dict.fromkeys(known_node(value, nodes, where) for value in as_list(values, where)))


def readings(edge: Any) -> Iterator[Edge]:
    """Yield each way to read ``"from -> to"`` or ``(from, to)``. Names that hold an arrow give several."""
    if isinstance(edge, str):
        for arrow in _ARROW.finditer(edge):
            yield edge[: arrow.start()].strip(), edge[arrow.end() :].strip()
    elif isinstance(edge, tuple | list) and len(edge) == 2:
        yield as_name(edge[0], "an edge"), as_name(edge[1], "an edge")


def as_edge(edge: Any) -> Edge:
    """Return an edge that can be read in just one way."""
    ways = readings(edge)
    pair = next(ways, ("", ""))
    if next(ways, None):
        raise DynnetError(
            f"{edge!r:.80} has more than one arrow. Write each edge on its own, or, "
            "if a name holds an arrow, as a pair such as ['a->b', 'c']."
        )
    if not all(pair):
        raise DynnetError(f"{edge!r:.80} is not an edge. Write each direction on its own as 'from -> to'.")
    return as_name(pair[0], "an edge"), as_name(pair[1], "an edge")


def written(edge: Edge) -> str | list[str]:
    """Return an edge as ``"from -> to"``, or as a pair where that text would read back differently."""
    text = arrows(edge)
    return text if list(readings(text)) == [edge] else list(edge)


def arrows(path: Iterable[str]) -> str:
    """Return a path as ``"w1 -> w2 -> w3"``."""
    return " -> ".join(path)


def listing(names: Collection[str]) -> str:
    """Return names for a message, cutting a long list short."""
    shown = list(names)[:_LISTED]
    rest = len(names) - len(shown)
    return ", ".join(shown) + (f" and {rest} more" if rest else "") if shown else "none"
