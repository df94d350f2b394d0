"""Finding the signals among nested variables, for all formats that are not one table.

A tree is made of dicts, lists, texts, arrays and `Series`. Anything else is skipped.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import DynnetError, use
from ..names import NameIndex, listing
from .table import Clock, Column, Options, Table, check_counts, even_clock, repeated_name
from .units import stated_sample_time, time_label, time_unit

Path = tuple[str, ...]

# Field names of Simulink's "structure with time", dSPACE's exports and their like.
_VALUES = ("values", "data")
_LABELS = ("label", "name", "labels", "names", "columns", "colheaders", "channels")
_UNITS = ("unit", "units")
_OBJECT = (
    "is an object that holds no signals, or none that can be read. In MATLAB, save them as plain vectors"
)


@dataclass(frozen=True, eq=False)
class Series:
    """A vector or matrix with its unit, and its stamps or its step in seconds from `start` if it has them."""

    values: Any
    unit: str = ""
    time: Array | None = None
    step: float | None = None
    start: Fraction = Fraction(0)
    runs: Array | None = None

    @property
    def is_timed(self) -> bool:
        return self.time is not None or bool(self.step)


@dataclass(frozen=True, eq=False)
class _Leaf:
    path: Path
    series: Series

    @property
    def values(self) -> Any:
        return self.series.values

    @property
    def name(self) -> str:
        return ".".join(self.path)


def by_name(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Return a branch of a tree, refusing a name that comes twice."""
    branch: dict[str, Any] = {}
    for name, value in pairs:
        if branch.setdefault(name, value) is not value:
            raise repeated_name(name)
    return branch


def tree_tables(tree: dict[str, Any], options: Options) -> list[Table]:
    """Return the vectors and matrix columns of the record, in a table for each time axis."""
    shared = Table([])
    vectors: list[_Leaf] = []
    scalars: list[_Leaf] = []
    for leaf in _leaves(tree, ()):
        if reason := _why_no_signal(leaf.values):
            shared.skipped[leaf.name] = reason
        else:
            (scalars if leaf.values.size == 1 else vectors).append(leaf)
    if not vectors:
        reasons = "".join(f" {name!r} {why}." for name, why in list(shared.skipped.items())[:3])
        raise DynnetError(f"The file holds no vectors of real numbers.{reasons}")
    signals = _record(vectors, options)
    length, chosen = len(signals[0].values), set(signals)
    check_counts(columns=len(signals), values=sum(leaf.values.size for leaf in signals))
    others = [leaf for leaf in vectors if leaf not in chosen]
    for leaf in [*others, *scalars]:
        shared.skipped[leaf.name] = f"has {leaf.values.size} value(s), and the record {length}"
    columns = dict(zip(signals, _named(signals, options), strict=True))
    for column in columns.values():
        shared.skipped.pop(column.name, None)
    if others:
        note = (
            f"Read the vectors of {length} samples, and skipped {listing([leaf.name for leaf in others], 5)}."
        )
        timed = any(leaf.series.is_timed for leaf in others)
        shared.notes.append(
            note + (" To read others, name them in " + use(columns=...) + "." if timed else "")
        )
    return [
        replace(
            shared,
            columns=[columns[leaf] for leaf in group],
            clock=_clock(group, columns),
            sample_times=_settings(scalars, group),
        )
        for group in _by_time_axis(signals)
    ]


def _by_time_axis(signals: list[_Leaf]) -> list[list[_Leaf]]:
    """Group signals by their own time, or by the time vector of the nearest struct around them."""
    vectors = {
        (leaf.path[:-1], len(leaf.values)): leaf for leaf in reversed(signals) if _is_time_vector(leaf)
    }
    keys = {leaf: (leaf.series.unit, leaf.values.astype(float).tobytes()) for leaf in vectors.values()}
    stamps: dict[int, bytes] = {}
    groups: dict[Any, list[_Leaf]] = defaultdict(list)
    for leaf in signals:
        series, length = leaf.series, len(leaf.values)
        if series.time is not None and id(series.time) not in stamps:
            stamps[id(series.time)] = series.time.tobytes()
        around = (vectors.get((leaf.path[:k], length)) for k in reversed(range(len(leaf.path) + 1)))
        own = (stamps.get(id(series.time)), series.step, series.start) if series.is_timed else None
        groups[length, own or keys.get(next(filter(None, around), leaf))].append(leaf)
    for length, key in list(groups):  # What has no time goes with the only time axis of its length.
        rivals = [other for other in groups if other[0] == length and other[1] is not None]
        if key is None and len(rivals) == 1:
            together = {*groups.pop((length, key)), *groups[rivals[0]]}
            groups[rivals[0]] = [leaf for leaf in signals if leaf in together]
    return list(groups.values())


def _is_time_vector(leaf: _Leaf) -> bool:
    named = (
        time_unit(leaf.path[-1]) is not None and not leaf.series.is_timed and leaf.values.dtype.kind != "O"
    )
    return named and bool((leaf.values[1:] >= leaf.values[:-1]).all() and leaf.values[-1] > leaf.values[0])


def _clock(group: list[_Leaf], columns: dict[_Leaf, Column]) -> Clock | None:
    leaf = next((leaf for leaf in group if leaf.series.is_timed), None)
    if leaf is None:
        return None
    series, name = leaf.series, f"the time of {columns[leaf].name}".replace(".", " ")
    if series.time is not None:
        return Clock(name, series.time.astype(float), "s", series.start, runs=series.runs)
    assert series.step is not None
    return even_clock(f"the stated step of {series.step:g} s", len(leaf.values), series.step, series.start)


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
        yield from _channels(Series(node), path, [])
    elif isinstance(node, Series):
        yield from _channels(node, path, [])
    else:
        yield _Leaf(path, Series(node))


def _fields(node: dict[str, Any], path: Path, depth: int) -> Iterator[_Leaf]:
    """Yield the leaves of a struct, naming its arrays by the labels that stand beside them."""
    folded = {key.lower(): value for key, value in node.items()}
    labels = next(filter(None, (_texts(folded.get(key)) for key in _LABELS)), [])
    unit = "".join(next(filter(None, (_texts(folded.get(key)) for key in _UNITS)), [])[:1])
    for key, value in node.items():
        series = value if isinstance(value, Series) else Series(value)
        array = series.values
        is_array = isinstance(array, np.ndarray) and array.dtype.kind in "biuf" and array.size > 1
        if is_array and len(labels) > 1 and len(labels) in array.shape and array.size > len(labels):
            yield from _channels(series, (*path, key), labels)
        elif is_array and key.lower() in _VALUES and path and series.time is None:
            yield from _channels(replace(series, unit=series.unit or unit), _signal_path(path, labels), [])
        else:
            yield from _leaves(value, (*path, key), depth + 1)


def _signal_path(path: Path, labels: list[str]) -> Path:
    """Name the values of a struct: by its label, else by the struct, where dSPACE's X is the time."""
    if len(labels) == 1:
        return (*path[:-1], labels[0])
    if path[-1] == "signals" and len(path) > 1:
        return path[:-1]
    return (*path[:-1], "time") if path[-1] == "X" and len(path) > 1 else path


def _channels(series: Series, path: Path, labels: list[str]) -> Iterator[_Leaf]:
    """Yield a vector, or each channel of a matrix. Time runs along the stamps, or else the longer side."""
    array = np.squeeze(series.values)
    if series.time is not None and len(series.time) not in array.shape:
        yield _Leaf(path, Series(array.ravel()[: int(len(series.time) == 1)]))
    elif array.ndim != 2 or _why_no_signal(array[:, :1].ravel()):
        yield _Leaf(path, replace(series, values=array))
    else:
        length = max(array.shape) if series.time is None else len(series.time)
        across = array.shape[1] == len(labels) if labels else len(array) == length
        for k, channel in enumerate(array.T if across else array):
            yield _Leaf(
                (*path[:-1], labels[k] if labels else f"{path[-1]}_{k + 1}"), replace(series, values=channel)
            )


def _texts(node: Any) -> list[str]:
    """Return a text or a list of texts as a list, and anything else as an empty one."""
    if isinstance(node, np.ndarray) and node.dtype.kind in "SU":
        node = node.astype(str).ravel().tolist()
    items = node if isinstance(node, list) else [node]
    return [item.strip() for item in items] if all(isinstance(i, str) and i.strip() for i in items) else []


def _why_no_signal(values: Any) -> str:
    if isinstance(values, np.ndarray) and values.dtype.kind == "O" and values.ndim == 1 and len(values) > 1:
        return ""  # a table's column of text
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


def _record(vectors: list[_Leaf], options: Options) -> list[_Leaf]:
    """Return the vectors of one length: that of the wanted ones, else of a time vector, else of most.

    Those of other lengths follow if they have a time of their own, and are wanted or to be resampled.
    """
    groups = defaultdict(list)
    for leaf in vectors:
        groups[len(leaf.values)].append(leaf)

    def names(leaves: list[_Leaf]) -> list[str]:
        return [name for leaf in leaves for name in (leaf.path[-1], leaf.name)]

    def rank(length: int) -> tuple[int, bool, int]:
        leaves = groups[length]
        timed = len(leaves) > 1 and any(time_unit(leaf.path[-1]) is not None for leaf in leaves)
        return options.count_wanted(names(leaves)), timed, length * len(leaves)

    record = groups.pop(max(groups, key=rank))
    for leaves in groups.values():
        index = NameIndex(names(record))
        lacking = replace(options, wanted=tuple(name for name in options.wanted if not index.matches(name)))
        times = [leaf for leaf in leaves if time_label(leaf.path[-1])]
        wanted = [
            leaf for leaf in leaves if (times or leaf.series.is_timed) and lacking.count_wanted(names([leaf]))
        ]
        if wanted:
            record += [leaf for leaf in leaves if leaf in times or leaf in wanted]
        elif options.resample and not options.wanted:
            record += [leaf for leaf in leaves if leaf.series.is_timed and not index.matches(leaf.path[-1])]
    return record


def _named(signals: list[_Leaf], options: Options) -> list[Column]:
    """Give each signal its own name, or its dotted path where that is shared or the path is asked for."""
    counts, wanted = Counter(leaf.path[-1] for leaf in signals), set(options.wanted)
    columns = []
    for leaf in signals:
        name = leaf.name if counts[leaf.path[-1]] > 1 or leaf.name in wanted else leaf.path[-1]
        columns.append(Column(name, leaf.values, leaf.series.unit))
    return columns


def _settings(scalars: list[_Leaf], signals: list[_Leaf]) -> dict[str, float]:
    """Return the sample times that scalars state: those beside the signals, or else any."""
    around = {leaf.path[:k] for leaf in signals for k in range(len(leaf.path) + 1)}
    near: dict[str, float] = {}
    far: dict[str, float] = {}
    for leaf in scalars:
        value = float(leaf.values.item()) if leaf.values.dtype.kind in "iuf" else 0.0
        if seconds := stated_sample_time(leaf.path[-1], value):
            (near if leaf.path[:-1] in around else far)[f"{leaf.name} = {value:g}"] = seconds
    return near or far
