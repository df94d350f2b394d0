"""Progress bars that appear only once work has taken a few seconds."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

QUIET_SECONDS = 2.0


def progress(items: Iterable[T], label: str, total: int | None = None, keep: bool = False) -> Iterator[T]:
    """Yield `items` under a text bar on standard error, which terminals and notebooks both show.

    With `keep`, the finished bar stays, and says how long the work took.
    """
    from tqdm import tqdm

    yield from tqdm(items, desc=label, total=total, delay=QUIET_SECONDS, leave=keep)
