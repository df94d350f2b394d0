"""The file from which a study resumes, and the fingerprints that keep two studies apart."""

import hashlib
import json
import time
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from os import PathLike
from types import CodeType, FunctionType, MethodType
from typing import Any

import numpy as np

from ..data import Data
from ..errors import DynnetError
from ..files import FilePath, as_path, read_text, write_atomically
from ..network import Network

Row = dict[str, Any]

_KIND = "dynnet_nb study, format 1"
_SAVE_SECONDS = 2.0
_REMEDY = "Give another checkpoint, or delete this one to start again."


class Checkpoint:
    """The finished rows of one study. With a `path` they are read from it and saved to it.

    A study may grow by runs and by estimators. Any other change to `study` or `estimators` is refused.
    """

    def __init__(
        self, path: FilePath | None, study: Mapping[str, Any], estimators: Mapping[str, Any]
    ) -> None:
        self.path = path
        self.rows: dict[tuple[str, int], Row] = {}
        if path is None:
            return
        self._header: dict[str, Any] = {"kind": _KIND}
        for group, values in (("study", study), ("estimators", estimators)):
            self._header[group] = {name: fingerprint(value) for name, value in values.items()}
        if as_path(path).exists() and (text := read_text(path)).strip():
            self._resume(text)
        # A path that cannot be written should fail before the work, not after it.
        self.save()

    def _resume(self, text: str) -> None:
        try:
            saved = json.loads(text)
            known = saved["kind"] == _KIND
            study, estimators = dict(saved["study"]), dict(saved["estimators"])
            self.rows = {(row["estimator"], row["run"]): row for row in saved["rows"]}
        except (ValueError, KeyError, TypeError, RecursionError):
            known = False
        if not known:
            raise DynnetError(f"{self.path} is not a checkpoint of monte_carlo. Give another file name.")
        used = {label: estimators.get(label) for label, _ in self.rows}
        changed = [name for name, mark in self._header["study"].items() if study.get(name) != mark]
        changed += [
            f"estimator {k!r}" for k, mark in self._header["estimators"].items() if used.get(k, mark) != mark
        ]
        if changed and self.rows:
            raise DynnetError(f"{self.path} holds a study that differs in: {', '.join(changed)}. {_REMEDY}")
        self._header["estimators"] |= used

    def add(self, rows: list[Row]) -> None:
        """Keep finished rows, and save if that was last done a while ago."""
        self.rows.update({(row["estimator"], row["run"]): row for row in rows})
        if self.path is not None and time.monotonic() > self._due:
            self.save()

    def save(self) -> None:
        """Write all rows, atomically."""
        if self.path is not None:
            start = time.monotonic()
            write_atomically(self.path, json.dumps(self._header | {"rows": list(self.rows.values())}))
            # A long study saves less often, so that saving takes a twentieth of its time at most.
            self._due = time.monotonic() + max(_SAVE_SECONDS, 20 * (time.monotonic() - start))


def fingerprint(value: Any) -> str:
    """Return a digest that is the same in another process for the same settings, signals or code."""
    return hashlib.sha256(repr(_content(value, ())).encode()).hexdigest()[:16]


def _content(value: Any, within: tuple[int, ...]) -> Any:
    if id(value) in within:
        return "itself"
    inner = partial(_content, within=(*within, id(value)))
    match value:
        case None | bool() | int() | float() | complex() | str() | bytes() | range():
            return value.item() if isinstance(value, np.generic) else value
        case PathLike():
            return str(value)
        case np.generic():
            return value.item()
        case np.ndarray():
            return value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        case Network():
            return inner(value.to_dict()), value.nodes
        case Data():
            return inner([value.names, value.sample_time, value.stack(value.names)])
        case Mapping():
            return sorted((repr(key), inner(item)) for key, item in value.items())
        case list() | tuple():
            return [inner(item) for item in value]
        case set() | frozenset():
            return sorted(repr(inner(item)) for item in value)
        case partial():
            return inner([value.func, value.args, value.keywords])
        case MethodType():
            return inner([value.__func__, value.__self__])
        case FunctionType():
            return inner([value.__code__, value.__defaults__, value.__kwdefaults__, _captured(value)])
        case CodeType():
            return inner([value.co_code, value.co_consts, value.co_names])
    if is_dataclass(value) and not isinstance(value, type):
        return inner({f.name: getattr(value, f.name) for f in fields(value) if not f.name.startswith("_")})
    if isinstance(call := getattr(type(value), "__call__", None), FunctionType):  # noqa: B004
        return inner([call, getattr(value, "__dict__", None)])
    return getattr(value, "__name__", type(value).__name__)


def _captured(function: FunctionType) -> dict[str, Any]:
    """Return the values that a function reads from around it. Another module's functions count by name."""
    code, codes = function.__code__, [function.__code__]
    for outer in codes:
        codes += [constant for constant in outer.co_consts if isinstance(constant, CodeType)]
    found = {
        name: function.__globals__[name] for c in codes for name in c.co_names if name in function.__globals__
    }
    found |= zip(code.co_freevars, (cell.cell_contents for cell in function.__closure__ or ()), strict=True)
    return {
        name: value.__name__ if isinstance(value, FunctionType) and _foreign(value, function) else value
        for name, value in found.items()
    }


def _foreign(helper: FunctionType, function: FunctionType) -> bool:
    return helper.__module__ != function.__module__
