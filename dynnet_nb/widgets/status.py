"""Messages inside a widget: progress, success and errors."""

import io
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stderr
from html import escape

import ipywidgets as w

from ..errors import DynnetError

SIGNS = {"good": "✓", "bad": "✗", "warning": "!", "info": "i", "busy": ""}
_BAR = re.compile(r"\r([^:]+):.*\| *(\d+)/(\d+)")


def message(kind: str, text: str) -> str:
    """Return `text`, escaped, as HTML with the sign and the colour of a `kind` out of `SIGNS`."""
    sign = f'<b class="dn-sign">{SIGNS[kind]}</b>'
    return f'<div class="dn-message dn-{kind}">{sign}<span>{escape(text)}</span></div>'


class _Relay(io.TextIOBase):
    """Stands in for standard error, which Jupyter hides during an event, and reports each progress bar."""

    def __init__(self, report: Callable[[str], None]) -> None:
        self._report, self._stream = report, sys.stderr

    def write(self, text: str) -> int:
        if bar := _BAR.match(text):
            self._report("{}: {} of {}".format(*bar.groups()))
        elif text and not text.startswith("\r"):
            self._stream.write(text)
        return len(text)


class Status(w.HTML):
    """One line for progress, success and errors. `error` is the text of the error on show, or empty."""

    def __init__(self) -> None:
        super().__init__(_dom_classes=["dn-status"])
        self._kind = self.error = ""

    def say(self, kind: str = "", text: str = "") -> None:
        """Show `text` as a `kind` of message, or nothing if it is empty."""
        self._kind, self.error = kind, text if kind == "bad" else ""
        role = "alert" if self.error else "status"
        self.value = f'<div role="{role}">{message(kind, text)}</div>' if text else ""

    @contextmanager
    def showing(self, work: str) -> Iterator[None]:
        """Show `work` and its progress while the block runs."""
        self.say("busy", work)
        relay = _Relay(lambda count: self.say("busy", f"{work} {count}"))
        try:
            with redirect_stderr(relay) if work else nullcontext():
                yield
        finally:
            if self._kind == "busy":
                self.say()

    @contextmanager
    def guard(self, work: str = "") -> Iterator[None]:
        """Show `work` while the block runs, and its error if it fails. Jupyter would only log that."""
        try:
            with self.showing(work):
                yield
        except DynnetError as error:
            self.say("bad", str(error))
        except KeyboardInterrupt:
            self.say("bad", "Interrupted. Your settings are kept.")
        except Exception as error:
            traceback.print_exc()
            self.say("bad", f"Unexpected {type(error).__name__}: {error}. The log console has the details.")
