"""Work on a thread of its own, so that the kernel still hears the page and its Cancel button."""

import asyncio
import contextvars
import ctypes
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from IPython import get_ipython

from ..progress import LISTENER


def from_the_page() -> bool:
    """Whether the kernel is handling a widget's event. A cell, unlike an event, expects its work done."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is not None and kernel.get_parent().get("header", {}).get("msg_type") == "comm_msg"


class Job:
    """Runs `compute`, which touches no widget. `report` and `finish` run on the caller's event loop.

    `report` gets each step of progress. `finish` gets a function that returns the outcome, or raises.
    """

    def __init__(
        self,
        compute: Callable[[], Any],
        report: Callable[[str], object],
        finish: Callable[[Callable[[], Any]], object],
    ) -> None:
        self._loop, self._context = asyncio.get_running_loop(), contextvars.copy_context()
        self._cancelled = False
        self._thread = threading.Thread(target=self._work, args=(compute, report, finish), daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        """Hear no more of the work, and stop it at its next line of Python."""
        self._cancelled = True
        if self._thread.ident and self._thread.is_alive():
            # An interrupt of the kernel reaches only its main thread.
            thread, error = ctypes.c_ulong(self._thread.ident), ctypes.py_object(KeyboardInterrupt)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)

    def _work(
        self, compute: Callable[[], Any], report: Callable[..., Any], finish: Callable[..., Any]
    ) -> None:
        with suppress(KeyboardInterrupt):
            LISTENER.set(lambda step: self._hand_over(report, step))
            outcome: Future[Any] = Future()
            try:
                outcome.set_result(compute())
            except Exception as error:
                outcome.set_exception(error)
            self._hand_over(finish, outcome.result)

    def _hand_over(self, function: Callable[[Any], object], value: object) -> None:
        self._loop.call_soon_threadsafe(lambda: self._cancelled or function(value), context=self._context)
