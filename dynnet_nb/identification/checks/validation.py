"""Test a model against a second data set."""

import numpy as np

from ...data import Data
from ...errors import DynnetError
from ...methods import METHODS
from ...methods.refinement import moments_of
from ...models.structure import Structure
from ...network import choose_signals
from ..result import Result, Validation
from ..settings import problem_of
from .residual import NEGLIGIBLE, chance, excess

FALSE_ALARMS = 0.01


def validate(result: Result, data: Data) -> Validation:
    """Test whether the model's error on `data` is correlated with that record's instruments."""
    signals = choose_signals(
        result.network, result.target, result.inputs, indirect=METHODS[result.method].INDIRECT
    )
    # The bandwidth and the period belong to the first record.
    settings = result.settings | {"bandwidth": "auto", "period": result.settings["period"] and "auto"}
    problem = problem_of(data, signals, result.method, settings)
    if result.model.domain == "z" and not np.isclose(
        data.sample_time, result.model.sample_time, rtol=1e-6, atol=0
    ):
        raise DynnetError(
            f"The data have a sample time of {data.sample_time:g} s, but the model holds for "
            f"{result.model.sample_time:g} s. Validate on data of the same sample time."
        )
    moments = moments_of(problem)
    structure = Structure.on(moments.frequency, result.orders, result.model.sample_time, result.model.domain)
    response = structure.response(result.parameters)
    misfit = moments.robust_misfit(moments.broad, response)
    error = misfit.residual(response)
    slope = misfit.weigh(structure.gradient(result.parameters))
    statistic = float(
        error @ np.linalg.solve(np.eye(len(error)) + slope @ result.covariance @ slope.T, error)
    )
    p_value, share = chance(statistic, len(error)), excess(float(error @ error), len(error), misfit.target)
    if p_value > FALSE_ALARMS:
        message = f"The model agrees with the new data, within the uncertainty of both (p = {p_value:.2g})."
    else:
        message = (
            f"The new data differ from the model by about {share:.1%} of the response (p = {p_value:.2g}). "
            + (
                "That is more than noise, but too little to matter."
                if share < NEGLIGIBLE
                else "The orders are too low, or the module differs between the records, as a nonlinear "
                "one does at another amplitude. Identify from the new data and compare."
            )
        )
    return Validation(p_value > FALSE_ALARMS or share < NEGLIGIBLE, p_value, message, problem.frf)
