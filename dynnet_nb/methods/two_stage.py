"""The two-stage method: an output-error fit on the part of the inputs that the excitations explain."""

from dataclasses import replace

from .core.instruments import simulated
from .core.modules import fit
from .estimate import Estimate, estimate_of
from .problem import SHARED_OPTIONS, Problem

INDIRECT = True
OPTIONS = SHARED_OPTIONS | {"other_orders"}


def estimate(problem: Problem) -> Estimate:
    """Fit y = sum_k G_k z_k on the simulated inputs z, weighted by the error's own spectrum."""
    instruments = simulated(problem)
    equation = replace(instruments.equation, u=instruments.equation.z)
    return estimate_of(problem, instruments, fit(problem, equation, priors=True))
