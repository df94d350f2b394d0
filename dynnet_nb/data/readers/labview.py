"""LabVIEW's TDMS and .lvm files."""

import io
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import import_extra
from ...files import decode, detect_encoding
from .stamps import to_seconds
from .table import CUT_SHORT, Options, Table, check_counts
from .text import read_text_table
from .tree import Series, by_name, tree_tables
from .units import seconds_in


def read_tdms(content: bytes, options: Options) -> list[Table]:
    """Read the channels of a TDMS file, scaled as the file prescribes."""
    with import_extra("nptdms", "tdms").TdmsFile.open(io.BytesIO(content)) as file:
        channels = [channel for group in file.groups() for channel in group.channels()]
        check_counts(values=sum(map(len, channels)))
        starts = {channel.path: start for channel in channels if (start := _start_time(channel))}
        earliest, cut = min(starts.values(), default=Fraction(0)), _is_cut_short(content)
        tree: dict[str, dict[str, Series]] = {}
        for channel in channels:
            step = _seconds(channel, "wf_increment")
            start = starts.get(channel.path, earliest) + Fraction(_seconds(channel, "wf_start_offset") or 0)
            alike = (
                len(c)
                for c in channels
                if len(c) and c.group_name == channel.group_name and _seconds(c, "wf_increment") == step
            )
            values = channel[: min(alike, default=0) if cut else None]
            series = Series(values, str(channel.properties.get("unit_string", "")), step=step, start=start)
            tree.setdefault(channel.group_name, {})[channel.name] = series
    tables = tree_tables(tree, options)
    if cut:
        tables[0].notes.append(CUT_SHORT)
    return tables


def _seconds(channel: Any, name: str) -> float | None:
    unit = seconds_in(str(channel.properties.get("wf_xunit_string") or "s"))
    return float(channel.properties.get(name, 0)) * (unit or 0) or None


def _start_time(channel: Any) -> Fraction | None:
    """Return when a channel starts. LabVIEW writes the start of 1904 for no time."""
    start = channel.properties.get("wf_start_time")
    is_date = isinstance(start, np.datetime64) and start >= np.datetime64("1904-01-02")
    return to_seconds(np.array([start]), [])[1] if is_date else None


def _is_cut_short(content: bytes) -> bool:
    """Tell whether the last segment ends before its lead-in of 28 bytes says that it does."""
    position = 0
    while position + 28 <= len(content):
        order: Any = "big" if content[position + 4] & 64 else "little"
        position += 28 + int.from_bytes(content[position + 12 : position + 20], order)
    return position != len(content)


def read_lvm(content: bytes, options: Options) -> list[Table]:
    """Read the channels of a LabVIEW measurement file, with its segments end to end."""
    import lvm_read

    check_counts(samples=content.count(b"\n"))
    text = decode(content, options.encoding or detect_encoding(content))
    try:
        file = lvm_read.read_str(text.rstrip() + "\n")
        segments = [list(_channels(file[k])) for k in range(file["Segments"])]
    except (ValueError, KeyError, SyntaxError, IndexError):  # saved again by a spreadsheet, or edited
        return read_text_table(content, options)
    pieces: dict[tuple[int, str], list[Series]] = {}
    for segment in segments:
        for position, (name, series) in enumerate(segment):
            pieces.setdefault((position, name), []).append(series)
    return tree_tables(by_name((name, _end_to_end(each)) for (_, name), each in pieces.items()), options)


def _channels(segment: dict[str, Any]) -> Iterator[tuple[str, Series]]:
    """Yield each channel of a segment with its name."""
    names, rows = segment["Channel names"], segment["data"]
    first = int(names[0] == "X_Value")
    time = None
    for k, name in enumerate(names[: rows.shape[1]]):
        if name == "X_Value":
            time = rows[:, k] if np.isfinite(rows[:, k]).any() else None
        elif name != "Comment":
            settings = k - first
            unit, step, offset, day, clock = (
                [*segment.get(key, [])[settings:], ""][0]
                for key in ("Y_Unit_Label", "Delta_X", "X0", "Date", "Time")
            )
            length = (
                len(rows) - int(np.isfinite(rows[::-1, k]).argmax()) if np.isfinite(rows[:, k]).any() else 0
            )
            if time is not None:
                yield name, Series(rows[:length, k], unit, time=time[:length])
            else:
                start = _stamp(day, clock) + Fraction(float(offset or 0))
                yield name, Series(rows[:length, k], unit, step=float(step or 0), start=start)


def _stamp(day: str, clock: str) -> Fraction:
    with suppress(ValueError):
        stamp = f"{day.replace('/', '-')}T{clock.replace(',', '.')[:18]}"
        return to_seconds(np.array([stamp], "datetime64[ns]"), [])[1]
    return Fraction(0)


def _end_to_end(pieces: list[Series]) -> Series:
    """Join a channel's segments. One whose time starts again is a new experiment."""
    if len(pieces) == 1:
        return pieces[0]
    times: list[Array] = []
    for piece in pieces:
        step = piece.step or 1.0
        time = (
            piece.time
            if piece.time is not None
            else step * np.arange(len(piece.values)) + float(piece.start - pieces[0].start)
        )
        times.append(time)
    time = np.concatenate(times)
    runs = np.cumsum(np.diff(time, prepend=-np.inf) <= 0)
    values = np.concatenate([piece.values for piece in pieces])
    return Series(values, pieces[0].unit, time=time, start=pieces[0].start, runs=runs)
