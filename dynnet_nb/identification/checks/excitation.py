"""Checks of the excitations: does each move the network, and do they suit the paper's estimator?"""

import numpy as np

from ...data import Data
from ...errors import use
from ...methods import Estimate, Problem
from ...methods.core.equation import Equation
from ...methods.core.regression import unfitted
from ...network import Network
from ...network.search import spread
from ..result import Check, Result
from .tuning import UNRELATED


def excitation_checks(result: Result, data: Data, problem: Problem, estimate: Estimate) -> list[Check]:
    """Return the failed checks of the excitations, or one that passed."""
    if not problem.indirect:
        return []
    if not problem.broadband:
        # A step's spectrum is like any transient's, so nothing but the fit itself can tell its effect.
        return [_unsuited(problem)] if estimate.frf else []
    network, needed = result.network, len(problem.signals.independent_inputs)
    entries = {**network.excitations, **network.filtered_excitations}
    # A spare one may be faint by the time that it reaches a sensor.
    tested = [
        name for k, name in enumerate(problem.signals.instruments) if k < needed or entries[name] in data
    ]
    idle = [
        name
        for name in tested
        if not _has_effect(name, _first_sensor(entries[name], data, network), data, problem)
    ]
    if not idle:
        return [Check("excitation", True, "Each excitation moves the network.")]
    message = (
        f"The excitation by {', '.join(idle)} has no detectable effect where it enters: it is too weak, or "
        "it is the wrong column. Check the column and where it enters, raise its amplitude, or take it out "
        "of the network."
    )
    return [Check("excitation", False, message)]


def _unsuited(problem: Problem) -> Check:
    remedy = {"method": "ilpm-iv"}
    message = (
        f"This record does not suit an LPM. The spectrum of {', '.join(problem.excitations)} is smooth or "
        "lies on a few lines, as for steps, pulses and sweeps, so a window cannot tell the response from "
        "the transient. Use "
    )
    return Check("excitation", False, message + use(**remedy) + ".", remedy)


def _first_sensor(entry: str, data: Data, network: Network) -> str | None:
    return next((node for node, _ in spread(network.index.successors, [entry]) if node in data), None)


def _has_effect(name: str, node: str | None, data: Data, problem: Problem) -> bool:
    """Test an excitation where it is strongest: at the first measured `node` that it reaches."""
    table = max((problem.data if node in problem.data else data).stack([node or name, name]), key=len)
    # A long record shows an effect in a part, if it has one worth having.
    y, r = (
        (x - np.linspace(x[0], x[-1], len(x))) / (np.ptp(table[:, k]) + 1e-300)
        for k, x in enumerate(table[:50_000].T)
    )
    sources = [r[None]]
    state = unfitted(Equation([y], sources, sources))
    return state.peak(0, state.errors, len(y) // 2) > 0 or state.misfit(0).chance < UNRELATED
