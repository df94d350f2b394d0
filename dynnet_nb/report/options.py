"""The options that the commands and the report notebook share: one table for flags, parameters and messages.

Each `convert` takes the value as Python or JSON holds it, or as the text of a flag, and returns JSON types.
Whether the value makes sense is for `read_data` and `identify` to say.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..models.orders import as_orders


def _parts(value: Any) -> list[Any]:
    return re.split(r"[,\s]+", value.strip("[]() ")) if isinstance(value, str) else list(value)


def _number(value: Any) -> float:
    if isinstance(value, bool):
        raise TypeError
    return float(value)


def _whole(value: Any) -> int:
    if not _number(value).is_integer():
        raise ValueError
    return int(_number(value))


def _text(value: Any) -> str:
    # papermill's -p reads a name such as 12 as a number.
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise TypeError
    return str(value)


def _switch(value: Any) -> bool:
    return {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}[str(value).lower()]


def _pair(convert: Callable[[Any], Any], value: Any) -> list[Any]:
    first, second = map(convert, _parts(value))
    return [first, second]


def _trend(value: Any) -> bool | int:
    return _whole(value) if str(value).isdigit() else _switch(value)


def _orders(value: Any) -> list[int]:
    plain = value.removeprefix("Orders").strip("[]()") if isinstance(value, str) else value
    return as_orders(plain).numbers


def _names(value: Any) -> list[str]:
    return [_text(name) for name in ([value] if isinstance(value, str | int) else value)]


def _table(convert: Callable[[Any], Any], value: Any) -> dict[str, Any]:
    entries = value.items() if isinstance(value, Mapping) else [item.rsplit("=", 1) for item in _names(value)]
    table = {_text(key): convert(entry) for key, entry in entries}
    if len(table) < len(entries):
        raise ValueError
    return table


@dataclass(frozen=True)
class Option:
    """One option. `form` is how its flag's value is written, and is empty for a switch."""

    form: str
    convert: Callable[[Any], Any]
    expected: str
    help: str
    default: Any = None


READING = {
    "sample_time": Option("SECONDS", _number, "a number of seconds", "by default from the file"),
    "skip": Option("SAMPLES", _whole, "a whole number", "leave out the start of each experiment", 0),
    "rename": Option(
        "COLUMN=NODE",
        lambda value: _table(_text, value),
        "COLUMN=NODE, once for each column",
        "use a column as a node or an excitation; may be repeated",
    ),
    "missing": Option(
        "{error,split}",
        _text,
        "error or split",
        "at an empty cell, NaN or a gap in time, refuse the file (the default) or split it into experiments",
        "error",
    ),
    "resample": Option("", _switch, "True or False", "interpolate unevenly timed samples", False),
    "time": Option(
        "COLUMN",
        lambda value: {"true": True, "false": False, "none": False}.get(str(value).lower(), str(value)),
        "a column, or none",
        "the time column, with its unit if it states none, as in 'tick [ms]'; none ignores it",
        True,
    ),
    "sheet": Option("NAME", _text, "a name", "of a workbook in which several sheets hold a table"),
    "decimal": Option("MARK", _text, "'.' or ','", "'.' or ',', for a file with only numbers like 1,234"),
    "encoding": Option("NAME", _text, "a name", "of a text file that is neither Unicode nor Windows-1252"),
}
IDENTIFYING = {
    "orders": Option(
        "NB,NA,DELAY",
        _orders,
        "orders such as 2,2,1, or auto",
        "numerator coefficients, denominator order and delay in samples; by default chosen by a scan",
        "auto",
    ),
    "method": Option(
        "NAME", _text, "a name", "ilpm-iv (the default), ilpm-elis, direct, ebdm, two-stage or iv"
    ),
    "inputs": Option(
        "NODE...", _names, "names of nodes", "the predictor inputs; by default from the network"
    ),
    "bandwidth": Option(
        "LINES",
        _whole,
        "a whole number of lines, or auto",
        "lines in each LPM window; by default chosen from the data",
        "auto",
    ),
    "degree": Option("DEGREE", _whole, "a whole number", "of the local polynomials; by default 2", 2),
    "band": Option(
        "LOW HIGH",
        lambda value: _pair(_number, value),
        "two frequencies in Hz",
        "the frequencies to use, in Hz",
    ),
    "period": Option(
        "SAMPLES",
        lambda value: None if str(value).lower() == "none" else _whole(value),
        "a whole number of samples, none or auto",
        "of a periodic excitation, or none; by default found from the data",
        "auto",
    ),
    "domain": Option("{z,s}", _text, "z or s", "discrete (the default) or continuous time", "z"),
    "stable": Option(
        "",
        _switch,
        "True, False or None",
        "force a stable model, or leave the poles free; by default prefer one",
    ),
    "detrend": Option(
        "DEGREE",
        _trend,
        "True, False or a degree",
        "remove a straight drift from each signal, or a polynomial of this degree",
        False,
    ),
    "other_orders": Option(
        "INPUT=NB,NA,DELAY",
        lambda value: _table(_orders, value),
        "INPUT=NB,NA,DELAY, once for each input",
        "orders of the module from another input, for methods that model it; may be repeated",
    ),
    "noise_orders": Option(
        "NC,ND",
        lambda value: _pair(_whole, value),
        "two whole numbers such as 3,3",
        "numerator and denominator order of the noise model, for methods that have one",
    ),
}
OPTIONS = READING | IDENTIFYING
