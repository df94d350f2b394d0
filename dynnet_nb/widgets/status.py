"""Messages inside a widget: progress with its Cancel button, success and errors."""

import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import ipywidgets as w

from ..errors import DynnetError, Message
from ..options import OPTIONS, as_controls
from ..plots.summary import list_html
from ..progress import LISTENER
from .background import Job, from_the_page
from .controls import Actions, Card, message

T = TypeVar("T")
Mend = Callable[[dict[str, Any]], object]

_SECONDS_BETWEEN_STEPS = 0.25


def remedy_buttons(remedies: Iterable[dict[str, Any]], mend: Mend) -> Actions:
    """Return a button for each remedy that is made of options. A value of ``...`` is the user's to give."""
    return {
        f"{'Go to' if ... in remedy.values() else 'Apply'} {as_controls(remedy)}": partial(mend, remedy)
        for remedy in remedies
        if remedy and remedy.keys() <= OPTIONS.keys()
    }


class Status(w.VBox):
    """A line for the work under way, and one for a message. `error` is the error on show, or empty.

    Given `mend`, which sets options, the remedies of a message are buttons.
    """

    def __init__(self, mend: Mend | None = None) -> None:
        self._mend = mend
        self._work, self._message = Card(), Card()
        super().__init__([self._work, self._message], _dom_classes=["dn-column", "dn-status"])
        self._job: Job | None = None
        self.error = ""

    @property
    def value(self) -> str:
        """The HTML on show."""
        return self._work.html + self._message.html

    def say(
        self, kind: str = "", text: str = "", actions: Actions | None = None, details: Iterable[str] = ()
    ) -> None:
        """Show `text` as a `kind` of message, with buttons and folded `details`. Without text, clear it."""
        self.error = text if kind == "bad" else ""
        role = "alert" if self.error else "status"
        if self._mend:
            actions = {**remedy_buttons(Message(text).remedies, self._mend), **(actions or {})}
        listed = list_html(details)
        fold = listed and f"<details><summary>Details</summary>{listed}</details>"
        self._message.show(text and f'<div role="{role}">{message(kind, text)}{fold}</div>', actions)

    def attach(self, widget: w.Widget) -> None:
        """Add a widget to the message on show."""
        self._message.children += (widget,)

    @contextmanager
    def guard(self, work: str = "", advice: str = "") -> Iterator[None]:
        """Show `work` while the block runs, and its error with any `advice`. Jupyter would only log that."""
        self.say()
        listening = LISTENER.set(self._announce(work) if work else LISTENER.get())
        try:
            yield
        except DynnetError as error:
            self.say("bad", error.message + (advice and f"\n{advice}"))
        except KeyboardInterrupt:
            self.say("bad", "Interrupted. Your settings are kept.")
        except Exception as error:
            traceback.print_exc()
            self.say("bad", f"Unexpected {type(error).__name__}: {error}. The log console has the details.")
        finally:
            LISTENER.reset(listening)
            if work and not self._job:
                self._work.show()

    def run(
        self,
        work: str,
        compute: Callable[[], T],
        use: Callable[[T], object],
        wait: bool = False,
        advice: str = "",
    ) -> None:
        """Call ``use(compute())`` under `guard`, in place of any work that is still under way.

        Work that the page asked for goes on in the background with a Cancel button, unless told to `wait`.
        """
        self.stop()
        if wait or not from_the_page():
            with self.guard(work, advice):
                use(compute())
            return

        def finish(outcome: Callable[[], Any]) -> None:
            self._job = None
            with self.guard(work, advice):
                use(outcome())

        self.say()
        self._job = Job(compute, self._announce(work, {"Cancel": self._cancel}), finish)

    def stop(self) -> None:
        """End the work in the background, if there is any."""
        if self._job:
            self._job.cancel()
            self._job = None
            self._work.show()

    def _cancel(self) -> None:
        self.stop()
        self.say("info", "Cancelled. Your settings are kept.")

    def _announce(self, work: str, actions: Actions | None = None) -> Callable[[str], None]:
        """Show `work`, and return a function that adds a step of its progress."""
        due = 0.0

        def report(step: str) -> None:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + _SECONDS_BETWEEN_STEPS * bool(step)
                self._work.show(f'<div role="status">{message("busy", f"{work} {step}")}</div>', actions)

        report("")
        return report
