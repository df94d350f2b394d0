"""Checking signals that are given in memory, and cutting a record at its missing samples."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import DynnetError, got
from ..limits import MAX_COLUMNS, MAX_SAMPLES
from .names import NameIndex, listing
from .readers.units import seconds_in, time_unit

Signals = dict[str, Array]

_SHORTEST_PIECE = 20


def check_sample_time(value: Any) -> float:
    """Return `value` as a float, refusing all but a positive number of seconds."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    number = isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)
    if not number or not 1e-30 < value < 1e30:
        raise DynnetError(
            got(sample_time=value) + " is not allowed: give a positive number of seconds, such as 0.001."
        )
    return float(value)


def wants_split(missing: str) -> bool:
    """Tell whether the option `missing` asks for a split."""
    if missing not in ("error", "split"):
        raise DynnetError(f"missing={missing!r} is not allowed: give 'error' or 'split'.")
    return missing == "split"


def to_signals(given: Any, notes: list[str]) -> Signals:
    """Copy a mapping, DataFrame or record array to equally long float64 vectors, with NaN where missing."""
    if isinstance(given, np.ndarray) and given.dtype.names:
        given = {name: given[name] for name in given.dtype.names}
    if not isinstance(given, Mapping) and not (hasattr(given, "columns") and hasattr(given, "items")):
        raise DynnetError(
            f"Signals need names, which this {type(given).__name__} does not give. "
            "Pass a mapping such as {'w1': array} or a DataFrame, or use read_data for a file."
        )
    signals: Signals = {}
    for key, values in given.items():
        name = str(key)
        if name in signals:
            raise DynnetError(f"Two columns have the name {name!r}. Rename one of them.")
        if getattr(getattr(values, "dtype", None), "kind", "") in ("M", "m"):
            notes.append(f"Skipped {name!r}, which holds times. The sample time is not taken from it.")
        else:
            signals[name] = _vector(name, values)
    _check_shape(signals)
    return signals


def _vector(name: str, values: Any) -> Array:
    try:
        array = np.asanyarray(values)
    except ValueError:
        raise DynnetError(f"Column {name!r} holds lists of unequal length: give one vector.") from None
    if array.ndim == 0 or sum(size != 1 for size in array.shape) > 1:
        raise DynnetError(
            f"Column {name!r} has shape {array.shape}, but a signal is a vector. Give each channel its own "
            "name, and several experiments as a list of mappings."
        )
    if array.size > MAX_SAMPLES:
        raise DynnetError(
            f"Column {name!r} has {array.size:,} samples, and the limit is {MAX_SAMPLES:,}. Use a part of it."
        )
    if array.dtype.kind == "c":
        raise DynnetError(f"Column {name!r} is complex. Give real signals in the time domain.")
    cells = np.asarray(array).reshape(-1)
    if cells.dtype.kind in "biuf":
        vector = cells.astype(float)
    else:
        vector = np.array([_number(name, row, cell) for row, cell in enumerate(cells.tolist())], dtype=float)
    if hasattr(array, "mask"):
        vector[np.ma.getmaskarray(array).reshape(-1)] = np.nan
    return vector


def _number(name: str, row: int, cell: Any) -> float:
    if cell is None or str(cell).strip() in ("", "<NA>"):
        return math.nan
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        raise DynnetError(
            f"Column {name!r} holds {cell!r:.60} in row {row} (counting from 0), which is not a number. "
            "Correct it, or leave the column out."
        ) from None


def _check_shape(signals: Signals) -> None:
    if not 0 < len(signals) <= MAX_COLUMNS:
        raise DynnetError(f"There are {len(signals):,} signals: give from 1 to {MAX_COLUMNS:,}.")
    first = next(iter(signals))
    for name, values in signals.items():
        if len(values) != len(signals[first]):
            raise DynnetError(
                f"Column {name!r} has {len(values)} samples, but {first!r} has {len(signals[first])}. "
                "The signals of one experiment must be equally long."
            )
    if len(signals[first]) == 0:
        raise DynnetError(f"Column {first!r} has no samples.")


def unused_time_notes(signals: Signals, sample_time: float) -> list[str]:
    """Point out a signal that looks like time and disagrees with the sample time."""
    notes = []
    for name, values in signals.items():
        if (unit := time_unit(name)) is not None and len(values) > 1 and (np.diff(values) > 0).all():
            step = float(np.diff(values).mean())
            if not math.isclose(step * (seconds_in(unit) or 1), sample_time, rel_tol=0.01):
                notes.append(f"Column {name!r} steps by {step:g}, but the sample time is {sample_time:g} s.")
    return notes


def complete_rows(signals: Signals) -> Array:
    """Return, for each row, whether every signal has a finite value there."""
    complete = np.ones(len(next(iter(signals.values()))), dtype=bool)
    for values in signals.values():
        complete &= np.isfinite(values)
    return complete


def first_missing(signals: Signals) -> tuple[str, int] | None:
    """Return the column and row of the earliest value that is not finite."""
    complete = complete_rows(signals)
    if complete.all():
        return None
    row = int(complete.argmin())
    return next(name for name, values in signals.items() if not np.isfinite(values[row])), row


def pieces(complete: Array, breaks: Array, notes: list[str]) -> list[slice]:
    """Return the runs of `complete` rows, also cut before each row in `breaks`, less the very short ones."""
    edges = np.union1d(np.flatnonzero(np.diff(complete)) + 1, [0, *breaks, len(complete)])
    starts, stops = edges[:-1][complete[edges[:-1]]], edges[1:][complete[edges[:-1]]]
    if len(starts) == 0:
        raise DynnetError("No row has a value for every signal. Leave out the columns with the gaps.")
    sizes = stops - starts
    kept = sizes >= min(_SHORTEST_PIECE, sizes.max() // 10)
    if sizes.max() < len(complete):
        lost = len(complete) - sizes[kept].sum()
        notes.append(f"Split at missing samples into {kept.sum()} experiment(s), leaving out {lost} row(s).")
    return [slice(int(start), int(stop)) for start, stop in zip(starts[kept], stops[kept], strict=True)]


def with_same_names(experiments: Sequence[Signals], labels: Sequence[str], remedy: str) -> list[Signals]:
    """Return each experiment under the names of the first, or say which two differ."""
    names = list(experiments[0])
    aligned = []
    for experiment, label in zip(experiments, labels, strict=True):
        index = NameIndex(experiment)
        found = {name: match[0] for name in names if len(match := index.matches(name)) == 1}
        owner = {column: name for name, column in found.items()}
        owner.update({name: name for name in names if name in experiment})
        only_first = [name for name in names if name not in found or owner[found[name]] != name]
        only_here = [column for column in experiment if column not in owner]
        if only_first or only_here:
            sides = [(labels[0], only_first), (label, only_here)]
            detail = ", and ".join(f"only {side} has {listing(extra)}" for side, extra in sides if extra)
            raise DynnetError(f"The columns of {labels[0]} and {label} differ: {detail}. " + remedy)
        aligned.append({name: experiment[found[name]] for name in names})
    return aligned
