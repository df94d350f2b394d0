"""Nonparametric frequency responses: the LPM, the indirect LPM and the choice of bandwidth."""

from .bandwidth import minimum_bandwidth
from .estimation import local_fit, lpm
from .frf import FRF, BandwidthCurve, Distortion
from .indirect import IndirectLPM, indirect_lpm
from .local import LocalFit

__all__ = [
    "FRF",
    "BandwidthCurve",
    "Distortion",
    "IndirectLPM",
    "LocalFit",
    "indirect_lpm",
    "local_fit",
    "lpm",
    "minimum_bandwidth",
]
