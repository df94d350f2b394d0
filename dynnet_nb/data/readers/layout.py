"""Finding the table in rows of cells, for text files and workbooks alike."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import DynnetError
from ...files import unescape_formula
from .numbers import decimal_mark, is_missing, readings
from .stamps import is_stamp
from .table import Column, Options, Table, check_counts
from .units import is_unit, sample_time_in_line, time_unit

Row = Sequence[Any]

HEAD_ROWS = 2000
"""The table must start within this many rows."""

_SAMPLE_ROWS = 30
_PROOF_ROWS = 3
_PLAIN = re.compile(r"-?\d+(\.\d+)?(e[+-]\d+)?")
_COMMENT = re.compile(r"\s*(#+|%+|//)\s*")
_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|mean|average|avg|min|max)\W*", re.I)


@dataclass(frozen=True)
class Layout:
    """Where a table lies: its header row, its first row of data and the columns that hold values."""

    header: int | None
    start: int
    filled: tuple[int, ...]
    decimal: str | None


def text_of(cell: Any) -> str:
    """Return a cell as one trimmed line of text."""
    return "" if cell is None else re.sub(r"\s*\n\s*", " ", str(cell).strip())


def is_value(cell: Any) -> bool:
    """Tell whether a cell holds a number or a time stamp."""
    return bool((isinstance(cell, str) and _PLAIN.fullmatch(cell)) or readings(cell)) or is_stamp(cell)


def is_filler(row: Row) -> bool:
    """Tell whether a row among the data is empty or a comment."""
    first = text_of(row[0]) if row else ""
    if not first:
        return not any(map(text_of, row))
    if not (marker := _COMMENT.match(first)) or is_missing(first):
        return False
    # A label such as "#12" starts a row of data.
    return marker[0] != marker[1] or not any(map(is_value, row[1:]))


def find_layout(head: Sequence[Row], options: Options) -> Layout | None:
    """Find the table in the first rows of a file, or return None if they hold no values."""
    rows = [row for row in head if not is_filler(row)]
    sample = rows[-_SAMPLE_ROWS:]
    patterns = Counter(tuple(k for k, cell in enumerate(row) if is_value(cell)) for row in sample)
    filled = max(patterns, key=lambda pattern: patterns[pattern] * len(pattern), default=())
    if not filled:
        return None
    first, start = _find_data(head, filled)
    header = _find_header(head[:start], filled, options)
    if header is None and start < first and _counts(head[first - 1], filled)[1]:
        header, start = first - 1, first  # names that are partly numbers, such as "time,1,2"
    elif header is None and _is_numbering(head[first : first + 3], filled):
        header, start = first, first + 1
    cells = (cell for row in [*head[start : start + _SAMPLE_ROWS], *sample] for cell in row[:100])
    return Layout(header, start, filled, options.decimal or decimal_mark(cells))


def _counts(row: Row, filled: Sequence[int]) -> tuple[int, int]:
    """Count the values and the words that a row has in the `filled` columns."""
    cells = [row[k] for k in filled if k < len(row)]
    others = [cell for cell in cells if not is_value(cell)]
    return len(cells) - len(others), len(others) - sum(map(is_missing, others))


def _find_data(head: Sequence[Row], filled: Sequence[int]) -> tuple[int, int]:
    """Return the first clean row of data, and the row after the last line of words above it.

    Rows between the two are data with faults, which must be reported and not taken for a header.
    """
    # Where the data leave the first column empty, as LabVIEW's do, a label in it marks a row of settings.
    unlabelled = not text_of(next(row for row in reversed(head) if not is_filler(row))[0])
    clean: dict[int, list[int]] = {}
    start = 0
    for number, row in enumerate(head):
        values, words = _counts(row, filled)
        if 2 * values > len(filled) and not words and not is_filler(row):
            if not (unlabelled and text_of(row[0]) and not is_value(row[0]) and not _is_beside(row, filled)):
                clean.setdefault(start, []).append(number)
            if len(clean.get(start, ())) == _PROOF_ROWS:
                break
        elif (words > values or _has_dashes_for_units(row)) and not (start in clean and is_filler(row)):
            start = number + 1
    start = max(reversed(clean), key=lambda start: len(clean[start]))
    return clean[start][0], start


def _is_beside(row: Row, filled: Sequence[int]) -> bool:
    """Tell whether a row starts with an oscilloscope's setting, kept from the table by an empty cell."""
    first = filled[0]
    return (
        1 < first < len(row)
        and bool(text_of(row[0]))
        and not is_value(row[0])
        and not text_of(row[first - 1])
    )


def _has_dashes_for_units(row: Row) -> bool:
    return {text_of(cell) for cell in row} - {""} == {"-"}


def _find_header(above: Sequence[Row], filled: Sequence[int], options: Options) -> int | None:
    """Return the row with the wanted names, else the last full row of names that are not units."""
    ranks = {}
    for number, row in enumerate(above):
        cells = _names(row)
        names = [cells[k] for k in filled if k < len(cells) and cells[k]]
        # The first column of a table often has no name, and a title fills nothing but that one.
        beyond_first = len(names) - bool(text_of(row[filled[0]]) if filled[0] < len(row) else "")
        if names and 2 * beyond_first >= len(filled) - 1 and _counts(row, filled)[1]:
            has_time = any(time_unit(name) is not None and not is_unit(name) for name in names)
            plain = 2 * sum(map(is_unit, names)) <= len(names)
            ranks[number] = (
                options.count_wanted(names),
                len(names) >= len(filled) - 1,
                has_time and plain,
                plain,
            )
    return max(reversed(ranks), key=lambda number: ranks[number], default=None)


def _is_numbering(rows: Sequence[Row], filled: Sequence[int]) -> bool:
    """Tell whether the first row is 0, 1, 2... or 1, 2, 3... above measured values: names, then."""
    first, *rest = ([text_of(row[k]) for k in filled if k < len(row)] for row in rows)
    counting = any(first == [str(k + origin) for k in range(len(first))] for origin in (0, 1))
    return counting and len(first) > 1 and bool(rest) and not any(c.isdigit() for c in rest[-1][1:])


def _names(row: Row) -> list[str]:
    names = [text_of(cell) for cell in row]
    if names and (marker := _COMMENT.match(names[0])) and (marker[0] != marker[1] or names[0][1:2].isalpha()):
        names[0] = names[0][marker.end() :]
    return [unescape_formula(name) for name in names]


def build_table(head: Sequence[Row], layout: Layout, cells: list[Array], rows: Array) -> Table:
    """Name the columns of `cells` from the rows above them, and drop what follows the table."""
    table = Table([], decimal=layout.decimal)
    stop = _end_of_data(cells, layout.filled)
    if stop == 0:
        raise DynnetError("The table has no rows of numbers.")
    if stop < len(rows):
        table.notes.append(f"Skipped the text or totals below the table, from row {rows[stop]}.")
    table.rows = rows[:stop]
    if len(jumps := np.flatnonzero(np.diff(table.rows) > 1)):
        table.notes.append(
            f"Skipped {rows[stop - 1] - rows[0] + 1 - stop} empty or comment row(s) among the data, the "
            f"first at row {rows[jumps[0]] + 1}."
        )
    names, units, groups = _labels(head, layout, len(cells))
    filled = set(layout.filled)
    repeated = {name for name, count in Counter(names).items() if count > 1}
    beside = layout.filled[0] if _is_beside(head[layout.start], layout.filled) else 0
    beside *= not text_of(cells[0][stop - 1]) and not any(map(text_of, cells[beside - 1][:stop]))
    for k, (name, column) in enumerate(zip(names, cells, strict=True)):
        if k < beside:
            continue
        if step := _step_in_column(name, column[:stop]):
            table.sample_times |= step
            continue
        if name in repeated and name and groups[k]:
            name = f"{groups[k]}.{name}"
        if name or k in filled:
            table.columns.append(
                Column(
                    name or f"column {k + 1}",
                    column[:stop],
                    re.sub(r"^[\[(](.*)[\])]$", r"\1", units[k]).strip(),
                )
            )
    for row in [*head[: layout.start], *(row[:beside] for row in head[:_SAMPLE_ROWS])]:
        table.sample_times |= sample_time_in_line(" ".join(filter(None, map(text_of, row))))
    for name, below in zip(names, units, strict=True):  # as Rigol oscilloscopes write "Increment"
        table.sample_times |= sample_time_in_line(f"{name} {below}") if below else {}
    if layout.header is None:
        table.notes.append("Found no header, so the columns are named 'column 1', 'column 2' and so on.")
    elif any(any(map(text_of, row)) for k, row in enumerate(head[: layout.start]) if k != layout.header):
        table.notes.append(
            f"Took {', '.join(names[beside : beside + 3])}... as the header, and no other row above the data."
        )
    return table


def _step_in_column(name: str, cells: Array) -> dict[str, float]:
    """Return the setting in a column such as "Ts" that has a value in its first row only."""
    setting = sample_time_in_line(f"{name} {text_of(cells[0])}") if len(cells) > 2 else {}
    return setting if setting and all(map(is_missing, cells[1:])) else {}


def _labels(head: Sequence[Row], layout: Layout, width: int) -> tuple[list[str], list[str], list[str]]:
    """Return each column's name, the unit below it and the group above it."""

    def padded(row: Row) -> list[str]:
        return [*_names(row), *[""] * width][:width]

    if layout.header is None:
        return padded([]), padded([]), padded([])
    below = [padded(row) for row in head[layout.header + 1 : layout.start]]
    below = [row for row in below if any(row[1:]) or len(row[0]) < 20]  # and no title
    units = max(below, key=lambda row: sum(map(is_unit, row)), default=padded([]))
    groups = padded(head[layout.header - 1] if layout.header else [])
    for k in range(1, width):
        groups[k] = groups[k] or groups[k - 1]
    return padded(head[layout.header]), units, groups


def _end_of_data(cells: list[Array], filled: Sequence[int]) -> int:
    stop = len(cells[0])
    while stop > 0:
        row = [column[stop - 1] for column in cells]
        values, words = _counts(row, filled)
        label = next((cell for cell in row if text_of(cell)), "")
        if not (words and not values) and not (isinstance(label, str) and _SUMMARY.fullmatch(label.strip())):
            break
        stop -= 1
    return stop


def to_columns(rows: Sequence[Row], width: int) -> list[Array]:
    """Turn rows of any length into `width` columns of objects."""
    check_counts(samples=len(rows), columns=width)
    grid = np.full((len(rows), width), "", dtype=object)
    for number, row in enumerate(rows):
        grid[number, : len(row)] = row[:width]
    return list(grid.T)
