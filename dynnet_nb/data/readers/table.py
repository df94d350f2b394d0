"""What every reader takes and gives."""

from dataclasses import dataclass, field

from ...arrays import Array
from ...errors import DynnetError
from ...limits import MAX_COLUMNS, MAX_NESTING, MAX_SAMPLES, MAX_VALUES
from ..names import NameIndex


@dataclass(frozen=True)
class Options:
    """The user's choices, as `read_data` documents them. `wanted` holds names to look for in the file."""

    wanted: tuple[str, ...] = ()
    split: bool = False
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


@dataclass
class Table:
    """Equally long columns, and what else the file says about them.

    `rows` holds the file's row number of each sample, where the format has rows. `sample_times` holds the
    seconds that each setting such as ``fs`` implies. `skipped` gives, by name, why something is no column.
    `decimal` is the decimal mark that the file's numbers show, if they do.
    """

    columns: list[Column]
    rows: Array | None = None
    sample_times: dict[str, float] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    decimal: str | None = None

    def locate(self, sample: int) -> str:
        """Name a sample as the user would look for it."""
        if self.rows is None:
            return f"row {sample} (counting from 0)"
        return f"row {self.rows[sample]} (sample {sample})"


def check_counts(*, samples: int = 0, columns: int = 0, values: int = 0, depth: int = 0) -> None:
    """Refuse a file past the limits. Readers call this before they use the memory."""
    for count, limit, what in (
        (samples, MAX_SAMPLES, "samples"),
        (columns, MAX_COLUMNS, "columns"),
        (max(values, samples * columns), MAX_VALUES, "values"),
        (depth, MAX_NESTING, "levels of nesting"),
    ):
        if count > limit:
            raise DynnetError(
                f"The file holds {count:,} {what} or more, and the limit is {limit:,}. "
                "Save only the part that you need."
            )
