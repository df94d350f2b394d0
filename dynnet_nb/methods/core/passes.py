"""Fit the equation in passes, each of which renews the structure, the parameters and the weights."""

from dataclasses import replace
from operator import attrgetter

import numpy as np

from ...arrays import Array
from ...models.fitter import Fitter, orthonormal
from ...models.rows import Rows
from ...models.tuning import FINE
from ...progress import progress
from . import prior
from .equation import Equation
from .likelihood import own_noise_judge, prediction_judge
from .pooling import Bins, Pooled, pool
from .regression import Model, Regression, levelled, unfitted
from .structure import Chooser
from .tuning import FILTER_STEPS, FIRST_LINES, FLOOR, SPARE_INSTRUMENTS, TRUSTED_SAMPLES
from .weights import reweighted


def regress(equation: Equation, model: Model, start: Regression | None = None) -> Regression:
    """Fit `model` until its structure and its weights have settled, from the weights of `start` if given."""
    level = levelled(equation)
    floor = [FLOOR**2 * np.abs(y) ** 2 for y in level]
    state = start or unfitted(equation)
    peaks = [
        state.peak(term.channels[0], level, plan.delays[1]) if plan.delays[1] > plan.delays[0] else 0
        for term, plan in zip(model.terms, model.plans, strict=True)
    ]
    if start is None:
        ceiling = max(equation.samples / FIRST_LINES, 1) * np.mean([n.mean() for n in state.noise])
        state = replace(state, variance=[np.minimum(n, ceiling) for n in state.noise])
    fresh = searching = True
    for number in progress(range(bool(start), model.passes), "Passes"):
        delay = max(*peaks, *(plan.delays[0] for plan in model.plans)) * fresh
        bins = Bins.around(equation, state.terms, delay)
        before, state = state, _fitted(state, model, bins, number, fresh, peaks if searching else [])
        state = reweighted(state, model, floor, settled=number >= 2)
        drop = max(np.abs(np.log(a / b)).max() for a, b in zip(before.variance, state.variance, strict=True))
        same = [(t.orders, t.at_rest) for t in model.terms] == [(t.orders, t.at_rest) for t in state.terms]
        model = model._replace(terms=state.terms, plans=list(state.chooser.plans))
        # Weights that have moved far, by `drop` in the logarithm, may favour another structure.
        fresh = (drop > 2 and number < 3) or (not number and any(model.fed_back))
        searching = fresh or not same or (searching and drop > 0.7)
        if not searching and state.gain < 1:
            break
    return state


def _fitted(
    state: Regression, model: Model, bins: Bins, number: int, fresh: bool, peaks: list[int]
) -> Regression:
    """Return the terms and taps that best fit under the weights of `state`. `peaks` asks for a search."""
    predicting = any(model.fed_back) and number > 0
    equation = state.equation
    pooled = pool(equation, bins, state.variance, state.errors, state.terms, state.taps, predicting)
    pooled = pooled.untapped({k: taps for k, taps in state.taps.items() if k not in model.tapped})
    # The first weights are no likelihood's, and under them an unstable target could never pay its charge.
    looped = tuple(equation.samples * (back and k + number > 0) for k, back in enumerate(model.fed_back))
    noise_filter = _noise_filter(pooled, FILTER_STEPS[model.white]) if predicting else ()
    plain = Fitter(pooled.clean, noise_filter, looped=looped)
    lags = {k: prior.lagged(pooled.clean, k) for k in model.tapped}
    priors = _priors(state, model, plain, lags, pooled.measured)
    fitter = prior.marginal(plain, lags, priors) if lags else plain
    judge = prediction_judge if predicting else own_noise_judge
    chooser = Chooser(fitter, model.plans, judge(pooled) if number else attrgetter("cost"))

    fit, scan = fitter.linear(model.terms), state.scan
    modules = [k for k, term in enumerate(model.terms) if term.channels]
    for k, peak in zip(modules, peaks, strict=False):
        fit, search = chooser.search(fit, k, fresh, peak)
        scan = scan if k else search.tried
    fit = fitter.descend(fit, chooser.freedom(fit.terms), FINE, 10)
    if modules and number <= 2 and model.at_rest is None:
        fit = chooser.other_start(fit, pooled.measured)
    if modules and peaks and model.plans[0].thorough:
        fit = chooser.handed_over(fit)
    if modules and number <= 2 and not equation.exact:
        fit = chooser.nearest_direct(fit, pooled.measured, anew=not state.terms)
    chooser = replace(chooser, plans=chooser.repriced(fit))

    terms = fit.terms
    if modules and not equation.exact:
        spare = prior.lagged(pooled.clean, 0)[: SPARE_INSTRUMENTS * bool(lags)]
        terms = chooser.instrumental(fit, pooled.measured, spare, np.sum(fitter.projected(pooled.error) ** 2))
    error = pooled.measured.y - sum(term.output(pooled.measured) for term in terms)
    taps = prior.posterior(plain, lags, priors, error) if lags else {}
    residual = error - sum(taps[k] @ lags[k] for k in taps)
    gain = float(np.sum(fitter.projected(pooled.error - residual) ** 2))
    weights = state.errors, state.noise, state.variance
    before = state.terms[0] if state.terms else None
    return Regression(equation, *weights, pooled, chooser, residual, terms, taps, priors, scan, gain, before)


def _priors(
    state: Regression, model: Model, fitter: Fitter, lags: dict[int, Array], measured: Rows
) -> prior.Priors:
    """Return the priors of the tapped modules, tuned on what the terms cannot explain.

    The tuning sees the `measured` inputs projected on the instruments, as two-stage least squares does.
    Weak instruments alone would call for far too wide a prior.
    """
    priors = {k: root for k, root in state.priors.items() if k in lags}
    # A module that has just left the taps for a term of its own is not fitted yet, and would mislead.
    if not lags or state.taps.keys() - lags.keys():
        return priors
    parts = fitter.jacobian(fitter.linear(model.terms), [plan.freedom for plan in model.plans])
    fitter = fitter.beside(np.concatenate(parts))
    if state.equation.exact:
        return prior.tuned(fitter, lags, priors, model.earliest)
    span = orthonormal(np.concatenate([*parts, *lags.values()]))
    seen = {k: (prior.lagged(measured, k).view(float) @ span.T @ span).view(complex) for k in lags}
    output = fitter.rows.y + sum(taps @ (seen[k] - lags[k]) for k, taps in state.taps.items())
    priors = prior.tuned(replace(fitter, rows=replace(fitter.rows, y=output)), seen, priors, model.earliest)
    return {k: root * (state.equation.samples / TRUSTED_SAMPLES) ** 0.25 for k, root in priors.items()}


def _noise_filter(pooled: Pooled, step: float) -> tuple[Array]:
    """Return the nuisance of a flexible noise filter: past errors, which are the derivatives by it."""
    shift, angle = pooled.clean.shift, pooled.clean.angle
    poles = np.exp(-np.geomspace(4 * angle.min(), 0.3, 4))[:, None]
    filters = np.concatenate([shift ** np.arange(1, 7)[:, None], shift * (1 - poles) / (1 - poles * shift)])
    return prior.shrinking((step * filters * pooled.error).view(float))
