"""Test a model against a second data set."""

import numpy as np

from ...data import Data
from ...errors import DynnetError
from ...frf.indirect import check_data
from ...methods import METHODS
from ...options import OPTIONS
from ..preparation import problem_of
from ..response import measured_frf
from ..result import Result, Validation
from ..result.simulation import fit_percent, simulate
from ..route import route
from .distance import distance, referee
from .tuning import FALSE_ALARMS, NEGLIGIBLE


def validate(result: Result, data: Data) -> Validation:
    """Fit the equation of `data` afresh, and test the model against it with those weights and with none."""
    check_data(data)
    if result.model.domain == "z" and not np.isclose(data.sample_time, result.model.sample_time, 1e-6, 0):
        raise DynnetError(
            f"The data have a sample time of {data.sample_time:g} s, but the model holds for "
            f"{result.model.sample_time:g} s. Validate on data of the same sample time."
        )
    method = "ilpm-iv" if METHODS[result.method].INDIRECT else "direct"
    # How the first record was taken says nothing of this one.
    kept = {name: result.settings[name] for name in ("band", "stable", "detrend") if name in result.settings}
    settings = {name: option.default for name, option in OPTIONS.items()} | kept
    chosen = route(result.network, result.target, result.inputs, method)
    problem = problem_of(data, result.network, chosen, None, settings)
    estimate = METHODS[method].estimate(problem)
    found = estimate.fits[0]
    p_value, share, _ = distance(result, problem, found, measured=found.pooled.measured)
    gross = referee(result, problem, found)

    passed = not gross and (p_value > FALSE_ALARMS or share < NEGLIGIBLE)
    if passed and p_value > FALSE_ALARMS:
        message = f"The model agrees with the new data, within the uncertainty of both (p = {p_value:.2g})."
    else:
        message = f"The new data differ from the model by about {gross or share:.1%} of the response"
        message += ", with all frequencies weighted alike. " if gross else f" (p = {p_value:.2g}). "
        message += (
            "That is more than noise, but too little to matter."
            if passed
            else "The orders are too low, or the module differs between the records, as a nonlinear one does "
            "at another amplitude. Identify from the new data and compare."
        )
    fit = None if result.others is None else fit_percent(simulate(result, data))
    return Validation(passed, p_value, message, measured_frf(problem, estimate), fit)
