"""`Source`: where the workbench's data come from and what is done to them, as calls and as code."""

import io
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..data import Data, read_data
from ..errors import DynnetError
from ..files import as_path
from .code import call, literal
from .examples import PAPER, Example
from .file_controls import keep

Origin = Example | Data | tuple[Path, ...]


@dataclass(frozen=True)
class Source:
    """An example, data in memory or files; options of `read_data`; and the steps that follow reading."""

    origin: Origin
    reading: Mapping[str, Any] = field(default_factory=dict)
    skip: int = 0
    detrend: bool = False

    @property
    def title(self) -> str:
        """A few words that name the origin."""
        if isinstance(self.origin, tuple):
            return self.origin[0].name + (f" and {len(self.origin) - 1} more" if self.origin[1:] else "")
        return self.origin.title if isinstance(self.origin, Example) else "Data from the notebook"

    def version(self) -> object:
        """Return a value that stays the same for as long as `read` would give the same."""
        files = self.origin if isinstance(self.origin, tuple) else ()
        return (
            self.origin,
            self.reading,
            [file.is_file() and (file.stat().st_mtime_ns, file.stat().st_size) for file in files],
        )

    def read(self) -> Data:
        """Return the signals under the names of their columns."""
        if isinstance(self.origin, tuple):
            return read_data(self.origin, **self.reading)
        if isinstance(self.origin, Example):
            return self.origin.data()
        if "sample_time" not in self.reading:
            return self.origin
        names = self.origin.names
        tables = [dict(zip(names, table.T, strict=True)) for table in self.origin.stack(names)]
        return Data(tables, self.reading["sample_time"])

    def prepare(self, data: Data) -> Data:
        """Skip samples and remove trends."""
        data = data.crop(self.skip) if self.skip else data
        return data.detrend() if self.detrend else data

    def code(self) -> list[str]:
        """Return lines that make ``data``. Data in memory are first copied to a file for them to read."""
        if isinstance(self.origin, tuple):
            paths = [str(path) for path in self.origin]
            lines = [call("data = dn.read_data", paths if paths[1:] else paths[0], **self.reading)]
        elif isinstance(self.origin, Example):
            lines = [f"data = {self.origin.code}"]
        else:
            content = io.BytesIO()
            np.savez(content, *self.origin.stack(self.origin.names))
            sample_time = self.reading.get("sample_time", self.origin.sample_time)
            lines = [
                f"names = {literal(list(self.origin.names))}",
                f"tables = np.load({literal(str(keep('data.npz', content.getvalue())))}).values()",
                f"data = dn.Data([dict(zip(names, table.T)) for table in tables], {sample_time!r})",
            ]
        lines += [f"data = data.crop({self.skip})"] if self.skip else []
        return lines + (["data = data.detrend()"] if self.detrend else [])


def as_origin(data: object) -> Origin:
    """Return the workbench's argument `data` as an origin. None stands for the paper's example."""
    if data is None or isinstance(data, Data):
        return data or PAPER
    paths: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise DynnetError(f"data is a {type(data).__name__}. Give Data(signals, sample_time), or a path.")
    return tuple(as_path(path).resolve() for path in paths)
