"""Wide tables in which the signals have time columns of their own."""

from dataclasses import replace

import numpy as np

from .clock import column_clock
from .readers.numbers import is_missing
from .readers.stamps import holds_stamps
from .readers.table import Column, Table
from .readers.units import seconds_in, time_label, time_unit, words_in
from .sampling import advances


def by_time_column(table: Table, signals: set[str]) -> list[Table]:
    """Return a table for each time column, or the whole if it has only one. `signals` are never time.

    A signal belongs to the time column that is named after it, as t_u for u, or else to the one before it.
    """
    columns = table.columns
    labels = {
        k: label for k, c in enumerate(columns) if (label := _label(c)) is not None and c.name not in signals
    }
    if len(labels) > 1:
        labels = {k: label for k, label in labels.items() if advances(column_clock(columns[k], table).time)}
    if len(labels) < 2:
        return [table]
    words = {k: words_in(column.name) for k, column in enumerate(columns) if k not in labels}
    named = {k: _named_after(names, labels) for k, names in words.items()}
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


def _label(column: Column) -> frozenset[str] | None:
    """Return what the name of a time column says besides time, or None for any other column."""
    if label := time_label(column.name):
        return label.words
    return words_in(column.name) if holds_stamps(column.cells) and ":" in str(column.cells[0]) else None


def _named_after(words: frozenset[str], labels: dict[int, frozenset[str]]) -> int | None:
    """Return the one time column whose label says most of the `words` in a signal's name."""
    sizes = {k: len(label) for k, label in labels.items() if label and label <= words}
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
