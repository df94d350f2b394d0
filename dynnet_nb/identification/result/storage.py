"""A result as strict JSON. The fields of the classes in `STORED` say what is written and what may be read."""

import dataclasses
import json
import math
import types
import typing
from typing import Any

import numpy as np

from ... import __version__
from ...arrays import Array
from ...errors import DynnetError
from ...files import FilePath, check_size, naming, read_text, write_atomically
from ...frf.frf import FRF, BandwidthCurve, Distortion
from ...limits import MAX_NESTING, MAX_RESULT_BYTES
from ...models import Orders, TransferFunction
from ...network import Network
from .evidence import Correlation, Evidence, Trace
from .result import Check, OrderScore, Result

FORMAT = 1
"""Rises when a field changes its meaning. A new field with a default does not need that."""

STORED = (
    Result,
    TransferFunction,
    Orders,
    FRF,
    BandwidthCurve,
    Distortion,
    Check,
    OrderScore,
    Evidence,
    Trace,
    Correlation,
)

_KIND = "dynnet_nb result"
_NOT_FINITE = ("nan", "inf", "-inf")
_DTYPES = {"b": "bool", "i": "int", "u": "int", "f": "float", "c": "complex"}


def save_result(result: Result, path: FilePath) -> None:
    """Write the whole result, atomically, for `read_result`."""
    document = {"format": FORMAT, "kind": _KIND, "written_by": __version__, "result": _encode(result)}
    text = json.dumps(document, allow_nan=False) + "\n"
    check_size("The result", len(text), MAX_RESULT_BYTES, "would take")
    write_atomically(path, text)


def read_result(path: FilePath) -> Result:
    """Read a result that `Result.save` wrote, in this or an earlier version.

    Parameters
    ----------
    path : str or Path
        The JSON file. It holds only numbers and text, so reading it runs no code.

    Returns
    -------
    Result
        With the model, covariance, FRF, network, settings and checks exactly as they were saved.
    """
    text = read_text(path, MAX_RESULT_BYTES)
    with naming(path):
        stored = _unwrap(text)
        try:
            result: Result = _decode(stored, Result, "result")
            _check_consistent(result)
        except (ValueError, TypeError, OverflowError) as error:
            raise DynnetError(f"The result is damaged: {str(error).rstrip('.')}. Save it again.") from None
    return result


def _unwrap(text: str) -> Any:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise DynnetError(f"This is not valid JSON ({error}). Give a file that Result.save wrote.") from None
    version = document.get("format") if isinstance(document, dict) else None
    if type(version) is int and version > FORMAT:
        raise DynnetError(
            f"This file has format {version}, and this version of dynnet_nb reads results up to format "
            f"{FORMAT}. Upgrade dynnet_nb."
        )
    if type(version) is not int or version < 1 or document.get("kind") != _KIND:
        raise DynnetError("This is not a saved result. Give a file that Result.save wrote.")
    return document.get("result")


def _encode(value: Any) -> Any:
    if isinstance(value, Network):
        return value.to_dict()
    if isinstance(value, STORED):
        return {field.name: _encode(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, np.ndarray):
        parts = {"real": value.real, "imag": value.imag} if value.dtype.kind == "c" else {"real": value}
        numbers = {key: _encode_numbers(part.ravel()) for key, part in parts.items()}
        return {"dtype": _DTYPES[value.dtype.kind], "shape": list(value.shape), **numbers}
    if isinstance(value, dict):
        return {key: _encode(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_encode(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _encode_numbers(values: Array) -> Any:
    return values.tolist() if np.isfinite(values).all() else _encode(values.tolist())


def _decode(value: Any, kind: Any, where: str) -> Any:
    """Return the JSON `value` as the annotated type `kind`. `where` names it in messages."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if kind == Array:
        return _decode_array(_expect(value, dict, where), where)
    if kind is Network:
        return Network(**_expect(value, dict, where))
    if kind in STORED:
        return _decode_fields(_expect(value, dict, where), kind, where)
    if origin in (types.UnionType, typing.Union):
        return None if value is None and type(None) in arguments else _decode(value, arguments[0], where)
    if origin in (list, tuple):
        items = _expect(value, list, where)
        kinds = arguments if origin is tuple and ... not in arguments else arguments[:1] * len(items)
        if len(kinds) != len(items):
            raise ValueError(f"{where} must have {len(kinds)} entries")
        return origin(_decode(item, each, where) for item, each in zip(items, kinds, strict=True))
    if origin is dict:
        return {key: _decode(item, arguments[1], where) for key, item in _expect(value, dict, where).items()}
    if kind is float and (type(value) is int or value in _NOT_FINITE):
        return float(value)
    return _shallow(value, where) if kind is Any else _expect(value, kind, where)


def _expect(value: Any, kind: type, where: str) -> Any:
    if type(value) is not kind:
        raise ValueError(f"{where} must be of type {kind.__name__}, not {type(value).__name__}")
    return value


def _shallow(value: Any, where: str, depth: int = 0) -> Any:
    if depth > MAX_NESTING:
        raise ValueError(f"{where} is nested more than {MAX_NESTING} deep")
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        _shallow(item, where, depth + 1)
    return value


def _decode_fields(stored: dict[str, Any], kind: Any, where: str) -> Any:
    """Build a class from its stored fields. Those that an earlier version lacked take their defaults."""
    hints = typing.get_type_hints(kind)
    fields = {}
    for field in dataclasses.fields(kind):
        if field.name in stored:
            fields[field.name] = _decode(stored[field.name], hints[field.name], f"{where}.{field.name}")
        elif field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING:
            raise ValueError(f"{where}.{field.name} is missing")
    return kind(**fields)


def _decode_array(stored: dict[str, Any], where: str) -> Array:
    dtype, shape = stored.get("dtype"), _decode(stored.get("shape"), list[int], f"{where}.shape")
    if dtype not in _DTYPES.values():
        raise ValueError(f"{where} has no known dtype")
    parts = [
        _expect(stored.get(key), list, f"{where}.{key}")
        for key in ("real", "imag")[: 1 + (dtype == "complex")]
    ]
    for part in parts:
        numeric = all(isinstance(item, int | float) or item in _NOT_FINITE for item in part)
        if len(part) != math.prod(shape) or not numeric:
            raise ValueError(f"{where} does not hold the numbers that its shape needs")
    array = (
        np.array(parts[0], dtype=float).astype(dtype)
        if dtype == "complex"
        else np.array(parts[0], dtype=dtype)
    )
    if dtype == "complex":
        array.imag = np.array(parts[1], dtype=float)
    return array.reshape(shape)


def _check_consistent(result: Result) -> None:
    """Refuse parts that do not fit together, which would otherwise fail later or be shown wrongly."""
    frf, model, orders = result.frf, result.model, result.orders
    lines, leading = frf.frequency.size, orders.delay if model.domain == "z" else 0
    square = (len(result.parameter_names),) * 2
    root = result.covariance if result.covariance_root is None else result.covariance_root
    shapes = {
        "covariance": (result.covariance, square),
        "covariance_root": (root, square),
        "model.numerator": (model.numerator, (leading + orders.nb,)),
        "model.denominator": (model.denominator, (orders.na + orders.integrators + 1,)),
        **{f"frf.{name}": (getattr(frf, name), (lines,)) for name in ("frequency", "redundancy")},
        **{
            f"frf.{n}": (getattr(frf, n), (lines, 1, 1))
            for n in ("response", "noise_covariance", "sensitivity")
        },
    }
    if evidence := result.evidence:
        for number, trace in enumerate(evidence.traces):
            parts = vars(trace).items()
            shapes |= {f"evidence.traces[{number}].{n}": (x, (max(trace.kept.size, 1),)) for n, x in parts}
        for number, found in enumerate((evidence.autocorrelation, *evidence.correlations)):
            shapes[f"evidence.correlations[{number}]"] = (found.values, (found.lags.size,))
    for name, (array, shape) in shapes.items():
        if array.shape != shape:
            raise ValueError(f"result.{name} has shape {array.shape}, where {shape} is needed")
    if not lines or not all(0 < time < math.inf for time in (model.sample_time, frf.sample_time)):
        raise ValueError("it needs a positive sample time and at least one frequency")
    if not 0 <= result.band[0] <= result.band[1] < math.inf:
        raise ValueError(f"its band {result.band} is no range of frequencies")
    result.network.module(result.target)
