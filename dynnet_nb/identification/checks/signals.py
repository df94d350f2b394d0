"""Checks of the record itself: faulty samples, drift, and what the graph says about a direct method."""

import numpy as np

from ...data import Data
from ...data.quality import signal_warnings
from ...methods import Estimate, Problem
from ...network import Signals
from ..result import Check, Result

TREND = 0.05
"""A straight line that holds this share of a signal's variance is worth a second fit without it."""


def data_checks(data: Data, signals: Signals, problem: Problem) -> list[Check]:
    """Look for clipping and spikes in the nodes, and for what biases a direct method."""
    faults = signal_warnings(data, [*signals.inputs, signals.output])
    checks = [Check("signals", False, message) for message in faults]
    checks = checks or [Check("signals", True, "No node signal is clipped or has a lone spike.")]
    if problem.stages is None:
        checks += [Check("confounder", False, str(finding)) for finding in signals.confounders]
    return checks


def drifting(data: Data, signals: Signals) -> list[str]:
    """Return the nodes that show a clear straight-line trend in some experiment."""
    names = [*signals.inputs, signals.output]
    found = np.zeros(len(names), dtype=bool)
    for table in data.stack(names):
        ramp, centred = np.linspace(-1, 1, len(table)), table - table.mean(axis=0)
        found |= (ramp @ centred) ** 2 > max(TREND, 25 / len(table)) * (ramp @ ramp) * (centred**2).sum(
            axis=0
        )
    return [name for name, trend in zip(names, found, strict=True) if trend]


def drift_check(result: Result, detrended: Estimate, names: list[str]) -> Check:
    """Compare `result` with the estimate from the same data without their trends."""
    errors = np.sqrt(np.diag(detrended.covariance))
    shift = np.abs(detrended.model.parameters(result.orders) - result.parameters)
    own, other = (model.response(result.frf.frequency) for model in (result.model, detrended.model))
    changed = np.any(np.maximum(shift, result.standard_errors) > 2 * errors)
    matters = changed and np.linalg.norm(own - other) > 0.005 * np.linalg.norm(other)
    if matters:
        return Check(
            "drift",
            False,
            f"There is a slow drift in {', '.join(names)}, and removing it changes the model or its error "
            "bars. Pass detrend=True, or start the band above the drift.",
        )
    return Check("drift", True, f"The trend in {', '.join(names)} does not change the model.")
