"""`Source`: where the workbench's data come from and what is done to them, as calls and as code."""

import filecmp
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from ...data import Data, read_data
from ...errors import DynnetError
from ...files import as_path
from ...options import changed, preparation, prepare, taken_by
from ..examples import PAPER, Example
from .code import call, literal

Origin = Example | Data | tuple[Path, ...]
Span = tuple[int, int | None]
"""The first sample of a range, and the first after it or None."""

FOLDER = "dynnet_data"
"""Where uploads and copies of data go, inside the notebook's folder."""


@dataclass(frozen=True)
class Source:
    """An example, data in memory or files, with `options` for reading and preparing them.

    `whole` is what reading gave, and `stamps` tell whether the files have changed since.
    """

    origin: Origin
    options: dict[str, Any]
    whole: Data
    stamps: list[list[int]]

    @classmethod
    def load(cls, origin: Origin, options: Mapping[str, Any], earlier: Iterable["Source"] = ()) -> "Source":
        """Read `origin`, unless one of the `earlier` sources already holds what that would give."""
        reading, stamps = taken_by("read_data", options), stamps_of(origin)
        wanted = origin, reading, stamps
        same = (s.whole for s in earlier if (s.origin, taken_by("read_data", s.options), s.stamps) == wanted)
        source = cls(origin, dict(options), next(same, None) or _read(origin, reading), stamps)
        _ = source.data  # A step that fails is refused now.
        return source

    @cached_property
    def data(self) -> Data:
        """The prepared signals, under the names of their columns."""
        return prepare(self.whole, self.options)

    @property
    def span(self) -> Span:
        """The samples in use of the longest experiment. The options may also give them as times."""
        longest, stop = max(self.whole.lengths), self.options.get("stop")
        skip = longest - max(self.whole.crop(self.options.get("skip", 0)).lengths)
        return skip, None if stop is None else max(self.whole.crop(0, stop).lengths)

    def clear_of(self, span: Span, other: Span) -> Span | None:
        """Return the longest part of `span` that lies outside `other`, if there is one."""
        length = max(self.whole.lengths)
        (start, stop), (low, high) = ((skip, end or length) for skip, end in (span, other))
        parts = (start, min(stop, low)), (max(start, high), stop)
        first, last = max(parts, key=lambda part: part[1] - part[0])
        return (first, None if last == length else last) if first < last else None

    def between(self, skip: int = 0, stop: int | None = None) -> "Source":
        """Return the same with another `span`."""
        return replace(self, options=changed(self.options | {"skip": skip, "stop": stop}))

    @property
    def title(self) -> str:
        """A few words that name the origin."""
        if isinstance(self.origin, Example):
            return self.origin.title
        files = self.origin if isinstance(self.origin, tuple) else self.origin.sources
        more = f" and {len(files) - 1} more" if files[1:] else ""
        return Path(files[0]).name + more if files else "Data from the notebook"

    @property
    def seconds(self) -> str:
        """The `span` in words, or "" for the whole record."""
        (skip, stop), step = self.span, self.whole.sample_time
        return f"{skip * step:g} to {(stop or max(self.whole.lengths)) * step:g} s" if skip or stop else ""

    def code(self, name: str) -> list[str]:
        """Return lines that make the variable `name`. Data in memory are first copied to a file for them."""
        if isinstance(self.origin, tuple):
            paths, reading = [str(path) for path in self.origin], taken_by("read_data", self.options)
            lines = [call(f"{name} = dn.read_data", paths if paths[1:] else paths[0], **reading)]
        elif isinstance(self.origin, Example):
            lines = [f"{name} = {self.origin.code}"]
        else:
            with tempfile.TemporaryDirectory(prefix="dynnet-") as folder:
                np.savez(copy := Path(folder, "data.npz"), *self.whole.stack(self.whole.names))
                kept = keep(copy.name, copy)
            signals = "[dict(zip(names, table.T)) for table in tables]"
            lines = [
                "import numpy as np",
                f"names = {literal(list(self.whole.names))}",
                f"tables = np.load({literal(str(kept))}).values()",
                f"{name} = dn.Data({signals}, {self.whole.sample_time!r})",
            ]
        steps = preparation(self.options).items()
        return lines + [call(f"{name} = {name}.{method}", *arguments) for method, arguments in steps]


def _read(origin: Origin, reading: Mapping[str, Any]) -> Data:
    if isinstance(origin, tuple):
        return read_data(origin, **reading)
    if isinstance(origin, Example):
        return origin.data()
    if "sample_time" not in reading:
        return origin
    tables = [dict(zip(origin.names, table.T, strict=True)) for table in origin.stack(origin.names)]
    return Data(tables, reading["sample_time"], units=origin.units)


def stamps_of(origin: Origin) -> list[list[int]]:
    """Return the time of change and the size of each of the files that exists."""
    files = origin if isinstance(origin, tuple) else ()
    return [[file.stat().st_mtime_ns, file.stat().st_size] for file in files if file.is_file()]


def as_origin(data: object) -> Origin:
    """Return the workbench's argument `data` as an origin. None stands for the paper's example."""
    if data is None or isinstance(data, Data):
        return data or PAPER
    paths: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise DynnetError(f"data is a {type(data).__name__}. Give Data(signals, sample_time), or a path.")
    return tuple(as_path(path).resolve() for path in paths)


def keep(name: str, file: Path) -> Path:
    """Move `file` into `FOLDER` under `name`, or under a numbered name if another file has that one."""
    folder = Path(FOLDER).resolve()
    stem, dot, suffixes = (re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", name).strip(". ") or "data").partition(".")
    paths = (folder / f"{stem}{f'-{k}' if k > 1 else ''}{dot}{suffixes}" for k in count(1))
    try:
        folder.mkdir(exist_ok=True)
        path = next(p for p in paths if not p.exists() or filecmp.cmp(p, file, shallow=False))
        return path if path.exists() else Path(shutil.move(file, path))
    except OSError as error:
        raise DynnetError(
            f"{name} cannot be stored in {folder}: {error.strerror}. Work in a folder of your own."
        ) from None
