"""One reader for each file format. Each takes the file's bytes and gives a `Table`."""

import gzip
import io
import warnings
import zipfile
from collections.abc import Callable

from ...errors import DynnetError
from ...files import check_size
from ...limits import MAX_FILE_BYTES, MAX_WORKBOOK_BYTES
from .binary import read_npy, read_npz, read_parquet, read_tdms
from .hdf5 import read_hdf5
from .matlab import read_matlab
from .table import Options, Table, check_counts
from .text import read_text_table
from .workbook import read_workbook

Reader = Callable[[bytes, Options], Table]

_HDF5 = b"\x89HDF\r\n\x1a\n"
_BY_SIGNATURE: dict[bytes, Reader] = {
    b"MATLAB 7.3 MAT": read_hdf5,
    b"MATLAB 5.0 MAT": read_matlab,
    _HDF5: read_hdf5,
    b"\x93NUMPY": read_npy,
    b"PAR1\x15": read_parquet,
    b"TDSm": read_tdms,
}
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook. Save it as .xlsx or CSV",
    b"\x80\x04\x95": "a pickle, which could run code when read. Save the data as CSV, .npz or Parquet",
    b"\x80\x05\x95": "a pickle, which could run code when read. Save the data as CSV, .npz or Parquet",
}


def read_table(content: bytes, suffix: str, options: Options) -> Table:
    """Read a file by what it holds, whatever its name says."""
    try:
        with warnings.catch_warnings(action="ignore"):
            content = _gunzipped(content) if content.startswith(b"\x1f\x8b") else content
            return _choose_reader(content, suffix)(content, options)
    except (DynnetError, ImportError):
        raise
    except Exception as error:  # The libraries raise errors of every kind on a damaged file.
        reason = str(error)[:200] or type(error).__name__
        raise DynnetError(f"The file is damaged or cut short ({reason}). Export or copy it again.") from error


def _choose_reader(content: bytes, suffix: str) -> Reader:
    for signature, reader in _BY_SIGNATURE.items():
        if content.startswith(signature):
            return reader
    for signature, what in _REFUSED.items():
        if content.startswith(signature):
            raise DynnetError(f"The file is {what}.")
    if content.startswith(b"PK\x03\x04"):
        return _archive_reader(content)
    if content.startswith(_HDF5, 512):
        return read_hdf5
    # Version 4 has no signature, and "save -ascii" writes text under the same suffix.
    return read_matlab if suffix == ".mat" and 0 in content[:128] else read_text_table


def _archive_reader(content: bytes) -> Reader:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never gives more of a member than its stated size.
        names, size = archive.namelist(), sum(item.file_size for item in archive.infolist())
    if any(name.endswith(".npy") for name in names):
        check_size("The file", size, MAX_FILE_BYTES, "unpacks to")
        return read_npz
    if "xl/workbook.xml" in names:
        check_size("The workbook", size, MAX_WORKBOOK_BYTES, "unpacks to")
        return read_workbook
    raise DynnetError(
        "The file is an archive, but no .xlsx workbook or .npz file. Unpack it, or if it is a spreadsheet, "
        "save it as .xlsx or CSV."
    )


def _gunzipped(content: bytes) -> bytes:
    """Unpack a gzip file, after a pass that keeps nothing, since gzip does not state its size."""
    with gzip.open(io.BytesIO(content)) as stream:
        lines = 0
        while block := stream.read(2**22):
            lines += block.count(b"\n")
            check_counts(samples=lines - 1)
            check_size("The file", stream.tell(), MAX_FILE_BYTES, "unpacks to")
    return gzip.decompress(content)
