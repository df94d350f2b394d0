"""numpy, Parquet and TDMS files."""

import io
import math
import zipfile
from typing import IO, Any

import numpy as np

from ...errors import import_extra
from ...files import check_size
from ...limits import MAX_FILE_BYTES
from .table import Column, Options, Table, check_counts
from .tree import tree_table


def read_npy(content: bytes, options: Options) -> Table:
    """Read one numpy array: records by their field names, or a matrix as data_1, data_2 and so on."""
    count = _npy_count(io.BytesIO(content))
    check_counts(values=count or 0)
    return tree_table({"data": np.load(io.BytesIO(content), allow_pickle=False) if count else None}, options)


def read_npz(content: bytes, options: Options) -> Table:
    """Read the arrays of a numpy archive. Pickled objects are skipped, never loaded."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        counts = {
            name: _npy_count(archive.open(name)) for name in archive.namelist() if name.endswith(".npy")
        }
        check_counts(values=sum(filter(None, counts.values())))
        tree = {
            name.removesuffix(".npy"): (
                None if count is None else np.lib.format.read_array(archive.open(name), allow_pickle=False)
            )
            for name, count in counts.items()
        }
    return tree_table(tree, options)


def _npy_count(stream: IO[bytes]) -> int | None:
    """Return the number of values that an array's header states, or None if they are pickled."""
    first = np.lib.format.read_magic(stream) == (1, 0)
    shape, _, dtype = (np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0)(
        stream
    )
    check_size("An array", math.prod(shape) * dtype.itemsize, MAX_FILE_BYTES, "unpacks to")
    return None if dtype.hasobject else math.prod(shape) * len(dtype.names or [0])


def read_parquet(content: bytes, options: Options) -> Table:
    """Read the columns of numbers and time stamps in a Parquet file."""
    arrow, parquet = import_extra("pyarrow", "parquet"), import_extra("pyarrow.parquet", "parquet")
    file = parquet.ParquetFile(arrow.BufferReader(content))
    check_counts(samples=file.metadata.num_rows, columns=file.metadata.num_columns)
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    check_size("The file", sum(group.total_byte_size for group in groups), MAX_FILE_BYTES, "unpacks to")
    table = Table([])
    for field in file.schema_arrow:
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
