"""Files between the browser and the kernel. They go in pieces: a server drops a message over 10 MiB."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import traitlets as t

from ..errors import DynnetError
from ..files import check_size
from ..limits import MAX_FILE_BYTES
from .controls import static
from .status import Status

PIECE = 2 * 2**20
"""Bytes in one message."""

_SHOWN_AS = {".html": "text/html", ".htm": "text/html"} | dict.fromkeys(
    (".csv", ".json", ".py", ".toml", ".txt"), "text/plain"
)


class Upload(anywidget.AnyWidget):
    """A button that passes ``(name, temporary file)`` for each chosen file to `receive`.

    The page announces the files' names and sizes, and then sends each piece that the kernel asks for.
    """

    _esm = static("upload.js")

    multiple = t.Bool(False).tag(sync=True)
    accept = t.Unicode().tag(sync=True)
    hint = t.Unicode(f"up to {MAX_FILE_BYTES // 2**30} GiB a file").tag(sync=True)

    def __init__(
        self, receive: Callable[[list[tuple[str, Path]]], object], status: Status, **traits: object
    ) -> None:
        super().__init__(**traits)
        self._receive, self._status = receive, status
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._files: list[tuple[str, int, Path]] = []
        self.on_msg(lambda _, content, buffers: self._heard(content, buffers))

    def _heard(self, content: dict[str, Any], buffers: list[bytes]) -> None:
        wanted = None
        with self._status.guard():
            try:
                if "files" in content:
                    self._begin(content["files"])
                elif buffers and self._files:
                    with self._files[content["file"]][2].open("r+b") as stream:
                        stream.seek(content["start"])
                        stream.write(buffers[0])
                else:
                    self._files = []
            except OSError as error:
                raise DynnetError(
                    f"The upload cannot be stored: {error.strerror}. Make room on the server's disk."
                ) from None
            wanted = self._next_piece()
            if self._files and not wanted:
                self._receive([(name, path) for name, _, path in self._files])
        self.send({"upload": content["upload"], "wanted": wanted})
        if not wanted:
            self._clear()

    def _begin(self, files: list[tuple[str, int]]) -> None:
        self._clear()
        for name, size in files:
            check_size(name, size, MAX_FILE_BYTES)
        self._folder = tempfile.TemporaryDirectory(prefix="dynnet-")
        self._files = [(name, size, Path(self._folder.name, str(k))) for k, (name, size) in enumerate(files)]
        for _, _, path in self._files:
            path.touch()

    def _next_piece(self) -> tuple[int, int, int] | None:
        """Return the number of the first file that is not whole, and the range of bytes to ask for."""
        for number, (_, size, path) in enumerate(self._files):
            if (start := path.stat().st_size) < size:
                return number, start, start + PIECE
        return None

    def _clear(self) -> None:
        if self._folder:
            self._folder.cleanup()
        self._folder, self._files = None, []


class Links(anywidget.AnyWidget):
    """Links that download a file, and open it if a browser can. They need no address on the server."""

    _esm = static("links.js")

    file = t.Dict().tag(sync=True)

    def __init__(self, status: Status) -> None:
        super().__init__(_dom_classes=["dn-links"])
        self._status, self._path = status, Path()
        self.on_msg(lambda _, content, __: self._send_piece(content))

    def offer(self, path: Path) -> None:
        """Point the links at `path`."""
        self._path = path.resolve()
        self.file = {"name": path.name, "type": _SHOWN_AS.get(path.suffix.lower())}

    def _send_piece(self, request: dict[str, Any]) -> None:
        try:
            with self._path.open("rb") as stream:
                stream.seek(request["start"])
                piece = stream.read(PIECE)
        except OSError as error:
            self._status.say("bad", f"{self._path} cannot be read: {error.strerror}. Save it again.")
            self.send(request | {"failed": True})
        else:
            self.send(request | {"last": len(piece) < PIECE}, [piece])
