"""MATLAB files up to version 7. Version 7.3 is HDF5."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...files import check_size
from ...limits import MAX_FILE_BYTES
from .table import Options, Table, check_counts
from .tree import tree_table

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _SPARSE, _LAST_NUMERIC, _OPAQUE = 1, 2, 5, 15, 17
_COMPLEX_FLAG = 0x800


def read_matlab(content: bytes, options: Options) -> Table:
    """Read the vectors, matrices and structs of a .mat file, and skip the rest."""
    from scipy.io import loadmat

    objects: dict[str, Any] = {}
    if content[_HEADER - 2 : _HEADER] in (b"IM", b"MI") and 0 not in content[:4]:
        content, objects = _checked(content)
    variables = loadmat(io.BytesIO(content))
    tree = {name: _plain(value) for name, value in variables.items() if not name.startswith("__")}
    return tree_table(objects | tree, options)


def _plain(value: Any) -> Any:
    """Turn scipy's arrays of structs, cells and characters into dicts, lists and texts."""
    if type(value) is not np.ndarray:
        return None
    if value.dtype.names:
        return [{name: _plain(item[name]) for name in value.dtype.names} for item in value.ravel("F")]
    if value.dtype.kind == "O":
        return [_plain(item) for item in value.ravel("F")]
    if value.dtype.kind == "U":
        return "".join(value.ravel()) if value.size < 2 else value.ravel().tolist()
    return value


def _checked(content: bytes) -> tuple[bytes, dict[str, None]]:
    """Return the file unpacked and without its objects, and the names of those.

    scipy trusts the sizes and types that a file states, and a damaged file can crash the interpreter.
    """
    order = "<" if content[_HEADER - 2 : _HEADER] == b"IM" else ">"
    packed = list(_elements(memoryview(content)[_HEADER:], order))
    sizes = [_unpacked_size(body, order) if kind == _COMPRESSED else len(body) for kind, body in packed]
    check_size("The file", sum(sizes), MAX_FILE_BYTES, "unpacks to")
    kept: list[bytes | memoryview] = [content[:_HEADER]]
    objects: dict[str, None] = {}
    for (kind, body), size in zip(packed, sizes, strict=True):
        if kind == _COMPRESSED:
            # Asking for more than the stated size makes zlib go on to the checksum.
            unpacked = zlib.decompressobj().decompress(body, size + 16)
            if len(unpacked) == size + 16:
                raise ValueError("a variable is larger than it states")
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind != _MATRIX:
            raise ValueError("a variable is not a matrix")
        if _check_matrix(body, order, 0):
            kept += [struct.pack(order + "II", _MATRIX, len(body)), body]
        elif body:
            parts = [part for _, part in _elements(body, order)]
            name = parts[1 if _flags(parts[0], order) & 0xFF == _OPAQUE else 2]
            objects[bytes(name).decode("latin-1")] = None
    return b"".join(kept), objects


def _unpacked_size(body: memoryview, order: str) -> int:
    """Return the size that a compressed variable states, after checking the shape that follows it."""
    start = zlib.decompressobj().decompress(body[:4096], 40).ljust(40, b"\0")
    _, size, _, _, flags, _, _, _, rows, columns = struct.unpack(order + "10I", start)
    if _SPARSE < flags & 0xFF <= _LAST_NUMERIC:
        check_counts(samples=max(rows, columns), values=rows * columns)
    return int(size)


def _flags(part: memoryview, order: str) -> int:
    return int(struct.unpack(order + "II", part)[0])


def _elements(view: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Yield the type and content of each data element in `view`."""
    position = 0
    while position + 8 <= len(view):
        kind, size = struct.unpack_from(order + "II", view, position)
        if kind >> 16:  # up to 4 bytes share their 8 with the tag
            kind, size, start, end = kind & 0xFFFF, kind >> 16, position + 4, position + 8
        else:
            start = position + 8
            end = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > min(end, len(view)):
            raise ValueError("it ends too early")
        yield kind, view[start : start + size]
        position = end


def _check_matrix(body: memoryview, order: str, depth: int) -> bool:
    """Check that a matrix holds what it states, and tell whether it is an array, cell or struct."""
    check_counts(depth=depth)
    if not body:
        return False
    parts = list(_elements(body, order))
    flags = _flags(parts[0][1], order)
    kind, matrices = flags & 0xFF, [part for part_type, part in parts if part_type == _MATRIX]
    sound = len(body) % 8 == 0 and all(t in _PLAIN_TYPES or t == _MATRIX for t, _ in parts)
    if kind == _OPAQUE:
        count, plain, inner = 0, 4, 1
    else:
        shape = np.frombuffer(parts[1][1], order + "u4").tolist()
        count, sound = math.prod(shape), sound and len(shape) >= 2
        plain, inner = _expected_parts(kind, flags, count, parts, order)
    types = [part_type == _MATRIX for part_type, _ in parts]
    if not sound or len(parts) != plain + inner or types != [False] * plain + [True] * inner:
        raise ValueError("a variable does not hold what it states")
    if kind != _SPARSE and count > len(body):
        raise ValueError("a variable is smaller than it states")
    for matrix in matrices:
        _check_matrix(matrix, order, depth + 1)
    return kind in (_CELL, _STRUCT, 4) or _SPARSE < kind <= _LAST_NUMERIC


def _expected_parts(
    kind: int, flags: int, count: int, parts: list[tuple[int, memoryview]], order: str
) -> tuple[int, int]:
    """Return how many plain elements, and then how many matrices, a matrix of this class must hold."""
    if kind == _CELL:
        return 3, count
    if kind in (_STRUCT, _STRUCT + 1):  # an old-style object is a struct with a class name
        plain = 3 + kind
        name_length = struct.unpack(order + "i", parts[plain - 2][1])[0]
        return plain, count * (len(parts[plain - 1][1]) // max(name_length, 1))
    if kind > _LAST_NUMERIC:
        return 3, 1
    return (6 if kind == _SPARSE else 4) + bool(flags & _COMPLEX_FLAG), 0
