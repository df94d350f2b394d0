"""What every estimator gives."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..frf import FRF
from ..models import TransferFunction
from .core.covariance import covariance_root, relative_error, widening
from .core.instruments import Instrumented
from .core.modules import modules_of
from .core.regression import Regression
from .problem import Problem


@dataclass(frozen=True, eq=False)
class Estimate:
    """One estimator's answer, in the user's units.

    Attributes
    ----------
    model : TransferFunction
    root : ndarray, shape (P, P)
        R with R R' the covariance of the model's parameters.
    others : dict of str to TransferFunction
        The module from each other channel.
    fits : list of Regression
        The fit of the equation, and for a model in s also the one in z that it started from.
    instruments : Instrumented
    relative_error : ndarray, shape (bins,)
        The standard error of the response of the last of `fits`, over its size.
    frf : FRF or None
        The response that the model was fitted to, if it was fitted to one.
    """

    model: TransferFunction
    root: Array
    others: dict[str, TransferFunction]
    fits: list[Regression]
    instruments: Instrumented
    relative_error: Array
    converged: bool
    frf: FRF | None = None

    @property
    def typical_error(self) -> float:
        """The median `relative_error` where the excitation is."""
        weights = np.log1p(self.fits[-1].strength(self.fits[-1].variance)) + 1e-300
        return float(np.quantile(self.relative_error, 0.5, weights=weights, method="inverted_cdf"))


def estimate_of(problem: Problem, instruments: Instrumented, fits: list[Regression]) -> Estimate:
    """Return the target of the first of `fits`."""
    found, step, gains = fits[0], problem.data.sample_time, problem.gains
    models = modules_of(found, step)
    named = {
        name: replace(models[k], numerator=models[k].numerator * gains[k])
        for k, name in enumerate(problem.channels)
    }
    target, roots = found.terms[0], [covariance_root(fit) for fit in fits]
    root = target.to_parameters(step, found.chooser.plans[0].free_delay) @ roots[0] * widening(found)
    root[: target.nb] *= gains[0]
    model, error = named.pop(problem.signals.source), relative_error(fits[-1], roots[-1])
    return Estimate(model, root, named, fits, instruments, error, found.converged)
