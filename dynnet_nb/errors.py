"""The one error a user can mend, and messages that hold the options they name as values."""

from __future__ import annotations

import difflib
import importlib
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from typing import Any, NamedTuple

Wording = Callable[[Mapping[str, Any]], str]
"""How one reader writes options: `as_keywords`, or `as_flags` and `as_controls` of options.py."""


class DynnetError(ValueError):
    """A mistake that the user can mend. The message names the value, the rule and the remedy."""

    @property
    def message(self) -> Message:
        """The message, with the options that it names."""
        return Message(self.args[0] if self.args and isinstance(self.args[0], str) else str(self))


class Mention(NamedTuple):
    """Options in a message: either a remedy, or the values at fault."""

    options: dict[str, Any]
    is_remedy: bool


class Message(str):
    """Text that is worded for Python, and keeps its `parts` so that it can be worded for other readers.

    Join it to other text with ``+``. An f-string or ``str.join`` leaves only the wording for Python.
    """

    parts: tuple[str | Mention, ...]

    def __new__(cls, *pieces: str | Mention) -> Message:
        parts = [part for piece in pieces for part in getattr(piece, "parts", [piece])]
        message = super().__new__(cls, _joined(parts, as_keywords))
        message.parts = tuple(parts)
        return message

    def __add__(self, other: str) -> Message:
        return Message(self, other)

    def __radd__(self, other: str) -> Message:
        return Message(other, self)

    @property
    def remedies(self) -> list[dict[str, Any]]:
        """The options of each remedy that the message offers. A value of ``...`` is for the user to fill."""
        return [part.options for part in self.parts if isinstance(part, Mention) and part.is_remedy]


def use(**options: Any) -> Message:
    """Return a remedy, as in ``"Try " + use(orders="auto") + "."``. With ``...`` the user chooses."""
    return Message(Mention(options, is_remedy=True))


def got(**options: Any) -> Message:
    """Return the options at fault, as in ``got(bandwidth=10) + " is too small."``."""
    return Message(Mention(options, is_remedy=False))


def worded(text: str, wording: Wording) -> str:
    """Return `text` with its options in `wording`. All else, such as a user's names, stays as it is."""
    return _joined(Message(text).parts, wording)


def as_keywords(options: Mapping[str, Any]) -> str:
    """Return `options` as Python's keyword arguments."""
    return ", ".join(
        name + ("=..." if value is ... else f"={value!r:.200}") for name, value in options.items()
    )


def _joined(parts: Iterable[str | Mention], wording: Wording) -> str:
    return "".join(wording(part.options) if isinstance(part, Mention) else part for part in parts)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return `` Did you mean 'x'?`` for the known name nearest to `name`, or "" if none is close."""
    folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    return f" Did you mean {folded[close[0]]!r}?" if close else ""


def whole_number(name: str, value: Any, minimum: int) -> int:
    """Return the argument `name` as an int, refusing fractions, text and values below `minimum`."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or value < minimum:
        raise DynnetError(
            got(**{name: value}) + f" is not allowed: give a whole number of at least {minimum}."
        )
    return int(value)


def import_extra(module: str, extra: str) -> Any:
    """Import an optional dependency, or say which extra installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise DynnetError(
            f"This needs the package {module!r}, which is not installed. "
            f'In the dynnet_nb folder, run: pip install ".[{extra}]"'
        ) from error
