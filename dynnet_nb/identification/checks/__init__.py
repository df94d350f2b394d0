"""The tests that a result must pass. Each failure is a warning with a remedy."""

from ...data import Data
from ...methods import Estimate, Problem
from ..result import Check, Result
from .bias import bias_checks
from .excitation import excitation_checks
from .model import model_checks
from .process import process_checks
from .residual import residual_checks
from .signals import signal_checks


def all_checks(result: Result, data: Data, problem: Problem, estimate: Estimate) -> list[Check]:
    """Return every check that applies, passed or not, from the record to the model."""
    return [
        *signal_checks(data, problem),
        *excitation_checks(result, data, problem, estimate),
        *residual_checks(result, problem, estimate),
        *process_checks(result, problem, estimate),
        *bias_checks(result, data, problem, estimate),
        *model_checks(result, problem, estimate),
    ]
