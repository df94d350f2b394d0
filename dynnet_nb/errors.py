"""The one error a user can mend, and helpers for its messages."""

import difflib
import importlib
from collections.abc import Iterable
from numbers import Integral
from typing import Any


class DynnetError(ValueError):
    """A mistake that the user can mend. The message names the value, the rule and the remedy."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return `` Did you mean 'x'?`` for the known name nearest to `name`, or "" if none is close."""
    folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    return f" Did you mean {folded[close[0]]!r}?" if close else ""


def whole_number(name: str, value: Any, minimum: int) -> int:
    """Return the argument `name` as an int, refusing fractions, text and values below `minimum`."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or value < minimum:
        raise DynnetError(f"{name}={value!r} is not allowed: give a whole number of at least {minimum}.")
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
