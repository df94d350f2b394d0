"""Finding a table's time column."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arrays import Array
from ..errors import DynnetError, Message, use
from .names import NameIndex, fold, split_unit
from .readers.numbers import is_missing, to_numbers
from .readers.stamps import holds_clock_times, holds_stamps, to_seconds
from .readers.table import Clock, Column, Table
from .readers.units import COUNTS, NO_UNIT, seconds_in, time_label, time_unit
from .sampling import is_even, is_regular, rises_like_time, typical_step


def find_clock(table: Table, choice: str | bool, signals: set[str], step_given: bool) -> Clock | None:
    """Return the column that `choice` names, else the best one. Names in `signals` need proof to be time."""
    if isinstance(choice, str):
        name = NameIndex([column.name for column in table.columns], table.skipped).find(choice)
        column = next(column for column in table.columns if column.name == name)
        return column_clock(column, table, split_unit(choice)[1] if choice != name else "")
    if table.clock and not table.clock.step:
        return table.clock
    ranked = []
    for position, column in enumerate(table.columns):
        named, stamps = time_unit(column.name) is not None, holds_stamps(column.cells)
        if named or stamps or (position == 0 and not table.clock):
            clock = column_clock(column, table)
            if rank := _rank(clock, column, named, stamps, signals):
                ranked.append((rank, clock))
    best = max(ranked, key=lambda pair: pair[0], default=(0, None))[1]
    for _, other in ranked:
        if best and best.is_named(other.name) and not np.array_equal(other.time, best.time, True):
            raise DynnetError(
                f"The time columns {best.name!r} and {other.name!r} differ, and nothing shows which signals "
                "each belongs to. Put each before its signals, or choose one with " + use(time=...) + "."
            )
    return best or table.clock or _unnamed_clock(table, signals, step_given)


def column_clock(column: Column, table: Table, unit: str = "") -> Clock:
    """Return a column as a clock, in the given `unit` or else in its own."""
    if holds_stamps(column.cells):
        notes: list[str] = []
        seconds, origin = to_seconds(_with_dates(column, table), notes)
        return Clock(column.name, seconds, "s", origin, notes=tuple(notes))
    label = time_label(column.name)
    unit = unit or (label.unit if label else split_unit(column.name)[1]) or column.unit
    unit = unit or _unit_as_name(column)
    if unit == "ms" and any(re.fullmatch("time.?string", fold(other.name)) for other in table.columns):
        unit = "microday"  # WinCC's logs count in these, whatever the name says.
    cells = column.cells
    if (
        cells.dtype.kind in "iu" and cells[0] > 2**53
    ):  # nanoseconds since 1970 have too many digits for a float
        elapsed = (cells - cells[0]).astype(np.int64).astype(float)
        return Clock(column.name, elapsed, fold(unit) or "ns", Fraction(int(cells[0]), 10**9))
    return Clock(column.name, to_numbers(column, table), fold(unit))


def _unit_as_name(column: Column) -> str:
    """Return a name such as "ms" or "minutes". One letter, as h or d, is more often a signal."""
    return column.name if len(column.name) > 1 and seconds_in(column.name) else ""


def _with_dates(column: Column, table: Table) -> Array:
    """Return clock times joined to the dates in another column, so that a lost day shows as a gap."""
    dates = (c.cells for c in table.columns if holds_stamps(c.cells) and ":" not in str(c.cells[0]))
    days = next((cells for cells in dates if cells.dtype.kind == "O"), None)
    if days is None or not holds_clock_times(column.cells) or str(column.cells[0]).count(":") < 2:
        return column.cells
    return np.array([f"{day} {clock}" for day, clock in zip(days, column.cells, strict=True)], dtype=object)


def _rank(clock: Clock, column: Column, named: bool, stamps: bool, signals: set[str]) -> int:
    """Rank a candidate from 6, for a name for time with its unit, down to 0 for no time column."""
    name, regular = clock.name, is_regular(clock.time)
    if stamps:
        return 5 if regular else 2 if ":" in str(column.cells[0]) else 1
    if np.isfinite(clock.time).sum() < min(2, len(clock.time)) or (
        name in signals and not is_even(clock.time)
    ):
        return 0
    timed = seconds_in(clock.unit) is not None
    if not named:  # the first column, if it has a unit of time, or no name and does more than count rows
        unnamed = re.fullmatch(r"column \d+|unnamed: 0|__index_level_0__", name.lower())
        unnamed_or_matrix = unnamed or (name.endswith("_1") and is_even(clock.time))
        likely = timed or (unnamed_or_matrix and typical_step(clock.time) != 1)
        return 3 if likely and regular and name not in signals else 0
    base, suffix = split_unit(name)
    base = base.rpartition(".")[2]
    if base.lower() in ("t", "ts") and not timed and clock.unit not in NO_UNIT + COUNTS:
        return 0
    if re.fullmatch(r"T|T_.*|[Tt][Ss]", base) and not suffix:  # a temperature or a torque as often as time
        return 3 if regular or np.mean(np.diff(clock.time) > 0) > 0.98 else 0
    return 6 if timed else 4


def _unnamed_clock(table: Table, signals: set[str], step_given: bool) -> Clock | None:
    """Return a column that rises like time, in a table that calls none of its columns plain time."""
    found = []
    for column in table.columns:
        part = re.fullmatch(r".*_(\d+)" if table.rows is None else r"column (\d+)", column.name)
        label = time_label(column.name)
        labelled = bool(label and len(label.words) < 4 and time_unit(column.name) is None)
        in_time = seconds_in(split_unit(column.name)[1] or column.unit or _unit_as_name(column)) is not None
        if column.name in signals or table.sample_times or not (part or labelled or in_time):
            continue
        clock = column_clock(column, table)
        if not rises_like_time(clock.time):
            continue
        if is_even(clock.time):
            likely = not step_given and (labelled or in_time or typical_step(clock.time) != 1)
        else:  # A simulator's variable steps start at zero, in the first row or column of a matrix.
            likely = (
                labelled or in_time or bool(part and part[1] == "1" and clock.time[0] == 0 < clock.time[1])
            )
        if likely:
            found.append(clock)
    if len(labels := [clock.name for clock in found if time_label(clock.name)]) > 1 and any(
        not np.array_equal(clock.time, found[0].time, True) for clock in found
    ):
        raise DynnetError(
            f"Both {labels[0]!r} and {labels[1]!r} look like time, and nothing shows which signals "
            "each belongs to. Name each after its signal, as t_u for u, or choose one with "
            + use(time=...)
            + "."
        )
    if not found:
        return None
    note = f"Took column {found[0].name!r} for time. If it is a signal, use " + use(time=False) + "."
    return replace(found[0], notes=(note,))


def with_runs(table: Table) -> Table:
    """Drop the rows that hold only a title after which time starts again, as in a stepped simulation."""
    clock = table.clock
    if clock is None or len(table.columns) < 2:
        return table
    time = clock.time
    restarts = np.flatnonzero(np.isnan(time[1:-1]) & (time[2:] < time[:-2])) + 1
    titles = [row for row in restarts if all(is_missing(column.cells[row]) for column in table.columns[1:])]
    if not titles:
        return table
    is_title = np.isin(np.arange(len(time)), titles)
    table.notes.append(f"Read {len(titles) + 1} experiments, since time starts again below each title.")
    return replace(table, clock=replace(clock, runs=np.cumsum(is_title))).at(~is_title)


def unread_time_notes(table: Table, signals: set[str]) -> list[Message]:
    """Point out what may be time in a table without a clock, and refuse a time that is not understood."""
    for column in table.columns:
        cell = column.cells[len(column.cells) // 2]
        if time_unit(column.name) is not None and isinstance(cell, str) and re.search(r"\d", cell):
            raise DynnetError(
                f"Column {column.name!r} holds {cell!r:.40}, which is not understood as a time. Write the "
                "column as plain numbers, or give " + use(sample_time=...) + "."
            )
    return [
        f"Column {column.name!r} rises evenly. If it is time, use " + use(time=column.name) + "."
        for column in table.columns
        if column.name not in signals and column.cells.dtype.kind in "iuf"
        if rises_like_time(column.cells) and is_even(column.cells)
    ][:3]
