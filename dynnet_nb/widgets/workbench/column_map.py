"""`ColumnMap`: which column of the data each node and excitation is."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from typing import TypeVar

import ipywidgets as w

from ...data.names import NameIndex
from ...errors import DynnetError
from ...network.names import listing
from ..controls import hint, reveal, row
from ..panel import Section

T = TypeVar("T")

_MENUS = 24


class ColumnMap(Section):
    """A menu of columns for each signal of the network. A signal starts at the column of its own name."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._changed = changed
        self._chosen: dict[str, str] = {}
        self._found: dict[str, str | None] = {}
        self._columns: Sequence[str] = ()
        self._shown: list[str] = []
        self._entries: list[w.HBox] = []
        self._menus, self._rest = row(classes=["dn-loose"]), hint("")
        super().__init__(w.HTML("<h5>The column of each signal</h5>"), self._menus, self._rest)

    @property
    def missing(self) -> list[str]:
        """The signals without a column."""
        return [signal for signal, column in self._found.items() if column is None]

    @property
    def unused(self) -> list[str]:
        """The columns that no signal takes."""
        used = set(self._found.values())
        return [column for column in self._columns if column not in used]

    @property
    def rename(self) -> dict[str, str]:
        """The argument of `Data.rename` that carries out the choices."""
        chosen = {
            column: signal for signal, column in self._found.items() if self._chosen.get(signal) == column
        }
        rename = {column: signal for column, signal in chosen.items() if column and column != signal}
        # A column whose name goes to another column must make way.
        return rename | {n: f"unused {n}" for n in rename.values() if n in self._columns and n not in rename}

    def choose(self, signal: str, column: str | None) -> None:
        """Take `column` for `signal`. None goes back to matching by name."""
        self._chosen = {s: c for s, c in self._chosen.items() if s != signal and c != column}
        self._chosen |= {} if column is None else {signal: column}
        self._changed()

    def restore(self, rename: Mapping[str, str]) -> None:
        """Make the choices that gave `rename`."""
        self._chosen = {signal: column for column, signal in rename.items()}

    def explaining(self, work: Callable[..., T], *arguments: object) -> T:
        """Do `work`. The library's guess at a misspelt column would offer one that another signal has."""
        try:
            return work(*arguments)
        except DynnetError as error:
            if not (self.missing and str(error).startswith("There is no column")):
                raise
        raise DynnetError(
            f"There is no column for {listing(self.missing)}. "
            "Choose the column of each signal at the foot of the Network page."
        )

    def show(self, signals: Sequence[str], columns: Sequence[str]) -> None:
        """Match `signals` with `columns`, keeping the choices that still apply."""
        chosen = {s: c for s, c in self._chosen.items() if s in signals and c in columns}
        index = NameIndex([column for column in columns if column not in chosen.values()])
        matches = {
            signal: [chosen[signal]] if signal in chosen else index.matches(signal) for signal in signals
        }
        self._found = {signal: found[0] if len(found) == 1 else None for signal, found in matches.items()}
        self._columns = columns
        urgent = sorted(signals, key=lambda signal: signal not in chosen and self._found[signal] is not None)
        self._shown = list(signals if len(signals) <= _MENUS else urgent[:_MENUS])
        rest = len(signals) - len(self._shown)
        self._rest.value = f"{rest:,} more signals need a column of their own name." if rest else ""
        reveal(self, signals)
        self._fill()

    def _fill(self) -> None:
        while len(self._entries) < len(self._shown):
            menu = w.Dropdown(_dom_classes=["dn-menu"])
            self._watch(menu, "value", partial(self._picked, len(self._entries), menu))
            self._entries.append(row(w.HTML(), menu))
        with self._quietly():
            options = (("✗ no column", ""), *((column, column) for column in self._columns))
            for signal, entry in zip(self._shown, self._entries, strict=False):
                name, menu = entry.children
                name.value = f"<b>{escape(signal)}</b>"
                if menu.options != options:
                    menu.options = options
                menu.value, menu.tooltip = self._found[signal] or "", f"Column of {signal}"
        self._menus.children = self._entries[: len(self._shown)]

    def _picked(self, number: int, menu: w.Dropdown) -> None:
        self.choose(self._shown[number], menu.value or None)
