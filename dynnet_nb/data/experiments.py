"""From a file's records to experiments with a sample time."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..errors import DynnetError, got
from . import alignment, sampling
from .clock_units import ask_unit, guess_unit, stated_step, unit_for, unix_unit
from .columns import Signals, complete_rows, pieces
from .readers.table import Clock, Table, even_clock
from .readers.units import COUNTS, NO_UNIT, seconds_in
from .record import Record, Timing, check_forward, mended
from .remedies import Refusal, Remedy
from .signals import EXPERIMENT_COLUMN, NO_TIME_NOTE

SAME_SAMPLE_TIME = 5e-4
"""Relative difference up to which two sample times count as one."""


def to_experiments(records: list[Record], timing: Timing, notes: list[str]) -> tuple[list[Signals], float]:
    """Return the experiments in the records of one file, or of joined files, and their sample time."""
    stamped = timing.resample or len(records) > 1
    records = [mended(_timed(record, timing, stamped), timing, notes) for record in records]
    notes += [note for record in records if record.clock for note in record.clock.notes]
    if len(records) == 1:
        return _from_one(records[0], timing, notes)
    if not any(record.clock for record in records):
        return _from_one(alignment.side_by_side(records, notes), timing, notes)
    records = alignment.in_seconds(records, _units(records, timing, notes))
    if shared := alignment.on_shared_stamps(records, timing.missing == "split", notes):
        return _from_one(shared, timing, notes)
    for record in records:
        assert record.clock is not None
        check_forward(record.at(np.isfinite(record.clock.time)), 1.0, resampling=True)
    busiest = max(records, key=len).clock
    if not timing.resample and not (timing.missing == "hold" and busiest and sampling.is_even(busiest.time)):
        raise alignment.different_clocks(records)
    return alignment.on_grid([records], timing, notes)


def _timed(record: Record, timing: Timing, stamped: bool) -> Record:
    """Return a record with the clock that the options leave it. If `stamped`, a stated step makes one."""
    clock, table = record.clock, record.table
    if clock and clock.step:
        table = replace(table, sample_times={clock.name: clock.step})
    if not timing.time or (clock and clock.step and not stamped):
        clock = None
    elif clock is None and stamped and (stated := stated_step(table)):
        clock = even_clock(stated[0], len(record), stated[1])
    elif clock and timing.time_unit:
        if seconds_in(clock.unit) not in (None, seconds_in(timing.time_unit)):
            stated_unit = f" contradicts column {clock.name!r}, which counts in {clock.unit}. Leave it out."
            raise DynnetError(got(time_unit=timing.time_unit) + stated_unit)
        clock = replace(clock, unit=timing.time_unit)
    return replace(record, clock=clock, table=table)


def _units(records: list[Record], timing: Timing, notes: list[str]) -> list[float]:
    """Return the seconds in a count of each clock. Those without a unit count like the busiest one."""
    units: dict[int, float] = {}
    guessed = None
    for k, record in sorted(enumerate(records), key=lambda pair: -len(pair[1])):
        if record.clock is None:
            raise Refusal(
                f"{next(iter(record.signals))!r} has no time by which to align it with the other signals.",
                Remedy("leave it out", {"columns": ...}),
                Remedy("put the signals side by side as they are", {"time": False, "sample_time": ...}),
            )
        if not (unit := seconds_in(record.clock.unit) or seconds_in(unix_unit(record.clock) or "")):
            unit = guessed = guessed or _unit_for_grid(record.clock, record.table, timing.sample_time, notes)
        units[k] = unit
    return [units[k] for k in range(len(records))]


def _unit_for_grid(clock: Clock, table: Table, given: float | None, notes: list[str]) -> float:
    """Return the seconds in a count of a clock without a unit, where `given` may be a new sample time."""
    step = sampling.typical_step(clock.time)
    if given and clock.unit in COUNTS and not table.sample_times:
        return given
    if given and not unix_unit(clock):
        # Nobody asks for a thousand times the samples, but a sixtieth of them may well be meant.
        if (unit := unit_for(step, given, 0.25)) and unit <= 1:
            return unit
        if step == 1 and np.nanmin(clock.time) % 1 == 0 and clock.unit in NO_UNIT and not table.sample_times:
            raise ask_unit(clock, "so it may count seconds or samples", ["s", "ms"])
    return guess_unit(clock, table, notes) or _without_clock(table, None, notes)


def _from_one(record: Record, timing: Timing, notes: list[str]) -> tuple[list[Signals], float]:
    record, runs = _runs(record, timing, notes)
    clock, given = record.clock, timing.sample_time
    if clock is None or all(len(run) < 2 for run in runs):
        if timing.resample:
            raise Refusal("There is no time column to resample by.", Remedy("name one", {"time": ...}))
        return [run.signals for run in runs], _without_clock(record.table, given, notes)
    if timing.resample:
        as_it_is = (
            len(runs) == 1 and complete_rows(runs[0].signals).all() and sampling.is_even(_time(runs[0]))
        )
        if given or not as_it_is:
            unit = seconds_in(clock.unit) or _unit_for_grid(clock, record.table, given, notes)
            for run in runs:
                check_forward(run, unit, resampling=True)
            return alignment.on_grid([alignment.in_seconds([run], [unit]) for run in runs], timing, notes)
    return [run.signals for run in runs], _from_clock(clock, runs, given, notes)


def _time(record: Record) -> Array:
    assert record.clock is not None
    return record.clock.time


def _runs(record: Record, timing: Timing, notes: list[str]) -> tuple[Record, list[Record]]:
    """Cut a record where the file starts a new experiment, and on request at faults. Return it as well."""
    clock, none = record.clock, np.empty(0, int)
    restarts = none if clock is None or clock.runs is None else np.flatnonzero(np.diff(clock.runs)) + 1
    if clock and EXPERIMENT_COLUMN in record.signals:  # as `Data.save` writes several
        numbered = (np.diff(record.signals[EXPERIMENT_COLUMN]) != 0) & (np.diff(clock.time) <= 0)
        if numbered.any():
            restarts = np.flatnonzero(numbered) + 1
            record = replace(
                record, signals={n: x for n, x in record.signals.items() if n != EXPERIMENT_COLUMN}
            )
    spans = [slice(0, len(record))]
    if timing.missing == "split":
        complete = complete_rows(record.signals) & (np.isfinite(clock.time) if clock else True)
        spans = pieces(complete, _breaks(clock.time, timing.resample) if clock else none, notes)
    edges = (
        [span.start, *restarts[(restarts > span.start) & (restarts < span.stop)], span.stop] for span in spans
    )
    if record.samples is None:
        record = record.at(slice(None))
    return record, [record.at(slice(*pair)) for cuts in edges for pair in pairwise(cuts)]


def _breaks(time: Array, resampling: bool) -> Array:
    """Return the rows after a gap, of which resampling bridges the short ones, or where time starts again."""
    steps = np.diff(time)
    longest = (alignment.LONGEST_BRIDGE if resampling else 1.5) * sampling.typical_step(time)
    return np.flatnonzero((steps > longest) | ((steps < 0) & (10 * np.sum(steps < 0) < len(steps)))) + 1


def _without_clock(table: Table, given: float | None, notes: list[str]) -> float:
    if given is not None:
        for text, seconds in table.sample_times.items():
            if not math.isclose(seconds, given, rel_tol=SAME_SAMPLE_TIME):
                notes.append(f"Used the given sample time of {given:g} s, although the file has {text}.")
        return given
    stated = stated_step(table)
    notes.append(f"Took the sample time from {stated[0]}." if stated else NO_TIME_NOTE)
    return sampling.simplest(stated[1], 1e-7 * stated[1]) if stated else 1.0


def _from_clock(clock: Clock, runs: list[Record], given: float | None, notes: list[str]) -> float:
    name, unit, table = clock.name, seconds_in(clock.unit), runs[0].table
    if given is None:
        unit = unit or (guess_unit(clock, table, notes) if sampling.typical_step(clock.time) else 1.0)
        for run in runs:
            check_forward(run, unit or 1.0, resampling=False)
        return _step(runs, name, unit) if unit else _without_clock(table, None, notes)
    if all(len(run) > 1 and sampling.is_coarse(_time(run), given / (unit or 1.0)) for run in runs):
        return given
    step = _step(runs, name, unit or 1.0)
    if not math.isclose(step, given, rel_tol=0.01 if unit else SAME_SAMPLE_TIME):
        if unit:
            raise Refusal(
                f"The sample time is given as {given:g} s, but column {name!r} steps by {step:g} s. Leave "
                "the sample time out if the column is right.",
                Remedy("change the rate", {"resample": True}),
                Remedy("ignore the column", {"time": False}),
            )
        notes.append(f"Used the given sample time of {given:g} s; column {name!r} steps by {step:g}.")
    return given


def _step(runs: list[Record], name: str, unit: float) -> float:
    """Return the seconds between samples in the longest run, after checking that every run is even."""
    longest = 0.0
    for run in sorted((run for run in runs if len(run) > 1), key=len, reverse=True):
        check_forward(run, unit, resampling=False)
        step = sampling.even_step(_time(run), unit, run.locate)
        longest = longest or step
        if not math.isclose(step, longest, rel_tol=SAME_SAMPLE_TIME + 1 / len(run)):
            raise Refusal(
                f"The step of column {name!r} is {step / unit:g} from {run.locate(0)}, but "
                f"{longest / unit:g} elsewhere.",
                sampling.RESAMPLE,
            )
    return longest
