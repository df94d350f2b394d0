"""The instrumental-variable equations behind "ilpm-iv", the order scan and the residual checks.

`equation` lists the spectra and their instruments. `flexible` fits every module without orders, which
gives the error's spectrum and a prior for the other modules. `moments` then removes those modules,
which leaves equations in the target alone.
"""

from .moments import Moments, moments_of

__all__ = ["Moments", "moments_of"]
