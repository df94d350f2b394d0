"""Fit the equation in passes, each of which renews the structure, the parameters and the weights."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...models.fitter import Fit, Fitter
from ...models.orders import Orders
from ...models.rational import Rational
from ...models.search import Plan
from ...models.tuning import FINE
from ...progress import progress
from . import prior
from .equation import Equation
from .noise import Misfit, arma_spectrum, chance, dispersion, misfit, noise_spectrum
from .pooling import Bins, Pooled, pool
from .structure import Chooser, own_noise_judge
from .tuning import FIRST_LINES, FLOOR, PASSES, TAPS, TAPS_SUFFICE


class Model(NamedTuple):
    """What to fit.

    Attributes
    ----------
    terms, plans : list
        The modules, target first, and then the transients that have no input.
    tapped : tuple of int
        The channels whose modules are impulse responses under a prior.
    fed_back : tuple of bool
        For each channel, whether the output's noise returns in its instrument. The fit is then one of
        prediction errors, which needs a noise model.
    earliest : tuple of int
        For each channel, 1 if its module must have a delay, and else 0.
    at_rest : bool or None
        None decides from the data.
    noise_orders : (int, int) or None
        Of the noise filter. None takes any smooth spectrum.
    """

    terms: list[Rational]
    plans: list[Plan]
    tapped: tuple[int, ...]
    fed_back: tuple[bool, ...]
    earliest: tuple[int, ...]
    at_rest: bool | None = None
    noise_orders: tuple[int, int] | None = None
    passes: int = PASSES

    def with_taps(self, channels: Sequence[int]) -> "Model":
        """Return the model with impulse responses in the place of the terms from `channels`."""
        kept = [k for k, term in enumerate(self.terms) if set(term.channels).isdisjoint(channels)]
        terms, plans = [self.terms[k] for k in kept], [self.plans[k] for k in kept]
        return self._replace(terms=terms, plans=plans, tapped=tuple(channels))


@dataclass(frozen=True, eq=False)
class Regression:
    """The state after a pass. Lists have one spectrum for each experiment.

    Attributes
    ----------
    terms, taps, priors
        The fitted modules. `errors` is what they leave, and `noise` its power.
    variance : list of ndarray
        The `noise`, raised where the plant is clearly not the model. The weights are its inverse.
    pooled, chooser, residual
        The rows of the last pass, what fitted them, and the error (n,) on them.
    gain : float
        How far the last pass moved the fit, in chi-square units.
    spread : ndarray, shape (2 n,), or float
        The error's standard deviation on the rows, if their weights do not make it 1.
    scan : dict
        The criterion and the fit of each structure that the target's last search tried.
    """

    equation: Equation
    errors: list[Array]
    noise: list[Array]
    variance: list[Array]
    pooled: Pooled
    chooser: Chooser
    residual: Array
    terms: list[Rational] = field(default_factory=list)
    taps: dict[int, Array] = field(default_factory=dict)
    priors: prior.Priors = field(default_factory=dict)
    scan: dict[Orders, tuple[float, Fit]] = field(default_factory=dict)
    gain: float = np.inf
    spread: Array | float = 1.0

    @cached_property
    def excitation(self) -> list[Array]:
        """The power spectra of the target's instrument, without the leakage of the record's ends."""
        powers = []
        for grid, z in zip(self.equation.grids, self.equation.z, strict=True):
            moves, ramp = np.diff(z[0], prepend=z[0, 0]), grid.samples // 32 + 1
            taper = np.sin(np.linspace(0, np.pi / 2, ramp)) ** 2
            moves[-ramp:] *= taper[::-1]
            moves[:ramp] *= 1 if self.terms[0].at_rest else taper
            powers.append(np.abs(grid.spectrum(moves) * grid.steps[0]) ** 2 * grid.size)
        return powers

    def strength(self, noise: Sequence[Array]) -> Array:
        """Return the chi-square (bins,) of the target's response against `noise`."""
        bins, pairs = self.pooled.bins, zip(self.excitation, self.equation.weights(noise), strict=True)
        return (
            bins.total([power * weight for power, weight in pairs])
            * np.abs(self.terms[0].response(bins.centres)) ** 2
        )

    @cached_property
    def explained(self) -> float:
        """The chi-square of the target's response that nothing else in the equation could have given."""
        fit = self.chooser.fitter.linear(self.terms)
        return self.chooser.explained(fit._replace(terms=self.terms), 0)

    @property
    def converged(self) -> bool:
        """Whether the last pass moved the fit by no more than its error, or 3% of the response."""
        return bool(
            self.gain < 2 * sum(len(term.linear) + term.na for term in self.terms) + 1e-3 * self.explained
        )

    def misfit(self, channel: int) -> Misfit:
        """Test whether the error follows one channel's instrument."""
        return misfit(self.pooled.bins, [z[channel] for z in self.equation.z_lines], self.errors, self.noise)

    def peak(self, channel: int, y: Sequence[Array], longest: int) -> int:
        """Return the lag at which an input and the spectra `y` correlate most, or 0 if none stands out."""
        equation, bins = self.equation, self.pooled.bins
        k = equation.grids.index(equation.longest)
        grid, x = equation.longest, equation.z[k][channel]
        spectra = np.array([grid.spectrum(x - np.linspace(0, x[-1], len(x))), y[k]])
        for spectrum in spectra:
            level = np.sqrt(bins.sums(grid, np.abs(spectrum) ** 2) / bins.lines)
            spectrum /= bins.on_lines(level + 1e-150)[k]
        correlation = np.abs(np.fft.irfft(np.r_[0, spectra[1] * spectra[0].conj()], grid.size))
        # A periodic input correlates late as well as early, so a late peak must be clearly the larger.
        correlation[:TAPS] *= 1.5
        peak = int(correlation[: longest + 1].argmax())
        usual = np.sqrt(np.mean(correlation[: grid.samples // 2] ** 2))
        return peak if correlation[peak] > 4.5 * usual * (1.5 if peak < TAPS else 1) else 0


def regress(equation: Equation, model: Model, start: Regression | None = None) -> Regression:
    """Fit `model` until its structure and its weights have settled, from the weights of `start` if given."""
    level = _levelled(equation)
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
        state = _reweighted(state, model, floor, settled=number >= 2)
        drop = max(np.abs(np.log(a / b)).max() for a, b in zip(before.variance, state.variance, strict=True))
        same = [(t.orders, t.at_rest) for t in model.terms] == [(t.orders, t.at_rest) for t in state.terms]
        model = model._replace(terms=state.terms, plans=list(state.chooser.plans))
        fresh = (drop > 2 and number < 3) or (not number and any(model.fed_back))
        searching = fresh or not same or (searching and drop > 0.7)
        if not searching and state.gain < 1:
            break
    return state


def _levelled(equation: Equation) -> list[Array]:
    """Return the output's spectra without the jump at the record's end."""
    return equation.spectra([y - np.linspace(0, y[-1], len(y)) for y in equation.y])


def unfitted(equation: Equation) -> Regression:
    """Return the state in which all of the output is noise."""
    bins = Bins.around(equation)
    noise = bins.on_lines(noise_spectrum(bins, _levelled(equation), [], 0))
    pooled = pool(equation, bins, noise, equation.y_lines, [], {})
    chooser = Chooser(Fitter(pooled.clean), [], attrgetter("cost"))
    return Regression(equation, equation.y_lines, noise, noise, pooled, chooser, pooled.error)


def unweighted(found: Regression, errors: Sequence[Array]) -> Regression:
    """Return `found` on rows that give each line the same weight, with these `errors` and the taps fixed."""
    bins, level = found.pooled.bins, min(float(power.mean()) for power in found.noise)
    flat = [np.full(len(power), level) for power in found.noise]
    pooled = pool(found.equation, bins, flat, errors, found.terms, {})
    spread = np.sqrt(bins.total(found.variance) / bins.lines / level)[pooled.where]
    chooser = Chooser(Fitter(pooled.clean), found.chooser.plans, attrgetter("cost"))
    return replace(found, pooled=pooled, chooser=chooser, residual=pooled.error, spread=np.repeat(spread, 2))


def _fitted(
    state: Regression, model: Model, bins: Bins, number: int, fresh: bool, peaks: list[int]
) -> Regression:
    """Return the terms and taps that best fit under the weights of `state`. `peaks` asks for a search."""
    equation, predicting = state.equation, any(model.fed_back) and number > 0
    pooled = pool(equation, bins, state.variance, state.errors, state.terms, state.taps, predicting)
    # The first weights are no likelihood's, and under them an unstable target could never pay its charge.
    looped = tuple(equation.samples * (back and k + number > 0) for k, back in enumerate(model.fed_back))
    plain = Fitter(pooled.clean, looped=looped)
    if predicting:
        plain = plain.beside(_past_errors(pooled))
    lags = {k: prior.lagged(pooled.clean, k) for k in model.tapped}
    fitter, priors = plain, {k: root for k, root in state.priors.items() if k in lags}
    if lags:
        # A module that has just left the taps for a term of its own is not fitted yet, and would mislead.
        if state.taps.keys() <= lags.keys():
            columns = plain.jacobian(plain.linear(model.terms), [plan.freedom for plan in model.plans])
            priors = prior.tuned(plain.beside(np.concatenate(columns)), lags, priors, model.earliest)
        fitter = prior.marginal(plain, lags, priors)
    chooser = Chooser(fitter, model.plans, own_noise_judge(pooled) if number else attrgetter("cost"))

    fit, scan = fitter.linear(model.terms), state.scan
    modules = [k for k, term in enumerate(model.terms) if term.channels]
    for k, peak in zip(modules, peaks, strict=False):
        fit, search = chooser.search(fit, k, fresh, peak)
        scan = scan if k else search.tried
    fit = fitter.descend(fit, chooser.freedom(fit.terms), FINE, 10)
    if modules and number <= 2 and model.at_rest is None:
        fit = chooser.other_start(fit)
    if modules and peaks and model.plans[0].thorough:
        fit = chooser.handed_over(fit)
    if modules and number <= 2 and not equation.exact:
        fit = chooser.nearest_direct(fit, pooled.measured, anew=not state.terms)
    chooser = replace(chooser, plans=chooser.repriced(fit))

    terms = fit.terms
    if modules and not equation.exact:
        terms = chooser.instrumental(fit, pooled.measured, np.sum(fitter.projected(pooled.error) ** 2))
    error = pooled.measured.y - sum(term.output(pooled.measured) for term in terms)
    taps = prior.posterior(plain, lags, priors, error) if lags else {}
    residual = error - sum(taps[k] @ lags[k] for k in taps)
    gain = float(np.sum(fitter.projected(pooled.error - residual) ** 2))
    weights = state.errors, state.noise, state.variance
    return Regression(equation, *weights, pooled, chooser, residual, terms, taps, priors, scan, gain)


def _past_errors(pooled: Pooled) -> Array:
    """Return the prediction error's derivatives (k, n) by a flexible noise filter: past errors."""
    shift, angle = pooled.clean.shift, pooled.clean.angle
    poles = np.exp(-np.geomspace(4 * angle.min(), 0.3, 4))
    recent = shift ** np.arange(1, 7)[:, None]
    return np.concatenate([recent, shift / (1 - poles[:, None] * shift)]) * pooled.error


def _reweighted(state: Regression, model: Model, floor: list[Array], settled: bool) -> Regression:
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
