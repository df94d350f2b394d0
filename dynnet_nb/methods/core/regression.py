"""What is to be fitted, and the state of that fit after a pass."""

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
from . import prior
from .equation import Equation
from .noise import Misfit, misfit, noise_spectrum
from .pooling import Bins, Pooled, pool
from .structure import Chooser
from .tuning import PASSES, TAPS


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
    white : bool
        Whether the inputs are random and fast, so that the information lies on many lines.
    """

    terms: list[Rational]
    plans: list[Plan]
    tapped: tuple[int, ...]
    fed_back: tuple[bool, ...]
    earliest: tuple[int, ...]
    at_rest: bool | None = None
    noise_orders: tuple[int, int] | None = None
    white: bool = False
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
    gain, before : float, Rational
        How far the last pass moved the fit, in chi-square units, and the first term that it started from.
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
    before: Rational | None = None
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
        """Whether the last pass moved the fit, or at least the target, by no more than its error or 3%."""
        allowed = 2 * sum(len(term.linear) + term.na for term in self.terms) + 1e-3 * self.explained
        if self.gain < allowed or self.before is None:
            return bool(self.gain < allowed)
        rows, targets = self.pooled.clean, (self.terms[0], self.before)
        others = [*(term.transients(rows) for term in targets), *self.chooser.jacobian(self.terms)[1:]]
        change = targets[0].output(rows) - targets[1].output(rows)
        return bool(
            np.sum(self.chooser.fitter.beside(np.concatenate(others)).projected(change) ** 2) < allowed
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


def levelled(equation: Equation) -> list[Array]:
    """Return the output's spectra without the jump at the record's end."""
    return equation.spectra([y - np.linspace(0, y[-1], len(y)) for y in equation.y])


def unfitted(equation: Equation) -> Regression:
    """Return the state in which all of the output is noise."""
    bins = Bins.around(equation)
    noise = bins.on_lines(noise_spectrum(bins, levelled(equation), [], 0))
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
