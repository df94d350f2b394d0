"""From one file's table to experiments with a sample time."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..errors import DynnetError, use
from . import sampling
from .clock import Clock, guess_unit, stated_step, unit_for
from .columns import Signals, complete_rows, first_missing, pieces
from .readers.table import Column, Table
from .readers.units import seconds_in
from .signals import EXPERIMENT_COLUMN, NO_TIME_NOTE

SAME_SAMPLE_TIME = 5e-4
"""Relative difference up to which two sample times count as one."""


@dataclass(frozen=True)
class Timing:
    """The user's choices about time, as `read_data` documents them."""

    sample_time: float | None
    split: bool
    resample: bool


def to_experiments(
    table: Table, signals: Signals, clock: Clock | None, timing: Timing
) -> tuple[list[Signals], float]:
    """Return the experiments in a table and their sample time, adding to the table's notes."""
    checked = {clock.column.name: clock.time} | signals if clock else signals
    if not timing.split and (gap := first_missing(checked)):
        raise _missing_value(table, *gap, is_time=clock is not None and gap[0] == clock.column.name)
    restarts = _restarts(signals, clock)
    complete = complete_rows(checked)
    if len(restarts):
        signals = {name: values for name, values in signals.items() if name != EXPERIMENT_COLUMN}
    spans = pieces(complete, _gaps(clock, timing), table.notes)
    spans = [part for span in spans for part in _cut(span, restarts)]
    experiments = [{name: values[span] for name, values in signals.items()} for span in spans]
    if clock is None or all(span.stop - span.start < 2 for span in spans):
        if timing.resample:
            raise DynnetError("There is no time column to resample by. Name it with " + use(time=...) + ".")
        return experiments, _without_clock(table, timing.sample_time)
    table.notes.extend(clock.notes)
    if timing.resample and (
        timing.sample_time or len(spans) > 1 or not sampling.is_even(clock.time[spans[0]])
    ):
        return _resampled(table, experiments, clock, spans, timing.sample_time)
    return experiments, _from_clock(table, clock, spans, timing.sample_time)


def _missing_value(table: Table, name: str, row: int, is_time: bool) -> DynnetError:
    column: Column = next(column for column in table.columns if column.name == name)
    cell = "" if column.cells[row] is None else str(column.cells[row]).strip()
    found = f"holds {'NaN' if cell == 'nan' else cell!r:.60}" if cell else "is empty"
    other = "" if is_time else "leave the column out by naming the others in " + use(columns=...) + ", "
    return DynnetError(
        f"Column {name!r} {found} in {table.locate(row)}, where a {'time' if is_time else 'finite number'} "
        "must be. Correct the cell, "
        + other
        + "or split there into experiments with "
        + use(missing="split")
        + "."
    )


def _restarts(signals: Signals, clock: Clock | None) -> Array:
    """Return the rows where time starts again under a new experiment number, as `Data.save` writes them."""
    if clock is None or EXPERIMENT_COLUMN not in signals:
        return np.empty(0, int)
    return np.flatnonzero((np.diff(signals[EXPERIMENT_COLUMN]) != 0) & (np.diff(clock.time) <= 0)) + 1


def _gaps(clock: Clock | None, timing: Timing) -> Array:
    """Return the rows after a gap in time to split at. Resampling bridges the short ones."""
    if clock is None or not timing.split:
        return np.empty(0, int)
    longest = (3.5 if timing.resample else 1.5) * sampling.typical_step(clock.time)
    return np.flatnonzero(np.diff(clock.time) > longest) + 1


def _cut(span: slice, rows: Array) -> list[slice]:
    edges = [span.start, *rows[(rows > span.start) & (rows < span.stop)], span.stop]
    return [slice(*pair) for pair in pairwise(edges)]


def _without_clock(table: Table, given: float | None) -> float:
    if given is not None:
        for text, seconds in table.sample_times.items():
            if not math.isclose(seconds, given, rel_tol=SAME_SAMPLE_TIME):
                table.notes.append(
                    f"Used the given sample time of {given:g} s, although the file has {text}."
                )
        return given
    stated = stated_step(table)
    table.notes.append(f"Took the sample time from {stated[0]}." if stated else NO_TIME_NOTE)
    return sampling.simplest(stated[1], 1e-7 * stated[1]) if stated else 1.0


def _step(table: Table, clock: Clock, spans: list[slice], unit: float) -> float:
    """Return the seconds between samples in the longest span, after checking that every span is even."""
    steps = {}
    for span in sorted(spans, key=lambda span: span.start - span.stop):
        if span.stop - span.start > 1:
            steps[span.start] = sampling.even_step(clock.time[span], unit, _locator(table, span))
    longest = next(iter(steps.values()))
    for span in spans:
        slack = SAME_SAMPLE_TIME + 1 / (span.stop - span.start)
        if not math.isclose(steps.get(span.start, longest), longest, rel_tol=slack):
            raise DynnetError(
                f"The step of column {clock.column.name!r} is {steps[span.start] / unit:g} from "
                f"{table.locate(span.start)}, but {longest / unit:g} elsewhere. Use "
                + use(resample=True)
                + "."
            )
    return longest


def _locator(table: Table, span: slice) -> sampling.Locator:
    return lambda sample: table.locate(span.start + sample)


def _from_clock(table: Table, clock: Clock, spans: list[slice], given: float | None) -> float:
    name, unit = clock.column.name, seconds_in(clock.unit)
    if given is None:
        for span in spans:
            sampling.check_forward(clock.time[span], _locator(table, span))
        unit = unit or guess_unit(clock, table, table.notes)
        return _step(table, clock, spans, unit) if unit else _without_clock(table, None)
    if all(sampling.is_coarse(clock.time[span], given / (unit or 1.0)) for span in spans):
        return given
    step = _step(table, clock, spans, unit or 1.0)
    if not math.isclose(step, given, rel_tol=0.01 if unit else SAME_SAMPLE_TIME):
        if unit:
            raise DynnetError(
                f"The sample time is given as {given:g} s, but column {name!r} steps by {step:g} s. Leave "
                "the sample time out, or if the column is wrong, ignore it with " + use(time=False) + "."
            )
        table.notes.append(f"Used the given sample time of {given:g} s; column {name!r} steps by {step:g}.")
    return given


def _resampled(
    table: Table, experiments: list[Signals], clock: Clock, spans: list[slice], given: float | None
) -> tuple[list[Signals], float]:
    for span in spans:
        sampling.check_forward(clock.time[span], _locator(table, span))
    steps = np.concatenate([np.diff(clock.time[span]) for span in spans])
    ordinary = steps[steps < 1.75 * np.median(steps)]
    usual, unit = float(ordinary.mean()), seconds_in(clock.unit)
    if unit is None and given is not None:
        unit = given if clock.counts_samples else unit_for(usual, given, 0.9) or given / usual
    unit = unit or guess_unit(clock, table, table.notes) or _without_clock(table, None)
    spread = 2 * float(ordinary.std()) / math.sqrt(len(ordinary))
    seconds = given or sampling.simplest(usual * unit, (spread + 1e-6 * usual) * unit)
    table.notes.append(
        f"Resampled to {seconds:g} s by linear interpolation, with no anti-aliasing filter. The steps in the "
        f"file range from {steps.min() * unit:.4g} to {steps.max() * unit:.4g} s."
    )
    pairs = zip(experiments, spans, strict=True)
    return [sampling.resampled(signals, clock.time[span], seconds / unit) for signals, span in pairs], seconds
