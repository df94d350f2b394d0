"""Matching a node's name to a column, whatever its letter case or unit suffix."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from ..errors import DynnetError, did_you_mean

_UNIT = re.compile(r"\[([^\[\]]*)\]$|\(([^\[\]]*)\)$|\s/\s([^\[\]]+)$")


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


def listing(names: Sequence[str], most: int = 20) -> str:
    """Return the first names for a message, and how many more there are."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(repr(name) for name in names[:most]) + more


class NameIndex:
    """Finds the columns that a name stands for, in a time that does not grow with their number.

    `unread` gives the reason for each column that a file had and that was left out, for messages.
    """

    def __init__(self, names: Iterable[str], unread: Mapping[str, str] | None = None) -> None:
        self.names = tuple(names)
        self.unread = dict(unread or {})
        self._exact = frozenset(self.names)
        self._whole: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._bare: dict[str, list[str]] = defaultdict(list)
        for name in self.names:
            self._whole[_key(name)].append(name)
            self._bare[_key(name)[0]].append(name)

    def matches(self, name: str) -> list[str]:
        """Return the closest matches. Different suffixes, as in "x (left)" and "x (right)", never match."""
        if name in self._exact:
            return [name]
        base, unit = _key(name)
        looser = self._whole.get((base, "")) if unit else self._bare.get(base)
        found = self._whole.get((base, unit)) or looser or []
        if not unit and looser:
            return [column for column in looser if split_unit(column)[0] == name] or found
        return found

    def find(self, name: str) -> str:
        """Return the one column that `name` stands for."""
        found = self.matches(name)
        if len(found) > 1:
            raise DynnetError(f"{name!r} matches the columns {listing(found)}. Use the full name of one.")
        if found:
            return found[0]
        if left_out := NameIndex(self.unread).matches(name):
            raise DynnetError(f"Column {left_out[0]!r} was not read, because it {self.unread[left_out[0]]}.")
        known = [*self.names, *self.unread]
        advice = did_you_mean(name, known) or " Use one of these names, or rename the column."
        raise DynnetError(f"There is no column {name!r}. The columns are {listing(known)}.{advice}")

    def find_each(self, names: Iterable[str]) -> list[str]:
        """Return the column of each name, refusing two nodes such as "v" and "V" that would share one."""
        owners: dict[str, str] = {}
        columns = []
        for name in map(str, names):
            column = self.find(name)
            if owners.setdefault(column, name) != name:
                raise DynnetError(
                    f"{owners[column]!r} and {name!r} both match the column {column!r}. "
                    "Each needs a column of its own."
                )
            columns.append(column)
        return columns

    def renamed(self, mapping: Mapping[str, str]) -> list[str]:
        """Return all names, with those that the keys of `mapping` stand for replaced by its values."""
        new = dict(zip(self.find_each(check_renaming(mapping)), map(str, mapping.values()), strict=True))
        names = [new.get(name, name) for name in self.names]
        if len(set(names)) < len(set(self.names)):
            twice = next(name for name in new.values() if names.count(name) > 1)
            raise DynnetError(f"Renaming gives two columns the name {twice!r}. Rename the other one too.")
        return names


def check_renaming(mapping: Mapping[str, str]) -> Mapping[str, str]:
    """Refuse a renaming that is not a mapping."""
    if not isinstance(mapping, Mapping):
        raise DynnetError(f"{mapping!r:.60} cannot rename columns: give a mapping, such as {{'CH1': 'w1'}}.")
    return mapping


def _key(name: str) -> tuple[str, str]:
    return split_unit(fold(name))
