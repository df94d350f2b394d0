"""What every reader takes and gives."""

from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from ...arrays import Array
from ...errors import DynnetError
from ...files import check_memory
from ...limits import MAX_COLUMNS, MAX_NESTING, MAX_SAMPLES, MAX_VALUES
from ..names import NameIndex

CUT_SHORT = "The file is cut short, so its last samples are lost. Copy it again if you can."

_BYTES_PER_VALUE = 16  # as read, and as kept


@dataclass(frozen=True)
class Options:
    """The user's choices, as `read_data` documents them. `wanted` holds names to look for in the file."""

    wanted: tuple[str, ...] = ()
    split: bool = False
    resample: bool = False
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None

    def count_wanted(self, names: list[str]) -> int:
        """Count the wanted signals that are among `names`."""
        index = NameIndex(names if self.wanted else [])
        return sum(bool(index.matches(name)) for name in self.wanted)


@dataclass(frozen=True)
class Column:
    """One column as the file has it: numbers, time stamps, or objects such as text."""

    name: str
    cells: Array
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Clock:
    """The time of each row, with NaN where there is none, in the `unit` that the file states, if any.

    It counts from `origin`, in seconds, which is exact so that dates keep their nanoseconds. `step` is set if
    the file states only that, and no stamps. `runs` numbers the experiments, if the file tells them apart.
    """

    name: str
    time: Array
    unit: str
    origin: Fraction = Fraction(0)
    step: float | None = None
    runs: Array | None = None
    notes: tuple[str, ...] = ()

    def is_named(self, name: str) -> bool:
        """Tell whether `name` is this column's, or that of its twin in another struct."""
        return name.rpartition(".")[2] == self.name.rpartition(".")[2]

    def at(self, samples: Array | slice) -> "Clock":
        """Return the clock of some of the rows."""
        return replace(self, time=self.time[samples], runs=None if self.runs is None else self.runs[samples])


@dataclass
class Table:
    """Equally long columns on one time axis, and what else the file says about them.

    `rows` holds the file's row number of each sample, where the format has rows. `sample_times` holds the
    seconds that each setting such as ``fs`` implies. `skipped` gives, by name, why something is no column.
    `decimal` is the decimal mark that the file's numbers show, if they do, and `given_decimal` the user's.
    A reader sets `clock` if the format tells time from signals; otherwise it is one of the columns.
    """

    columns: list[Column]
    rows: Array | None = None
    sample_times: dict[str, float] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    decimal: str | None = None
    given_decimal: str | None = None
    clock: Clock | None = None

    def locate(self, sample: int) -> str:
        """Name a sample as the user would look for it."""
        if self.rows is None:
            return f"row {sample} (counting from 0)"
        return f"row {self.rows[sample]} (sample {sample})"

    def at(self, samples: Array | slice) -> "Table":
        """Return some of the rows."""
        return replace(
            self,
            columns=[replace(column, cells=column.cells[samples]) for column in self.columns],
            rows=None if self.rows is None else self.rows[samples],
            clock=self.clock and self.clock.at(samples),
        )


def even_clock(name: str, samples: int, step: float, start: Fraction = Fraction(0)) -> Clock:
    """Return the clock of a file that states its step and start in seconds."""
    return Clock(name, step * np.arange(samples), "s", start, step)


def repeated_name(name: str) -> DynnetError:
    """Return the refusal of two columns with one name."""
    return DynnetError(f"Two different columns have the name {name!r}. Rename one of them in the file.")


def check_counts(*, samples: int = 0, columns: int = 0, values: int = 0, depth: int = 0) -> None:
    """Refuse a file past the limits. Readers call this before they use the memory."""
    values = max(values, samples * columns)
    for count, limit, what in (
        (samples, MAX_SAMPLES, "samples"),
        (columns, MAX_COLUMNS, "columns"),
        (values, MAX_VALUES, "values"),
        (depth, MAX_NESTING, "levels of nesting"),
    ):
        if count > limit:
            raise DynnetError(
                f"The file holds {count:,} {what} or more, and the limit is {limit:,}. "
                "Save only the part that you need."
            )
    check_memory("The file", _BYTES_PER_VALUE * values)
