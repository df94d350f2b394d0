"""`identify`, its result, the choice of orders, the checks, and comparisons between methods."""

from .identifying import identify
from .result import Check, OrderScore, Result, Validation
from .result.uncertainty import Interval

__all__ = ["Check", "Interval", "OrderScore", "Result", "Validation", "identify"]
