"""The kinds of value that an option can take, and how each is read from typed text, JSON or Python.

A parser returns JSON types, and raises a built-in error if it cannot. Whether the value makes sense is for
the function that takes the option to say.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass, is_dataclass
from functools import partial
from typing import Any, Literal


@dataclass(frozen=True)
class Kind:
    """How to `parse` a value, what is `expected` in words, and its `form` in a command's help.

    `words` is how many follow the flag: one, a pair, an optional number, several, or one for each entry.
    """

    parse: Callable[[Any], Any]
    expected: str
    form: str
    words: Literal["one", "pair", "optional", "several", "entries"] = "one"


def _number(value: Any) -> float:
    if isinstance(value, bool):
        raise TypeError
    return float(value)


def _whole(value: Any) -> int:
    if not _number(value).is_integer() or _number(value) < 0:
        raise ValueError
    return int(_number(value))


def _seconds(value: Any) -> float:
    top, _, bottom = str(value).replace(",", ".").partition("/")
    return float(top) / float(bottom or 1)


def _position(value: Any) -> int | str:
    if isinstance(value, str) and re.fullmatch(r"-?\d+([.,]\d+)? ?[^\W\d]+", value.strip()):
        return value.strip()
    if not _number(value).is_integer():
        raise ValueError
    return int(_number(value))


def _start(value: Any) -> int | str:
    if str(position := _position(value)).startswith("-"):
        raise ValueError
    return position


def _text(value: Any) -> str:
    # papermill's -p reads a name such as 12 as a number.
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise TypeError
    return str(value)


def _names(value: Any) -> list[str]:
    return [_text(name) for name in ([value] if isinstance(value, str | int) else value)]


def _parts(value: Any) -> list[Any]:
    return re.split(r"[,\s]+", value.strip("[]() ")) if isinstance(value, str) else list(value)


def _pair(parse: Callable[[Any], Any], value: Any) -> list[Any]:
    first, second = map(parse, _parts(value))
    return [first, second]


def _orders(value: Any) -> list[int] | str:
    if isinstance(value, str) and value.upper().startswith("P"):
        return value.upper()
    if is_dataclass(value) and not isinstance(value, type):
        value = astuple(value)
    nb, na, *rest = map(_whole, _parts(value.removeprefix("Orders") if isinstance(value, str) else value))
    delay, integrators = rest + [0] * (2 - len(rest))
    return [nb, na, delay, integrators] if integrators else [nb, na, delay]


def _table(parse: Callable[[Any], Any], value: Any) -> dict[str, Any]:
    entries = value.items() if isinstance(value, Mapping) else [item.rsplit("=", 1) for item in _names(value)]
    table = {_text(key): parse(entry) for key, entry in entries}
    if len(table) < len(entries):
        raise ValueError
    return table


WHOLE = Kind(_whole, "a whole number", "N")
SAMPLES = Kind(_whole, "a whole number of samples", "SAMPLES")
START = Kind(_start, "a whole number of samples, or a time such as 2.5s", "SAMPLES|TIME")
STOP = Kind(_position, "a whole number of samples, or a time such as 60s or -2.5s", "SAMPLES|TIME")
DEGREE = Kind(_whole, "a degree", "DEGREE", "optional")
SECONDS = Kind(_seconds, "seconds, such as 0.002 or 1/500", "SECONDS")
NAME = Kind(_text, "a name", "NAME")
NAMES = Kind(_names, "a list of names", "NAME", "several")
BAND = Kind(partial(_pair, _number), "two frequencies in Hz", "LOW HIGH", "pair")
ORDERS = Kind(_orders, "orders such as 2,2,1, a process such as P1D", "NB,NA,DELAY")
NOISE_ORDERS = Kind(partial(_pair, _whole), "two whole numbers such as 3,3", "NC,ND")
RENAMING = Kind(partial(_table, _text), "COLUMN=NODE, once for each column", "COLUMN=NODE", "entries")
INPUT_ORDERS = Kind(
    partial(_table, _orders), "INPUT=NB,NA,DELAY, once for each input", "INPUT=NB,NA,DELAY", "entries"
)
