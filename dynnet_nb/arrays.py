"""The array type used in annotations. Docstrings give shapes, units and whether values are complex."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
