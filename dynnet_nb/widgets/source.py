"""`Source`: where the workbench's data come from and what is done to them, as calls and as code."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..data import Data, read_data
from ..models import Orders
from ..network import Network
from ..network.names import Edge, written
from ..network.toml_file import stated_keys
from .examples import Example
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


def script(
    source: Source,
    rename: Mapping[str, str],
    network: Network,
    target: Edge | None,
    options: Mapping[str, Any],
) -> str:
    """Return a Python program that repeats an identification and leaves it in ``result``."""
    lines = ["import numpy as np"] if isinstance(source.origin, Data) else []
    lines += ["import dynnet_nb as dn", "", *source.code()]
    lines += [call("data = data.rename", rename)] if rename else []
    lines.append(call("network = dn.Network", **stated_keys(network)))
    if target:
        lines += [call("result = dn.identify", _Name("data"), _Name("network"), written(target), **options)]
        lines += ["print(result)"]
    return "\n".join(lines) + "\n"


class _Name(str):
    """A variable, which stands in code without quotes."""


def call(function: str, *arguments: Any, **keywords: Any) -> str:
    """Return a call as code, on one line if it is short."""
    parts = [*map(literal, arguments), *(f"{key}={literal(value)}" for key, value in keywords.items())]
    line = f"{function}({', '.join(parts)})"
    return line if len(line) <= 100 else "\n".join([f"{function}(", *(f"    {part}," for part in parts), ")"])


def literal(value: Any) -> str:
    """Return text, numbers and their containers as Python code, whatever a name holds."""
    if isinstance(value, _Name):
        return str(value)
    if isinstance(value, str):
        return f'"{repr(value)[1:-1]}"' if "'" not in value and '"' not in value else repr(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{literal(key)}: {literal(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, tuple | np.ndarray):
        return f"({', '.join(map(literal, value))})"
    if isinstance(value, np.generic):
        return repr(value.item())
    return f"dn.{value}" if isinstance(value, Orders) else repr(value)
