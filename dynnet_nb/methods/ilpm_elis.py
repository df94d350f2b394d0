"""The paper's estimator: ELiS on the indirect LPM's frequency response."""

from dataclasses import replace

from ..frf.indirect import two_stages
from ..models.fitting import fit_frf
from . import ilpm_iv
from .estimate import Estimate
from .problem import SHARED_OPTIONS, Problem

INDIRECT = True
OPTIONS = SHARED_OPTIONS | {"bandwidth", "degree", "period"}


def estimate(problem: Problem) -> Estimate:
    """Fit the target's nonparametric estimate, each line weighted by its variance.

    The default's fit supplies what the paper leaves open: the orders, and the other modules for a simulation.
    """
    settings = problem.settings
    data = problem.data.detrend(int(settings["detrend"])) if settings["detrend"] else problem.data
    lpm = (settings[name] for name in ("bandwidth", "degree", "band", "period"))
    frf = two_stages(data, problem.signals, *lpm).frf
    default = ilpm_iv.estimate(problem)
    term, plan = default.fits[0].terms[0], default.fits[0].chooser.plans[0]
    found = fit_frf(frf, term, plan._replace(orders=plan.orders or term.orders))
    return replace(default, model=found.model, root=found.root, converged=found.converged, frf=frf)
