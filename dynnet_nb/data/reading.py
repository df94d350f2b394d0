"""`read_data`: from files to `Data`."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..arrays import Array
from ..errors import DynnetError, use
from ..files import FilePath, as_path, naming, read_bytes
from ..limits import MAX_FILE_BYTES
from .clock import Clock, find_clock, refuse_unread_time
from .columns import Signals, check_sample_time, wants_split, with_same_names
from .names import NameIndex, check_renaming, fold, listing
from .readers import read_table
from .readers.numbers import is_missing, to_numbers
from .readers.stamps import holds_stamps
from .readers.table import Column, Options, Table
from .readers.units import unit_in_name
from .record import SAME_SAMPLE_TIME, Timing, to_experiments
from .signals import EXPERIMENT_COLUMN, NO_TIME_NOTE, Data


@dataclass(frozen=True)
class _File:
    name: str
    table: Table
    experiments: list[Signals]
    sample_time: float


def read_data(
    path_or_paths: FilePath | Iterable[FilePath],
    sample_time: float | None = None,
    *,
    columns: Iterable[str] | None = None,
    rename: Mapping[str, str] | None = None,
    missing: Literal["error", "split"] = "error",
    resample: bool = False,
    time: str | bool = True,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> Data:
    """Read measured signals from text tables, .xlsx, .mat, HDF5, .npz, .npy, Parquet or TDMS files.

    Parameters
    ----------
    path_or_paths : path or list of paths
        One file for each experiment, all with the same signals and sample time.
    sample_time : float, optional
        Seconds between samples. By default it comes from the file, or is 1.0 if the file has none. It
        overrules a time column that states no unit, and must agree with one that does.
    columns : list of str, optional
        The signals to read, by their names after `rename`. Faults in other columns then do not matter. A
        name that the file lacks gives an error when it is looked up.
    rename : mapping, optional
        The node's name for each column to rename, such as ``{"CH1": "w1"}``.
    missing : {"error", "split"}
        At a cell without a finite number or a gap in time, refuse the file or split it into experiments.
    resample : bool
        Interpolate unevenly timed samples linearly, at `sample_time` or else at their usual step.
    time : str or bool
        The time column, with a unit if it states none (``"tick [ms]"``). True finds it; False uses none.
    sheet : str, optional
        The sheet of a workbook in which several hold a table.
    decimal : {".", ","}, optional
        The decimal mark, for a file with only numbers like 1,234.
    encoding : str, optional
        The code page of a text file that is neither Unicode nor Windows-1252.

    Returns
    -------
    Data
        The signals, without the time column. Its `notes` say what was detected, assumed or skipped.
    """
    several = isinstance(path_or_paths, Iterable) and not isinstance(path_or_paths, str | bytes | os.PathLike)
    paths: list[FilePath] = list(path_or_paths) if several else [path_or_paths]  # type: ignore[arg-type, list-item]
    if not paths:
        raise DynnetError("There is no file to read: the list of paths is empty.")
    if decimal not in (None, ".", ","):
        raise DynnetError(f"decimal={decimal!r} is not allowed: give '.' or ','.")
    wanted = None if columns is None else [columns] if isinstance(columns, str) else list(map(str, columns))
    rename = check_renaming(rename or {})
    timing = Timing(
        None if sample_time is None else check_sample_time(sample_time), wants_split(missing), resample
    )
    options = Options((*(wanted or ()), *map(str, rename)), timing.split, encoding, decimal, sheet)
    return _combined([_read_file(path, wanted, rename, time, timing, options) for path in paths])


def _read_file(
    path: FilePath,
    wanted: list[str] | None,
    rename: Mapping[str, str],
    time: str | bool,
    timing: Timing,
    options: Options,
) -> _File:
    content = read_bytes(path, MAX_FILE_BYTES)
    with naming(path), np.errstate(all="ignore"):
        table = read_table(content, as_path(path).suffix.lower(), options)
        del content
        if not table.columns or len(table.columns[0].cells) == 0:
            raise DynnetError("The file holds no samples. Export it again.")
        names = NameIndex([column.name for column in table.columns], table.skipped).renamed(rename)
        table.columns = [
            replace(column, name=name, unit=unit_in_name(name) or column.unit or unit_in_name(column.name))
            for column, name in zip(table.columns, names, strict=True)
        ]
        index = NameIndex(dict.fromkeys(names), table.skipped)
        chosen = {column for name in wanted or () for column in index.matches(name)}
        if wanted and not chosen:
            index.find(wanted[0])
        clock = find_clock(table, time, chosen, options.decimal)
        if clock and clock.column.name not in (wanted or ()):
            chosen.discard(clock.column.name)  # The node T must not get the time column t.
        signals = _signals(table, chosen if wanted else None, clock, options.decimal)
        experiments, sample_time = to_experiments(table, signals, clock, timing)
        if time is True and clock is None and NO_TIME_NOTE in table.notes:
            refuse_unread_time(table)
    return _File(str(path), table, experiments, sample_time)


def _signals(table: Table, chosen: set[str] | None, clock: Clock | None, decimal: str | None) -> Signals:
    """Return the chosen columns as numbers, or by default all that hold numbers."""
    signals: Signals = {}
    for column in table.columns:
        name = column.name
        if clock and clock.is_named(name) and name not in (chosen or ()):
            table.skipped[name] = "is the time column. Name it in columns=[...] to keep it"
        elif chosen is not None and name not in chosen and not (clock and _numbers_experiments(column)):
            table.skipped[name] = "is not among the columns asked for"
        elif holds_stamps(column.cells):
            table.skipped[name] = "holds dates or clock times"
        elif reason := _why_not_numbers(column, values := to_numbers(column, table, decimal)):
            table.skipped[name] = reason
            table.notes.append(f"Skipped column {name!r}, which {reason}.")
        elif not np.array_equal(signals.setdefault(name, values), values, equal_nan=True):
            raise DynnetError(
                f"Two different columns have the name {name!r}. Rename one of them in the file."
            )
    if not signals.keys() - {EXPERIMENT_COLUMN}:
        reasons = "".join(f" {name!r} {why}." for name, why in list(table.skipped.items())[:5])
        raise DynnetError(f"No column holds a signal.{reasons}")
    return signals


def _numbers_experiments(column: Column) -> bool:
    """Tell whether this is the column in which `Data.save` counts several experiments."""
    cells = column.cells
    return column.name == EXPERIMENT_COLUMN and cells.dtype == float and cells[0] == 1 < cells[-1]


def _why_not_numbers(column: Column, values: Array) -> str:
    """Tell a column of labels, or an empty one, from a signal with some faulty cells."""
    numbers = int(np.isfinite(values).sum())
    if 2 * numbers > len(values):
        return ""
    words = [cell for cell in column.cells[~np.isfinite(values)][:1000] if not is_missing(cell)]
    if len(words) > min(numbers, 999):
        return f"holds text such as {str(words[0])!r:.40}"
    return "" if numbers else "is empty"


def _combined(files: list[_File]) -> Data:
    """Join the files' experiments, after checking that they fit together."""
    first = files[0]
    for file in files[1:]:
        _check_alike(first, file)
    experiments = with_same_names(
        [experiment for file in files for experiment in file.experiments],
        [file.name for file in files for _ in file.experiments],
        "Name the signals that they share in " + use(columns=...) + ".",
    )
    notes = [
        note if all(note in other.table.notes for other in files) else f"{file.name}: " + note
        for file in files
        for note in file.table.notes
    ]
    unread = {name: why for name, why in first.table.skipped.items() if name not in experiments[0]}
    return Data(experiments, first.sample_time)._with(
        notes=tuple(dict.fromkeys(notes)),
        sources=tuple(file.name for file in files),
        _index=NameIndex(experiments[0], unread),
        _units={column.name: column.unit for column in first.table.columns if column.unit.strip("-")},
    )


def _check_alike(first: _File, other: _File) -> None:
    if not math.isclose(first.sample_time, other.sample_time, rel_tol=SAME_SAMPLE_TIME):
        times = ["none" if NO_TIME_NOTE in f.table.notes else f"{f.sample_time:g} s" for f in (first, other)]
        raise DynnetError(
            f"The sample times differ: {first.name} has {times[0]}, and {other.name} has {times[1]}. "
            "Experiments must share one, so identify from each file alone or resample them."
        )
    units = [{fold(c.name): c.unit for c in f.table.columns if c.unit.strip("-")} for f in (first, other)]
    shared = [name for name in first.experiments[0] if fold(name) in units[0] and fold(name) in units[1]]
    if differing := [name for name in shared if fold(units[0][fold(name)]) != fold(units[1][fold(name)])]:
        raise DynnetError(
            f"{first.name} and {other.name} give {listing(differing)} in different units. Convert one file."
        )
