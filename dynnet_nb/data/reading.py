"""`read_data`: from files to `Data`."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ..errors import DynnetError, Message, got, use
from ..files import FilePath, naming, read_bytes
from ..limits import MAX_FILE_BYTES
from .choosing import Choice, on_their_clocks, to_records
from .clock import unread_time_notes
from .columns import Signals, check_sample_time, with_same_names
from .experiments import SAME_SAMPLE_TIME, to_experiments
from .names import NameIndex, check_renaming, fold, listing
from .readers import read_tables
from .readers.table import Options, Table
from .readers.units import seconds_in
from .record import Record, Timing
from .remedies import with_working_remedies
from .signals import NO_TIME_NOTE, Data


@dataclass(frozen=True)
class _Source:
    """What one file gave, or several that were joined."""

    name: str
    experiments: list[Signals]
    sample_time: float
    units: dict[str, str]
    notes: list[str]
    skipped: dict[str, str]


def read_data(
    path_or_paths: FilePath | Iterable[FilePath],
    sample_time: float | None = None,
    *,
    columns: Iterable[str] | None = None,
    rename: Mapping[str, str] | None = None,
    missing: Literal["error", "split", "hold"] = "error",
    resample: bool = False,
    join: bool = False,
    time: str | bool = True,
    time_unit: str | None = None,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> Data:
    """Read measured signals from text tables, workbooks, MATLAB files and the formats of data loggers.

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
    missing : {"error", "split", "hold"}
        At a cell without a finite number or a gap in time, refuse the file or split it into experiments.
        With "hold", an empty cell means that the value has not changed.
    resample : bool
        Bring uneven samples, or signals with clocks of their own, onto one even grid: at `sample_time`, or
        else at the usual step of the fastest. Staircases are held, other signals are interpolated, and all
        are filtered if the rate is lowered.
    join : bool
        The files hold different signals of one experiment, to be aligned by their stamps.
    time : str or bool
        The time column, with a unit if it states none (``"tick [ms]"``). True finds it; False uses none.
    time_unit : str, optional
        The unit of every time column that states none, such as "ms".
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
    if missing not in ("error", "split", "hold"):
        raise DynnetError(got(missing=missing) + " is not allowed: give 'error', 'split' or 'hold'.")
    if time_unit is not None and seconds_in(str(time_unit)) is None:
        raise DynnetError(got(time_unit=time_unit) + " is not allowed: give ns, us, ms, s, min, h or d.")
    wanted = None if columns is None else [columns] if isinstance(columns, str) else list(map(str, columns))
    rename = {str(old): str(new) for old, new in check_renaming(rename or {}).items()}
    sample_time = None if sample_time is None else check_sample_time(sample_time)
    timing = Timing(sample_time, missing, resample, time_unit, time is not False, wanted)
    options = Options((*(wanted or ()), *rename), missing == "split", resample, encoding, decimal, sheet)
    choice = Choice(wanted, rename, time, sample_time is not None, join)
    try:
        with np.errstate(all="ignore"):
            groups = [paths] if join else [[path] for path in paths]
            data = _combined([_read(group, choice, timing, options) for group in groups])
        return data._with(sources=tuple(map(str, paths)))
    except MemoryError:
        pass  # Raised below, once the half-read signals are let go.
    raise DynnetError(
        f"{', '.join(map(str, paths))}: There is not enough memory to read this. Save only the part that you "
        "need, or close other programs."
    )


def _read(paths: list[FilePath], choice: Choice, timing: Timing, options: Options) -> _Source:
    files: list[tuple[FilePath, list[Table]]] = []
    renamed: set[str] = set()
    for path in paths:
        content = read_bytes(path, MAX_FILE_BYTES)
        with naming(path):
            tables = read_tables(content, options)
            del content
            files.append((path, on_their_clocks(tables, choice, options, renamed)))
    name = " and ".join(map(str, paths))
    with naming(name):
        records, skipped = to_records(files, choice, renamed)
        experiments, sample_time, notes = _experiments(records, timing)
        if choice.time is True and NO_TIME_NOTE in notes and records[0].clock is None:
            notes += unread_time_notes(records[0].table, choice.among([records[0].table]))
    # The tables that one file is cut into share its notes.
    lists = {id(table.notes): table.notes for _, tables in files for table in tables}
    notes = [note for each in lists.values() for note in each] + notes
    units = {c.name: c.unit for record in records for c in record.table.columns if c.unit.strip("-")}
    return _Source(name, experiments, sample_time, units, notes, skipped)


def _experiments(records: list[Record], timing: Timing) -> tuple[list[Signals], float, list[str]]:
    def attempt(further: dict[str, Any]) -> tuple[list[Signals], float, list[str]]:
        notes: list[str] = []
        kept = [record.only(further["columns"]) for record in records] if "columns" in further else records
        return (*to_experiments([r for r in kept if r.signals], replace(timing, **further), notes), notes)

    try:
        return with_working_remedies(attempt)
    except DynnetError as error:  # What was assumed about the time column may be the cause.
        assumed = dict.fromkeys(note for record in records if record.clock for note in record.clock.notes)
        raise DynnetError(Message(error.message, *(" " + note for note in assumed))) from None


def _combined(sources: list[_Source]) -> Data:
    """Put the files' experiments together, after checking that they fit."""
    first = sources[0]
    for source in sources[1:]:
        _check_alike(first, source)
    experiments = with_same_names(
        [experiment for source in sources for experiment in source.experiments],
        [source.name for source in sources for _ in source.experiments],
        "If they hold different signals of one experiment, use " + use(join=True) + ". Otherwise name the "
        "signals that they share in " + use(columns=...) + ".",
    )
    notes = [
        note if all(note in other.notes for other in sources) else f"{source.name}: " + note
        for source in sources
        for note in source.notes
    ]
    unread = {name: why for name, why in first.skipped.items() if name not in experiments[0]}
    return Data(experiments, first.sample_time)._with(
        notes=tuple(dict.fromkeys(notes)), _index=NameIndex(experiments[0], unread), _units=first.units
    )


def _check_alike(first: _Source, other: _Source) -> None:
    if not math.isclose(first.sample_time, other.sample_time, rel_tol=SAME_SAMPLE_TIME):
        times = ["none" if NO_TIME_NOTE in f.notes else f"{f.sample_time:g} s" for f in (first, other)]
        if not first.experiments[0].keys() & other.experiments[0].keys():
            remedy = "If they hold different signals of one experiment, use " + use(join=True, resample=True)
        elif "none" in times:
            remedy = "Experiments must share one, so give " + use(sample_time=...)
        else:
            slowest = max(first.sample_time, other.sample_time)
            remedy = "Experiments must share one, so use " + use(resample=True, sample_time=slowest)
        raise DynnetError(
            f"The sample times differ: {first.name} has {times[0]}, and {other.name} has {times[1]}. "
            + remedy
            + "."
        )
    units = [{fold(name): fold(unit) for name, unit in f.units.items()} for f in (first, other)]
    shared = [name for name in first.experiments[0] if fold(name) in units[0] and fold(name) in units[1]]
    if differing := [name for name in shared if units[0][fold(name)] != units[1][fold(name)]]:
        raise DynnetError(
            f"{first.name} and {other.name} give {listing(differing)} in different units. Convert one file."
        )
