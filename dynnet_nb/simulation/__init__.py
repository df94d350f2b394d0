"""Known systems, signals to excite them with, and examples."""

from . import examples
from .excitation import multisine
from .scoring import impulse_fit
from .system import System

__all__ = ["System", "examples", "impulse_fit", "multisine"]
