"""The estimators, one file each.

A file has ``estimate(problem) -> Estimate``; `INDIRECT`, which says whether it needs excitations;
and `OPTIONS`, the arguments of `identify` that it honours. `core` has the rest.
"""

from types import ModuleType

from . import direct, ebdm, ilpm_elis, ilpm_iv, iv, two_stage
from .estimate import Estimate
from .problem import Problem

METHODS: dict[str, ModuleType] = {
    "ilpm-iv": ilpm_iv,
    "ilpm-elis": ilpm_elis,
    "direct": direct,
    "ebdm": ebdm,
    "two-stage": two_stage,
    "iv": iv,
}

__all__ = ["METHODS", "Estimate", "Problem"]
