"""What `identify` returns, with its intervals, its summary and its files."""

from .result import Check, OrderScore, Result, Validation
from .uncertainty import Interval

__all__ = ["Check", "Interval", "OrderScore", "Result", "Validation"]
