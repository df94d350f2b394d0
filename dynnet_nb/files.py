"""Reading and writing files: the one place for size checks, encodings and atomic writes."""

import codecs
import io
import os
import re
import secrets
import stat
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .errors import DynnetError, got
from .limits import MAX_DOCUMENT_BYTES, memory_limit

FilePath = str | os.PathLike[str]

LEGACY_ENCODING = "cp1252"

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Leading apostrophes count too, so that escaping can be undone for every text.
_FORMULA = re.compile(r"['\s]*[=+\-@]")
_SURELY_FITS = 2**27
_ROWS_PER_WRITE = 10_000


def as_path(path: FilePath) -> Path:
    """Return `path` as a `Path` with ``~`` expanded, refusing what cannot name a file."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path) or not str(path):
        raise DynnetError(f"{path!r:.80} is not a file name: give a text or a Path.")
    return Path(os.path.expanduser(path))  # noqa: PTH111, as Path.expanduser raises on a name like "~$run.xlsx"


def check_size(path: FilePath, size: int, limit: int, verb: str = "holds") -> None:
    """Refuse a file that holds, or unpacks to, more than `limit` bytes."""
    if size > limit:
        raise DynnetError(
            f"{path} {verb} {size / 2**20:,.0f} MiB or more, and the limit is {limit / 2**20:,.0f} MiB. "
            "Check that it is the right file, or save a part of it."
        )
    check_memory(path, size)


def check_memory(path: FilePath, size: int) -> None:
    """Refuse a file that needs more bytes than the process can have, before the system ends it for trying."""
    if size > _SURELY_FITS and size > (limit := memory_limit()):
        raise DynnetError(
            f"{path} needs {size / 2**20:,.0f} MiB of memory or more, and the limit is "
            f"{limit / 2**20:,.0f} MiB here. Save only the part that you need."
        )


@contextmanager
def as_file(content: bytes) -> Iterator[Path]:
    """Give `content` as a temporary file, for a library that reads nothing else."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "content"
        path.write_bytes(content)
        yield path


def read_bytes(path: FilePath, limit: int) -> bytes:
    """Return the content of an ordinary file of at most `limit` bytes."""
    file = as_path(path)
    try:
        status = file.stat()
        if stat.S_ISDIR(status.st_mode):
            raise DynnetError(f"{file} is a folder. Name a file in it.")
        if not stat.S_ISREG(status.st_mode):
            raise DynnetError(f"{file} is not an ordinary file. Save its content to a file and name that.")
        check_size(file, status.st_size, limit)
        return file.read_bytes()
    except FileNotFoundError:
        raise DynnetError(f"{file} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise DynnetError(f"{file} cannot be read: {error.strerror}.") from None


def detect_encoding(content: bytes) -> str:
    """Name the encoding of a text: the one it marks, else UTF-16 or UTF-8 if it fits, else Windows-1252."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.isascii() or content.decode("utf-8")
    except UnicodeDecodeError:
        return LEGACY_ENCODING
    return "utf-8"


def decode(content: bytes, encoding: str) -> str:
    """Return `content` as text with ``\\n`` line ends, less byte-order marks and end-of-file padding."""
    try:
        # Windows-1252 leaves five bytes undefined, which other code pages use.
        text = content.decode(encoding, "replace" if encoding == LEGACY_ENCODING else "strict")
    except LookupError:
        raise DynnetError(got(encoding=encoding) + " is not known: give a name such as 'cp1251'.") from None
    except UnicodeError:
        raise DynnetError(f"The content is not {encoding} text. Save the file as UTF-8.") from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise DynnetError("The content is binary, not text. Check that it is the right file.")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put `source`, such as a file's name, in front of each `DynnetError` that the block raises."""
    try:
        yield
    except DynnetError as error:
        raise DynnetError(f"{source}: " + error.message) from error.__cause__


def read_text(path: FilePath, limit: int = MAX_DOCUMENT_BYTES) -> str:
    """Return a text file's content with ``\\n`` line ends, in the encoding that `detect_encoding` finds."""
    content = read_bytes(path, limit)
    with naming(path):
        return decode(content, detect_encoding(content))


@contextmanager
def _replacing(path: FilePath) -> Iterator[BinaryIO]:
    """Open a temporary file that takes the place of `path` once the block has ended well."""
    target = Path(os.path.realpath(as_path(path)))
    temporary = target.parent / f".dynnet-{secrets.token_hex(8)}.tmp"
    try:
        if target.exists() and not target.is_file():
            kind = "a folder" if target.is_dir() else "not an ordinary file"
            raise DynnetError(f"{path} cannot be written: it is {kind}. Give a file name.")
        if target.exists() and not os.access(target, os.W_OK):
            raise DynnetError(f"{path} cannot be written: it is read-only. Choose another name.")
        with temporary.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        temporary.replace(target)
    except FileNotFoundError:
        raise DynnetError(f"{path} cannot be written: create the folder {target.parent} first.") from None
    except OSError as error:
        raise DynnetError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Write `content` (text as UTF-8) so that `path` holds all of it, or else what it held before."""
    with _replacing(path) as stream:
        stream.write(content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content)


def import_matio() -> Any:
    """Import mat-io, less the option that it would set in pandas 2 for the whole process."""
    import pandas as pd

    with warnings.catch_warnings(action="ignore"):  # pandas 3 warns that the option will go
        infers = pd.options.future.infer_string
        import matio

        pd.options.future.infer_string = infers
    return matio


def write_matlab(path: FilePath, variables: Mapping[str, Any]) -> None:
    """Write a .mat file atomically. Its texts are UTF-16, since Octave cuts scipy's UTF-8 short."""
    with as_file(b"") as temporary:
        import_matio().save_to_mat(str(temporary), dict(variables), version="v7", oned_as="row")
        write_atomically(path, temporary.read_bytes())


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    """Undo `escape_formula`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(path: FilePath, columns: Mapping[str, ArrayLike]) -> None:
    """Write vectors of real numbers or text, atomically and at full precision. They may differ in length."""
    arrays = [np.asarray(column) for column in columns.values()]
    if not arrays or any(array.ndim != 1 or array.dtype.kind == "c" for array in arrays):
        raise DynnetError(
            f"{path} cannot be written: each column of a table must be a vector, and not complex."
        )
    with _replacing(path) as stream:
        # Without the byte-order mark, Excel reads names such as "θ" in a legacy code page.
        encoding = "utf-8" if "".join(columns).isascii() else "utf-8-sig"
        text = io.TextIOWrapper(stream, encoding, "backslashreplace", newline="")
        text.write(",".join(map(_quoted, columns)) + "\n")
        for start in range(0, max(map(len, arrays)), _ROWS_PER_WRITE):
            cells = (_cells(array[start : start + _ROWS_PER_WRITE]) for array in arrays)
            text.writelines(",".join(row) + "\n" for row in zip_longest(*cells, fillvalue=""))
        text.detach()


def _cells(values: Array) -> list[str]:
    return [_quoted(cell) if isinstance(cell, str) else str(cell) for cell in values.tolist()]


def _quoted(text: str) -> str:
    """Return text as one cell. Quotes keep it whole also in spreadsheets that split at semicolons or tabs."""
    if re.fullmatch(r"[^\W\d][\w .\[\]()/]*", text):
        return text
    return '"' + escape_formula(text).replace('"', '""') + '"'
