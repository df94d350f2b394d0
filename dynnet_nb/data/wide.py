"""Wide tables in which the signals have time columns of their own."""

import re
from dataclasses import replace

import numpy as np

from .clock import column_clock, find_clock
from .clock_units import unix_unit
from .readers.numbers import is_missing
from .readers.stamps import holds_stamps
from .readers.table import Clock, Column, Table
from .readers.units import seconds_in, time_label, time_unit, words_in
from .sampling import advances, is_even, typical_step

_YEAR = 3e7
"""Seconds beyond which a stamp is a date."""


def by_time_column(table: Table, signals: set[str]) -> list[Table]:
    """Return a table for each time column, or the whole if it has only one. `signals` are never time.

    A signal belongs to the time column that is named after it, as t_u for u, or else to the one before it.
    """
    columns, labels = table.columns, _time_columns(table, signals)
    if len(labels) < 2:
        return [table] if labels or table.rows is not None else _by_matrix(table, signals)
    named = {k: _named_after(c.name, labels, columns) for k, c in enumerate(columns) if k not in labels}
    numbered = {k for k, label in labels.items() if all(word.isdigit() for word in label)}
    # In "Time, w1, Time.1, w2" the numbers have nothing to do with each other.
    if None in named.values() or not all(labels.values()):
        named = {k: None if clock in numbered else clock for k, clock in named.items()}
    placed = [k for k in labels if k in numbered or holds_stamps(columns[k].cells)]
    # Neighbours such as a date, a time of day and a running time are one clock.
    starts = [k for k in placed if k - 1 not in placed]
    if table.rows is None and len(starts) > 1 and None in named.values():
        return [table]  # Variables have no order.
    groups: dict[int, list[Column]] = {}
    owners = set(named.values())
    start = starts[0] if starts else None
    for k, column in enumerate(columns):
        start = k if k in starts else start
        owner = k if k in owners else start if named.get(k) is None else named[k]
        if owner is None:
            return [table]
        groups.setdefault(owner, []).append(column)
    owners |= {
        max((s for s in starts if s < k), default=starts[0]) for k, clock in named.items() if clock is None
    }
    if len(owners - {None}) < 2:
        return [table]
    return [_part(table, group, columns[k]) for k, group in groups.items() if k in owners]


def _time_columns(table: Table, signals: set[str]) -> dict[int, frozenset[str]]:
    """Return the label of each column that is a clock of its own, by its position."""
    columns, names = table.columns, {column.name for column in table.columns}
    labels = {k: _label(column, names) for k, column in enumerate(columns) if column.name not in signals}
    found = {k: label for k, label in labels.items() if label is not None}
    if len(found) < 2:
        return found
    clocks = {k: clock for k in found if advances((clock := column_clock(columns[k], table)).time)}
    main = next((clock for clock in clocks.values() if time_unit(clock.name) is not None), None)
    others = [clock for clock in clocks.values() if clock is not main]
    if main and all(_tells_the_same(clock, main) or _is_a_reading(clock, main) for clock in others):
        return {k: found[k] for k, clock in clocks.items() if clock is main}
    return {k: found[k] for k in clocks}


def _tells_the_same(clock: Clock, main: Clock) -> bool:
    """Tell whether two columns give each row the same time, or one as a date and one as a running time."""
    one, two = (c.time * (seconds_in(c.unit) or seconds_in(unix_unit(c) or "") or 1.0) for c in (clock, main))
    starts = [float(clock.origin) + one[0], float(main.origin) + two[0]]
    offset = starts[0] - starts[1] if min(starts) > _YEAR or max(starts) < _YEAR else 0.0
    return bool(np.abs((one - one[0]) - (two - two[0]) + offset).max() <= 0.05 * typical_step(two))


def _is_a_reading(clock: Clock, main: Clock) -> bool:
    """Tell whether a column such as t1 is a temperature, since it is uneven and far from `main`."""
    starts, stops = ([end(c.time) for c in (clock, main)] for end in (np.nanmin, np.nanmax))
    alongside = min(stops) - max(starts) > 0.25 * (max(stops) - min(starts))
    like_time = clock.unit or is_even(clock.time) or alongside
    return bool(re.fullmatch(r"t_?\d+", clock.name)) and not like_time


def _by_matrix(table: Table, signals: set[str]) -> list[Table]:
    """Return a table for each matrix whose first column is another time than the first matrix has."""
    matrices: dict[str, list[Column]] = {}
    for column in table.columns:
        if part := re.fullmatch(r"(.+)_\d+", column.name):
            matrices.setdefault(part[1], []).append(column)
    parts = [replace(table, columns=columns) for columns in matrices.values() if len(columns) > 1]
    firsts = [(part, find_clock(part, True, signals, False)) for part in parts if len(parts) > 1]
    timed = [(part, clock) for part, clock in firsts if clock and clock.name.endswith("_1")]
    apart = [part for part, clock in timed[1:] if not _tells_the_same(clock, timed[0][1])]
    taken = {column.name for part in apart for column in part.columns}
    return [replace(table, columns=[c for c in table.columns if c.name not in taken]), *apart]


def _label(column: Column, names: set[str]) -> frozenset[str] | None:
    """Return what the name of a time column says besides time, or None for any other column."""
    if label := time_label(column.name):
        return label.words
    if column.name.startswith("t") and column.name[1:] in names:  # tu beside u
        return words_in(column.name[1:])
    return words_in(column.name) if holds_stamps(column.cells) and ":" in str(column.cells[0]) else None


def _named_after(name: str, labels: dict[int, frozenset[str]], columns: list[Column]) -> int | None:
    """Return the one time column whose label says most of a signal's `name`, and that starts like it."""
    words = words_in(name)
    sizes = {
        k: (len(label), name[0] == columns[k].name[0])
        for k, label in labels.items()
        if label and label <= words
    }
    best = [k for k, size in sizes.items() if size == max(sizes.values())]
    return best[0] if len(best) == 1 else None


def _part(table: Table, columns: list[Column], time: Column) -> Table:
    """Return a time column with its signals, less the empty rows with which a short one is filled up."""
    part = replace(table, columns=columns)
    clock = column_clock(time, part)
    if any(words_in(clock.unit) <= words_in(column.name) for column in columns if column is not time):
        clock = replace(clock, unit=clock.unit if seconds_in(clock.unit) else "")  # as in "Time (valve)"
    stop = int(np.flatnonzero(np.isfinite(clock.time))[-1]) + 1
    if not all(is_missing(cell) for column in columns for cell in column.cells[stop:]):
        stop = len(clock.time)
    several = sum(time_unit(column.name) is not None for column in columns) > 1
    return replace(part, clock=None if several else clock).at(slice(stop))
