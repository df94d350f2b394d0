"""From a file's tables to the signals that the user asked for, each with its clock."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import DynnetError
from ..files import FilePath, as_path
from .clock import find_clock, with_runs
from .columns import Signals
from .long import by_tag, tag_column
from .names import NameIndex
from .readers.numbers import is_missing, to_numbers
from .readers.stamps import holds_stamps
from .readers.table import Column, Options, Table, repeated_name
from .readers.units import unit_in_name
from .record import Record
from .signals import EXPERIMENT_COLUMN
from .wide import by_time_column


@dataclass(frozen=True)
class Choice:
    """The user's choices about columns, as `read_data` documents them."""

    columns: list[str] | None
    rename: Mapping[str, str]
    time: str | bool
    step_given: bool
    join: bool

    def among(self, tables: list[Table]) -> set[str]:
        """Return the columns that are asked for by name."""
        index = NameIndex(dict.fromkeys(column.name for table in tables for column in table.columns))
        return {column for name in self.columns or () for column in index.matches(name)}


def on_their_clocks(tables: list[Table], choice: Choice, options: Options, renamed: set[str]) -> list[Table]:
    """Return one file's tables, cut so that each has one clock. `renamed` gains the old names that it had."""
    if not tables[0].columns or len(tables[0].columns[0].cells) == 0:
        raise DynnetError("The file holds no samples. Export it again.")
    index = NameIndex(column.name for table in tables for column in table.columns)
    present = {old: new for old, new in choice.rename.items() if index.matches(old)}
    renamed.update(present)
    _rename(tables, present, {})
    signals, parts = choice.among(tables), []
    if isinstance(choice.time, str):  # one time column for all
        lengths = {len(table.columns[0].cells) for table in tables}
        columns = [column for table in tables for column in table.columns]
        tables = [replace(tables[0], columns=columns)] if len(lengths) == 1 else tables
    for table in tables:
        table.given_decimal = options.decimal
        if choice.time is False:
            parts += _without_time(table, signals, options) or [table]
            continue
        for part in by_time_column(table, signals) if choice.time is True and not table.clock else [table]:
            part.clock = find_clock(part, choice.time, signals, choice.step_given)
            part = with_runs(part)
            tag = tag_column(part, options, choice.join) if part.clock else None
            parts += by_tag(part, tag) if tag else [part]
    return parts


def _without_time(table: Table, signals: set[str], options: Options) -> list[Table]:
    """Return the tags of a long table, if it is one. Its stamps show that even if they are not to be used."""
    with suppress(DynnetError):
        timed = replace(table, clock=find_clock(table, True, signals, step_given=True))
        if timed.clock and (tag := tag_column(timed, options, joining=False)):
            return by_tag(timed, tag)
    return []


def _rename(tables: list[Table], mapping: Mapping[str, str], skipped: dict[str, str]) -> None:
    """Rename columns in place. They keep the unit that their old name gave."""
    names = iter(NameIndex([c.name for table in tables for c in table.columns], skipped).renamed(mapping))
    for table in tables:
        table.columns = [
            Column(name, column.cells, unit_in_name(name) or column.unit or unit_in_name(column.name))
            for column, name in zip(table.columns, names, strict=False)
        ]


def to_records(
    files: list[tuple[FilePath, list[Table]]], choice: Choice, renamed: set[str]
) -> tuple[list[Record], dict[str, str]]:
    """Return the chosen signals of files that are read as one, and why each other column is left out."""
    if len(files) > 1:
        _name_after_files(files)
    tables = [table for _, each in files for table in each]
    skipped = {
        name: why
        for each in {id(t.skipped): t.skipped for t in tables}.values()
        for name, why in each.items()
    }
    _rename(tables, {old: new for old, new in choice.rename.items() if old not in renamed}, skipped)
    chosen = choice.among(tables)
    if choice.columns and not chosen:
        NameIndex(dict.fromkeys(c.name for t in tables for c in t.columns), skipped).find(choice.columns[0])
    records: list[Record] = []
    owners: dict[str, Array] = {}
    for table in tables:
        signals = _signals(table, chosen, choice.columns, skipped)
        for name, values in signals.items():
            if owners.setdefault(name, values) is not values and not np.array_equal(
                owners[name], values, True
            ):
                raise repeated_name(name)
        records += [Record(signals, table.clock, table)] if signals.keys() - {EXPERIMENT_COLUMN} else []
    if not records:
        reasons = "".join(f" {name!r} {why}." for name, why in list(skipped.items())[:5])
        raise DynnetError(f"No column holds a signal.{reasons}")
    return records, skipped


def _is_time(table: Table, column: Column) -> bool:
    return bool(table.clock and table.clock.is_named(column.name)) or holds_stamps(column.cells)


def _name_after_files(files: list[tuple[FilePath, list[Table]]]) -> None:
    """Give the signals whose names several files use the name of their file, before their own if need be."""
    own = [[c.name for t in tables for c in t.columns if not _is_time(t, c)] for _, tables in files]
    counts = Counter(name for names in own for name in set(names))
    for (path, tables), names in zip(files, own, strict=True):
        stem = as_path(str(path).removesuffix(".gz")).stem
        new = {name: stem if len(names) == 1 else f"{stem}.{name}" for name in names if counts[name] > 1}
        for table in tables:
            table.columns = [
                replace(column, name=new.get(column.name, column.name)) for column in table.columns
            ]


def _signals(table: Table, chosen: set[str], asked: list[str] | None, skipped: dict[str, str]) -> Signals:
    """Return the chosen columns as numbers, or by default all that hold numbers."""
    signals: Signals = {}
    for column in table.columns:
        name, clock = column.name, table.clock
        # The node T must not get the time column t.
        if clock and clock.is_named(name) and name not in ((asked or ()) if name == clock.name else chosen):
            skipped[name] = "is the time column. Name it among the columns to keep it"
        elif asked and name not in chosen and not (clock and _numbers_experiments(column)):
            skipped[name] = "is not among the columns asked for"
        elif holds_stamps(column.cells):
            skipped[name] = "holds dates or clock times"
        elif reason := _why_not_numbers(column, values := to_numbers(column, table)):
            skipped[name] = reason
            table.notes.append(f"Skipped column {name!r}, which {reason}.")
        elif not np.array_equal(signals.setdefault(name, values), values, equal_nan=True):
            raise repeated_name(name)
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
