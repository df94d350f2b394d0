"""Matching a node's name to a column, whatever its letter case or unit suffix."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ..errors import DynnetError, did_you_mean

_UNIT = re.compile(r"\[([^\[\]]*)\]$|\(([^\[\]]*)\)$|\s/\s([^\[\]]+)$")
_LISTED = 20


def fold(name: str) -> str:
    """Return `name` without differences of letter case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def split_unit(name: str) -> tuple[str, str]:
    """Split ``"t [ms]"``, ``"t (ms)"`` or ``"t / ms"`` into name and unit. In ``"x[2]"``, 2 is no unit."""
    found = _UNIT.search(name, max(1, len(name) - 40))
    if found is None:
        return name, ""
    base, unit = name[: found.start()], found[found.lastindex or 0].strip()
    if unit.isdigit() and not (unit == "1" and base.endswith(" ")):
        return name, ""
    return base.strip(), unit


def listing(names: Sequence[str]) -> str:
    """Return the first names for a message, and how many more there are."""
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(repr(name) for name in names[:_LISTED]) + more


class NameIndex:
    """Finds the columns that a name stands for, in a time that does not grow with their number."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = tuple(names)
        self._exact = frozenset(self.names)
        self._whole: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._bare: dict[str, list[str]] = defaultdict(list)
        for name in self.names:
            base, unit = split_unit(fold(name))
            self._whole[base, unit].append(name)
            self._bare[base].append(name)

    def matches(self, name: str) -> list[str]:
        """Return the closest matches. Two different suffixes, as in "x (left)" and "x (right)", never match."""
        if name in self._exact:
            return [name]
        base, unit = split_unit(fold(name))
        found = self._whole.get((base, unit)) or (
            self._whole.get((base, "")) if unit else self._bare.get(base)
        )
        if found and len(found) > 1:
            same_case = [column for column in found if split_unit(column)[0] == split_unit(name)[0]]
            return same_case or found
        return found or []

    def find(self, name: str, context: str = "") -> str:
        """Return the one column that `name` stands for. `context` is added to the error if there is none."""
        found = self.matches(name)
        if len(found) > 1:
            raise DynnetError(f"{name!r} matches the columns {listing(found)}. Use the full name of one.")
        if not found:
            raise DynnetError(
                f"There is no column {name!r}. The columns are {listing(self.names)}."
                f"{did_you_mean(name, self.names)}{context}"
            )
        return found[0]

    def renamed(self, mapping: dict[str, str]) -> list[str]:
        """Return all names, with those that the keys of `mapping` stand for replaced by its values."""
        new = {self.find(str(old)): str(name) for old, name in mapping.items()}
        names = [new.get(name, name) for name in self.names]
        if len(set(names)) < len(names):
            twice = next(name for name in new.values() if names.count(name) > 1)
            raise DynnetError(
                f"Renaming would give two columns the name {twice!r}. Rename the other one too."
            )
        return names
