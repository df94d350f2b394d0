"""numpy, Parquet and TDMS files."""

import io
import math
import zipfile
from typing import IO, Any

import numpy as np

from ...arrays import Array
from ...errors import import_extra
from ...files import check_size
from ...limits import MAX_FILE_BYTES
from .table import Column, Options, Table, check_counts
from .tree import tree_table


def read_npy(content: bytes, options: Options) -> Table:
    """Read one numpy array: records by their field names, or a matrix as data_1, data_2 and so on."""
    return tree_table(_arrays({"data": io.BytesIO(content)}), options)


def read_npz(content: bytes, options: Options) -> Table:
    """Read the arrays of a numpy archive."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        check_counts(columns=len(names))
        return tree_table(_arrays({name.removesuffix(".npy"): archive.open(name) for name in names}), options)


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


def read_parquet(content: bytes, options: Options) -> Table:
    """Read the columns of numbers and time stamps in a Parquet file."""
    import pyarrow as arrow
    from pyarrow import parquet

    file = parquet.ParquetFile(arrow.BufferReader(content))
    check_counts(samples=file.metadata.num_rows, columns=file.metadata.num_columns)
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    check_size("The file", sum(group.total_byte_size for group in groups), MAX_FILE_BYTES, "unpacks to")
    # pandas stores an index after the columns, or only describes it if it is a range.
    indexes = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
    steps = np.arange(file.metadata.num_rows)
    ranges = (index for index in indexes if isinstance(index, dict) and index["name"])
    table = Table([Column(str(index["name"]), index["start"] + index["step"] * steps) for index in ranges])
    for field in sorted(file.schema_arrow, key=lambda field: field.name not in indexes):
        is_text = arrow.types.is_string(field.type) or arrow.types.is_large_string(field.type)
        if is_text or arrow.types.is_primitive(field.type) or arrow.types.is_decimal(field.type):
            column = file.read([field.name], use_threads=False).column(0)
            column = column.cast("float64") if arrow.types.is_decimal(field.type) else column
            table.columns.append(Column(field.name, column.to_numpy()))
        else:
            table.skipped[field.name] = "does not hold real numbers"
    return table


def read_tdms(content: bytes, options: Options) -> Table:
    """Read the channels of a LabVIEW TDMS file, scaled as the file prescribes."""
    with import_extra("nptdms", "tdms").TdmsFile.open(io.BytesIO(content)) as file:
        check_counts(values=sum(len(channel) for group in file.groups() for channel in group.channels()))
        tree = {group.name: {c.name: _channel(c) for c in group.channels()} for group in file.groups()}
    return tree_table(tree, options)


def _channel(channel: Any) -> dict[str, Any]:
    fields = {"values": channel[:], "unit": str(channel.properties.get("unit_string", ""))}
    if "wf_increment" in channel.properties:
        unit = channel.properties.get("wf_xunit_string") or "s"
        fields[f"wf_increment [{unit}]"] = np.asarray(channel.properties["wf_increment"])
    return fields
