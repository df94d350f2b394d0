"""The default estimator: instrumental variables, with the inputs as the excitations predict them."""

from .core.instruments import predicted
from .core.modules import fit
from .estimate import Estimate, estimate_of
from .problem import SHARED_OPTIONS, Problem

INDIRECT = True
OPTIONS = SHARED_OPTIONS | {"bandwidth", "degree", "period"}


def estimate(problem: Problem) -> Estimate:
    """Make the error Y - G U - other modules - transients uncorrelated with the instruments dG/dtheta Z."""
    instruments = predicted(problem)
    return estimate_of(problem, instruments, fit(problem, instruments.equation, priors=True))
