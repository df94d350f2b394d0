"""`Data`: named signals of one or several experiments."""

import copy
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

    def __init__(
        self, signals: Any, sample_time: float = 1.0, *, missing: Literal["error", "split"] = "error"
    ) -> None:
        sample_time, split = check_sample_time(sample_time), wants_split(missing)
        given = signals if isinstance(signals, list | tuple) else [signals]
        if not given:
            raise DynnetError("There are no experiments: give at least one mapping or DataFrame.")
        notes: list[str] = []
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
        state = {"_experiments": tuple(experiments), "_index": NameIndex(whole[0]), "sources": ()}
        self.__setstate__({**state, "sample_time": sample_time, "notes": tuple(dict.fromkeys(notes))})

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Unpickled arrays are writeable again, so every way of making a Data passes here.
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

    def crop(self, start: int, stop: int | None = None) -> "Data":
        """Return samples `start` up to `stop` of each experiment. Negative numbers count from the end."""
        if not all(isinstance(end, Integral) for end in (start, stop) if end is not None):
            raise DynnetError(f"crop({start!r}, {stop!r}) is not allowed: give whole numbers of samples.")
        if not all(range(length)[start:stop] for length in self.lengths):
            raise DynnetError(
                f"Cropping from sample {start} to {'the end' if stop is None else stop} leaves nothing of "
                f"an experiment of {min(self.lengths)} samples. Keep a range inside it."
            )
        cropped = ({name: values[start:stop] for name, values in e.items()} for e in self._experiments)
        return self._with(_experiments=tuple(cropped))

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
        return self._with(_experiments=tuple(renamed), _index=NameIndex(names, self._index.unread))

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
