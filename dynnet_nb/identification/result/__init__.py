"""What `identify` returns, with its intervals, its simulation, its summary and its files."""

from .evidence import with_evidence
from .result import Check, OrderScore, Result, Validation
from .uncertainty import Interval

__all__ = ["Check", "Interval", "OrderScore", "Result", "Validation", "with_evidence"]
