"""Excel workbooks."""

import io
from itertools import islice
from typing import Any

import numpy as np

from ...errors import DynnetError, did_you_mean, use
from ..names import fold, listing
from .layout import HEAD_ROWS, Row, build_table, find_layout, is_filler, text_of, to_columns
from .table import Options, Table, check_counts

_EXCEL_ROWS = 2**20


def read_workbook(content: bytes, options: Options) -> Table:
    """Read the sheet that holds the signals, with formulas as Excel last computed them."""
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    title = _choose_sheet(sheets, options)
    rows = _rows(sheets[title], _EXCEL_ROWS + 1)
    if len(rows) > _EXCEL_ROWS:
        raise DynnetError(f"Sheet {title!r} has more rows than Excel allows. Save the data as CSV.")
    layout = find_layout(rows[:HEAD_ROWS], options)
    if layout is None:
        raise DynnetError(
            f"Sheet {title!r} has no rows of numbers. If it holds formulas, open it and save it again, so "
            "that their values are stored."
        )
    numbers = [k for k in range(layout.start, len(rows)) if not is_filler(rows[k])]
    cells = to_columns([rows[k] for k in numbers], max(map(len, rows[:HEAD_ROWS])))
    table = build_table(rows[:HEAD_ROWS], layout, cells, np.array(numbers) + 1)
    if len(sheets) > 1:
        table.notes.append(f"Read sheet {title!r}, of {listing(list(sheets))}.")
    return table


def _rows(sheet: Any, limit: int) -> list[Row]:
    sheet.reset_dimensions()  # Some programs state a size that is far too small, or too large.
    rows: list[Row] = []
    values = 0
    for row in islice(sheet.iter_rows(values_only=True), limit):
        values += len(row)
        check_counts(values=values)
        rows.append(row)
    return rows


def _choose_sheet(sheets: dict[str, Any], options: Options) -> str:
    """Return the named sheet, else the only one with the wanted signals or with a sizeable table."""
    if options.sheet is not None:
        for title in sheets:
            if fold(title) == fold(str(options.sheet)):
                return title
        raise DynnetError(
            f"There is no sheet {options.sheet!r}. The sheets are {listing(list(sheets))}."
            f"{did_you_mean(options.sheet, sheets)}"
        )
    visible = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"] or list(sheets)
    if len(visible) == 1:
        return visible[0]
    ranks = {title: _rank(_rows(sheets[title], HEAD_ROWS), options) for title in visible}
    matches, length = max(ranks.values())
    rivals = [
        title for title, (found, rows) in ranks.items() if found == matches and (found or 5 * rows > length)
    ]
    if len(rivals) > 1:
        raise DynnetError(
            f"The sheets {listing(rivals)} each hold a table. Choose one with "
            + use(sheet=rivals[0])
            + ", or save each as a file of its own."
        )
    return rivals[0] if rivals else visible[0]


def _rank(head: list[Row], options: Options) -> tuple[int, int]:
    """Return how many wanted signals a sheet has, and how many rows of data."""
    layout = find_layout(head, options)
    if layout is None:
        return 0, 0
    names = [] if layout.header is None else [text_of(cell) for cell in head[layout.header]]
    return options.count_wanted(names), sum(not is_filler(row) for row in head[layout.start :])
