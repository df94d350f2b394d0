"""Test a sketch of a network against the data, or propose one."""

from .outcome import NetworkCheck
from .testing import check_network, estimate_network

__all__ = ["NetworkCheck", "check_network", "estimate_network"]
