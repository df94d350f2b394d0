"""A network's keys to and from networkx graphs and adjacency matrices."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import DynnetError
from .description import KEYS
from .names import as_list

_ATTRIBUTES = [key for key in KEYS if key not in ("edges", "nodes")]


def networkx_keys(graph: Any) -> dict[str, Any]:
    """Return the keys of `Network` for a directed graph, with those that it carries as graph attributes."""
    import networkx as nx

    if not isinstance(graph, nx.DiGraph):
        remedy = " Call .to_directed() if each edge acts both ways." if isinstance(graph, nx.Graph) else ""
        raise DynnetError(f"graph must be a networkx DiGraph, not a {type(graph).__name__}.{remedy}")
    stored = {key: graph.graph[key] for key in _ATTRIBUTES if key in graph.graph}
    edges = [(str(start), str(end)) for start, end in graph.edges()]
    return {"edges": edges, "nodes": _distinct(graph), **stored}


def networkx_graph(keys: Mapping[str, Any], edges: Iterable[tuple[str, str]]) -> Any:
    """Return a `networkx.DiGraph` with the other keys as graph attributes."""
    import networkx as nx

    graph: nx.DiGraph[str] = nx.DiGraph(**{key: keys[key] for key in _ATTRIBUTES if key in keys})
    graph.add_nodes_from(keys["nodes"])
    graph.add_edges_from(edges)
    return graph


def adjacency_keys(matrix: Any, nodes: Iterable[str] | None, rows: str) -> dict[str, Any]:
    """Return `edges` and `nodes` for the non-zero entries of a square array, sparse array or DataFrame."""
    from scipy import sparse

    if hasattr(matrix, "columns") and hasattr(matrix, "loc"):
        labels = list(matrix.columns)
        if set(matrix.index) == set(labels):
            matrix = matrix.loc[labels]
        nodes = labels if nodes is None else nodes
    try:
        entries = sparse.coo_array(matrix if sparse.issparse(matrix) else np.asarray(matrix), dtype=complex)
        square = entries.shape == (entries.shape[0],) * 2 and np.isfinite(entries.data).all()
    except (TypeError, ValueError):
        square = False
    if not square:
        raise DynnetError("An adjacency matrix must be square and hold finite numbers, with 0 for no edge.")
    size = entries.shape[0]
    names = [f"w{k + 1}" for k in range(size)] if nodes is None else _distinct(as_list(nodes, "nodes"))
    if len(names) != size:
        raise DynnetError(f"nodes has {len(names)} names and the matrix has {size} rows. Name each row.")
    pairs = sorted(zip(*oriented(entries, rows).nonzero(), strict=True))
    return {"edges": [(names[start], names[end]) for start, end in pairs], "nodes": names}


def oriented(matrix: Any, rows: str) -> Any:
    """Turn a matrix whose rows are as `rows` says into one whose rows are "from", or back."""
    if rows not in ("from", "to"):
        raise DynnetError(
            f"rows={rows!r} is not allowed: give 'from' as in networkx, or 'to' as in the matrix G."
        )
    return matrix if rows == "from" else matrix.T


def _distinct(nodes: Iterable[Any]) -> list[str]:
    names = [str(node) for node in nodes]
    for name, count in Counter(names).items():
        if count > 1:
            raise DynnetError(f"{count} nodes are named {name!r}. Give each its own name.")
    return names
