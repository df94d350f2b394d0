"""Bringing signals onto one even grid, from uneven stamps or from clocks of their own."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arrays import Array
from ..errors import DynnetError
from . import sampling
from .columns import Signals, pieces
from .names import listing
from .readers.table import Clock, check_counts
from .record import HOLD, Record, Timing
from .remedies import Refusal, Remedy
from .resampling import Track, decimated, is_smooth, is_staircase, oversampling

LONGEST_BRIDGE = 3.5
"""The gap, in usual steps, from which resampling splits if it may."""

FEWER = Remedy("read only some of the signals", {"columns": ...})


def in_seconds(records: list[Record], units: list[float]) -> list[Record]:
    """Return the records with their clocks in seconds since the first one's start."""
    clocks = [_clock(record) for record in records]
    firsts = [float(np.nanmin(clock.time)) for clock in clocks]
    starts = [
        c.origin + Fraction(first) * Fraction(str(u))
        for c, first, u in zip(clocks, firsts, units, strict=True)
    ]
    return [
        replace(
            record,
            clock=replace(c, time=(c.time - first) * unit + float(start - starts[0]), unit="s", step=None),
        )
        for record, c, first, unit, start in zip(records, clocks, firsts, units, starts, strict=True)
    ]


def _clock(record: Record) -> Clock:
    assert record.clock is not None
    return record.clock


def on_shared_stamps(records: list[Record], split: bool, notes: list[str]) -> Record | None:
    """Return the records as one if they have the same stamps while they overlap. A `split` may lose some."""
    times = [_clock(record).time for record in records]
    tolerance = 1e-3 * min(map(sampling.typical_step, times))
    if all(len(time) == len(times[0]) and np.allclose(time, times[0], 0, tolerance, True) for time in times):
        return _side_by_side(records)
    if not all((np.diff(time) > 0).all() for time in times):
        return None
    nearest = [np.minimum(np.searchsorted(time, times[0] - tolerance), len(time) - 1) for time in times]
    shared = np.all(
        [np.abs(time[at] - times[0]) <= tolerance for time, at in zip(times, nearest, strict=True)], 0
    )
    start, stop = max(time[0] for time in times) - tolerance, min(time[-1] for time in times) + tolerance
    inside = max(np.count_nonzero((time >= start) & (time <= stop)) for time in times)
    longest = max(map(len, times))
    if shared.sum() < max(2, (0.8 if split else 1) * inside, 0.5 * longest):
        return None
    notes.append(f"Aligned the signals by the {shared.sum()} of {longest} stamps that they all have.")
    return _side_by_side([record.at(at[shared]) for record, at in zip(records, nearest, strict=True)])


def _side_by_side(records: list[Record]) -> Record:
    signals = {name: values for record in records for name, values in record.signals.items()}
    return replace(records[0], signals=signals, held=frozenset().union(*(record.held for record in records)))


def side_by_side(records: list[Record], notes: list[str]) -> Record:
    """Return records without clocks as one, row by row."""
    for other in records:
        if len(other) != len(records[0]):
            raise DynnetError(
                f"{_first(records[0])!r} has {len(records[0])} samples and {_first(other)!r} has "
                f"{len(other)}, and there are no stamps to align them by. Give each a time column."
            )
    notes.append("With no stamps to go by, the signals are taken to start together and to share one rate.")
    return _side_by_side(records)


def _first(record: Record) -> str:
    return next(iter(record.signals))


def different_clocks(records: list[Record]) -> Refusal:
    """Return the refusal of records in seconds whose stamps differ."""
    first = records[0]
    differing = (r for r in records if not np.array_equal(_clock(r).time, _clock(first).time))
    other = next(differing, records[-1])
    names = _clock(first).name, _clock(other).name
    subject = f"time columns {names[0]!r} and {names[1]!r}" if names[0] != names[1] else "signals' stamps"
    one, two = (
        f"{_first(record)!r} has {len(record)} samples from {np.nanmin(time):.6g} to {np.nanmax(time):.6g} s"
        for record in (first, other)
        for time in [_clock(record).time]
    )
    steps = [sampling.typical_step(_clock(record).time) for record in records]
    lost_rows = max(steps) < 1.01 * min(steps) and any(not sampling.is_even(_clock(r).time) for r in records)
    resample = sampling.RESAMPLE._replace(purpose="bring them onto one grid by their stamps")
    remedies = [resample, *([sampling.SPLIT] if lost_rows else []), HOLD]
    return Refusal(
        f"The {subject} differ: {one}, and {two}.", *remedies, *([FEWER] if len(records) > 2 else [])
    )


def on_grid(runs: list[list[Record]], timing: Timing, notes: list[str]) -> tuple[list[Signals], float]:
    """Return the experiments on an even grid, and its step. Each run holds records with clocks in seconds."""
    known = [
        [(name, _clock(r).time[np.isfinite(x)]) for r in run for name, x in r.signals.items()] for run in runs
    ]
    usual = _usual_step([time for run in known for _, time in run])
    step = timing.sample_time or usual
    experiments: list[Signals] = []
    for run in runs:
        tracks = {name: _track(record, name, usual, timing) for record in run for name in record.signals}
        experiments += _sampled(tracks, step, usual, timing.missing == "split", notes)
    steps = np.concatenate([np.diff(_clock(record).time) for run in runs for record in run])
    notes += _described(tracks, step, oversampling(step, usual) > 1, steps)
    return experiments, step


def _described(tracks: dict[str, Track], step: float, filtered: bool, steps: Array) -> list[str]:
    held = [name for name, track in tracks.items() if track.held]
    ways = {"holding": held, "interpolating": [name for name in tracks if name not in held]}
    how = " and ".join(f"{way} {listing(names, 5)}" for way, names in ways.items() if names)
    notes = [
        f"Resampled to {step:g} s by {how}{', with an anti-aliasing filter' if filtered else ''}. The steps "
        f"in the file range from {np.nanmin(steps):.4g} to {np.nanmax(steps):.4g} s."
    ]
    slow = {name: track.step for name, track in tracks.items() if not track.held and track.step > 1.5 * step}
    if slow:
        notes.append(
            f"{listing(list(slow), 5)} had fewer samples than that, so a model holds only well below "
            f"{0.5 / max(slow.values()):.3g} Hz."
        )
    return notes


def _usual_step(times: list[Array]) -> float:
    """Return the step of the fastest signal, as simple a number as its jitter allows."""
    most, best = max(map(len, times)), math.inf
    for time in (time for time in times if 4 * len(time) >= most):
        steps = np.diff(time)[~sampling.repeats(time)]
        steps = steps[steps > 0]
        if len(steps):
            # Leave out gaps, and the few short steps with which a solver starts.
            shortest = min(0.6 * np.median(steps), np.quantile(steps, 0.02))
            ordinary = steps[(steps >= shortest) & (steps < 1.75 * np.median(steps))]
            usual, spread = float(ordinary.mean()), 2 * float(ordinary.std()) / math.sqrt(len(ordinary))
            best = min(best, sampling.simplest(usual, spread + 1e-6 * usual))
    if not 1e-30 < best < 1e30:
        raise DynnetError("No signal has values at two different times, so there is nothing to resample.")
    return best


def _track(record: Record, name: str, usual: float, timing: Timing) -> Track:
    """Return a signal where it has values, and judge from those how it runs in between."""
    known = np.isfinite(record.signals[name]) & np.isfinite(_clock(record).time)
    time, values = _clock(record).time[known], record.signals[name][known]
    if len(time) == 0:
        raise DynnetError(f"Column {name!r} has no values in one of the experiments. Leave it out.")
    step, regular = sampling.typical_step(time), len(time) > 7 and sampling.is_regular(time)
    staircase, rare = is_staircase(values), len(time) == 1 or np.ptp(time) > 5 * usual * len(time)
    on_change = (
        (timing.missing == "hold" and (not regular or step > 1.5 * usual))
        or (staircase and bool(np.diff(values).all()))
        or (rare and not regular and not is_smooth(time, values))
    )
    return Track(time, values, step, staircase or on_change or name in record.held, on_change)


def _sampled(
    tracks: dict[str, Track], step: float, usual: float, split: bool, notes: list[str]
) -> list[Signals]:
    """Return the signals at even steps while all are known. On `split`, a long gap ends an experiment."""
    lead = max(tracks.values(), key=lambda track: len(track.time)).time
    start, stop = _overlap(tracks, notes)
    # The fastest signal keeps its own samples where it can.
    start = next(iter(lead[(lead >= start - 1e-6 * usual) & (lead < min(start + usual, stop))]), start)
    factor, count = oversampling(step, usual), (stop - start) / step + 1e-6
    check_counts(samples=int(min(count * factor, 1e18)))
    check_counts(samples=int(count), columns=len(tracks))
    fine = start + step / factor * np.arange(int((stop - start) / step * factor + 1e-6) + 1)
    scatter = np.quantile(np.abs(np.diff(lead) - usual), 0.95) if sampling.is_regular(lead) else 0.0
    jitter = min(2 * scatter + 1e-4 * usual, 0.5 * step / factor)
    signals, complete = {}, np.ones(len(fine[::factor]), dtype=bool)
    for name, track in tracks.items():
        too_slow_to_alias = not track.held and oversampling(step, track.step or step) == 1
        signals[name] = (
            track.at(fine[::factor], jitter)
            if too_slow_to_alias
            else decimated(track.at(fine, jitter), factor)
        )
        if split and not track.on_change:
            in_gap = np.r_[np.diff(track.time) > LONGEST_BRIDGE * track.step, False]
            before = np.maximum(np.searchsorted(track.time, fine[::factor] + jitter, "right") - 1, 0)
            complete &= ~in_gap[before] | (fine[::factor] <= track.time[before] + jitter)
    spans = pieces(complete, np.empty(0, int), notes)
    return [{name: values[span] for name, values in signals.items()} for span in spans]


def _overlap(tracks: dict[str, Track], notes: list[str]) -> tuple[float, float]:
    """Return the time from which and up to which every signal is known."""
    last = max(track.time[-1] for track in tracks.values())
    ends = {name: last if track.on_change else track.time[-1] for name, track in tracks.items()}
    latest, earliest = (
        max(tracks, key=lambda name: tracks[name].time[0]),
        min(ends, key=lambda name: ends[name]),
    )
    start, stop = float(tracks[latest].time[0]), float(ends[earliest])
    if start > stop:
        raise DynnetError(
            f"{latest!r} starts {start - stop:.6g} s after {earliest!r} ends. Check that they are of one "
            "experiment, and that their stamps count from the same moment in the same unit."
        )
    whole = last - min(track.time[0] for track in tracks.values())
    if stop - start < 0.99 * whole:
        notes.append(f"Kept the {stop - start:.6g} s of {whole:.6g} s in which all signals are known.")
    return start, stop
