"""`Data`: named signals of one or several experiments."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import DynnetError
from .names import NameIndex


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Data:
    """Named signals of one or several experiments, with one sample time."""

    sample_time: float
    _experiments: tuple[dict[str, Array], ...]
    _index: NameIndex

    def __init__(self, signals: Any, sample_time: float = 1.0) -> None:
        given = signals if isinstance(signals, list | tuple) else [signals]
        experiments = tuple({str(k): np.array(v, dtype=float).ravel() for k, v in e.items()} for e in given)
        for experiment in experiments:
            for name, values in experiment.items():
                if not np.isfinite(values).all():
                    raise DynnetError(f"Column {name!r} is not finite in row {np.isfinite(values).argmin()}.")
                values.flags.writeable = False
        vars(self).update(
            sample_time=float(sample_time), _experiments=experiments, _index=NameIndex(experiments[0])
        )
        vars(self).update(notes=(), sources=())

    @property
    def names(self) -> tuple[str, ...]:
        """The signals' names."""
        return self._index.names

    @property
    def lengths(self) -> tuple[int, ...]:
        """The number of samples of each experiment."""
        return tuple(len(experiment[self.names[0]]) for experiment in self._experiments)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and len(self._index.matches(name)) == 1

    def __getitem__(self, name: str) -> Any:
        column = self._index.find(name)
        signals = [experiment[column] for experiment in self._experiments]
        return signals[0] if len(signals) == 1 else signals

    def stack(self, names: Iterable[str]) -> list[Array]:
        """Return one ``(N, len(names))`` array for each experiment."""
        columns = [self._index.find(name) for name in names]
        if not columns:
            return [np.empty((length, 0)) for length in self.lengths]
        return [np.column_stack([e[column] for column in columns]) for e in self._experiments]

    def crop(self, start: int, stop: int | None = None) -> "Data":
        """Return samples `start` up to `stop` of each experiment."""
        cropped: list[Mapping[str, Array]] = [
            {name: values[start:stop] for name, values in e.items()} for e in self._experiments
        ]
        return Data(cropped, self.sample_time)
