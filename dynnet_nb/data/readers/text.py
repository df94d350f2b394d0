"""Text tables: CSV, TSV and columns aligned with spaces."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ...arrays import Array
from ...errors import DynnetError, use
from ...files import LEGACY_ENCODING, decode, detect_encoding
from .dialect import find_dialect, split_rows
from .layout import HEAD_ROWS, Layout, Row, build_table, is_filler, is_value, to_columns
from .table import Options, Table, check_counts
from .twincat import twincat_dialect

_CODE_PAGES = (LEGACY_ENCODING, "cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp949", "big5", "cp850")
_BLOCK = 2**20


def read_text_table(content: bytes, options: Options) -> list[Table]:
    """Read a text table, finding its encoding, separator, header and decimal mark."""
    check_counts(samples=content.count(b"\n") - HEAD_ROWS)
    encoding = options.encoding or _encoding(content, options.wanted)
    text = decode(content, encoding).rstrip()
    if not text:
        raise DynnetError("The file is empty. Export it again.")
    separator, head, layout, offset = twincat_dialect(text, options) or find_dialect(text, options)
    header = head[layout.header] if layout.header is not None else []
    width = max(len(header), *map(len, head[layout.start :][:100]), layout.filled[-1] + 1)
    check_counts(samples=text.count("\n") - offset + 1, columns=width)
    cells, rows = _read_body(text, offset, separator, layout, header, width, options.split)
    table = build_table(head, layout, cells, rows)
    if encoding in _CODE_PAGES and not options.encoding:
        table.notes.append(
            f"The file is not Unicode and was read as {encoding}. Give " + use(encoding=...) + " if not."
        )
    if layout.decimal == ",":
        table.notes.append("Read the comma as the decimal mark.")
    return [table]


def _encoding(content: bytes, wanted: Sequence[str]) -> str:
    """Return the file's encoding. Among legacy code pages, only the wanted names can tell which."""
    if (encoding := detect_encoding(content)) != LEGACY_ENCODING:
        return encoding
    names = [name.casefold() for name in wanted if not name.isascii()]
    heads = {page: content[:_BLOCK].decode(page, "ignore").casefold() for page in _CODE_PAGES}
    return max(heads, key=lambda page: sum(name in heads[page] for name in names))


def _blocks(text: str, skip: int) -> Iterator[str]:
    """Yield the text after `skip` lines in pieces of whole rows, which bounds the memory for cells."""
    start = 0
    for _ in range(skip):
        start = text.index("\n", start) + 1
    while start < len(text):
        stop = start + _BLOCK
        for _ in range(100):  # move on past line ends inside quotes
            stop = text.find("\n", stop) + 1 or len(text)
            if text.count('"', start, stop) % 2 == 0:
                break
        yield text[start:stop].removesuffix("\n")
        start = stop


def _read_body(
    text: str, offset: int, separator: str, layout: Layout, header: Row, width: int, split: bool
) -> tuple[list[Array], Array]:
    """Return the columns, as floats where each cell is a plain number, and each sample's row number."""
    # Without proof, a point is the decimal mark unless the file looks like one from a decimal-comma locale.
    european = separator == ";" or (separator != "," and "," in text)
    decimal = layout.decimal or (None if european else ".")
    parts, numbers = [], []
    for block in _blocks(text, offset):
        count = block.count("\n") + 1
        if (columns := _plain_block(block, separator, decimal, count, width)) is not None:
            numbers.append(np.arange(offset + 1, offset + 1 + count))
        else:
            rows = {
                offset + k + 1: row
                for k, row in split_rows(block.split("\n"), separator)
                if not is_filler(row)
            }
            _check_widths(rows, layout, header, split)
            columns = [_plain_column(column, decimal) for column in to_columns(list(rows.values()), width)]
            numbers.append(np.fromiter(rows, int))
        parts.append(columns)
        offset += count
    return [np.concatenate(column) for column in zip(*parts, strict=True)], np.concatenate(numbers)


def _with_points(text: str, decimal: str | None) -> str:
    """Return numbers with decimal points, or raise ValueError if a point in them may mean thousands."""
    if decimal != "." and "." in text:
        raise ValueError
    return text.replace(",", ".") if decimal == "," else text


def _plain_block(
    block: str, separator: str, decimal: str | None, count: int, width: int
) -> list[Array] | None:
    """Parse a block of nothing but plain numbers at the speed of C, or return None."""
    if not block.strip() or (separator == "," and decimal == ","):
        return None
    with suppress(ValueError):
        lines = _with_points(block, decimal).split("\n")
        values = np.loadtxt(lines, delimiter=separator.strip(" ") or None, comments=None, ndmin=2)
        if values.shape == (count, width):
            return list(values.T)
    return None


def _plain_column(cells: Array, decimal: str | None) -> Array:
    with suppress(ValueError):
        joined = "\0".join(cells)
        if "_" not in joined and len(cells):  # Python alone reads 1_2 as 12
            return np.array(_with_points(joined, decimal).split("\0"), dtype=float)
    return cells


def _check_widths(rows: dict[int, list[str]], layout: Layout, header: Row, split: bool) -> None:
    """Refuse rows whose cells may have moved to other columns, or empty them for a split."""
    needed = layout.filled[-1] + 1
    for number, row in rows.items():
        surplus = bool(header) and any(map(is_value, row[max(len(header), needed) :]))
        if (len(row) < needed or surplus) and any(map(is_value, row)):
            if not split:
                absent = (
                    f", so column {header[len(row)].strip()!r} is empty" if len(row) < len(header) else ""
                )
                raise DynnetError(
                    f"In row {number} there are {len(row)} cells where the table has {needed}{absent}. "
                    "Correct or remove the row, or split there with " + use(missing="split") + "."
                )
            row.clear()
