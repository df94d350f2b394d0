"""Finding a table's time column, and the unit that it counts in."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import DynnetError, use
from .names import NameIndex, fold, split_unit
from .readers.numbers import to_numbers
from .readers.stamps import holds_clock_times, holds_stamps, to_seconds
from .readers.table import Column, Table
from .readers.units import seconds_in, time_unit
from .sampling import is_even, is_regular, typical_step

_NO_UNIT = ("", "-", "1", "utc", "unit", "units")
_COUNTS = ("sample", "samples", "index", "k", "n", "step", "steps", "sequence")
_UNITS = (1.0, 1e-3, 1e-6, 1e-9, 60.0, 3600.0, 86400.0)
_DAY_NUMBERS = ((32874, 54789), (726834, 748749))  # 1990 to 2050, in spreadsheets and in MATLAB


@dataclass(frozen=True)
class Clock:
    """A time column: its stamps, with NaN where there is none, and its unit as the file states it."""

    column: Column
    time: Array
    unit: str
    notes: tuple[str, ...] = ()

    def is_named(self, name: str) -> bool:
        """Tell whether `name` is this column's, or that of its twin in another struct."""
        return name.rpartition(".")[2] == self.column.name.rpartition(".")[2]

    @property
    def counts_samples(self) -> bool:
        """Whether it counts samples by its own account, or may do so as it steps by 1 with no unit."""
        return self.unit in _COUNTS or (self.unit in _NO_UNIT and typical_step(self.time) == 1)


def find_clock(table: Table, choice: str | bool, signals: set[str], decimal: str | None) -> Clock | None:
    """Return the column that `choice` names, else the best one. Names in `signals` need proof to be time."""
    if choice is False:
        return None
    if isinstance(choice, str):
        name = NameIndex([column.name for column in table.columns], table.skipped).find(choice)
        column = next(column for column in table.columns if column.name == name)
        return _clock(column, table, decimal, split_unit(choice)[1] if choice != name else "")
    ranked = []
    for position, column in enumerate(table.columns):
        named, stamps = time_unit(column.name) is not None, holds_stamps(column.cells)
        if named or stamps or position == 0:
            clock = _clock(column, table, decimal, "")
            if rank := _rank(clock, named, stamps, signals):
                ranked.append((rank, clock))
    best = max(ranked, key=lambda pair: pair[0], default=(0, None))[1]
    for _, other in ranked:
        if best and best.is_named(other.column.name) and not np.array_equal(other.time, best.time, True):
            raise DynnetError(
                f"The time columns {best.column.name!r} and {other.column.name!r} differ. Save the signals "
                "on one time axis, or choose one with " + use(time=...) + "."
            )
    return best


def _clock(column: Column, table: Table, decimal: str | None, unit: str) -> Clock:
    if holds_stamps(column.cells):
        notes: list[str] = []
        return Clock(column, to_seconds(_with_dates(column, table), notes), "s", tuple(notes))
    unit = unit or time_unit(column.name) or split_unit(column.name)[1] or column.unit
    cells = column.cells
    if (
        cells.dtype.kind in "iu" and cells[0] > 2**53
    ):  # nanoseconds since 1970 need more digits than a float has
        return Clock(column, (cells - cells[0]).astype(np.int64).astype(float), fold(unit) or "ns")
    return Clock(column, to_numbers(column, table, decimal), fold(unit))


def _with_dates(column: Column, table: Table) -> Array:
    """Return clock times joined to the dates in another column, so that a lost day shows as a gap."""
    dates = (c.cells for c in table.columns if holds_stamps(c.cells) and ":" not in str(c.cells[0]))
    days = next((cells for cells in dates if cells.dtype.kind == "O"), None)
    if days is None or not holds_clock_times(column.cells) or str(column.cells[0]).count(":") < 2:
        return column.cells
    return np.array([f"{day} {clock}" for day, clock in zip(days, column.cells, strict=True)], dtype=object)


def _rank(clock: Clock, named: bool, stamps: bool, signals: set[str]) -> int:
    """Rank a candidate from 6, for a name for time with its unit, down to 0 for no time column."""
    name, regular = clock.column.name, is_regular(clock.time)
    if stamps:
        return 5 if regular else 2 if ":" in str(clock.column.cells[0]) else 1
    if not np.isfinite(clock.time).any() or (name in signals and not is_even(clock.time)):
        return 0
    timed = seconds_in(clock.unit) is not None
    if not named:  # the first column, if it has a unit of time, or no name and does more than count rows
        unnamed = re.fullmatch(r"column \d+|unnamed: 0|__index_level_0__", name.lower())
        unnamed_or_matrix = unnamed or (name.endswith("_1") and is_even(clock.time))
        likely = timed or (unnamed_or_matrix and typical_step(clock.time) != 1)
        return 3 if likely and regular and name not in signals else 0
    base, suffix = split_unit(name)
    base = base.rpartition(".")[2]
    if base.lower() in ("t", "ts") and not timed and clock.unit not in _NO_UNIT + _COUNTS:
        return 0
    if re.fullmatch(r"T|T_.*|[Tt][Ss]", base) and not suffix:  # a temperature or a torque as often as time
        return 3 if regular or np.mean(np.diff(clock.time) > 0) > 0.98 else 0
    return 6 if timed else 4


def refuse_unread_time(table: Table) -> None:
    """Refuse a file that has no other sample time than a time column in a form that is not understood."""
    for column in table.columns:
        cell = column.cells[len(column.cells) // 2]
        if time_unit(column.name) is not None and isinstance(cell, str) and re.search(r"\d", cell):
            raise DynnetError(
                f"Column {column.name!r} holds {cell!r:.40}, which is not understood as a time. Give the "
                "sample time, or write the column as plain numbers."
            )


def stated_step(table: Table) -> tuple[str, float] | None:
    """Return the file's setting for the sample time, as text and in seconds, if its settings agree."""
    settings = list(table.sample_times.items())
    for text, seconds in settings[1:]:
        if not math.isclose(seconds, settings[0][1], rel_tol=1e-3):
            raise DynnetError(f"The file has both {settings[0][0]} and {text}. Give the sample time.")
    return settings[0] if settings else None


def unit_for(step: float, seconds: float, tolerance: float) -> float | None:
    """Return the usual unit of time in which a `step` is `seconds` long, if there is one."""
    return next((unit for unit in _UNITS if math.isclose(step * unit, seconds, rel_tol=tolerance)), None)


def guess_unit(clock: Clock, table: Table, notes: list[str]) -> float | None:
    """Return the seconds in one count of a clock with no known unit, or None if it only counts samples."""
    name, step, first = clock.column.name, typical_step(clock.time), float(np.nanmin(clock.time))
    remedy = f"Put the unit in the name, as in '{split_unit(name)[0]} [ms]', or give the sample time."
    for text, seconds in table.sample_times.items():
        if unit := unit_for(step, seconds, 0.01):
            notes.append(f"Column {name!r} states no unit; it counts in {unit:g} s, to agree with {text}.")
            return unit
    if clock.unit in _COUNTS or (table.sample_times and clock.counts_samples):
        return None
    if table.sample_times:
        text = next(iter(table.sample_times))
        raise DynnetError(f"Column {name!r} steps by {step:g}, which does not agree with {text}. {remedy}")
    if clock.unit not in _NO_UNIT:
        raise DynnetError(f"Column {name!r} is in {clock.unit!r}, which is no known unit of time. {remedy}")
    round_in_days = math.isclose(step * 86400, float(f"{step * 86400:.3g}"), rel_tol=1e-4)
    round_in_seconds = step != 1 and math.isclose(step, float(f"{step:.1g}"), rel_tol=1e-4)
    if round_in_days and not round_in_seconds and any(low < first < high for low, high in _DAY_NUMBERS):
        raise DynnetError(
            f"Column {name!r} starts at {first:.10g}, which may be seconds or a date as a serial number of "
            f"days. Name it '{name} [s]' or '{name} [d]', or give the sample time."
        )
    unit = next((unit for unit in _UNITS[:4] if 9e8 < first * unit < 4e9), 1.0)
    word = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}[unit]
    notes.append(f"Column {name!r} states no unit, so {word} are assumed.")
    return unit
