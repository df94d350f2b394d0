"""Words that files use for time, its units and the sample rate."""

import re
from typing import NamedTuple

from ..names import fold, split_unit
from .numbers import readings

NO_UNIT = ("", "-", "1", "utc", "unit", "units")
COUNTS = ("sample", "samples", "index", "k", "n", "step", "steps", "sequence")

_SECONDS = {
    word: seconds
    for seconds, words in {
        1e-12: "ps",
        1e-9: "ns nsec nanosecond nanoseconds",
        1e-7: "filetime",
        1e-6: "us μs usec μsec micros microsecond microseconds",
        1e-3: "ms msec msecs millis millisecond milliseconds",
        0.0864: "microday",
        1.0: "s sec secs second seconds sek",
        60.0: "min mins minute minutes",
        3600.0: "h hr hrs hour hours",
        86400.0: "d day days",
    }.items()
    for word in words.split()
}
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "s/s": 1.0, "sa/s": 1.0, "sps": 1.0, "ks/s": 1e3, "ksa/s": 1e3}
_TIME_NAME = re.compile(
    r"((t|time) ?stamps?|t|ts|tout|(elapsed|rel|relative|abs|absolute|sim|simulation|unix|date|log) ?time"
    r"|times?|time vector|elapsed|epoch|date|x value|x axis|zeit|uhrzeit|datum|temps|tijd|tiempo|tempo|tid"
    r"|czas|время|时间|時間|時刻)(( in | ?/ ?|, ?| |(?<=time)|(?<=stamp))(?P<unit>\w+))?"
)
_TIME_WORDS = {"t", "time", "times", "timestamp", "stamp", "datetime", "zeit", "zeitstempel", "tijd", "temps"}
_RATE_NAME = re.compile(r"fs|fsample|sampl(e|ing)(rate|freq|frequency)|abtastrate")
_STEP_NAME = re.compile(
    r"ts|dt|tsample|sampl(e|ing)(time|period|interval)|timestep|delta[xt]|tinterval|(wf|x)?increment"
)
_SETTING = re.compile(r"[#%/* ]*([^\d:=]+?)[ :=]+([\d.,]+(?:e[+-]?\d+)?)(?: \2)* ?([^\d\s]*)")
_OTHER_UNIT = re.compile(
    r"[\[(].*[\])]|.*[°%/].*|-+|units?|1"
    r"|[kmμunc]?(v|a|n|w|m|g|l|pa|bar|hz|nm|rad|volts?)|k|c|deg|degc|rpm|psi|mpa|counts?|amps?|samples?|sequence"
)


def seconds_in(unit: str) -> float | None:
    """Return the seconds in a unit of time, or None for any other word."""
    return _SECONDS.get(fold(unit))


def is_unit(cell: str) -> bool:
    """Tell whether a header cell looks like a unit."""
    return seconds_in(cell) is not None or bool(_OTHER_UNIT.fullmatch(fold(cell)))


def unit_in_name(name: str) -> str:
    """Return the unit that ends a name. Round brackets hold other things too, as in ``V(out)``."""
    unit = split_unit(name)[1]
    return unit if unit.strip("-") and (not name.endswith(")") or is_unit(unit)) else ""


def time_unit(name: str) -> str | None:
    """Return the unit in a name for time, such as ``t [ms]`` or ``time_ms``: "" if none, None if not time."""
    base, unit = split_unit(fold(name))
    base = re.sub(r"[_\- ]+", " ", base.rpartition(".")[2]).strip()
    if base in ("seconds", "second", "sec", "secs", "millis", "micros", "milliseconds", "microseconds"):
        return base
    found = _TIME_NAME.fullmatch(base)
    if found is None or (found["unit"] and seconds_in(found["unit"]) is None):
        return None
    return unit or found["unit"] or ""


class TimeLabel(NamedTuple):
    """What the name of a time column says besides time: other `words`, and a `unit`."""

    words: frozenset[str]
    unit: str


def words_in(name: str) -> frozenset[str]:
    """Return the words and numbers in a name such as ``FlowRate_2``, in lower case."""
    return frozenset(re.findall(r"[^\W\d_]+|\d+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))))


def time_label(name: str) -> TimeLabel | None:
    """Take apart a name such as ``time``, ``t2`` or ``Valve Time [ms]``. Return None if it is not of time."""
    if (unit := time_unit(name)) is not None:
        is_tag = (
            name.endswith(")") and not is_unit(unit) and unit not in NO_UNIT + COUNTS and "time" in fold(name)
        )
        others = unit if is_tag else split_unit(name)[0].rpartition(".")[0]
        return TimeLabel(words_in(others), unit)
    base, unit = split_unit(name)
    words = words_in(base)
    # T1 and T_in are temperatures, and "t [°C]" is one too.
    is_time = words & (_TIME_WORDS - {"t"}) or ("t" in words and "T" not in base)
    if not is_time or (unit and seconds_in(unit) is None):
        return None
    last = re.split(r"[_ ]", fold(base))[-1]
    unit = unit or (last if len(words) > 2 and seconds_in(last) else "")
    return TimeLabel(words - _TIME_WORDS - {last if last == unit else ""}, unit)


def stated_sample_time(name: str, value: float, unit: str = "") -> float | None:
    """Return the seconds between samples that a setting such as ``fs = 2500`` gives, else None."""
    base, suffix = split_unit(fold(name))
    key, unit = re.sub(r"[\W_]", "", base), fold(unit or suffix).strip("[]()")
    if not 1e-15 < value < 1e15:
        return None
    if _RATE_NAME.fullmatch(key) and (hertz := _HERTZ.get(unit or "hz")):
        return 1 / (value * hertz)
    if _STEP_NAME.fullmatch(key) and (seconds := seconds_in(unit or "s")):
        return value * seconds
    return None


def sample_time_in_line(line: str) -> dict[str, float]:
    """Return the setting in a line above a table, such as ``Sample rate: 2 kHz``, by its text."""
    found = _SETTING.fullmatch(fold(line)[:200])
    if found is None:
        return {}
    values = set(readings(found[2]).values())
    seconds = stated_sample_time(found[1], values.pop(), found[3]) if len(values) == 1 else None
    return {line.strip("#%/* "): seconds} if seconds else {}
