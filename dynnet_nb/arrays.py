"""Arrays in annotations. Docstrings give shapes, units and whether values are complex."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def qr_triangle(matrix: Array) -> Array:
    """Return R of the QR decomposition. numpy's own annotation says that it is a pair."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))
