"""`Saver`: a button that writes a file, never over a user's file unasked, and links to it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import ipywidgets as w

from ..files import as_path
from .controls import button, text_box
from .status import Status
from .transfer import Links


class Saver(w.HBox):
    """A file name and a button. `write` may run in the background, so it must touch no widget."""

    def __init__(self, text: str, name: str, write: Callable[[Path], object], status: Status) -> None:
        self.name = text_box("", "file name", 150, name)
        super().__init__([self.name, button(text, self._ask)], _dom_classes=["dn-row", "dn-saver"])
        self._write, self._status = write, status
        self._links: Links | None = None

    def _ask(self, confirmed: str | None = None) -> None:
        """Save, unless that replaces another file than the one that the user has `confirmed`."""
        with self._status.guard():
            name = self.name.value.strip()
            path = as_path(name)
            if path.is_file() and name != confirmed:
                question = f"{name} exists. Give another name, or replace it."
                self._status.say("warning", question, {"Replace it": partial(self._ask, name)})
            else:
                self._status.run(f"Writing {name}…", lambda: self._write(path), lambda _: self._saved(path))

    def _saved(self, path: Path) -> None:
        self._links = self._links or Links(self._status)
        self._links.offer(path)
        self._status.say("good", f"Saved {path.resolve()}")
        self._status.attach(self._links)
