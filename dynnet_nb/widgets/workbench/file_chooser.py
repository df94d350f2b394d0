"""`FileChooser`: an upload button beside a box for paths."""

from collections.abc import Callable
from pathlib import Path

from ...errors import DynnetError
from ...files import as_path
from ..controls import button, hint, text_box
from ..panel import Section
from ..status import Status
from ..transfer import Upload
from .source import Origin, keep


class FileChooser(Section):
    """Calls `chosen` with the files that the user uploads or names."""

    def __init__(self, chosen: Callable[[tuple[Path, ...]], None], status: Status) -> None:
        self._chosen, self._status = chosen, status
        self.upload = Upload(self._uploaded, status, multiple=True)
        self.path = text_box("", "Path of a file. Put ; between several.", 260)
        super().__init__(self.upload, hint(f"{self.upload.hint}, or"), self.path, button("Read", self._typed))
        self._dom_classes = "dn-across", "dn-row"
        self._watch(self.path, "value", self._typed)

    def show(self, origin: Origin | None) -> None:
        """Put the paths of `origin` in the box, if it has any."""
        here, paths = Path.cwd(), origin if isinstance(origin, tuple) else ()
        short = (path.relative_to(here) if path.is_relative_to(here) else path for path in paths)
        with self._quietly():
            self.path.value = "; ".join(map(str, short))

    def _typed(self) -> None:
        with self._status.guard():
            whole = self.path.value.strip()
            if not whole:
                raise DynnetError("The path is empty. Type a file's path, or upload the file.")
            # Windows puts quotes around a copied path.
            texts = [whole] if as_path(whole).is_file() else [text.strip('" ') for text in whole.split(";")]
            self._chosen(tuple(as_path(text).resolve() for text in texts if text))

    def _uploaded(self, files: list[tuple[str, Path]]) -> None:
        paths = tuple(keep(*file) for file in files)
        self.show(paths)
        self._chosen(paths)
