"""Renew the weights from the error that a pass leaves."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from .equation import Equation
from .noise import arma_spectrum, chance, dispersion, noise_spectrum
from .regression import Model, Regression
from .tuning import TAPS_SUFFICE


def reweighted(state: Regression, model: Model, floor: list[Array], settled: bool) -> Regression:
    """Return `state` with the errors of its terms, and the weights that follow from those."""
    equation, bins, terms, fitter = state.equation, state.pooled.bins, state.terms, state.chooser.fitter
    errors = equation.errors(terms, state.taps)
    if settled and not model.at_rest:
        errors = [_without_start(state, *pair) for pair in enumerate(errors)]

    columns = np.concatenate(state.chooser.jacobian(terms))
    leverage = sum((directions**2).sum(axis=0) for directions in fitter.beside(columns).nuisance)
    used = np.bincount(np.repeat(state.pooled.where, 2), leverage, len(bins.edges)) / 2
    level = noise_spectrum(bins, errors, terms, used)
    if model.noise_orders:
        level = arma_spectrum(bins, level, model.noise_orders)
    noise = [power + least for power, least in zip(bins.on_lines(level), floor, strict=True)]

    driven = Equation(equation.y, equation.z, equation.z).response(
        [t for t in terms if t.channels], state.taps
    )
    factors = bins.on_lines(dispersion(bins, errors, driven, noise))
    variance = [power * factor for power, factor in zip(noise, factors, strict=True)]
    return replace(state, errors=errors, noise=noise, variance=variance)


def _without_start(state: Regression, experiment: int, error: Array) -> Array:
    """Return the `error` less what inputs before the record explain, which arrive for as long as the delay.

    A start that looks at rest keeps its error, unless those samples gain far more than noise would give.
    """
    grid, weight = state.equation.grids[experiment], 2 / state.variance[experiment]
    if not (count := min(max(round(term.delay) for term in state.terms), grid.samples)):
        return error
    rest = grid.without_start(error, weight, count)
    gain = weight @ (np.abs(error) ** 2 - np.abs(rest) ** 2)
    return rest if not state.terms[0].at_rest or chance(gain / 2, count) < TAPS_SUFFICE else error
