"""Progress of long work: a bar that appears after a few seconds, or calls to a widget that listens."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sized
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

QUIET_SECONDS = 2.0

LISTENER: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)
"""If set, it gets each step as text in place of a bar. Jupyter shows no bar during a widget's event."""


def progress(items: Iterable[T], label: str, total: int | None = None, keep: bool = False) -> Iterator[T]:
    """Yield `items` under a text bar, on standard error or in a notebook on standard output.

    With `keep`, the finished bar stays, and says how long the work took.
    """
    if listener := LISTENER.get():
        total = len(items) if isinstance(items, Sized) else total
        for number, item in enumerate(items, 1):
            listener(f"{label}: {number}" + (f" of {total}" if total else ""))
            yield item
        return
    from tqdm import tqdm

    # A notebook paints standard error red, and cannot move the cursor to a bar within a bar.
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    stream = sys.stdout if in_notebook else sys.stderr
    with tqdm(items, desc=label, total=total, delay=QUIET_SECONDS, leave=keep, file=stream) as bar:
        yield from items if in_notebook and bar.pos else bar
