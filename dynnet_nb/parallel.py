"""Run independent tasks on this machine's cores with joblib, or on a Dask cluster."""

from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack, closing
from itertools import islice
from numbers import Integral
from typing import Any, TypeVar

from .errors import DynnetError, import_extra
from .progress import progress

T = TypeVar("T")
Task = tuple[Any, ...]

CONNECT_SECONDS = 10.0
# Enough to keep a cluster busy, without holding every task's data at once.
_QUEUED_PER_THREAD = 16
_LOST = (
    "A worker process died, from a crash or from lack of memory. Try n_jobs=1 to see which task causes it."
)


def run_each(
    function: Callable[..., T], tasks: Iterable[Task], total: int, label: str, n_jobs: int, client: Any
) -> Generator[T, None, None]:
    """Yield ``function(*task)`` for each of `total` tasks as it finishes, under a progress bar.

    `n_jobs` counts processes as joblib does. `client` is None, or a Dask client, cluster or address.
    """
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise DynnetError(
            f"n_jobs={n_jobs!r} is not allowed: give a number of processes, or -1 for all cores."
        )
    if not total:
        return
    local = client is None
    outcomes = _on_joblib(function, tasks, total, n_jobs) if local else _on_dask(function, tasks, client)
    with closing(outcomes):
        yield from progress(outcomes, label, total, keep=True)


def _on_joblib(function: Callable[..., T], tasks: Iterable[Task], total: int, n_jobs: int) -> Any:
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, delayed, effective_n_jobs

    processes = min(effective_n_jobs(n_jobs), total)
    pool = Parallel(processes, return_as="generator_unordered", max_nbytes=None)
    try:
        yield from pool(delayed(function)(*task) for task in tasks)
    except BrokenExecutor as error:
        raise DynnetError(_LOST) from error


def _on_dask(function: Callable[..., T], tasks: Iterable[Task], client: Any) -> Any:
    distributed = import_extra("distributed", "dask")
    with ExitStack() as cleanup:
        if not isinstance(client, distributed.Client):
            client = cleanup.enter_context(closing(_connect(distributed, client)))
        running: set[Any] = set()
        waiting, finished = iter(tasks), distributed.as_completed(loop=client.loop)
        cleanup.callback(lambda: running and client.cancel(list(running)))

        def submit(count: int) -> None:
            for task in islice(waiting, count):
                # Wrapped, so that Dask does not search the user's tuples and texts for tasks of its own.
                future = client.submit(_Call(function, task), pure=False)
                running.add(future)
                finished.add(future)

        submit(_QUEUED_PER_THREAD * max(sum(client.nthreads().values()), 2))
        for future in finished:
            try:
                outcome = future.result()
            except distributed.KilledWorker as error:
                raise DynnetError(_LOST) from error
            running.remove(future)
            submit(1)
            yield outcome


class _Call:
    def __init__(self, function: Callable[..., Any], task: Task) -> None:
        self.function, self.task, self.__name__ = function, task, "dynnet"

    def __call__(self) -> Any:
        return self.function(*self.task)


def _connect(distributed: Any, address: Any) -> Any:
    if not (address if isinstance(address, str) else hasattr(address, "scheduler_address")):
        raise DynnetError(f"client={address!r:.80} is not a Dask client, a cluster or a scheduler's address.")
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DynnetError(
            f"No Dask scheduler answers at {address!r}. Start one with `dask scheduler` and give the address "
            "that it prints, or leave client out to run on this machine."
        ) from error
