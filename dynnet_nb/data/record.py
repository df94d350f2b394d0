"""The signals on one time axis of a file, and the rows that are left out or filled in."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from . import sampling
from .columns import Signals
from .readers.numbers import is_missing
from .readers.table import Clock, Table
from .remedies import Refusal, Remedy
from .resampling import is_staircase
from .sampling import SPLIT

HOLD = Remedy("take a value as unchanged until the next one", {"missing": "hold"})


@dataclass(frozen=True)
class Timing:
    """The user's choices that can mend a record, as `read_data` documents them."""

    sample_time: float | None
    missing: str
    resample: bool
    time_unit: str | None
    time: bool
    columns: list[str] | None


@dataclass(frozen=True)
class Record:
    """Signals with their clock, at the `samples` of the `table` that they came from, or else at all of them.

    `held` names the signals whose empty cells were filled with the value before.
    """

    signals: Signals
    clock: Clock | None
    table: Table
    samples: Array | None = None
    held: frozenset[str] = frozenset()

    def __len__(self) -> int:
        return len(next(iter(self.signals.values())))

    def at(self, samples: Array | slice) -> "Record":
        """Return some of the samples."""
        return replace(
            self,
            signals={name: values[samples] for name, values in self.signals.items()},
            clock=self.clock and self.clock.at(samples),
            samples=(np.arange(len(self)) if self.samples is None else self.samples)[samples],
        )

    def only(self, names: list[str]) -> "Record":
        """Return some of the signals."""
        return replace(self, signals={name: values for name, values in self.signals.items() if name in names})

    def locate(self, sample: int) -> str:
        """Name a sample as the user would look for it."""
        return self.table.locate(sample if self.samples is None else int(self.samples[sample]))


def mended(record: Record, timing: Timing, notes: list[str]) -> Record:
    """Return a record with its empty cells dealt with as `timing` asks, and without event rows."""
    clock = record.clock
    if timing.missing != "split":
        if clock and not np.isfinite(clock.time).all():
            problem = _fault(record.table, clock.name, int(np.isfinite(clock.time).argmin()), "time")
            raise Refusal(problem, SPLIT)
        _check_cells(record, timing.missing == "hold" or timing.resample, timing.columns is None)
    if clock and clock.origin and len(record) > 2 and (np.diff(clock.time) < 0).all():
        notes.append("Reversed the rows, of which the newest came first.")
        record = record.at(slice(None, None, -1))
    if timing.missing == "hold":
        record = _filled(record, notes)
    return _without_events(record, notes) if clock else record


def _check_cells(record: Record, bridged: bool, all_columns: bool) -> None:
    """Refuse the first cell without a finite number. If empty ones are `bridged`, only text is a fault."""
    cells = {column.name: column.cells for column in record.table.columns}
    faults = {}
    for name, values in record.signals.items():
        rows = np.flatnonzero(~np.isfinite(values))
        faulty = (
            row for row in rows if not bridged or np.isinf(values[row]) or not is_missing(cells[name][row])
        )
        if (row := next(faulty, None)) is not None:
            faults[name] = int(row)
    if faults:
        sparse = [] if bridged else [name for name in faults if _is_sparse(record.signals[name])]
        name = min(sparse or faults, key=lambda name: faults[name])
        others = [other for other in record.signals if other not in faults]
        leave_out = Remedy("read only the sound columns", {"columns": others if len(others) < 9 else ...})
        known = np.flatnonzero(np.isfinite(record.signals[name]))
        slower = sampling.is_even(known.astype(float)) and not is_staircase(record.signals[name][known])
        fills = [sampling.RESAMPLE, HOLD] if slower and len(known) > 7 else [HOLD, sampling.RESAMPLE]
        remedies = [*fills, leave_out] if sparse else [leave_out, SPLIT, sampling.RESAMPLE]
        problem = _fault(record.table, name, faults[name], "finite number")
        raise Refusal(problem, *(r for r in remedies if r is not leave_out or (others and all_columns)))


def _is_sparse(values: Array) -> bool:
    """Tell a signal that is logged now and then from one with a fault or a gap."""
    known = np.flatnonzero(np.isfinite(values))
    return bool(len(known) < 0.9 * len(values) - 1 and (len(known) < 3 or np.mean(np.diff(known) > 1) > 0.05))


def _fault(table: Table, name: str, row: int, needed: str) -> str:
    cell = next((column.cells[row] for column in table.columns if column.name == name), None)
    text = "" if cell is None else str(cell).strip()
    found = f"holds {'NaN' if text == 'nan' else text!r:.60}" if text else "is empty"
    return f"Column {name!r} {found} in {table.locate(row)}, where a {needed} must be."


def _filled(record: Record, notes: list[str]) -> Record:
    """Give each empty cell the value above it, and drop the rows before every signal has its first."""
    signals, start, held = dict(record.signals), 0, []
    for name, values in record.signals.items():
        known = np.isfinite(values)
        if not known.all():
            signals[name] = values[np.maximum.accumulate(np.arange(len(values)) * known)]
            start = max(start, int(known.argmax()))
            held.append(name)
            notes.append(f"Filled {(~known).sum()} empty cell(s) of {name!r} with the value before.")
    if start:
        notes.append(f"Left out the first {start} row(s), where a signal has no value yet.")
    return replace(record, signals=signals, held=frozenset(held)).at(slice(start, None))


def has_event_rows(record: Record) -> bool:
    """Tell whether stamps repeat as at a simulator's events, across which its states do not move."""
    assert record.clock is not None
    repeats = sampling.repeats(record.clock.time)
    if not repeats.any() or repeats.all() or not np.isfinite(np.ptp(record.clock.time)):
        return False
    if np.diff(record.clock.time)[repeats].all():
        return True  # Only a solver takes such steps.
    moves = [np.abs(np.diff(x)) > 1e-7 * (np.nanmax(x) - np.nanmin(x)) for x in record.signals.values()]
    if any(moved[0] and repeats[0] and not moved[1:].any() for moved in moves):
        return False  # A step at the first stamp would be lost with its row.
    staying = [moved for moved in moves if not moved[repeats].any()]
    return len(staying) == len(moves) or any(moved[~repeats].mean() > 0.25 for moved in staying)


def _without_events(record: Record, notes: list[str]) -> Record:
    """Keep the last row of each event on the even grid, if that grid is all that is left."""
    if record.clock is None or not has_event_rows(record):
        return record
    time, repeats = record.clock.time, sampling.repeats(record.clock.time)
    steps = np.diff(time)[~repeats]
    step = steps[np.isclose(steps, np.quantile(steps, 0.75, method="higher"), 0.02, 0)].mean()
    position = (time - time[0]) / np.ptp(time) * np.round(np.ptp(time) / step)
    off_grid = np.abs(position - np.round(position)) > 1e-4 + 2e-7 * position
    kept = np.r_[~repeats, True] & ~(np.r_[False, repeats] & off_grid)
    if not sampling.is_even(time[kept]):
        return record
    notes.append(f"Left out {(~kept).sum()} row(s) at events, where a stamp repeats.")
    return record.at(kept)


def check_forward(record: Record, unit: float, resampling: bool) -> None:
    """Refuse time that goes back, or that stands still unless `resampling` can deal with it."""
    assert record.clock is not None
    time = record.clock.time
    steps = np.diff(time)
    if (steps < 0).any():
        row = int(np.argmax(steps < 0)) + 1
        raise Refusal(
            f"Time goes backward in {record.locate(row)}, from {time[row - 1]:.12g} to {time[row]:.12g}. "
            "If the rows are out of order, sort them by time.",
            SPLIT,
        )
    if (steps == 0).any():
        events = has_event_rows(record)
        if resampling and (events or np.mean(steps == 0) < 0.2):
            return
        row = int(np.argmax(steps == 0)) + 1
        ignore = [sampling.ignoring(time, unit)] if steps.any() and not events else []
        nearly_even = np.ptp(time - np.linspace(time[0], time[-1], len(time))) < 2 * sampling.typical_step(
            time
        )
        raise Refusal(
            f"Time stands still in {record.locate(row)}, at {time[row]:.12g}: rows are repeated, or the "
            "stamps have too few digits.",
            *([*ignore, sampling.RESAMPLE] if nearly_even else [sampling.RESAMPLE, *ignore]),
        )
