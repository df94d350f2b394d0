"""How far a record's equation is from a given model, along the directions in which that model can move."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...methods import Problem
from ...methods.core.noise import chance
from ...methods.core.regression import Regression, unweighted
from ...models.fitter import Fitter, orthonormal
from ...models.rational import Rational
from ...models.rows import Rows
from ..result import Result
from ..result.uncertainty import relative_response_changes
from .tuning import DOMINANT, GROSS


class Distance(NamedTuple):
    """A score test of a model.

    Attributes
    ----------
    chance : float
        Of so large a distance, if the model were right within its own error bars.
    share : float
        The distance, relative to the response.
    part : float
        The share of the whole error's power that lies along those directions.
    """

    chance: float
    share: float
    part: float


def distance(
    result: Result,
    problem: Problem,
    found: Regression,
    fitter: Fitter | None = None,
    slow: bool = False,
    measured: Rows | None = None,
) -> Distance:
    """Test `result` on the rows of `fitter`, with the start and all the other terms of `found` left free.

    With `slow`, a slower path than the model has is among the directions too. With the `measured` rows, the
    error is taken on those, so that an instrument that is too large cannot overstate it (Anderson and Rubin).
    """
    fitter = fitter or found.chooser.fitter
    rows, step, fitted = fitter.rows, problem.data.sample_time, found.terms[0]
    own = Rational.like(replace(result.model, sample_time=step), result.orders)
    own = own.but(at_rest=fitted.at_rest, noisy=fitted.noisy, level=fitted.level)
    own = fitter.linear([own]).terms[0]
    columns, parts = own.columns(rows), found.chooser.jacobian(found.terms, fitter)
    transients = [columns[own.nb :], parts[0][fitted.nb : len(fitted.linear)]]
    fitter = fitter.beside(np.concatenate([*transients, *parts[1:]]))

    hertz, lag = rows.angle / (2 * np.pi * step), round(own.delay)
    response = replace(result.model, sample_time=step).sampled_response(hertz) / problem.gains[0]
    driven = response * rows.delayed(lag)[0] / rows.lag(lag)
    rival = fitted.numerators[0] @ parts[0][: fitted.nb]
    directions = [columns[: own.nb], own.pole_slopes(rows, driven), rival[None]]
    if slow:
        lags = own.but(nb=1, integrators=0, form="z", delay=lag, at_rest=True, noisy=False)
        poles = np.exp(-np.geomspace(rows.angle.min(), 0.3, 6))
        directions += [lags.with_poles(poles[k : k + 1]).columns(rows) for k in range(len(poles))]
    basis = orthonormal(fitter.projected(np.concatenate(directions)))
    if measured:
        rows, driven = measured, response * measured.delayed(lag)[0] / rows.lag(lag)
    error = fitter.projected(rows.y - driven)
    gap = basis @ error
    changes = np.nan_to_num(relative_response_changes(result, hertz).T * driven, posinf=0, neginf=0)
    axes, spread, _ = np.linalg.svd(basis @ fitter.projected(np.ascontiguousarray(changes)).T)
    variance = 1 + np.pad(spread, (0, len(gap) - len(spread))) ** 2
    statistic = float(np.sum((gap @ axes) ** 2 / variance))
    size = max(np.linalg.norm(fitter.projected(x)) for x in (driven, rival)) + 1e-150
    return Distance(
        chance(statistic, len(gap)), float(np.linalg.norm(gap) / size), gap @ gap / (error @ error + 1e-300)
    )


def referee(result: Result, problem: Problem, found: Regression) -> float:
    """Return the share of the excitation-driven output that the model clearly misses, or 0.

    Every line has the same weight here. The fit's own weights would take what it misses for noise.
    """
    flat = unweighted(found, found.errors).chooser.fitter
    # A steady drift is no fault of the model.
    trend = Rational((), 3, integrators=1).columns(flat.rows)
    verdict = distance(result, problem, found, flat.beside(trend), slow=True)
    return verdict.share if verdict.share > GROSS and verdict.part > DOMINANT else 0.0
