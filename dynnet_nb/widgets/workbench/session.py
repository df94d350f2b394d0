"""The workbench's whole state as one file: a zip archive of JSON and arrays, so opening it runs no code."""

import io
import json
import tempfile
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ... import __version__
from ...data import Data
from ...errors import DynnetError
from ...files import FilePath, check_size, naming, read_bytes, write_atomically
from ...identification.result.storage import read_result
from ...limits import MAX_FILE_BYTES
from ...network import Network
from ...options import changed, taken_by
from ..examples import EXAMPLES, Example
from .attempts import Attempt, Doubt
from .request import Request
from .source import Origin, Source, stamps_of
from .steps import STEPS

FORMAT = 1
"""Rises when a key changes its meaning."""

SUFFIX = ".dynnet"

_KIND = "dynnet_nb workbench"
_INDEX = "workbench.json"
_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, EOFError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class Session:
    """The present `request`, the board, where the nodes are drawn, and the page on show."""

    request: Request
    attempts: list[Attempt]
    current: Attempt | None
    positions: dict[str, complex]
    step: str


def saved_workbench(origin: Origin) -> Path | None:
    """Return the first of the files of `origin` that is named as a saved workbench is."""
    return (
        next((f for f in origin if f.suffix.lower() == SUFFIX), None) if isinstance(origin, tuple) else None
    )


def write_session(session: Session, path: FilePath) -> None:
    """Write `session` with a copy of its signals, so that it opens even if their files have gone."""
    records: list[Data] = []
    index = {
        "format": FORMAT,
        "kind": _KIND,
        "written_by": __version__,
        "request": _request_keys(session.request, records),
        "attempts": [
            {
                "request": _request_keys(attempt.request, records),
                "doubts": attempt.doubts,
                "validation_fit": attempt.validation_fit,
                "validation_note": attempt.validation_note,
                "number": attempt.number,
                "overlaid": attempt.overlaid,
            }
            for attempt in session.attempts
        ],
        "current": session.current and session.attempts.index(session.current),
        "positions": {node: [point.real, point.imag] for node, point in session.positions.items()},
        "step": session.step,
        "records": [_record_keys(record) for record in records],
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_INDEX, json.dumps(index, indent=1, default=lambda number: number.item()))
        for number, record in enumerate(records):
            with archive.open(f"record-{number}.npy", "w", force_zip64=True) as stream:
                np.save(stream, np.vstack(record.stack(record.names)))
        with tempfile.TemporaryDirectory(prefix="dynnet-") as folder:
            for number, attempt in enumerate(session.attempts):
                attempt.result.save(file := Path(folder, f"result-{number}.json"))
                archive.write(file, file.name)
        check_size(path, sum(entry.file_size for entry in archive.infolist()), MAX_FILE_BYTES, "would hold")
    write_atomically(path, content.getvalue())


def read_session(path: FilePath) -> Session:
    """Read what `write_session` wrote."""
    content = io.BytesIO(read_bytes(path, MAX_FILE_BYTES))
    with naming(path):
        try:
            with zipfile.ZipFile(content) as archive:
                check_size("It", sum(entry.file_size for entry in archive.infolist()), MAX_FILE_BYTES)
                return _session(archive)
        except DynnetError:
            raise
        except _DAMAGE as error:
            raise DynnetError(
                f"This is no saved workbench, or it is damaged ({error}). Give a file from the Save page."
            ) from None


def _session(archive: zipfile.ZipFile) -> Session:
    index = json.loads(archive.read(_INDEX))
    if index["kind"] != _KIND or index["step"] not in STEPS:
        raise ValueError("its index is of another kind")
    if index["format"] > FORMAT:
        raise DynnetError(
            f"This file has format {index['format']}, and this version of dynnet_nb reads workbenches up to "
            f"format {FORMAT}. Upgrade dynnet_nb."
        )
    records = [
        _record(keys, np.load(archive.open(f"record-{number}.npy"), allow_pickle=False))
        for number, keys in enumerate(index["records"])
    ]
    attempts = []
    with tempfile.TemporaryDirectory(prefix="dynnet-") as folder:
        for number, keys in enumerate(index["attempts"]):
            result = read_result(archive.extract(f"result-{number}.json", folder))
            doubts = [Doubt(str(text), list(map(dict, remedies))) for text, remedies in keys["doubts"]]
            fit = None if keys["validation_fit"] is None else float(keys["validation_fit"])
            request = _request(keys["request"], records)
            rest = str(keys["validation_note"]), int(keys["number"]), bool(keys["overlaid"])
            attempts.append(Attempt(request, result, doubts, fit, *rest))
    current = None if index["current"] is None else attempts[index["current"]]
    positions = {node: complex(*point) for node, point in index["positions"].items()}
    return Session(_request(index["request"], records), attempts, current, positions, index["step"])


def _request_keys(request: Request, records: list[Data]) -> dict[str, Any]:
    return {
        "source": _source_keys(request.source, records),
        "validation": request.validation and _source_keys(request.validation, records),
        "rename": request.rename,
        "network": request.network.to_dict(),
        "target": request.target,
        "settings": request.settings,
    }


def _request(keys: dict[str, Any], records: list[Data]) -> Request:
    network = Network(**keys["network"])
    validation = _source(keys["validation"], records) if keys["validation"] else None
    target = network.module(keys["target"]) if keys["target"] else None
    source, settings = _source(keys["source"], records), changed(keys["settings"])
    return Request(source, validation, dict(keys["rename"]), network, target, settings)


def _source_keys(source: Source, records: list[Data]) -> dict[str, Any]:
    """Return the keys of `source`, and add its signals to `records` unless they are there."""
    if source.whole not in records:
        records.append(source.whole)
    return {
        "example": source.origin.title if isinstance(source.origin, Example) else None,
        "files": list(map(str, source.origin)) if isinstance(source.origin, tuple) else [],
        "stamps": source.stamps,
        "options": source.options,
        "record": records.index(source.whole),
    }


def _source(keys: dict[str, Any], records: list[Data]) -> Source:
    whole, options, files = records[keys["record"]], changed(keys["options"]), tuple(map(Path, keys["files"]))
    origin: Origin | None = next((example for example in EXAMPLES if example.title == keys["example"]), None)
    if origin or (files and stamps_of(files) == keys["stamps"]):
        return Source(origin or files, options, whole, keys["stamps"])
    # The files have changed or gone, so the copy takes their place.
    reading = taken_by("read_data", options)
    return Source(whole, {name: options[name] for name in options if name not in reading}, whole, [])


def _record_keys(record: Data) -> dict[str, Any]:
    return {
        key: getattr(record, key) for key in ("names", "lengths", "sample_time", "notes", "sources", "units")
    }


def _record(keys: dict[str, Any], values: np.ndarray) -> Data:
    tables = np.split(values, np.cumsum(keys["lengths"][:-1], dtype=int))
    signals = [dict(zip(keys["names"], table.T, strict=True)) for table in tables]
    record = Data(signals, keys["sample_time"], units=keys["units"], notes=keys["notes"])
    return record._with(sources=tuple(keys["sources"]))
