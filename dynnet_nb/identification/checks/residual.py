"""Test whether the equation error still follows the inputs or the excitations."""

from dataclasses import replace

import numpy as np

from ...data import Data
from ...errors import use
from ...methods import Estimate, Problem
from ...methods.core.equation import end_to_end
from ...methods.core.noise import Misfit, chance, misfit
from ...methods.core.regression import Regression
from ...methods.core.tuning import TAPS
from ...models.filtering import sampled_poles
from ..edges import missing_edges
from ..result import Check, Result
from .distance import referee
from .tuning import FALSE_ALARMS, NOTICEABLE


def residual_checks(result: Result, problem: Problem, estimate: Estimate) -> list[Check]:
    """Test the orders, with the fit's weights and without. With excitations, test the network too."""
    # The equation's own fit of these orders is tested, so the verdict does not depend on the estimator.
    found = estimate.fits[-1 if result.process else 0]
    # The error of a direct method returns in its inputs, so only their past can test it.
    free = [k for k, name in enumerate(problem.channels) if problem.indirect or name not in problem.fed_back]
    if share := max([_left_in_target(found, 0 not in free), *(_share(found, found.misfit(k)) for k in free)]):
        return [_missed("residual", "The residual is correlated with the inputs", share, result)]
    checks = [
        Check("residual", True, f"The residual shows no misfit above {NOTICEABLE:.0%} of the response.")
    ]
    if gross := 0.0 if result.process else referee(result, problem, found):
        checks.append(
            _missed("referee", "With all frequencies weighted alike, the error is no noise", gross, result)
        )
    else:
        checks.append(Check("referee", True, "With all frequencies weighted alike, the model holds too."))
    if problem.settings["at_rest"]:
        checks.append(_start(found))
    if len(problem.signals.instruments) > len(problem.signals.independent_inputs):
        checks.append(_network(problem, found))
    return checks


def with_missing_edges(checks: list[Check], result: Result, data: Data) -> list[Check]:
    """Let the first of the `checks` that fails name the edges into the output that the network lacks."""
    failed = next((check for check in checks if not check.passed), None)
    likely = failed and missing_edges(data, result.network, result.target[1])
    return [replace(c, message=c.message + f" {likely}") if likely and c is failed else c for c in checks]


def _share(found: Regression, test: Misfit) -> float:
    """Return a clear correlation of the error, as a share of the response, or 0."""
    return _if_clear(test.chance, test.excess / (found.strength(found.noise).sum() + 1e-300))


def _left_in_target(found: Regression, strictly_past: bool) -> float:
    """Return the share of the response that further taps and lags in the target would clearly add, or 0.

    This score test has few degrees of freedom, so it sees what is spread too thinly over the bins.
    """
    target, rows = found.terms[0], found.pooled.clean
    first = max(round(target.delay) - 2, int(strictly_past))
    columns = found.chooser.jacobian(found.terms)
    driven = target.numerators[0] @ columns[0][: target.nb]
    poles = np.exp(-np.geomspace(4 * rows.angle.min(), 0.3, 4))[:, None]
    lags = 1 / (1 - poles * rows.shift)
    more = [[rows.delayed(first + k)[0] for k in range(10)], driven * lags]
    # A lag's own transients are no sign of it: they also follow a drift.
    steps = rows.ends if target.at_rest else np.concatenate([rows.ends, rows.starts])
    fitter = found.chooser.fitter.beside(np.concatenate([*columns, *(step * lags for step in steps)]))
    basis = fitter.beside(np.concatenate(more)).nuisance[-1]
    statistic = float(np.sum((basis @ fitter.projected(found.residual)) ** 2))
    return _if_clear(chance(statistic, len(basis)), (statistic - len(basis)) / (found.explained + 1e-300))


def _if_clear(probability: float, power: float) -> float:
    return float(np.sqrt(power)) if probability < FALSE_ALARMS and power > NOTICEABLE**2 else 0.0


def _missed(name: str, finding: str, share: float, result: Result) -> Check:
    message = f"{finding}: {result.orders} misses about {min(share, 1):.0%} of the response. "
    settings = result.settings
    remedy: dict[str, str | None] = {key: None for key in ("at_rest", "other_orders") if settings[key]}
    if not (result.order_table or result.process):
        remedy["orders"] = "auto"
    # Forced stability holds an unstable pole just inside the boundary.
    if settings["stable"] and np.any(np.abs(sampled_poles(result.model)) > 0.9):
        remedy["stable"] = None
    if remedy:
        return Check(name, False, message + "Use " + use(**remedy) + ".", remedy)
    advice = (
        "No orders remove that, so the plant is not linear at this amplitude, a large disturbance coincides "
        f"with the test, or the network lacks an edge into {result.target[1]}."
    )
    return Check(name, False, message + advice)


def _start(found: Regression) -> Check:
    """Test the user's word that the record starts at rest."""
    if (
        found.chooser.other_start(found.chooser.fitter.linear(found.terms), found.pooled.measured)
        .terms[0]
        .at_rest
    ):
        return Check("start", True, "The data agree with a start at rest.")
    remedy = {"at_rest": None}
    message = "The record does not start at rest, and its start would bias the model. Use "
    return Check("start", False, message + use(**remedy) + ".", remedy)


def _network(problem: Problem, found: Regression) -> Check:
    """Spare excitations can contradict the network. Without them, any network fits."""
    tables = [(x - x[0]).T for x in problem.data.stack(problem.signals.instruments)]
    joined = len(tables) > len(found.equation.y)
    spectra = found.equation.spectra(end_to_end(tables, TAPS) if joined else tables)
    each = zip(*spectra, strict=True)
    if not any(_share(found, misfit(found.pooled.bins, x, found.errors, found.noise)) for x in each):
        return Check("network", True, "The spare excitations agree with the network.")
    message = (
        "The residual is correlated with the excitations, and no model from the inputs removes that: an "
        f"excitation reaches {problem.signals.output} by a path that the network lacks, or the system is not "
        "linear. Check the edges into that node and where each excitation enters."
    )
    return Check("network", False, message)
