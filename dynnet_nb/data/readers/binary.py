"""numpy and WAV files."""

import io
import math
import zipfile
from typing import IO

import numpy as np

from ...arrays import Array
from ...files import check_size
from ...limits import MAX_FILE_BYTES
from .table import CUT_SHORT, Options, Table, check_counts, repeated_name
from .tree import Series, tree_tables


def read_npy(content: bytes, options: Options) -> list[Table]:
    """Read one numpy array: records by their field names, or a matrix as data_1, data_2 and so on."""
    return tree_tables(_arrays({"data": io.BytesIO(content)}), options)


def read_npz(content: bytes, options: Options) -> list[Table]:
    """Read the arrays of a numpy archive."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        check_counts(columns=len(names))
        if len(set(names)) < len(names):
            raise repeated_name(max(names, key=names.count).removesuffix(".npy"))
        return tree_tables(
            _arrays({name.removesuffix(".npy"): archive.open(name) for name in names}), options
        )


def _arrays(streams: dict[str, IO[bytes]]) -> dict[str, Array]:
    """Load arrays after checking the sizes that their headers state. Pickles are never loaded."""
    npy = np.lib.format
    pickled, values, size = set(), 0, 0
    for name, stream in streams.items():
        read_header = (
            npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        )
        shape, _, dtype = read_header(stream)
        values += math.prod(shape) * len(dtype.names or [name])
        size += math.prod(shape) * dtype.itemsize
        check_counts(samples=max(shape, default=1), values=values)
        check_size("The file", size, MAX_FILE_BYTES, "unpacks to")
        if dtype.hasobject:
            pickled.add(name)
        stream.seek(0)
    return {
        name: np.empty(0, object) if name in pickled else npy.read_array(stream, allow_pickle=False)
        for name, stream in streams.items()
    }


def read_wav(content: bytes, options: Options) -> list[Table]:
    """Read the channels of a WAV file as channel_1, channel_2 and so on, with 1 for full scale."""
    from scipy.io import wavfile

    rate, samples = wavfile.read(io.BytesIO(content))
    check_counts(samples=len(samples), values=samples.size)
    if samples.dtype.kind != "f":
        full_scale = 2.0 ** (8 * samples.itemsize - 1)
        samples = samples / full_scale - (samples.dtype.kind == "u")
    channels = enumerate(samples.reshape(len(samples), -1).T, 1)
    tables = tree_tables({f"channel_{k}": Series(values, step=1 / rate) for k, values in channels}, options)
    if content.startswith(b"RIFF") and int.from_bytes(content[4:8], "little") > len(content):
        tables[0].notes.append(CUT_SHORT)
    return tables
