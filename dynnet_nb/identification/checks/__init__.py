"""The tests that a result must pass. Each failure is a warning with a remedy."""

from ...data import Data
from ...methods import Estimate, Problem
from ..result import Check, Result
from .bias import bias_checks
from .excitation import excitation_checks
from .known import known_checks
from .model import model_checks
from .process import process_checks
from .residual import residual_checks, with_missing_edges
from .signals import signal_checks


def all_checks(result: Result, data: Data, problem: Problem, estimate: Estimate) -> list[Check]:
    """Return every check that applies, passed or not, from the record to the model."""
    record = [*signal_checks(data, problem), *excitation_checks(result, data, problem, estimate)]
    fit = [
        *known_checks(data, result.network, problem.signals),
        *with_missing_edges(residual_checks(result, problem, estimate), result, data),
        *process_checks(problem, estimate),
        *bias_checks(result, data, problem, estimate),
        *model_checks(result, problem, estimate),
    ]
    # A model that the data do not determine fails other checks by chance, and their remedies would mislead.
    vague = [check for check in fit if check.name == "precision" and not check.passed]
    return record + (vague or fit)
