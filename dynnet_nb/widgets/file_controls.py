"""Controls that save and upload files. Neither replaces a user's file unasked."""

import re
from collections.abc import Callable
from itertools import count
from pathlib import Path

import ipywidgets as w

from ..errors import DynnetError
from ..files import as_path, write_atomically
from .panel import button, reveal, text_box
from .status import Status

FOLDER = "dynnet_data"
"""Where uploads and copies of data go, inside the notebook's folder."""


class Saver(w.HBox):
    """A file name and a button. If the file exists, a second button must confirm that it is replaced."""

    def __init__(self, text: str, name: str, write: Callable[[Path], object], status: Status) -> None:
        self.name = text_box("", "file name", 140, name)
        self.save = button(text, self._ask)
        self.replace = button("Replace it", self._confirmed, "Overwrite the file", "dn-danger")
        super().__init__([self.name, self.save, self.replace], _dom_classes=["dn-row", "dn-saver"])
        self._write, self._status, self._questioned = write, status, ""
        self.name.observe(lambda _: reveal(self.replace, False), "value")
        reveal(self.replace, False)

    def _ask(self) -> None:
        with self._status.guard():
            if as_path(self.name.value.strip()).is_file():
                self._questioned = self.name.value
                reveal(self.replace, True)
                self._status.say("warning", f"{self.name.value} exists. Give another name, or replace it.")
            else:
                self._save()

    def _confirmed(self) -> None:
        """Replace the file that the question was about, and no other whose name was typed since."""
        (self._save if self.name.value == self._questioned else self._ask)()

    def _save(self) -> None:
        reveal(self.replace, False)
        with self._status.guard(f"Writing {self.name.value}…"):
            path = as_path(self.name.value.strip())
            self._write(path)
            self._status.say("good", f"Saved {path.resolve()}")


def uploader(receive: Callable[[list[tuple[str, bytes]]], object], **options: object) -> w.FileUpload:
    """Return an upload button that passes each file's name and content to `receive`."""
    control = w.FileUpload(icon="", **options)

    def arrived(_: object) -> None:
        if control.value:
            files = [(entry["name"], bytes(entry["content"])) for entry in control.value]
            # Emptied, the control holds no copy and takes the same file again.
            control.value = ()
            receive(files)

    control.observe(arrived, "value")
    return control


def keep(name: str, content: bytes) -> Path:
    """Store `content` in `FOLDER` under `name`, or under a numbered name if another file has that one."""
    folder = Path(FOLDER).resolve()
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise DynnetError(
            f"{folder} cannot be made: {error.strerror}. Work in a folder of your own."
        ) from None
    stem, dot, suffixes = (re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", name).strip(". ") or "data").partition(".")
    paths = (folder / f"{stem}{f'-{k}' if k > 1 else ''}{dot}{suffixes}" for k in count(1))
    path = next(p for p in paths if not p.exists() or (p.is_file() and p.read_bytes() == content))
    if not path.exists():
        write_atomically(path, content)
    return path
