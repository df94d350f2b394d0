"""Known systems, signals to excite them with, and examples."""

from . import examples
from .excitation import chirp, multisine, prbs
from .scoring import impulse_fit
from .system import System

__all__ = ["System", "chirp", "examples", "impulse_fit", "multisine", "prbs"]
