"""Finding the separator of a text table, and cutting its lines into cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from ...errors import DynnetError
from .layout import HEAD_ROWS, Layout, Row, find_layout, is_value, text_of
from .table import Options, check_counts

_SPACES, _ALIGNED, _ONE_COLUMN = " ", "  ", "\x1f"
_SEPARATORS = ("\t", ";", "|", ",", _SPACES, _ALIGNED, _ONE_COLUMN)
# Between spaces, a cell is a quoted text, a date with its clock time, or a word with its unit.
_WORD = re.compile(r'"([^"]*)"|([\d./-]{8,10} \d\d?:\S+|\S+(?: [\[(][^\d\s][^\])]{0,20}[\])])?)')
_OPTIONAL = re.compile(r"(comments?|notes?|remarks?|events?|markers?|start|increment)?", re.I)
_HEAD_CHARACTERS = 2**24


def split_rows(lines: Sequence[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's cells with the index of its first line."""
    if separator in (_SPACES, _ALIGNED):
        yield from enumerate(_words(line, separator) for line in lines)
        return
    reader = csv.reader((_closed(line) + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for row in reader:
            yield number, row
            number = reader.line_num
    except csv.Error:
        raise DynnetError("A cell is far too long. Look for a quotation mark that is not closed.") from None


def _words(line: str, separator: str) -> list[str]:
    """Split a line at spaces. In aligned columns, names may hold single spaces themselves."""
    words = [quoted or bare for quoted, bare in _WORD.findall(line)]
    if separator == _ALIGNED and not any(map(is_value, words[:1])):
        words = re.split(r"\s{2,}", line.strip())
    commented = len(words) > 1 and words[0] in ("#", "%", "//")
    return [f"{words[0]} {words[1]}", *words[2:]] if commented else words


def _closed(line: str) -> str:
    """Drop the quotes of a comment that leaves one open, as it would swallow the rows below."""
    unclosed = line.startswith(("#", "%")) and re.search(r'[\s,;]"[^"\s,;][^"]*$', line)
    return line.replace('"', "") if unclosed else line


def find_dialect(text: str, options: Options) -> tuple[str, list[Row], Layout, int]:
    """Return the separator, the first rows, the table's layout and the index of its first line of data."""
    lines = text[:_HEAD_CHARACTERS].split("\n", HEAD_ROWS)
    lines = lines[:-1] if len(lines) > HEAD_ROWS or len(text) > _HEAD_CHARACTERS else lines
    check_counts(columns=max((line.count(mark) for line in lines for mark in ",;\t"), default=0))
    attempts = []
    for separator in _likely_separators(lines):
        numbers, head = map(list, zip(*split_rows(lines, separator), strict=True))
        if layout := find_layout(head, options):
            problem = _mismatch(head, layout)
            if layout.header is not None and not problem:
                return separator, head, layout, numbers[layout.start]
            attempts.append((problem, (separator, head, layout, numbers[layout.start])))
    if not attempts:
        raise DynnetError(
            f"Found no rows of numbers: the file starts with {text[:60]!r}. "
            "Save a table with a row of names, and a row of plain numbers for each sample."
        )
    if attempts[0][0]:
        raise DynnetError(attempts[0][0])
    return attempts[0][1]


def _likely_separators(lines: list[str]) -> list[str]:
    """Return the separators that cut the last lines into values, with those that leave nothing else first."""
    last = (
        line[:2000] for line in reversed(lines) if re.search(r"\d", line) and line[:2] not in ("# ", "% ")
    )
    sample = list(islice(last, 21))
    shares = {}
    for separator in _SEPARATORS:
        rows = [row for line in sample for _, row in split_rows([line], separator)]
        if separator != _ONE_COLUMN:
            rows = [row if len(row) > 1 else [] for row in rows]
        found = sorted(sum(map(is_value, row)) / max(1, sum(map(bool, row))) for row in rows)
        shares[separator] = found[len(found) // 2] if found else 0
    likely = [separator for separator, share in shares.items() if share > 0]
    return sorted(likely, key=lambda separator: shares[separator] < 1)


def _mismatch(head: list[Row], layout: Layout) -> str:
    """Say so if the header and the rows have different widths, as names would land on the wrong columns."""
    widest = max(map(len, head[layout.start :]))
    if layout.header is None:
        titles = [row for row in head[: layout.start] if any(row)]
        commas = len(titles) == 1 and len(titles[0]) == 1 and widest == 2 and layout.decimal is None
        names = titles[0] if commas else None
    else:
        names = head[layout.header]
    if names is None or (
        len(names) > layout.filled[-1] and all(map(_OPTIONAL.fullmatch, map(text_of, names[widest:])))
    ):
        return ""
    return (
        f"The header has {len(names)} name(s), but the rows have {widest} cells. Give each column one name, "
        "and put quotes around names and numbers that contain the separator."
    )
