"""Checks of the record itself: faulty samples, and what the graph says about a direct method."""

from ...data import Data
from ...data.quality import signal_warnings
from ...methods import Problem
from ..result import Check


def signal_checks(data: Data, problem: Problem) -> list[Check]:
    """Look for clipping and spikes in the nodes, and for what biases a direct method."""
    signals = problem.signals
    faults = signal_warnings(data, [name for name in (*signals.inputs, signals.output) if name in data])
    checks = [
        Check("signals", False, text, {"despike": True} if "despike()" in text else {}) for text in faults
    ]
    checks = checks or [Check("signals", True, "No node signal is clipped or has a lone spike.")]
    if not problem.indirect:
        checks += [Check("confounder", False, str(finding)) for finding in signals.confounders]
    return checks
