"""Named signals, and the readers that take them from files."""

from .reading import read_data
from .signals import Data

__all__ = ["Data", "read_data"]
