"""The unit in which a time column counts, where the file does not say."""

import math

import numpy as np

from ..errors import DynnetError, use
from .readers.table import Clock, Table
from .readers.units import COUNTS, NO_UNIT, seconds_in
from .remedies import Refusal, Remedy
from .sampling import is_even, typical_step

_WORDS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
_WORDS |= {"min": "minutes", "h": "hours", "d": "days"}
_SECONDS = {unit: seconds_in(unit) or 1.0 for unit in _WORDS}
_DAY_NUMBERS = ((32874, 54789), (726834, 748749))  # 1990 to 2050, in spreadsheets and in MATLAB


def stated_step(table: Table) -> tuple[str, float] | None:
    """Return the file's setting for the sample time, as text and in seconds, if its settings agree."""
    settings = list(table.sample_times.items())
    for text, seconds in settings[1:]:
        if not math.isclose(seconds, settings[0][1], rel_tol=1e-3):
            raise Refusal(
                f"The file has both {settings[0][0]} and {text}.",
                *(
                    Remedy(f"go by {name}", {"sample_time": step})
                    for name, step in (settings[0], (text, seconds))
                ),
            )
    return settings[0] if settings else None


def unit_for(step: float, seconds: float, tolerance: float) -> float | None:
    """Return the usual unit of time in which a `step` is `seconds` long, if there is one."""
    return next(
        (unit for unit in _SECONDS.values() if math.isclose(step * unit, seconds, rel_tol=tolerance)), None
    )


def unix_unit(clock: Clock) -> str | None:
    """Return the unit in which the stamps are a time of these decades since 1970, if there is one."""
    first = float(np.nanmin(clock.time))
    return next((unit for unit in ("s", "ms", "us", "ns") if 9e8 < first * _SECONDS[unit] < 4e9), None)


def guess_unit(clock: Clock, table: Table, notes: list[str]) -> float | None:
    """Return the seconds in one count of a clock with no known unit, or None if it only counts samples."""
    name, step = clock.name, typical_step(clock.time)
    for text, seconds in table.sample_times.items():
        if unit := unit_for(step, seconds, 0.01):
            notes.append(f"Column {name!r} states no unit; it counts in {unit:g} s, to agree with {text}.")
            return unit
    if clock.unit in COUNTS or (table.sample_times and clock.unit in NO_UNIT and step == 1):
        return None
    if table.sample_times:
        text, seconds = next(iter(table.sample_times.items()))
        # A logger may keep one sample in so many, and cannot have more than were taken.
        units = [u for u in ("us", "ms", "s") if step * _SECONDS[u] > seconds] or ["s"]
        raise ask_unit(clock, f"which does not agree with {text}", units)
    if clock.unit not in NO_UNIT:
        remedy = "Give " + use(time_unit=...) + " or " + use(sample_time=...) + "."
        raise DynnetError(f"Column {name!r} is in {clock.unit!r}, which is no known unit of time. " + remedy)
    first, unix = float(np.nanmin(clock.time)), unix_unit(clock)
    if _may_be_days(first, step):
        raise ask_unit(clock, "which may be seconds or a serial number of days", ["d", "s"])
    if not unix and _may_be_ticks(clock, first, step):
        units = ["us", "ms", "s"] if step >= 2000 or (first > 1e7 and step >= 200) else ["ms", "us", "s"]
        raise ask_unit(
            clock, "as a counter of milliseconds or microseconds does", ["ns"] * (step >= 1e6) + units
        )
    notes.append(f"Column {name!r} states no unit, so {_WORDS[unix or 's']} are assumed.")
    return _SECONDS[unix or "s"]


def ask_unit(clock: Clock, doubt: str, units: list[str]) -> Refusal:
    """Return the refusal that offers each of `units`, with the sample time that it gives."""
    first, step = float(np.nanmin(clock.time)), typical_step(clock.time)
    return Refusal(
        f"Column {clock.name!r} states no unit. It starts at {first:.10g} and steps by {step:.4g}, {doubt}.",
        *(
            Remedy(f"read it as {_WORDS[u]} ({step * _SECONDS[u]:.2g} s a step)", {"time_unit": u})
            for u in units
        ),
    )


def _may_be_days(first: float, step: float) -> bool:
    """Tell whether the stamps look like a spreadsheet's dates or durations, which count in days."""
    seconds = step * 86400
    if any(low < first < high for low, high in _DAY_NUMBERS):
        round_in_seconds = step != 1 and math.isclose(step, float(f"{step:.1g}"), rel_tol=1e-4)
        return math.isclose(seconds, float(f"{seconds:.3g}"), rel_tol=1e-4) and not round_in_seconds
    # No usual sample rate is a day divided by one of these.
    usual = [15, 30, 60, *(digit * 10.0**power for digit in (1, 2, 2.5, 4, 5) for power in range(-6, 2))]
    return any(math.isclose(seconds, each, rel_tol=1e-5) for each in usual)


def _may_be_ticks(clock: Clock, first: float, step: float) -> bool:
    """Tell whether the stamps are whole and large, unless they step as a log in seconds would."""
    time = clock.time[np.isfinite(clock.time)]
    if (time != np.round(time)).any() or time.max() < 1000 or (step < 1.5 and first < 86400):
        return False
    in_minutes = first % 60 == 0 and step % 60 == 0 and (step <= 3600 or step % 3600 == 0)
    steady = is_even(time) or np.mean(np.diff(time) == np.median(np.diff(time))) > 0.9
    return not in_minutes and (step >= 100 or first >= 1000 or not steady)
