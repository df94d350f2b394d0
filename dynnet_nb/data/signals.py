"""`Data`: named signals of one or several experiments."""

import copy
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..arrays import Array
from ..errors import DynnetError, use, whole_number
from ..files import FilePath, as_path, write_csv
from .columns import (
    Signals,
    check_sample_time,
    complete_rows,
    first_missing,
    pieces,
    to_signals,
    unused_time_notes,
    wants_split,
    with_same_names,
)
from .names import NameIndex, listing
from .readers.stamps import duration
from .readers.units import unit_in_name
from .resampling import decimated
from .spikes import despiked

if TYPE_CHECKING:
    import pandas as pd

EXPERIMENT_COLUMN = "experiment"
NO_TIME_NOTE = (
    "The file gives no sample time, so 1.0 is assumed and frequencies are in cycles per sample. "
    "Give the sample time to get Hz."
)
_MAX_TREND_DEGREE = 20


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Data:
    """Named signals of one or several experiments, with one sample time. It never changes.

    ``data[name]`` is a read-only ``(N,)`` array, or a list of them for several experiments. A name matches a
    column whatever its letter case or unit suffix, if only one column does.

    Parameters
    ----------
    signals : mapping or DataFrame, or a list of them
        Real vectors by name, equally long within an experiment. They are copied to float64.
    sample_time : float
        Seconds between samples. A time column among the signals does not set it.
    missing : {"error", "split"}
        At NaN or infinity, refuse the signals or split them into experiments.
    units : mapping, optional
        The unit of each signal whose name does not end in one, such as ``{"w1": "V"}``.
    notes : list of str, optional
        Remarks to keep with the signals.

    Attributes
    ----------
    sample_time : float
        Seconds between samples.
    notes : tuple of str
        What was detected, assumed or skipped on the way in.
    sources : tuple of str
        The files that the signals came from.
    """

    sample_time: float
    notes: tuple[str, ...]
    sources: tuple[str, ...]
    _experiments: tuple[Signals, ...]
    _index: NameIndex
    _units: dict[str, str]

    def __init__(
        self,
        signals: Any,
        sample_time: float = 1.0,
        *,
        missing: Literal["error", "split"] = "error",
        units: Mapping[str, str] | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        sample_time, split = check_sample_time(sample_time), wants_split(missing)
        given = signals if isinstance(signals, list | tuple) else [signals]
        if not given:
            raise DynnetError("There are no experiments: give at least one mapping or DataFrame.")
        notes = list(notes)
        labels = [f"experiment {number}" for number in range(1, len(given) + 1)]
        whole = with_same_names([to_signals(e, notes) for e in given], labels, "Give each the same signals.")
        experiments = []
        for label, experiment in zip(labels, whole, strict=True):
            if not split and (gap := first_missing(experiment)):
                raise DynnetError(
                    f"Column {gap[0]!r}{f' of {label}' if len(given) > 1 else ''} holds "
                    f"{str(experiment[gap[0]][gap[1]]).replace('nan', 'NaN')} in row {gap[1]} (counting "
                    "from 0). Correct it, leave the column out, or split there with "
                    + use(missing="split")
                    + "."
                )
            for piece in pieces(complete_rows(experiment), np.empty(0, int), notes):
                experiments.append({name: values[piece] for name, values in experiment.items()})
        notes += unused_time_notes(experiments[0], sample_time)
        index = NameIndex(whole[0])
        found = {index.find(str(name)): str(unit) for name, unit in (units or {}).items()}
        state = {"_experiments": tuple(experiments), "_index": index, "_units": found, "sources": ()}
        self.__setstate__({**state, "sample_time": sample_time, "notes": tuple(dict.fromkeys(notes))})

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Unpickled arrays are writeable again, so every way of making a Data passes here.
        vars(self).setdefault("_units", {})
        vars(self).update(state)
        for experiment in self._experiments:
            for values in experiment.values():
                values.flags.writeable = False

    def _with(self, **changes: Any) -> "Data":
        changed = copy.copy(self)
        changed.__setstate__(changes)
        return changed

    @property
    def names(self) -> tuple[str, ...]:
        """The signals' names."""
        return self._index.names

    @property
    def lengths(self) -> tuple[int, ...]:
        """The number of samples of each experiment."""
        return tuple(len(experiment[self.names[0]]) for experiment in self._experiments)

    @property
    def units(self) -> dict[str, str]:
        """The unit of each signal that has one, from the file or from a name such as ``"w1 [V]"``."""
        return {name: unit for name in self.names if (unit := self.unit(name))}

    def column(self, name: str) -> str:
        """Return the name of the signal that `name` matches."""
        return self._index.find(str(name))

    def unit(self, name: str) -> str:
        """Return the unit of the signal that `name` matches, or "" if it has none."""
        column = self._index.find(str(name))
        return self._units.get(column) or unit_in_name(column)

    def __contains__(self, name: object) -> bool:
        return len(self._index.matches(str(name))) == 1

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __getitem__(self, name: str) -> Any:
        column = self._index.find(str(name))
        signals = [experiment[column] for experiment in self._experiments]
        return signals[0] if len(signals) == 1 else signals

    def __repr__(self) -> str:
        lengths = " + ".join(map(str, self.lengths)) if len(self.lengths) < 9 else str(sum(self.lengths))
        several = f" in {len(self.lengths)} experiments" if len(self.lengths) > 1 else ""
        lines = [
            f"Data: {lengths} samples{several}, every {self.sample_time:g} s ({1 / self.sample_time:g} Hz)",
            f"signals: {listing(self.names)}",
            *([f"from: {listing(self.sources)}"] if self.sources else []),
            *(f"note: {note}" for note in self.notes),
        ]
        return "\n  ".join(lines)

    def stack(self, names: Iterable[str]) -> list[Array]:
        """Return a new ``(N, len(names))`` array for each experiment."""
        columns = self._index.find_each([names] if isinstance(names, str) else names)
        if not columns:
            return [np.empty((length, 0)) for length in self.lengths]
        return [np.column_stack([e[column] for column in columns]) for e in self._experiments]

    def crop(self, start: int | str = 0, stop: int | str | None = None) -> "Data":
        """Return each experiment from `start` up to `stop`. Negative ones count from the end.

        Each is a sample's number, or a time since the first sample such as ``"2.5 s"`` or ``"-10 min"``.
        """
        first, last = self._sample_at(start), self._sample_at(stop)
        if not all(range(length)[first:last] for length in self.lengths):
            shortest = min(self.lengths)
            raise DynnetError(
                f"Cropping from {start if isinstance(start, str) else f'sample {start}'} to "
                f"{'the end' if stop is None else stop} leaves nothing of an experiment of {shortest} "
                f"samples, which lasts {shortest * self.sample_time:g} s. Keep a range inside it."
            )
        cropped = ({name: values[first:last] for name, values in e.items()} for e in self._experiments)
        return self._with(_experiments=tuple(cropped))

    def _sample_at(self, end: Any) -> int | None:
        if end is None or isinstance(end, Integral):
            return None if end is None else int(end)
        seconds = duration(end)
        if not abs(seconds) < 1e30:
            raise DynnetError(
                f"Cropping at {end!r:.60} is not allowed: give whole numbers of samples, or a time with its "
                "unit, such as '2.5 s'."
            )
        sample = math.ceil(seconds / self.sample_time - 1e-6)
        return min(sample, -1) if seconds < 0 else sample

    def decimate(self, factor: int) -> "Data":
        """Return every `factor`-th sample, after one anti-aliasing filter on all signals.

        The filter shifts nothing in time, and is flat up to three quarters of the new Nyquist frequency.
        """
        factor, highest = whole_number("factor", factor, 1), max(1, min(self.lengths) // 2)
        if factor > highest:
            raise DynnetError(
                f"Decimating by {factor} leaves too little of {min(self.lengths)} samples: "
                f"give at most {highest}."
            )
        if factor == 1:
            return self
        sample_time = float(f"{factor * self.sample_time:.15g}")
        return self._with(
            _experiments=tuple({n: decimated(x, factor) for n, x in e.items()} for e in self._experiments),
            sample_time=sample_time,
            notes=(*self.notes, f"Filtered each signal and kept one sample in {factor}."),
        )

    def despike(self, names: Iterable[str] | None = None) -> "Data":
        """Return the signals with each lone spike replaced by what its neighbours predict.

        Steps, pulses of a test signal and a controller's kicks stay. `names` limits it to those signals.
        """
        chosen = self._index.find_each([names] if isinstance(names, str) else names or self.names)
        experiments = tuple(e | {name: despiked(e, name) for name in chosen} for e in self._experiments)
        pairs = list(zip(self._experiments, experiments, strict=True))
        counts = {name: sum(int((old[name] != new[name]).sum()) for old, new in pairs) for name in chosen}
        replaced = ", ".join(f"{count} in {name!r}" for name, count in counts.items() if count)
        note = f"Replaced spikes: {replaced}." if replaced else "Found no spike to replace."
        return self._with(_experiments=experiments, notes=(*self.notes, note))

    def detrend(self, degree: int = 1) -> "Data":
        """Return each signal less its least-squares polynomial in time, in each experiment.

        Degree 0 removes the mean, 1 a straight drift, and 2 or 3 a bent one.
        """
        degree, highest = whole_number("degree", degree, 0), min(_MAX_TREND_DEGREE, min(self.lengths) - 2)
        if degree > highest:
            raise DynnetError(f"degree={degree} is too high for these signals: give at most {highest}.")
        return self._with(
            _experiments=tuple(_detrended(experiment, degree) for experiment in self._experiments),
            notes=(*self.notes, f"Removed a trend of degree {degree} from each signal."),
        )

    def rename(self, mapping: Mapping[str, str]) -> "Data":
        """Return the same signals with each column in `mapping` under its new name."""
        names = self._index.renamed(mapping)
        renamed = (dict(zip(names, e.values(), strict=True)) for e in self._experiments)
        units = {new: unit_in_name(new) or self.unit(old) for old, new in zip(self.names, names, strict=True)}
        index = NameIndex(names, self._index.unread)
        return self._with(_experiments=tuple(renamed), _index=index, _units=units)

    def to_dataframe(self) -> "pd.DataFrame":
        """Return a copy indexed by time in seconds, and first by experiment (from 1) if there are several."""
        import pandas as pd

        index, signals = self._joined("time [s]")
        return pd.DataFrame(signals, index=pd.DataFrame(index).set_index(list(index)).index)

    def save(self, path: FilePath) -> None:
        """Write a CSV file, with a time column, that `read_data` gives back as the same signals."""
        if as_path(path).suffix.lower() not in (".csv", ".txt"):
            raise DynnetError(f"{path} cannot be written: data are saved as CSV, so end the name in .csv.")
        index, signals = self._joined("time [samples]" if NO_TIME_NOTE in self.notes else "time [s]")
        if taken := index.keys() & signals.keys():
            raise DynnetError(f"The file needs the column {taken.pop()!r} itself. Rename that signal first.")
        write_csv(path, index | signals)

    def _joined(self, time_name: str) -> tuple[Signals, Signals]:
        """Return the index columns and the signals, with the experiments end to end."""
        index = {time_name: np.concatenate([np.arange(n) / (1 / self.sample_time) for n in self.lengths])}
        if len(self.lengths) > 1:
            index = {EXPERIMENT_COLUMN: np.repeat(np.arange(len(self.lengths)) + 1, self.lengths)} | index
        return index, {name: np.concatenate([e[name] for e in self._experiments]) for name in self.names}


def _detrended(experiment: Signals, degree: int) -> Signals:
    time = np.linspace(-1, 1, len(next(iter(experiment.values()))))
    basis = np.linalg.qr(np.polynomial.legendre.legvander(time, degree))[0]
    detrended = {}
    for name, values in experiment.items():
        rest = values - values.mean()
        rest -= basis @ (basis.T @ rest)
        # What rounding leaves of a constant or a ramp must not pass for an excitation.
        detrended[name] = rest * (np.abs(rest).max() > 1e-13 * np.abs(values).max())
    return detrended
