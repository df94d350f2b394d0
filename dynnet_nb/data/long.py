"""Long tables, in which each row holds a tag, a stamp and a value."""

import re
from dataclasses import replace

import numpy as np

from ..arrays import Array
from .names import fold, split_unit
from .readers.layout import is_value, text_of
from .readers.numbers import is_missing, to_numbers
from .readers.stamps import holds_stamps
from .readers.table import Column, Options, Table, check_counts
from .readers.units import time_unit, unit_in_name
from .sampling import advances

_TAG = re.compile(
    r"(tag|signal|variable|var|channel|sensor|item|point|parameter|metric|node|entity|series|)(name|id|index|)"
    r"|topic|field|key|kanal|messstelle"
)
_VALUE = re.compile(r"(tag|var|float|numeric|)val(ue)?|reading|measurement|(mess)?wert|valeur|valor|waarde")
_UNIT, _QUALITY = ("unit", "units", "uom"), ("quality", "status")
_SAMPLE = 200


def tag_column(table: Table, options: Options, joining: bool) -> Column | None:
    """Return the column that says which signal each row of a table with a clock holds, if there is one."""
    assert table.clock is not None
    values = _value_columns(table)
    running = advances(table.clock.time) and not (np.diff(table.clock.time) < 0).any()
    ranked = []
    for column in table.columns if values else []:
        called_tag, is_text = bool(_TAG.fullmatch(_key(column)) and _key(column)), _holds_words(column.cells)
        if (
            not (called_tag or is_text)
            or _key(column) in _UNIT + _QUALITY
            or any(column is value for value in values)
        ):
            continue
        tags = _rows_by_tag(column)
        if 2 * len(tags) > len(column.cells):
            continue
        wanted = options.count_wanted(list(tags)) > options.count_wanted([c.name for c in table.columns])
        # Names that take turns for many rows, while time runs on, are the phases of a test.
        in_turn = running and all(2 * np.sum(np.diff(rows) == 1) > len(rows) for rows in tags.values())
        called_value = bool(_VALUE.fullmatch(_key(values[0])))
        by_names = called_tag and called_value and (joining if len(tags) == 1 else not in_turn)
        by_stamps = (called_tag or len(values) == 1) and _share_stamps(table.clock.time, list(tags.values()))
        if wanted or by_names or by_stamps:
            ranked.append(((wanted, len(tags) > 1, is_text, called_tag, len(tags)), column))
    return max(ranked, key=lambda pair: pair[0], default=(0, None))[1]


def by_tag(table: Table, tag: Column) -> list[Table]:
    """Return a table for each tag, with its rows in the order of time."""
    assert table.clock is not None
    values = [column for column in _value_columns(table) if column is not tag]
    tags, bad = _rows_by_tag(tag), _of_bad_quality(table)
    check_counts(columns=len(tags) * len(values))
    units = next((column.cells for column in table.columns if _key(column) in _UNIT), None)
    table.notes.append(f"Read a signal for each name in column {tag.name!r}.")
    if bad.any():
        values = [
            replace(column, cells=np.where(bad, "bad quality", column.cells.astype(object)))
            for column in values
        ]
    narrow, parts = replace(table, columns=values), []
    for name, rows in tags.items():
        part = narrow.at(rows[np.argsort(table.clock.time[rows], kind="stable")])
        unit = unit_in_name(name) or ("" if units is None else text_of(units[rows[0]]))
        part.columns = [
            Column(name if len(values) == 1 else f"{name}.{column.name}", column.cells, unit or column.unit)
            for column in part.columns
        ]
        parts.append(part)
    return parts


def _key(column: Column) -> str:
    return re.sub(r"[\W_]", "", split_unit(fold(column.name))[0])


def _holds_words(cells: Array) -> bool:
    some: Array = cells[:: max(1, len(cells) // _SAMPLE)] if cells.dtype.kind == "O" else cells[:0]
    return 2 * sum(not is_value(cell) and not is_missing(cell) for cell in some) > len(some)


def _value_columns(table: Table) -> list[Column]:
    """Return the column that is called value, or else all that hold numbers and are not time."""
    called = [column for column in table.columns if _VALUE.fullmatch(_key(column))]
    called = [column for column in called if len(called) == 1 or not _holds_words(column.cells)]
    if len(called) == 1:
        return called
    others = (c for c in table.columns if time_unit(c.name) is None and not _TAG.fullmatch(_key(c)))
    numbers = (c for c in others if not holds_stamps(c.cells) and not _holds_words(c.cells))
    return [
        c for c in numbers if _key(c) not in _QUALITY and not (table.clock and table.clock.is_named(c.name))
    ]


def _rows_by_tag(column: Column) -> dict[str, Array]:
    codes: dict[object, int] = {}
    rows = np.array(
        [codes.setdefault(cell if cell == cell else None, len(codes)) for cell in column.cells.tolist()]
    )
    groups = np.split(np.argsort(rows, kind="stable"), np.cumsum(np.bincount(rows))[:-1])
    tags: dict[str, Array] = {}
    for cell, group in zip(codes, groups, strict=True):
        name = f"{cell:.15g}" if isinstance(cell, float) else text_of(cell)
        tags[name] = np.union1d(tags[name], group) if name in tags else group
    return tags


def _share_stamps(time: Array, groups: list[Array]) -> bool:
    """Tell whether time repeats or goes back in the table, but hardly ever within the rows of one tag."""
    time = time if time[-1] >= time[0] else -time  # Some logs have the newest row first.
    within = sum(int((np.diff(time[rows]) <= 0).sum()) for rows in groups)
    overlap = max(np.min(time[rows]) for rows in groups) < min(np.max(time[rows]) for rows in groups)
    return overlap and 10 * within < int((np.diff(time) <= 0).sum())


def _of_bad_quality(table: Table) -> Array:
    """Return the rows that OPC's quality marks as bad: by that word, or by a code under 64 among 192s."""
    column = next((column for column in table.columns if _key(column) in _QUALITY), None)
    if column is None:
        return np.zeros(len(table.columns[0].cells), dtype=bool)
    if _holds_words(column.cells):
        return np.array([text_of(cell).lower().startswith("bad") for cell in column.cells])
    codes = to_numbers(column, table)
    return (codes < 64) & (codes == 192).any()
