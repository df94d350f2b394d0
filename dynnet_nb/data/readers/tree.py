"""Finding the signals among nested variables, for MATLAB, HDF5, numpy and TDMS files alike.

A tree is made of dicts, lists, texts and arrays. Anything else is skipped.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import DynnetError
from ..names import listing
from .table import Column, Options, Table, check_counts
from .units import stated_sample_time, time_unit

Path = tuple[str, ...]

# Field names of Simulink's "structure with time", dSPACE's exports and their like.
_VALUES = ("values", "data")
_LABELS = ("label", "name", "labels", "names", "columns", "colheaders", "channels")
_UNITS = ("unit", "units")
_OBJECT = (
    "is an object, not an array. In MATLAB, save a timeseries or table as plain vectors (x = ts.Data), "
    "or use writetable"
)


@dataclass(frozen=True)
class _Leaf:
    path: Path
    values: Any
    unit: str = ""


def tree_table(tree: dict[str, Any], options: Options) -> Table:
    """Return the vectors and matrix columns that share the length of the record."""
    table = Table([])
    vectors: list[_Leaf] = []
    scalars: list[_Leaf] = []
    for leaf in _leaves(tree, ()):
        if reason := _why_no_signal(leaf.values):
            table.skipped[".".join(leaf.path)] = reason
        else:
            (scalars if leaf.values.size == 1 else vectors).append(leaf)
    if not vectors:
        reasons = "".join(f" {name!r} {why}." for name, why in list(table.skipped.items())[:3])
        raise DynnetError(f"The file holds no vectors of real numbers.{reasons}")
    length = _record_length(vectors, options)
    signals = [leaf for leaf in vectors if len(leaf.values) == length]
    check_counts(samples=length, columns=len(signals))
    for leaf in [*vectors, *scalars]:
        if leaf.values.size != length:
            table.skipped[".".join(leaf.path)] = f"has {leaf.values.size} value(s), and the record {length}"
    table.columns = _named(signals, options)
    for column in table.columns:
        table.skipped.pop(column.name, None)
    table.sample_times = _settings(scalars, signals)
    if others := [".".join(leaf.path) for leaf in vectors if len(leaf.values) != length]:
        table.notes.append(f"Read the vectors of {length} samples, and skipped {listing(others, 5)}.")
    return table


def _leaves(node: Any, path: Path, depth: int = 0) -> Iterator[_Leaf]:
    check_counts(depth=depth)
    if isinstance(node, dict):
        yield from _fields(node, path, depth)
    elif isinstance(node, list) and not _texts(node):
        for k, item in enumerate(node, 1):
            yield from _leaves(item, (*path[:-1], f"{path[-1]}_{k}") if len(node) > 1 else path, depth + 1)
    elif isinstance(node, np.ndarray) and node.dtype.names:
        yield from _fields({name: node[name] for name in node.dtype.names}, path, depth)
    elif isinstance(node, np.ndarray) and not _texts(node):
        yield from _channels(node, path, [], "")
    else:
        yield _Leaf(path, node)


def _fields(node: dict[str, Any], path: Path, depth: int) -> Iterator[_Leaf]:
    """Yield the leaves of a struct, naming its arrays by the labels that stand beside them."""
    folded = {key.lower(): value for key, value in node.items()}
    labels = next(filter(None, (_texts(folded.get(key)) for key in _LABELS)), [])
    unit = "".join(next(filter(None, (_texts(folded.get(key)) for key in _UNITS)), [])[:1])
    for key, value in node.items():
        is_array = isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.size > 1
        if is_array and len(labels) > 1 and len(labels) in value.shape and value.size > len(labels):
            yield from _channels(value, (*path, key), labels, "")
        elif is_array and key.lower() in _VALUES and path:
            yield from _channels(value, _signal_path(path, labels), [], unit)
        else:
            yield from _leaves(value, (*path, key), depth + 1)


def _signal_path(path: Path, labels: list[str]) -> Path:
    """Name the values of a struct: by its label, else by the struct, where dSPACE's X is the time."""
    if len(labels) == 1:
        return (*path[:-1], labels[0])
    if path[-1] == "signals" and len(path) > 1:
        return path[:-1]
    return (*path[:-1], "time") if path[-1] == "X" and len(path) > 1 else path


def _channels(array: Array, path: Path, labels: list[str], unit: str) -> Iterator[_Leaf]:
    """Yield a vector, or each channel of a matrix, whose longer side is time."""
    array = np.squeeze(array)
    if array.ndim != 2 or _why_no_signal(array[:, :1].ravel()):
        yield _Leaf(path, array, unit)
        return
    across = array.shape[1] == len(labels) if labels else array.shape[0] >= array.shape[1]
    for k, channel in enumerate(array.T if across else array):
        yield _Leaf((*path[:-1], labels[k] if labels else f"{path[-1]}_{k + 1}"), channel, unit)


def _texts(node: Any) -> list[str]:
    """Return a text or a list of texts as a list, and anything else as an empty one."""
    if isinstance(node, np.ndarray) and node.dtype.kind in "SU":
        node = node.astype(str).ravel().tolist()
    items = node if isinstance(node, list) else [node]
    return [item.strip() for item in items] if all(isinstance(i, str) and i.strip() for i in items) else []


def _why_no_signal(values: Any) -> str:
    if isinstance(values, str | list) or _texts(values):
        return "holds text"
    if not isinstance(values, np.ndarray):
        return _OBJECT
    if values.dtype.hasobject:
        return "holds objects such as pickles, which are never loaded"
    if values.dtype.kind not in "biufMm":
        return "does not hold real numbers"
    if values.ndim > 1 and values.size:
        return f"has shape {values.shape}, and a signal is a vector or a column of a matrix"
    return "" if values.size else "is empty"


def _record_length(vectors: list[_Leaf], options: Options) -> int:
    """Return the length of the wanted signals, else of those with a time vector, else of most values."""
    groups = defaultdict(list)
    for leaf in vectors:
        groups[len(leaf.values)].append(leaf.path)

    def rank(length: int) -> tuple[int, bool, int]:
        paths = groups[length]
        names = [name for path in paths for name in (path[-1], ".".join(path))]
        timed = len(paths) > 1 and any(time_unit(path[-1]) is not None for path in paths)
        return options.count_wanted(names), timed, length * len(paths)

    return max(groups, key=rank)


def _named(signals: list[_Leaf], options: Options) -> list[Column]:
    """Give each signal its own name, or its dotted path where that is shared or the path is asked for."""
    counts, wanted = Counter(leaf.path[-1] for leaf in signals), set(options.wanted)
    columns = []
    for leaf in signals:
        full = ".".join(leaf.path)
        name = full if counts[leaf.path[-1]] > 1 or full in wanted else leaf.path[-1]
        columns.append(Column(name, leaf.values, leaf.unit))
    return columns


def _settings(scalars: list[_Leaf], signals: list[_Leaf]) -> dict[str, float]:
    """Return the sample times that scalars state: those beside the signals, or else any."""
    around = {leaf.path[:k] for leaf in signals for k in range(len(leaf.path) + 1)}
    near: dict[str, float] = {}
    far: dict[str, float] = {}
    for leaf in scalars:
        value = float(leaf.values) if leaf.values.dtype.kind in "iuf" else 0.0
        if seconds := stated_sample_time(leaf.path[-1], value):
            (near if leaf.path[:-1] in around else far)[f"{'.'.join(leaf.path)} = {value:g}"] = seconds
    return near or far
