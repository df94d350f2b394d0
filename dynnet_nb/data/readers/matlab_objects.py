"""MATLAB's values as a tree: structs, cells, texts, and the objects that hold signals."""

from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import DynnetError
from ...files import as_file, import_matio
from .stamps import to_seconds
from .table import check_counts
from .tree import Series, by_name
from .units import seconds_in

Streams = dict[str, Array]
"""The bytes of each numbered record, in which a file of version 7.3 keeps the samples of its datasets."""

SIGNAL_CLASSES = {
    *("timeseries", "iddata", "table", "timetable", "duration", "datetime"),
    *("Simulink.SimulationOutput", "Simulink.SimulationData.Dataset", "Simulink.SimulationData.Signal"),
}


def read_objects(content: bytes, names: list[str], streams: Streams) -> dict[str, Any]:
    """Return the named variables, less any whose objects cannot be decoded."""
    if not names:
        return {}
    matio = import_matio()
    with as_file(content) as path:

        def load(names: list[str]) -> dict[str, Any]:
            try:
                variables = matio.load_from_mat(str(path), variable_names=list(names), add_table_attrs=True)
                return {name: plain(variables[name], streams) for name in names}
            except (DynnetError, MemoryError):
                raise
            except Exception:  # One variable of a kind that is not known must not cost the others.
                half = len(names) // 2
                return load(names[:half]) | load(names[half:]) if half else {}

        return load(names)


def plain(value: Any, streams: Streams, depth: int = 0) -> Any:
    """Turn arrays of structs, cells, characters and objects into dicts, lists, texts and `Series`."""
    check_counts(depth=depth)
    if hasattr(value, "columns"):
        return _table(value)
    kind = getattr(value, "classname", None)
    if kind is not None and kind not in SIGNAL_CLASSES:
        return None
    if kind is not None and not isinstance(value, np.ndarray):
        return _object(kind, value, streams, depth + 1)
    if not isinstance(value, np.ndarray) or (type(value) is not np.ndarray and kind is None):
        return None
    if kind == "iddata" and value.dtype.names:
        return _identification_data(value)
    if value.dtype.names:
        return [
            {name: plain(item[name], streams, depth + 1) for name in value.dtype.names}
            for item in value.ravel("F")
        ]
    if value.dtype.kind == "O":
        return [plain(item, streams, depth + 1) for item in value.ravel("F")]
    if value.dtype.kind in "UT":
        return "".join(map(str, value.ravel())) if value.size < 2 else value.ravel().tolist()
    return value


def _get(holder: Any, *path: str) -> Any:
    """Return a property or field along a path, or None if it is absent or empty.

    Versions of MATLAB differ in whether a name ends in an underscore, and wrap what a class saves in "any".
    """
    for name in path:
        if isinstance(holder, np.ndarray) and holder.dtype.names and holder.size:
            fields = {field: holder.flat[0][field] for field in holder.dtype.names}
        else:
            fields = getattr(holder, "properties", None) or {}
        found = (
            fields.get(name + "_"),
            fields.get(name),
            _get(fields["any"], name) if "any" in fields else None,
        )
        holder = next((value for value in found if value is not None and np.size(value)), None)
    return holder


def _first(holder: Any, *paths: str) -> Any:
    return next((value for path in paths if (value := _get(holder, *path.split("."))) is not None), None)


def _text(value: Any) -> str:
    while isinstance(value, np.ndarray) and value.size:
        value = value.flat[-1]
    return value.strip() if isinstance(value, str) else ""


def _object(kind: str, value: Any, streams: Streams, depth: int) -> Any:
    if kind == "timeseries":
        return _timeseries(value, streams)
    if kind == "iddata":
        return _identification_data(value)
    if kind == "Simulink.SimulationOutput":
        return plain(_get(value, "Data"), streams, depth)
    return _element(value, streams, depth)


def _element(value: Any, streams: Streams, depth: int) -> Any:
    """Return a dataset or what it holds: signals, buses of them, and time series as objects or as structs."""
    check_counts(depth=depth)
    if (elements := _get(value, "Storage", "Elements")) is not None:
        names = [_text(_first(each, "Name")) or _block_name(each) for each in elements.ravel("F")]
        unique = (
            name if name and names.count(name) == 1 else f"{name or 'signal'}_{k}"
            for k, name in enumerate(names, 1)
        )
        return by_name(
            zip(unique, (_element(each, streams, depth + 1) for each in elements.ravel("F")), strict=True)
        )
    if (values := _get(value, "Values")) is not None:
        return _element(values, streams, depth + 1)
    if _text(_get(value, "ElementType")) == "timeseries":
        return _timeseries(value, streams)
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        return {name: _element(_get(value, name), streams, depth + 1) for name in value.dtype.names}
    return None if "SimulationData" in getattr(value, "classname", "") else plain(value, streams, depth)


def _block_name(element: Any) -> str:
    return " ".join(_text(_first(element, "BlockPath.path", "BlockPath")).rpartition("/")[2].split())


def _timeseries(series: Any, streams: Streams) -> Series | None:
    values = _first(series, "Data", "Storage.Data")
    time = _first(series, "TimeInfo.Time", "Time", "Storage.Time")
    if (record := _get(series, "DataR2")) is not None:
        kind = _text(_get(series, "SignalAttributes", "ClassName")).replace("logical", "bool")
        shape = _get(series, "SignalAttributes", "Dimension").ravel().astype(int)
        values = streams[f"{record.item():.0f}"].view(kind).reshape(-1, *shape[::-1])
    if (record := _get(series, "TimeR2")) is not None:
        time = streams[f"{record.item():.0f}"].view(float)
    if not isinstance(values, np.ndarray) or _first(series, "SignalAttributes.Complexity"):
        return None
    unit = _text(_first(series, "DataInfo.Units.Name", "DataInfo.Units", "DataUnits.Value"))
    seconds = seconds_in(_text(_first(series, "TimeInfo.Units", "TimeUnits.Value")) or "s")
    if seconds is None:
        return None
    if time is not None:
        return Series(values, unit, time=np.ravel(time) * seconds)
    if (compressed := _get(series, "CompressedTime")) is not None:
        start, step = compressed.ravel()[:2].tolist()
    else:
        start, step = (_get(series, "TimeInfo", name).item() for name in ("Start", "Increment"))
    return Series(values, unit, step=step * seconds, start=Fraction(start * seconds))


def _identification_data(data: Any) -> dict[str, Series] | None:
    """Return the inputs and outputs of an iddata, with its experiments end to end."""
    if _text(_get(data, "Domain")).lower() != "time":
        return None
    sides = {side: list(_get(data, f"{side}Data").ravel()) for side in ("Input", "Output")}
    lengths = [max(len(u), len(y)) for u, y in zip(*sides.values(), strict=True)]
    seconds = seconds_in(_text(_get(data, "TimeUnit")) or "s") or 1.0
    times = []
    for k, length in enumerate(lengths):
        instants, step, start = (
            np.ravel(_get(data, name).flat[k]) for name in ("SamplingInstants", "Ts", "Tstart")
        )
        times.append(
            instants if instants.size else (start if start.size else step) + step * np.arange(length)
        )
    time, runs = seconds * np.concatenate(times), np.repeat(np.arange(len(lengths)), lengths)
    signals = []
    for side, experiments in sides.items():
        for k, values in enumerate(np.concatenate(experiments).T):
            name, unit = "", ""
            with suppress(AttributeError, IndexError):
                name = _text(_get(data, f"{side}Name").flat[k])
                unit = _text(_get(data, f"{side}Unit").flat[k])
            signals.append(
                (name or f"{'u' if side == 'Input' else 'y'}{k + 1}", Series(values, unit, time, runs=runs))
            )
    return by_name(signals)


def _table(frame: Any) -> dict[str, Series]:
    """Return the columns of a table, or of a timetable with its row times."""
    units = frame.attrs.get("VariableUnits") or frame.attrs.get("varUnits") or []
    units = units if len(units) == frame.shape[1] else [""] * frame.shape[1]
    time, start = (
        to_seconds(frame.index.to_numpy(), []) if frame.index.dtype.kind in "Mm" else (None, Fraction(0))
    )
    columns = {}
    for (name, column), unit in zip(frame.items(), units, strict=True):
        cells = column.to_numpy()
        columns[name] = Series(
            np.array(list(map(_text, cells)), object) if cells.dtype.kind == "O" else cells,
            unit,
            time,
            start=start,
        )
    return columns
