"""HDF5 files, which include MATLAB's version 7.3."""

import io
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from ...files import check_size
from ...limits import MAX_FILE_BYTES
from .matlab_objects import SIGNAL_CLASSES, read_objects
from .table import Options, Table, check_counts
from .tree import Series, tree_tables
from .units import stated_sample_time

_START = re.compile(r"t_?0|t_?start|start_?time|(wf_)?start_offset", re.I)


def read_hdf5(content: bytes, options: Options) -> list[Table]:
    """Read the arrays, groups and MATLAB objects of the file. Links to other files are not followed."""
    import h5py

    with h5py.File(io.BytesIO(content), "r") as file:
        # The first walk only adds up sizes, so that a file past the limits takes no memory.
        survey = _Walk(file, load=lambda _: None)
        survey.visit(file, 0)
        hidden = [name for name in ("#subsystem#", "#sigstream#") if survey.with_objects and name in file]
        with_objects = sorted(survey.with_objects)
        for name in hidden:
            survey.visit(file[name], 0)
        tree = _Walk(file, load=_load).visit(file, 0)
        if with_objects and not survey.leads_outside:
            records = file["#sigstream#"].items() if "#sigstream#" in hidden else []
            streams = {number: record["#data#"][()] for number, record in records if number.isdigit()}
            tree |= read_objects(content, with_objects, streams)
    return tree_tables(tree, options)


@dataclass
class _Walk:
    file: Any
    load: Callable[[Any], Any]
    nodes: int = 0
    values: int = 0
    size: int = 0
    variable: str = ""
    with_objects: set[str] = field(default_factory=set)
    leads_outside: bool = False

    def visit(self, node: Any, depth: int) -> Any:
        import h5py

        self.nodes += 1
        check_counts(depth=depth, columns=self.nodes)
        if _matlab_class(node) in SIGNAL_CLASSES:
            self.with_objects.add(self.variable)
        if isinstance(node, h5py.Group):
            fields = {}
            for key in node:
                self.variable = key if node == self.file else self.variable
                if not isinstance(node.get(key, getlink=True), h5py.HardLink):
                    self.leads_outside = True
                elif key[0] != "#" or key == "#data#":
                    fields[key] = self.visit(node[key], depth + 1)
            return _struct(node, fields)
        if not isinstance(node, h5py.Dataset) or node.shape is None:
            return None
        if node.external or node.is_virtual:
            self.leads_outside = True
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
    return {key: np.asarray(value) for key, value in _numbers(group).items()} | fields


def _numbers(node: Any) -> dict[str, float]:
    """Return the attributes that are single numbers."""
    arrays = {key: np.asarray(value) for key, value in node.attrs.items() if "MATLAB" not in key}
    return {key: float(a.item()) for key, a in arrays.items() if a.size == 1 and a.dtype.kind in "iuf"}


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
    if kind or array.dtype.kind not in "biuf" or array.size < 2:
        return array.T if kind else array
    unit = dataset.attrs.get("units", dataset.attrs.get("unit", ""))
    unit = unit.decode(errors="replace") if isinstance(unit, bytes) else str(unit)
    numbers = _numbers(dataset)
    step = next(filter(None, (stated_sample_time(key, value) for key, value in numbers.items())), None)
    start = next((value for key, value in numbers.items() if _START.fullmatch(key) and np.isfinite(value)), 0)
    return Series(array, unit, step=step, start=Fraction(start)) if unit or step else array
