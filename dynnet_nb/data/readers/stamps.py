"""Dates, clock times and durations, as seconds since the first one."""

import datetime
import math
import re
import warnings
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from ...arrays import Array
from .units import seconds_in

_DAY = 86400.0
_DATE = (
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d)"
    r"|\d\d?[-. ]+[a-z]{3,9}[-., ]+(\d{4}|\d\d)|[a-z]{3,9}\.? \d\d?,? \d{4})"
)
_CLOCK = r"(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+|[:;]\d{3})?) ?(am|pm)?"
_STAMP = re.compile(
    rf"{_DATE}((t|,? +){_CLOCK} ?(z|utc|gmt|[+-]\d\d:?(\d\d)?)?)?|(\d+ days? )?{_CLOCK}", re.I
)
_CLOCK_ONLY = re.compile(rf"(?:(\d+) days?,? )?{_CLOCK}", re.I)
_OTHER_POINT = re.compile(r"(?<=:\d\d)(,(?=\d)|[:;](?=\d{3}))")
# As in MATLAB's timetables, "0.5 sec". The comma of "1,000 ms" may group thousands, so that is left unread.
_DURATION = re.compile(r"([+-]?(?![1-9]\d{0,2},\d{3} ?ms)\d+(?:[.,]\d+)?(?:e[+-]?\d+)?) ?([^\W\d]+)", re.I)


def is_stamp(cell: Any) -> bool:
    """Tell whether a cell holds a date, a clock time or a duration."""
    if isinstance(cell, str):
        return bool(_STAMP.fullmatch(cell.strip())) or not math.isnan(duration(cell))
    return isinstance(cell, datetime.date | datetime.time | datetime.timedelta)


def duration(cell: Any) -> float:
    """Return the seconds in a number with a unit of time, and NaN for anything else."""
    found = _DURATION.fullmatch(str(cell).strip())
    return float(found[1].replace(",", ".")) * (seconds_in(found[2]) or math.nan) if found else math.nan


def holds_stamps(cells: Array) -> bool:
    """Tell whether most of a column's first cells are stamps."""
    if cells.dtype.kind != "O":
        return cells.dtype.kind in "Mm"
    filled = [cell for cell in cells[:20] if cell is not None and cell != ""]
    return 2 * sum(map(is_stamp, filled)) > len(filled)


def holds_clock_times(cells: Array) -> bool:
    """Tell whether a column holds times of day without dates."""
    return cells.dtype.kind == "O" and bool(_CLOCK_ONLY.fullmatch(str(cells[0]).strip()))


def to_seconds(cells: Array, notes: list[str]) -> tuple[Array, Fraction]:
    """Return stamps as seconds since the first, with NaN where a cell holds none, and the first's time."""
    if cells.dtype.kind in "Mm":
        if np.datetime_data(cells.dtype)[0] in "YM":  # whose length in seconds numpy will not say
            cells = cells.astype(f"{cells.dtype.kind}8[s]")
        known = cells[~np.isnat(cells)]
        if len(known) == 0:
            return np.full(len(cells), np.nan), Fraction(0)
        origin = Fraction(int(known[0].astype(f"{cells.dtype.kind}8[ns]").astype(np.int64)), 10**9)
        return (cells - known[0]) / np.timedelta64(1, "s"), origin
    if not all(math.isnan(duration(cell)) for cell in cells[:20]):
        return np.array([duration(cell) for cell in cells]).round(12), Fraction(0)
    if holds_clock_times(cells):
        if re.fullmatch(r"\d+:\d+", first := str(cells[0]).strip()):
            notes.append(f"Read clock times such as {first} as hours and minutes.")
        return _clock_seconds(cells)
    texts = [_OTHER_POINT.sub(".", str(cell).strip()) if is_stamp(cell) else "" for cell in cells]
    if not re.match(r"\d\d?[-/.]\d", next(filter(None, texts), "")):
        return _date_seconds(texts, day_first=False)
    day_first, month_first = _date_seconds(texts, day_first=True), _date_seconds(texts, day_first=False)
    if _disorder(month_first[0]) < _disorder(day_first[0]):
        notes.append("Read the dates with the month first, which spaces them most evenly.")
        return month_first
    if _disorder(day_first[0]) < _disorder(month_first[0]):
        notes.append("Read the dates with the day first, which spaces them most evenly.")
    return day_first


def _clock_seconds(cells: Array) -> tuple[Array, Fraction]:
    seconds = np.full(len(cells), np.nan)
    turn = _DAY
    for row, cell in enumerate(cells):
        if found := _CLOCK_ONLY.fullmatch(str(cell).strip()):
            days, hours, minutes, rest, half = found.groups()
            if hours is None and rest.isdigit():  # 12:30 is a time of day, but 12:30.5 is minutes and seconds
                hours, minutes, rest = minutes, rest, "0"
            turn = 3600.0 if hours is None else _DAY
            hour = float(hours or 0) % 12 + 12 * (half.lower() == "pm") if half else float(hours or 0)
            seconds[row] = float(days or 0) * _DAY + hour * 3600 + int(minutes) * 60
            seconds[row] += float(re.sub("[,:;]", ".", rest))
    known = np.flatnonzero(np.isfinite(seconds))
    seconds[known[1:]] += turn * np.cumsum(np.diff(seconds[known]) < -turn / 2)
    return np.round(seconds - seconds[known[0]], 9), Fraction(seconds[known[0]])


def _date_seconds(texts: list[str], day_first: bool) -> tuple[Array, Fraction]:
    import pandas as pd
    from pandas.tseries.api import guess_datetime_format

    first = next(filter(None, texts), "")
    with warnings.catch_warnings(action="ignore"):
        layout = None
        with suppress(ValueError, OverflowError):
            layout = guess_datetime_format(first, dayfirst=day_first)
        # One layout for all rows is fast. Files that drop ".000" or "00:00" from some rows need the others.
        for attempt in ("ISO8601", *filter(None, [layout]), "mixed"):
            stamps = pd.to_datetime(texts, format=attempt, dayfirst=day_first, utc=True, errors="coerce")
            if np.count_nonzero(stamps.isna()) == texts.count(""):
                break
    return to_seconds(stamps.tz_localize(None).to_numpy(), [])


def _disorder(seconds: Array) -> tuple[int, float]:
    """Rank a reading of the dates: by its irregular steps, then by the time that it spans."""
    steps = np.diff(seconds[np.isfinite(seconds)])
    if len(steps) == 0:
        return len(seconds), 0.0
    irregular = np.abs(steps - np.median(steps)) > 0.5 * np.median(steps)
    return int(irregular.sum() + np.isnan(seconds).sum()), float(np.abs(steps).sum())
