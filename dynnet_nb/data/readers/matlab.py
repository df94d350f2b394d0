"""MATLAB files up to version 7. Version 7.3 is HDF5."""

import io
import math
import re
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from ...files import check_size
from ...limits import MAX_FILE_BYTES
from .matlab_objects import SIGNAL_CLASSES, plain, read_objects
from .modelica import is_result, result_table
from .table import Options, Table, check_counts, repeated_name
from .tree import tree_tables

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _SPARSE, _LAST_NUMERIC, _OPAQUE = 1, 2, 3, 5, 15, 17
_COMPLEX_FLAG = 0x800


def is_version_4(content: bytes) -> bool:
    """Tell whether a file starts as a matrix of version 4 does, which has no signature."""
    for order in "<>" if len(content) > 20 else "":
        kind, _, _, imaginary, length = struct.unpack_from(order + "5I", content)
        name = content[20 : 20 + min(length, 256)]
        if (
            re.fullmatch("[01]0[0-5][0-2]", f"{kind:04}")
            and imaginary < 2
            and re.fullmatch(rb"[ -~]+\0+", name)
        ):
            return True
    return False


def read_matlab(content: bytes, options: Options) -> list[Table]:
    """Read the vectors, matrices, structs and objects of a .mat file that hold signals, and skip the rest."""
    from scipy.io import loadmat

    arrays, classes = (content, {}) if is_version_4(content) else _checked(content)
    variables = loadmat(io.BytesIO(arrays))
    if is_result(variables):
        return [result_table(loadmat(io.BytesIO(arrays), chars_as_strings=False))]
    tree = dict.fromkeys(classes) | {
        n: plain(value, {}) for n, value in variables.items() if not n.startswith("__")
    }
    objects = read_objects(content, [name for name, inside in classes.items() if inside & SIGNAL_CLASSES], {})
    return tree_tables(tree | objects, options)


def _checked(content: bytes) -> tuple[bytes, dict[str, set[str]]]:
    """Return the file unpacked and without its objects, and the classes in each variable that has any.

    The libraries trust the sizes and types that a file states, and a damaged file can crash the interpreter.
    """
    order = "<" if content[_HEADER - 2 : _HEADER] == b"IM" else ">"
    packed = list(_elements(memoryview(content)[_HEADER:], order))
    sizes = [_unpacked_size(body, order) if kind == _COMPRESSED else len(body) for kind, body in packed]
    check_size("The file", sum(sizes), MAX_FILE_BYTES, "unpacks to")
    kept: list[bytes | memoryview] = [content[:_HEADER]]
    classes: dict[str, set[str]] = {}
    bodies: dict[str, memoryview] = {}
    for (kind, body), size in zip(packed, sizes, strict=True):
        if kind == _COMPRESSED:
            # Asking for more than the stated size makes zlib go on to the checksum.
            unpacked = zlib.decompressobj().decompress(body, size + 16)
            if len(unpacked) == size + 16:
                raise ValueError("a variable is larger than it states")
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind != _MATRIX:
            raise ValueError("a variable is not a matrix")
        if not body:
            continue
        inside = _check_matrix(body, order, 0)
        parts = [part for _, part in _elements(body, order)]
        kind = _flags(parts[0], order) & 0xFF
        name = bytes(parts[1 if kind == _OPAQUE else 2]).decode("latin-1")
        if name in bodies and bodies[name] != body:
            raise repeated_name(name)
        bodies[name] = body
        if kind not in (_OBJECT, _SPARSE) and kind <= _LAST_NUMERIC and name:
            kept += [struct.pack(order + "II", _MATRIX, len(body)), body]
        if name and (inside or kind == _SPARSE or kind > _LAST_NUMERIC):
            classes[name] = inside
    if "" in bodies and any(inside & SIGNAL_CLASSES for inside in classes.values()):
        # The objects' contents are a file of their own, with a header of 8 bytes, in a nameless variable.
        *_, (_, inner) = _elements(bodies[""], order)
        _check_matrix(next(_elements(inner[8:], order))[1], order, 0)
    return b"".join(kept), classes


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


def _check_matrix(body: memoryview, order: str, depth: int) -> set[str]:
    """Check that a matrix holds what it states, and return the classes of the objects in it."""
    check_counts(depth=depth)
    if not body:
        return set()
    parts = list(_elements(body, order))
    flags = _flags(parts[0][1], order)
    kind, matrices = flags & 0xFF, [part for part_type, part in parts if part_type == _MATRIX]
    sound = len(body) % 8 == 0 and all(t in _PLAIN_TYPES or t == _MATRIX for t, _ in parts)
    if kind == _OPAQUE:
        count, simple, inner = 0, 4, 1
    else:
        shape = np.frombuffer(parts[1][1], order + "u4").tolist()
        count, sound = math.prod(shape), sound and len(shape) >= 2
        simple, inner = _expected_parts(kind, flags, count, parts, order)
    types = [part_type == _MATRIX for part_type, _ in parts]
    if not sound or len(parts) != simple + inner or types != [False] * simple + [True] * inner:
        raise ValueError("a variable does not hold what it states")
    if kind != _SPARSE and count > len(body):
        raise ValueError("a variable is smaller than it states")
    own = {bytes(parts[3][1]).decode("latin-1")} if kind in (_OBJECT, _OPAQUE) else set()
    return own.union(*(_check_matrix(matrix, order, depth + 1) for matrix in matrices))


def _expected_parts(
    kind: int, flags: int, count: int, parts: list[tuple[int, memoryview]], order: str
) -> tuple[int, int]:
    """Return how many plain elements, and then how many matrices, a matrix of this class must hold."""
    if kind == _CELL:
        return 3, count
    if kind in (_STRUCT, _OBJECT):  # an old-style object is a struct with a class name
        simple = 3 + kind
        name_length = struct.unpack(order + "i", parts[simple - 2][1])[0]
        return simple, count * (len(parts[simple - 1][1]) // max(name_length, 1))
    if kind > _LAST_NUMERIC:
        return 3, 1
    return (6 if kind == _SPARSE else 4) + bool(flags & _COMPLEX_FLAG), 0
