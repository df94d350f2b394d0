"""The instrumental-variable equations behind "ilpm-iv", the order scan and the residual checks.

`equation` lists the spectra and their instruments. `flexible` fits every module without orders, which
gives the error's spectrum and a prior for the other modules. `moments` then removes those modules,
which leaves equations in the target alone, and `covariance` gives the error of their solution.
"""

from .covariance import covariance_of
from .moments import Moments, moments_around, moments_of

__all__ = ["Moments", "covariance_of", "moments_around", "moments_of"]
