"""One reader for each file format. Each takes the file's bytes and gives a `Table` for each time axis."""

import gzip
import io
import re
import warnings
import zipfile
from collections.abc import Callable

from ...errors import DynnetError
from ...files import check_size
from ...limits import MAX_FILE_BYTES, MAX_WORKBOOK_BYTES
from .binary import read_npy, read_npz, read_wav
from .foreign import refuse_foreign
from .hdf5 import read_hdf5
from .labview import read_lvm, read_tdms
from .matlab import is_version_4, read_matlab
from .measurement import read_mdf, read_uff
from .parquet import read_parquet
from .table import Options, Table, check_counts
from .text import read_text_table
from .workbook import read_other_workbook, read_workbook

Reader = Callable[[bytes, Options], list[Table]]

_HDF5 = b"\x89HDF\r\n\x1a\n"
_BY_SIGNATURE: dict[bytes, Reader] = {
    rb"MATLAB 5\.0 MAT": read_matlab,
    rb"\x93NUMPY": read_npy,
    rb"PAR1\x15": read_parquet,
    rb"TDSm": read_tdms,
    rb"(RIFF|RIFX|RF64)....WAVE": read_wav,
    rb"(MDF     |UnFinMF )\d": read_mdf,
    rb"\s*-1 *\r?\n {2,5}\d{2,4}(b| *\r?\n)": read_uff,
    rb"(\xef\xbb\xbf)?LabVIEW Measurement": read_lvm,
    rb"\xd0\xcf\x11\xe0": read_other_workbook,
}


def read_tables(content: bytes, options: Options) -> list[Table]:
    """Read a file by what it holds, whatever its name says."""
    try:
        with warnings.catch_warnings(action="ignore"):
            content = _gunzipped(content) if content.startswith(b"\x1f\x8b") else content
            return _choose_reader(content)(content, options)
    except (DynnetError, ImportError, MemoryError):
        raise
    except Exception as error:  # The libraries raise errors of every kind on a damaged file.
        reason = str(error)[:200] or type(error).__name__
        raise DynnetError(f"The file is damaged or cut short ({reason}). Export or copy it again.") from error


def _choose_reader(content: bytes) -> Reader:
    # HDF5 may follow a block of the user's own, of 512 bytes or any doubling of that.
    if any(content.startswith(_HDF5, offset) for offset in (0, *(512 << k for k in range(24)))):
        return read_hdf5
    for signature, reader in _BY_SIGNATURE.items():
        if re.match(signature, content[:256], re.DOTALL):
            return reader
    if content.startswith(b"PK\x03\x04"):
        return _archive_reader(content)
    if is_version_4(content):
        return read_matlab
    refuse_foreign(content)
    return read_text_table


def _archive_reader(content: bytes) -> Reader:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never gives more of a member than its stated size.
        names, size = archive.namelist(), sum(item.file_size for item in archive.infolist())
    if any(name.endswith(".npy") for name in names):
        check_size("The file", size, MAX_FILE_BYTES, "unpacks to")
        return read_npz
    if "xl/workbook.xml" in names or "content.xml" in names:
        check_size("The workbook", size, MAX_WORKBOOK_BYTES, "unpacks to")
        return read_workbook if "xl/workbook.xml" in names else read_other_workbook
    if "xl/workbook.bin" in names:
        raise DynnetError("The file is a binary workbook (.xlsb). Save it as .xlsx or CSV.")
    if any(name.startswith("simulink/") for name in names):
        raise DynnetError(
            "The file is a Simulink model. Run it, and save its output with save('run.mat', 'out')."
        )
    raise DynnetError(
        "The file is a zip archive, but no workbook or .npz file. Unpack it, and read what it holds."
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
