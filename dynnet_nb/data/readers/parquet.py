"""Parquet files."""

from collections import Counter
from typing import Any

import numpy as np

from ...arrays import Array
from ...files import check_size
from ...limits import MAX_FILE_BYTES
from .table import Column, Options, Table, check_counts, repeated_name

_BATCH_BYTES = 2**26


def read_parquet(content: bytes, options: Options) -> list[Table]:
    """Read the columns of numbers, time stamps and text in a Parquet file."""
    import pyarrow as arrow
    from pyarrow import parquet, types

    file = parquet.ParquetFile(arrow.BufferReader(content))
    check_counts(samples=file.metadata.num_rows, columns=file.metadata.num_columns)
    groups = list(map(file.metadata.row_group, range(file.num_row_groups)))
    check_size("The file", sum(group.total_byte_size for group in groups), MAX_FILE_BYTES, "unpacks to")
    # pandas stores an index after the columns, or only describes it if it is a range.
    indexes = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
    ranges = (index for index in indexes if isinstance(index, dict) and index["name"])
    count = file.metadata.num_rows
    table = Table([Column(str(r["name"]), r["start"] + r["step"] * np.arange(count)) for r in ranges])
    names = Counter(file.schema_arrow.names)
    for field in sorted(file.schema_arrow, key=lambda field: field.name not in indexes):
        name, kind = field.name, field.type.value_type if types.is_dictionary(field.type) else field.type
        if names[name] > 1:
            raise repeated_name(name)
        if types.is_string(kind) or types.is_large_string(kind):
            table.columns.append(Column(name, _texts(content, name, groups)))
        elif types.is_primitive(kind) or types.is_decimal(kind):
            column = file.read([name], use_threads=False).column(0)
            table.columns.append(
                Column(name, column.cast("float64" if types.is_decimal(kind) else kind).to_numpy())
            )
        else:
            table.skipped[name] = "does not hold real numbers"
    return [table]


def _texts(content: bytes, name: str, groups: list[Any]) -> Array:
    """Return a column of text. Its stated size counts each text once, however often it repeats."""
    import pyarrow as arrow
    from pyarrow import compute, parquet

    every = (group.column(k) for group in groups for k in range(group.num_columns))
    chunks = [chunk for chunk in every if chunk.path_in_schema == name]
    # Texts stored as differences cannot be read as a dictionary, and each may be as long as its whole chunk.
    delta = any("DELTA" in encoding for chunk in chunks for encoding in chunk.encodings)
    rows = max(16, _BATCH_BYTES // max(chunk.total_uncompressed_size for chunk in chunks)) if delta else 2**20
    file = parquet.ParquetFile(arrow.BufferReader(content), read_dictionary=None if delta else [name])
    batches, size = [], 0
    for batch in file.iter_batches(rows, columns=[name], use_threads=False):
        batches.append(coded := batch.column(0).dictionary_encode())
        size += compute.sum(compute.binary_length(coded.dictionary).take(coded.indices)).as_py() or 0
        check_size("The file", size, MAX_FILE_BYTES, "unpacks to")
    words = (
        (np.array([*b.dictionary.to_pylist(), None], dtype=object), b.indices.fill_null(-1)) for b in batches
    )
    return np.concatenate([np.empty(0, object), *(texts[codes.to_numpy()] for texts, codes in words)])
