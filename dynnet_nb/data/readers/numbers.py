"""Numbers as people and spreadsheets write them: 1.5, 1,5, 1 234,5, −1.5 or (1.5)."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import DynnetError, use
from .table import Column, Table

_MISSING = {"", "-", "--", "?", "na", "n/a", "null", "none", "<na>", "nat", "missing"}
_SHEET_ERROR = re.compile(r"#(N/A|NV|NAME\?|[A-Z/0]+!|#+)")
_TRUTH = {"true": "1", "false": "0"}
_DASHES = str.maketrans("−–’", "--'")
_BODY = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{other} ']\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?([ed][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_UNGROUPED = {".": str.maketrans("d", "e", ", '"), ",": str.maketrans(",d", ".e", ". '")}


def readings(cell: Any) -> dict[str, float]:
    """Return the value of a cell under each decimal mark that gives it one."""
    if isinstance(cell, str):
        text = unicodedata.normalize("NFKC", cell[:400]).translate(_DASHES).strip().lower()
        text = _TRUTH.get(text, text)
        if text.startswith("(") and text.endswith(")"):
            text = "-" + text[1:-1]
        elif text.endswith("-"):
            text = "-" + text[:-1]
        return {m: float(text.translate(_UNGROUPED[m])) for m, body in _BODY.items() if body.fullmatch(text)}
    if isinstance(cell, int | float) and abs(cell) < 1e308:
        return {".": float(cell), ",": float(cell)}
    return {}


def is_missing(cell: Any) -> bool:
    """Tell whether a cell is empty, or holds one of the usual words for no value."""
    text = "" if cell is None else str(cell)[:400].strip()
    return (
        text.lower() in _MISSING
        or text.lower().lstrip("+-") in ("nan", "inf", "infinity")
        or bool(_SHEET_ERROR.fullmatch(text))
    )


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """Return the decimal mark that some of the cells need, if all of those agree."""
    marks = {next(iter(found)) for cell in cells if len(found := readings(cell)) == 1}
    return marks.pop() if len(marks) == 1 else None


def to_numbers(column: Column, table: Table) -> Array:
    """Return a column as float64, with NaN where a cell holds no number.

    A cell such as 1,234 has two readings. The user's mark settles it, else the column's other cells,
    else the file's.
    """
    if column.cells.dtype.kind in "biuf":
        return np.asarray(column.cells, dtype=float)
    values = np.full(len(column.cells), math.nan)
    marks: set[str] = set()
    doubtful = []
    previous, found = None, readings(None)
    for row, cell in enumerate(column.cells.tolist()):
        if cell != previous:  # Labels and empty cells repeat.
            previous, found = cell, readings(cell)
        if len(set(found.values())) == 2:
            doubtful.append(row)
        elif found:
            values[row] = next(iter(found.values()))
            marks.update(found if len(found) == 1 else ())
    if doubtful:
        mark = table.given_decimal or (marks.pop() if len(marks) == 1 else table.decimal)
        mark = mark or _unproven_mark(column, table, doubtful, alone=bool(np.isnan(values).all()))
        values[doubtful] = [readings(cell)[mark] for cell in column.cells[doubtful]]
    return values


def _unproven_mark(column: Column, table: Table, doubtful: list[int], alone: bool) -> str:
    """Take 1.234 at face value where the whole column has three decimals, and ask in every other case."""
    if alone and all("." in cell for cell in column.cells[doubtful]):
        return "."
    cell = column.cells[doubtful[0]]
    low, high = sorted(readings(cell).values(), key=abs)
    raise DynnetError(
        f"Column {column.name!r} holds {cell.strip()!r} in {table.locate(doubtful[0])}, which may mean "
        f"{low:g} or {high:g}. Give the decimal mark, "
        + use(decimal=",")
        + " or "
        + use(decimal=".")
        + ", or save the file without thousands separators."
    )
