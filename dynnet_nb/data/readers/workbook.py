"""Workbooks: Excel's .xlsx and .xls, and OpenDocument's .ods."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ...errors import DynnetError, did_you_mean, use
from ...files import check_size
from ...limits import MAX_WORKBOOK_BYTES
from ..names import fold, listing
from .layout import HEAD_ROWS, Row, build_table, find_layout, is_filler, text_of, to_columns
from .table import Options, Table, check_counts

Sheets = dict[str, Callable[[], Iterable[Row]]]

_EXCEL_ROWS = 2**20
_BYTES_PER_CELL = 64


def read_workbook(content: bytes, options: Options) -> list[Table]:
    """Read an .xlsx file, with formulas as last computed. It is streamed, so a far cell costs little."""
    import openpyxl

    def rows(sheet: Any) -> Iterable[Row]:
        sheet.reset_dimensions()  # Some programs state a size that is far too small, or too large.
        return sheet.iter_rows(values_only=True)

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return _read_sheet({sheet.title: partial(rows, sheet) for sheet in book.worksheets}, visible, options)


def read_other_workbook(content: bytes, options: Options) -> list[Table]:
    """Read an .xls or .ods file."""
    import python_calamine as calamine

    def rows(title: str) -> Iterable[Row]:
        return book.get_sheet_by_name(title).to_python(skip_empty_area=False)

    if content.startswith(b"PK"):
        _check_repeats(content)
    try:
        book = calamine.load_workbook(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
        visible = [sheet.name for sheet in sheets if sheet.visible == calamine.SheetVisibleEnum.Visible]
        return _read_sheet({sheet.name: partial(rows, sheet.name) for sheet in sheets}, visible, options)
    except BaseException as error:  # A panic in the library's Rust code is no Exception.
        if not isinstance(error, calamine.CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise DynnetError(
            f"The file is a damaged or password-protected workbook, or another Office document "
            f"({error!s:.100}). Save it as .xlsx or CSV."
        ) from None


def _check_repeats(content: bytes) -> None:
    """Count the cells of an .ods file up to its last value, since it stores repeated ones only once."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        text = archive.read("content.xml")
    cells = 0
    for sheet in text.split(b"</table:table>"):
        rows = columns = height = width = 0
        for tag in re.finditer(rb"<table:(?:covered-)?table-(row|cell)\b([^>]*)", sheet):
            count = int(found[1]) if (found := re.search(rb"-repeated=.(\d+)", tag[2])) else 1
            rows, columns = (rows + count, 0) if tag[1] == b"row" else (rows, columns + count)
            if b"value" in tag[2]:
                height, width = rows, max(width, columns)
        cells += height * width
    check_size("The workbook", _BYTES_PER_CELL * cells, MAX_WORKBOOK_BYTES, "unpacks to")


def _read_sheet(sheets: Sheets, visible: list[str], options: Options) -> list[Table]:
    title = _choose_sheet(sheets, visible or list(sheets), options)
    rows = _rows(sheets[title](), _EXCEL_ROWS + 1)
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
    return [table]


def _rows(sheet: Iterable[Row], limit: int) -> list[Row]:
    rows: list[Row] = []
    values = 0
    for row in islice(sheet, limit):
        values += len(row)
        check_counts(values=values)
        rows.append(row)
    return rows


def _choose_sheet(sheets: Sheets, visible: list[str], options: Options) -> str:
    """Return the named sheet, else the only one with the wanted signals or with a sizeable table."""
    if options.sheet is not None:
        for title in sheets:
            if fold(title) == fold(str(options.sheet)):
                return title
        raise DynnetError(
            f"There is no sheet {options.sheet!r}. The sheets are {listing(list(sheets))}."
            f"{did_you_mean(options.sheet, sheets)}"
        )
    if len(visible) == 1:
        return visible[0]
    ranks = {title: _rank(_rows(sheets[title](), HEAD_ROWS), options) for title in visible}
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
