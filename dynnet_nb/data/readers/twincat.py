"""TwinCAT Scope's text export: a block of properties, in which "Name" stands above each time column."""

import re

from ...errors import DynnetError
from .dialect import split_rows
from .layout import HEAD_ROWS, Layout, Row, is_value
from .numbers import decimal_mark
from .table import Options

_NAMES = re.compile(r'(?:sep=.\n)?"?Name"?([\t;,: ])')


def twincat_dialect(text: str, options: Options) -> tuple[str, list[Row], Layout, int] | None:
    """Return what `find_dialect` does, with the properties as a row of names and one of units, or None."""
    if not (found := _NAMES.match(text)):
        return None
    separator = found[1]
    rows = [
        row or [""] for _, row in split_rows(text[: 2**22].split("\n", HEAD_ROWS)[:HEAD_ROWS][:-1], separator)
    ]
    offset = next((k for k, row in enumerate(rows) if is_value(row[0])), 0)
    properties = {row[0]: row for row in rows[:offset]}
    names = properties.get("Name", [])
    if not (names.count("Name") > 1 or properties.keys() & {"SampleTime[ms]", "Starttime of export"}):
        return None
    if separator == " " and len(rows[offset]) != len(names):
        raise DynnetError("Spaces separate the columns and stand in their names too. Export it with tabs.")
    time = "Time [filetime]" if len(rows[offset][0]) > 17 else "Time [ms]"  # 100 ns since 1601
    units = [cell.replace("(None)", "") for cell in properties.get("Unit", [])]
    head: list[Row] = [
        [time if name == "Name" else name for name in names],
        ["" if u == "Unit" else u for u in units],
    ]
    body = rows[offset : offset + 100]
    decimal = (
        options.decimal
        or decimal_mark(cell for row in body for cell in row)
        or ("," if any("," in c for r in body for c in r) else ".")
    )
    # Channels end at different rows, but between spaces an empty cell cannot be seen.
    filled = tuple(range(len(names))) if separator == " " else (0,)
    return separator, [*head, *body], Layout(0, 2, filled, decimal), offset
