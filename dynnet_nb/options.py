"""The one table of options: those of `read_data`, of preparing the data, and of `identify`.

The flags, the report's parameters, the workbench's controls and the wording of a remedy follow from it.
"""

import re
import shlex
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from . import parsing
from .errors import DynnetError, Wording, as_keywords, got, worded

_YES_NO = {False: "no", True: "yes"}
_SPELLINGS = {"yes": True, "1": True, "no": False, "0": False}


@dataclass(frozen=True)
class Option:
    """One row of the table.

    Attributes
    ----------
    function : str
        What takes the option: "read_data", "identify", or a method of `Data`.
    label : str
        The caption of its control.
    help : str
    default : object
        That of the function.
    kind : Kind or None
        What can be typed besides the `choices`. With None the option is a menu or a switch.
    choices : dict
        The fixed values, each with its plain name.
    """

    function: str
    label: str
    help: str
    default: Any = None
    kind: parsing.Kind | None = None
    choices: Mapping[Any, str] = field(default_factory=dict)

    @property
    def is_switch(self) -> bool:
        """Whether the option is only on or off, or else left to the data."""
        return self.kind is None and True in self.choices


OPTIONS = {
    "sample_time": Option(
        "read_data", "Sample time", "seconds between samples; by default from the file", kind=parsing.SECONDS
    ),
    "columns": Option(
        "read_data", "Columns", "the signals to read; by default those of the network", kind=parsing.NAMES
    ),
    "rename": Option("read_data", "Rename", "use a column as a node or an excitation", kind=parsing.RENAMING),
    "missing": Option(
        "read_data",
        "Missing values",
        "at an empty cell, NaN or a gap in time, refuse the file, split it, or hold the value before",
        default="error",
        choices={"error": "refuse the file", "split": "split there", "hold": "hold the last value"},
    ),
    "resample": Option(
        "read_data",
        "Resample",
        "bring uneven or differently timed samples onto one grid",
        default=False,
        choices=_YES_NO,
    ),
    "join": Option(
        "read_data",
        "Join files",
        "the files hold different signals of one experiment",
        default=False,
        choices=_YES_NO,
    ),
    "time": Option(
        "read_data",
        "Time column",
        "the time column, with its unit if it states none, as in 'tick [ms]'; none ignores it",
        default=True,
        kind=parsing.NAME,
        choices={True: "automatic", False: "none"},
    ),
    "time_unit": Option(
        "read_data",
        "Time unit",
        "of time columns that state none",
        choices={
            None: "automatic",
            "s": "seconds",
            "ms": "milliseconds",
            "us": "microseconds",
            "ns": "nanoseconds",
            "min": "minutes",
            "h": "hours",
            "d": "days",
        },
    ),
    "sheet": Option(
        "read_data", "Sheet", "the sheet of a workbook in which several hold a table", kind=parsing.NAME
    ),
    "decimal": Option(
        "read_data",
        "Decimal mark",
        "the decimal mark, for a file with only numbers like 1,234",
        choices={None: "automatic", ".": "point", ",": "comma"},
    ),
    "encoding": Option(
        "read_data", "Encoding", "of a text file that is neither Unicode nor Windows-1252", kind=parsing.NAME
    ),
    "skip": Option(
        "crop",
        "Skip",
        "samples, or a time such as 2.5s, to leave out at the start of each experiment",
        default=0,
        kind=parsing.START,
    ),
    "stop": Option(
        "crop",
        "Stop",
        "the sample or time at which each experiment ends; a negative one counts from its end",
        kind=parsing.STOP,
    ),
    "despike": Option("despike", "Remove spikes", "replace isolated spikes", default=False, choices=_YES_NO),
    "decimate": Option(
        "decimate", "Decimate", "filter, then keep one sample in so many", default=1, kind=parsing.WHOLE
    ),
    "orders": Option(
        "identify",
        "Orders",
        "numerator coefficients, poles, delay in samples and any integrators, or a process such as P1D",
        default="auto",
        kind=parsing.ORDERS,
        choices={"auto": "automatic"},
    ),
    "method": Option(
        "identify",
        "Method",
        "the estimator; auto uses the excitations where they suffice",
        default="auto",
        choices={
            "auto": "automatic",
            "ilpm-iv": "indirect, from the excitations",
            "ilpm-elis": "indirect, as in the paper",
            "direct": "direct prediction error",
            "ebdm": "direct, kernel-based",
            "two-stage": "two-stage projection",
            "iv": "basic instrumental variables",
        },
    ),
    "inputs": Option(
        "identify", "Inputs", "the predictor inputs; by default from the network", kind=parsing.NAMES
    ),
    "bandwidth": Option(
        "identify",
        "Bandwidth",
        "lines in each LPM window",
        default="auto",
        kind=parsing.WHOLE,
        choices={"auto": "automatic"},
    ),
    "degree": Option("identify", "Degree", "of the LPM's local polynomials", default=2, kind=parsing.WHOLE),
    "band": Option(
        "identify",
        "Band",
        "the frequencies to use, in Hz; none is every line",
        default="auto",
        kind=parsing.BAND,
        choices={"auto": "automatic", None: "every line"},
    ),
    "period": Option(
        "identify",
        "Period",
        "of a periodic excitation, in samples; none treats the record as not periodic",
        default="auto",
        kind=parsing.SAMPLES,
        choices={"auto": "automatic", None: "not periodic"},
    ),
    "domain": Option(
        "identify",
        "Domain",
        "discrete or continuous time",
        default="z",
        choices={"z": "discrete (z)", "s": "continuous (s)"},
    ),
    "stable": Option(
        "identify",
        "Stability",
        "force a stable model, or leave the poles free; by default prefer a stable one",
        choices={None: "preferred", True: "forced", False: "free"},
    ),
    "at_rest": Option(
        "identify",
        "Starts at rest",
        "whether each experiment starts in steady state; by default decided from the data",
        choices={None: "automatic", **_YES_NO},
    ),
    "detrend": Option(
        "identify",
        "Remove drift",
        "remove a straight drift from each signal, or a polynomial of this degree",
        default=False,
        kind=parsing.DEGREE,
        choices={False: "no", True: "straight line"},
    ),
    "other_orders": Option(
        "identify",
        "Orders of other inputs",
        "orders of the module from another input, for methods that model it",
        kind=parsing.INPUT_ORDERS,
    ),
    "noise_orders": Option(
        "identify",
        "Noise orders",
        "numerator and denominator order of the noise model, for methods that have one",
        kind=parsing.NOISE_ORDERS,
    ),
}


def convert(name: str, value: Any) -> Any:
    """Return the option's `value`, from typed text, JSON or Python, in JSON types."""
    option = OPTIONS[name]
    if value is None:
        return None if None in option.choices else option.default
    typed = str(value).lower()
    for choice in option.choices:
        if typed in (str(choice).lower(), _spelt(choice)):
            return choice
    with suppress(TypeError, ValueError, ArithmeticError):
        if option.kind:
            return option.kind.parse(value)
    if True in option.choices and typed in _SPELLINGS:
        return _SPELLINGS[typed]
    expected = [option.kind.expected] if option.kind else []
    *others, last = expected + [repr(choice) for choice in option.choices if choice is not None]
    wanted = f"{', '.join(others)} or {last}" if others else last
    raise DynnetError(got(**{name: value}) + f" is not understood: give {wanted}.")


def changed(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `options` that differ from their defaults, converted and in the table's order."""
    converted = {name: convert(name, options[name]) for name in OPTIONS if name in options}
    return {name: value for name, value in converted.items() if value != OPTIONS[name].default}


def taken_by(function: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of `options` that go to `function`."""
    return {name: value for name, value in options.items() if OPTIONS[name].function == function}


def preparation(options: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Return the methods of `Data` that `options` call for, in order, each with its arguments."""
    wanted = changed(options)
    calls = {}
    for function in dict.fromkeys(OPTIONS[name].function for name in wanted):
        if function not in ("read_data", "identify"):
            rows = taken_by(function, OPTIONS).items()
            calls[function] = [wanted.get(name, row.default) for name, row in rows if not row.is_switch]
    return calls


def prepare(data: Any, options: Mapping[str, Any]) -> Any:
    """Return `data` after the `preparation` that `options` call for."""
    for method, arguments in preparation(options).items():
        data = getattr(data, method)(*arguments)
    return data


def flag(name: str) -> str:
    """Return an option's name on the command line."""
    return "--" + name.replace("_", "-")


def flag_words(name: str, value: Any) -> list[str]:
    """Return the words of a command that give the option `name` its `value`."""
    option = OPTIONS[name]
    words = option.kind.words if option.kind else None
    if value is ... or (words == "optional" and value is True):
        return [flag(name)]
    if option.is_switch and isinstance(value, bool):
        return [flag(name if value else f"no_{name}")]
    if isinstance(value, Mapping):
        return [word for key in value for word in flag_with(name, f"{key}={_spelt(value[key])}")]
    if words in ("pair", "several") and isinstance(value, list | tuple):
        return flag_with(name, *map(_spelt, value))
    return flag_with(name, _spelt(value))


def flag_with(name: str, *values: str) -> list[str]:
    """Return a flag and its `values`, in a form in which a value such as -u is not taken for a flag."""
    if any(value.startswith("-") for value in values):
        return [f"{flag(name)}={value}" for value in values]
    return [flag(name), *values]


def as_flags(options: Mapping[str, Any]) -> str:
    """Return `options` as a command takes them."""
    phrases = [_as_flag(name, value) for name, value in options.items()]
    flags = [phrase for phrase in phrases if not phrase.startswith("no ")]
    left_out = [phrase for phrase in phrases if phrase not in flags]
    return " and ".join(filter(None, [" ".join(flags), *left_out]))


def as_controls(options: Mapping[str, Any]) -> str:
    """Return `options` as the workbench's controls show them."""
    return " and ".join(_as_control(name, value) for name, value in options.items())


def _as_flag(name: str, value: Any) -> str:
    if name in ("network", "target"):
        return " ".join(map(quoted, flag_with(name, value)))
    if name not in OPTIONS:
        return as_keywords({name: value})
    if OPTIONS[name].is_switch and (value is None or value is OPTIONS[name].default):
        return f"no {flag(name)} flag"
    return " ".join(map(quoted, flag_words(name, value)))


def in_words(result: Any, wording: Wording) -> Any:
    """Return a `Result` with the options that its checks and notes name in `wording`."""
    checks = tuple(replace(check, message=worded(check.message, wording)) for check in result.checks)
    return replace(result, checks=checks, notes=tuple(worded(note, wording) for note in result.notes))


def is_portable(word: str) -> bool:
    """Tell whether sh, cmd.exe and PowerShell all read `word` in double quotes as it stands."""
    return word.isprintable() and not re.search(r'["“”„$`!%]|\\\\|\\$', word)


def quoted(word: str) -> str:
    """Return `word` for a command: in double quotes where they do, since cmd.exe knows no others."""
    return f'"{word}"' if is_portable(word) and shlex.quote(word) != word else shlex.quote(word)


def _as_control(name: str, value: Any) -> str:
    if name not in OPTIONS:
        return as_keywords({name: value})
    option = OPTIONS[name]
    names = (plain for choice, plain in option.choices.items() if repr(choice) == repr(value))
    return f"“{option.label}”" if value is ... else f"“{option.label}: {next(names, _spelt(value))}”"


def _spelt(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return "none" if value is None or value is False else str(value)
