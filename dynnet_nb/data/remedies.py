"""Refusals whose remedies are tried on the file before they are offered."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from ..errors import DynnetError, use

Outcome = TypeVar("Outcome")


class Remedy(NamedTuple):
    """What the `options` of `read_data` do, as in "split there". A value of ``...`` is for the user."""

    purpose: str
    options: dict[str, Any]


class Refusal(DynnetError):
    """A problem, and the remedies that may mend it, the most fitting first."""

    def __init__(self, problem: str, *remedies: Remedy) -> None:
        super().__init__(problem)
        self.remedies = remedies


def with_working_remedies(attempt: Callable[[dict[str, Any]], Outcome]) -> Outcome:
    """Return ``attempt({})``. If that is refused, say with which further options it succeeds."""
    try:
        return attempt({})
    except Refusal as refusal:
        message, remedies = refusal.message, refusal.remedies
    offered: list[dict[str, Any]] = []
    for purpose, options in _working(attempt, remedies):
        if not any(other.items() <= options.items() for other in offered):
            offered.append(options)
            message += f" To {purpose}, use " + use(**options) + "."
    raise DynnetError(message if offered else message + " Correct that in the file.")


def _working(attempt: Callable[[dict[str, Any]], Any], remedies: Sequence[Remedy]) -> Iterator[Remedy]:
    """Yield the remedies that work alone, and then those that work with whatever else the file needs."""
    incomplete = []
    for remedy in remedies:
        try:
            if ... not in remedy.options.values():
                attempt(remedy.options)
            yield remedy
        except Refusal as refusal:
            incomplete.append((remedy, refusal.remedies))
        except DynnetError:
            continue
    for remedy, further in incomplete:
        both = [
            Remedy(f"{remedy.purpose}, and {purpose}", remedy.options | options)
            for purpose, options in further
            if ... not in options.values() and not options.keys() & remedy.options.keys()
        ]
        yield from islice(_working(attempt, both), 1)
