"""The classical instrumental-variable method: a model from the excitations simulates the instruments."""

from .core.instruments import simulated
from .core.modules import fit
from .estimate import Estimate, estimate_of
from .problem import SHARED_OPTIONS, Problem

INDIRECT = True
OPTIONS = SHARED_OPTIONS | {"other_orders"}


def estimate(problem: Problem) -> Estimate:
    """Make the whitened error y - sum_k G_k u_k uncorrelated with the simulated inputs."""
    instruments = simulated(problem)
    return estimate_of(problem, instruments, fit(problem, instruments.equation, priors=True))
