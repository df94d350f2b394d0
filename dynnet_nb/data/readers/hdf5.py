"""HDF5 files, which include MATLAB's version 7.3."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...files import check_size
from ...limits import MAX_FILE_BYTES
from .table import Options, Table, check_counts
from .tree import tree_table


def read_hdf5(content: bytes, options: Options) -> Table:
    """Read the arrays and groups of the file itself. Links to other files are not followed."""
    import h5py

    with h5py.File(io.BytesIO(content), "r") as file:
        # The first walk only adds up sizes, so that a file past the limits takes no memory.
        _Walk(file, load=lambda _: None).visit(file, 0)
        tree = _Walk(file, load=_load).visit(file, 0)
    return tree_table(tree, options)


@dataclass
class _Walk:
    file: Any
    load: Callable[[Any], Any]
    nodes: int = 0
    values: int = 0
    size: int = 0

    def visit(self, node: Any, depth: int) -> Any:
        import h5py

        self.nodes += 1
        check_counts(depth=depth, columns=self.nodes)
        if isinstance(node, h5py.Group):
            own = (k for k in node if k[0] != "#" and isinstance(node.get(k, getlink=True), h5py.HardLink))
            fields = {key: self.visit(node[key], depth + 1) for key in own}
            return _struct(node, fields)
        if not isinstance(node, h5py.Dataset) or node.shape is None or node.external or node.is_virtual:
            return None
        self.values += node.size
        self.size += max(node.nbytes, int(np.prod(node.chunks or 0)) * node.dtype.itemsize)
        check_counts(samples=max(node.shape, default=1), values=self.values)
        check_size("The file", self.size, MAX_FILE_BYTES, "unpacks to")
        if h5py.check_ref_dtype(node.dtype):
            check_counts(columns=node.size)
            return [self.visit(self.file[ref], depth + 1) if ref else None for ref in np.ravel(node[()])]
        return self.load(node)


def _matlab_class(node: Any) -> str:
    name = node.attrs.get("MATLAB_class", "")
    return name.decode("latin-1") if isinstance(name, bytes) else str(name)


def _struct(group: Any, fields: dict[str, Any]) -> Any:
    """Return a group's fields. MATLAB keeps an array of structs as one list for each field."""
    if _matlab_class(group) not in ("", "struct"):
        return None
    listed = all(isinstance(value, list) and not _matlab_class(group[key]) for key, value in fields.items())
    if _matlab_class(group) and listed and fields:
        return [dict(zip(fields, values, strict=True)) for values in zip(*fields.values(), strict=True)]
    scalars = {key: value for key, value in group.attrs.items() if isinstance(value, np.number)}
    return {key: np.asarray(value) for key, value in scalars.items() if "MATLAB" not in key} | fields


def _load(dataset: Any) -> Any:
    import h5py

    kind = _matlab_class(dataset)
    if "MATLAB_object_decode" in dataset.attrs and kind != "cell":
        return None
    if dataset.attrs.get("MATLAB_empty"):
        return np.empty(0)
    if h5py.check_string_dtype(dataset.dtype):
        return np.ravel(dataset.asstr(errors="replace")[()]).tolist()
    array = np.asarray(dataset[()])
    if array.dtype.names == ("real", "imag"):
        return array["real"] + 1j * array["imag"]
    if kind == "char":
        lines = [row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in np.atleast_2d(array.T)]
        return lines[0] if len(lines) == 1 else lines
    return array.T if kind else array
