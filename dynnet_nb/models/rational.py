"""One term B / A of a regression: its columns, their derivatives, and the model that it stands for."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self, cast

import numpy as np

from ..arrays import Array
from .orders import Orders
from .rows import Rows, basis_in_delays, combine
from .transfer_function import TransferFunction

Form = Literal["z", "s", "held"]
"""Discrete time, continuous time, or continuous time with an input that is held between samples."""


class Shapes(NamedTuple):
    """The functions (k, n) of frequency whose combinations give the `response` and each `transient`."""

    response: Array
    transient: Array


@dataclass(frozen=True, eq=False)
class Rational:
    """Modules B_c / A from some `channels`, which share A and a delay, and the transients of A.

    Time is in samples. Everything but A and the delay is linear, so the fitter solves for it at each step.

    Attributes
    ----------
    channels : tuple of int
        The rows of `Rows.u` that drive it. With none it is a transient alone.
    nb : int
        Coefficients of each B.
    a : ndarray, shape (na + 1,)
        A without its integrators, in rising powers of x = j tan(angle / 2), or of s.
    delay : float
    at_rest : bool
        Whether each experiment starts in steady state, so that only its end leaves a transient.
    noisy : bool
        Whether the input's first sample gives its level only roughly. At rest, that leaves a step response.
    level : ndarray, shape (nb,)
        The B of that step response, from an earlier fit. Until there is one, a plain lag stands in.
    linear : ndarray
        The coefficients of `columns`: B of each channel, then the transients.
    """

    channels: tuple[int, ...]
    nb: int
    a: Array = field(default_factory=lambda: np.ones(1))
    delay: float = 0.0
    integrators: int = 0
    form: Form = "z"
    at_rest: bool = False
    noisy: bool = False
    level: Array = field(default_factory=lambda: np.zeros(0))
    linear: Array = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def like(cls, model: TransferFunction, orders: Orders) -> Self:
        """Return a term of the first channel with the poles and the delay of `model`."""
        poles = np.roots(model.without_integrators(orders.integrators))
        if model.domain == "z":
            return cls((0,), orders.nb, delay=orders.delay, integrators=orders.integrators).with_poles(poles)
        delay, form = model.dead_time / model.sample_time, "held" if model.held else "s"
        term = cls((0,), orders.nb, np.ones(1), delay, orders.integrators, cast(Form, form))
        return term.with_roots(poles * model.sample_time)

    def but(self, **changes: Any) -> Self:
        """Return a copy with `changes`."""
        copy = object.__new__(type(self))  # A search makes thousands, and dataclasses.replace is slow.
        vars(copy).update(vars(self), **changes)
        if "a" in changes:
            vars(copy).pop("roots", None)
        return copy

    @property
    def na(self) -> int:
        """The number of poles, without the integrators."""
        return len(self.a) - 1

    @property
    def orders(self) -> Orders:
        """The structure, with the delay rounded."""
        return Orders(self.nb, self.na, round(self.delay), self.integrators)

    @property
    def states(self) -> int:
        """The number of initial conditions."""
        return max(self.nb - 1, self.na + self.integrators)

    @cached_property
    def roots(self) -> Array:
        """The poles (na,) in the plane of x or of s. In both, the left half is stable."""
        found = np.roots(self.a[::-1])
        return np.r_[found, np.full(self.na - len(found), -1e9)].astype(complex)

    @property
    def poles(self) -> Array:
        """The poles (na,) in the z-plane."""
        if self.form == "z":
            return (1 + self.roots) / (1 - self.roots + 1e-300)
        return np.exp(np.minimum(self.roots.real, 30) + 1j * np.clip(self.roots.imag, -3, 3))

    @property
    def stable(self) -> bool:
        """Whether no pole lies beyond the stability boundary."""
        return bool(np.all(self.roots.real <= 0))

    def with_roots(self, roots: Array) -> Self:
        """Return the same term with the poles `roots`, in the plane of x or of s."""
        a = np.atleast_1d(np.poly(roots)).real[::-1]
        return self.but(a=a * 2.0 ** len(roots) / a.sum() if self.form == "z" else a)

    def with_poles(self, poles: Array) -> Self:
        """Return the same term with `poles` in the z-plane."""
        poles = np.asarray(poles, dtype=complex)
        if self.form == "z":
            return self.with_roots((poles - 1) / (poles + 1 + 1e-12))
        s = np.log(poles + 1e-30)
        return self.with_roots(np.where(poles.imag == 0, s.real, s))

    def moved(self, step: Array) -> Self:
        """Return the term after a `step` (na,) of A, which leaves A monic."""
        return self.but(a=self.a + (np.convolve(step, [1, -1]) if self.form == "z" else np.r_[step, 0]))

    def levelled(self) -> Self:
        """Return the fitted term with its own B as its `level`, if it has just one."""
        return self.but(level=self.numerators[0]) if len(self.channels) == 1 else self

    def shapes(self, rows: Rows) -> Shapes:
        """Return the basis functions over A. The response has the delay's fraction, not its whole part."""
        difference, smooth = 1 - rows.shift, self.na + self.integrators + 2
        sampled = self if self.form == "z" else self.but(form="z").with_poles(self.poles)
        inverse = 1 / combine(sampled.a, rows.basis(self.na, self.na))
        if self.integrators:
            inverse /= difference**self.integrators
        transient = rows.basis(self.states + (self.form != "z"), smooth) * inverse
        fraction = self.delay - round(self.delay)
        if self.form == "z":
            lag = inverse * np.exp(-1j * fraction * rows.angle) if fraction else inverse
            return Shapes(rows.basis(self.nb - 1, smooth) * lag if self.nb else transient[:0], transient)
        denominator = np.r_[self.a[::-1], np.zeros(self.integrators)]
        models = (
            TransferFunction(unit, denominator, 1.0, "s", fraction, self.form == "held")
            for unit in np.eye(self.nb)[::-1]
        )
        return Shapes(np.array([m.sampled_response(rows.angle / (2 * np.pi)) for m in models]), transient)

    def _sources(self, rows: Rows, inputs: Array | None) -> tuple[Array, Array]:
        """Return the delayed inputs (channels, n), and the steps (k, n) from which transients start."""
        if inputs is None:
            inputs = rows.delayed(round(self.delay))[list(self.channels)]
        if self.at_rest and not self.noisy:
            return inputs, rows.ends
        # What the input did before the record keeps arriving for as long as the delay.
        return inputs, np.concatenate([rows.ends, rows.starts * rows.lag(round(self.delay))])

    def _level_shape(self, shapes: Shapes) -> Array:
        return combine(self.level, shapes.response) if len(self.level) == self.nb else shapes.transient[0]

    def columns(self, rows: Rows) -> Array:
        """Return the regressors (len(linear), n)."""
        shapes, (inputs, steps) = self.shapes(rows), self._sources(rows, None)
        driven, transients = inputs[:, None] * shapes.response, steps[:, None] * shapes.transient
        if self.at_rest and self.noisy:
            starts = slice(len(rows.ends), None)
            transients[starts] = 0
            transients[starts, 0] = steps[starts] * self._level_shape(shapes)
        return np.concatenate([part.reshape(-1, len(rows.angle)) for part in (driven, transients)])

    def transients(self, rows: Rows) -> Array:
        """Return those of the `columns` that no input drives."""
        return self.columns(rows)[len(self.channels) * self.nb :]

    def output(self, rows: Rows, inputs: Array | None = None, experiment: int = 0, count: int = 0) -> Array:
        """Return the term's part (n,) of y.

        The `rows` may be those of one `experiment` out of `count`, with `inputs` that are already delayed.
        """
        shapes, (inputs, steps) = self.shapes(rows), self._sources(rows, inputs)
        transients = self.linear[self.numerators.size :].reshape(-1, len(shapes.transient))
        if count:
            transients = transients[experiment::count]
        driven = combine(self.numerators, shapes.response) * inputs if self.channels else inputs
        filters = combine(transients, shapes.transient)
        if self.at_rest and self.noisy:
            starts = slice(len(rows.ends), None)
            filters[starts] = transients[starts, :1] * self._level_shape(shapes)
        return driven.sum(axis=0) + (filters * steps).sum(axis=0)

    def response(self, angle: Array) -> Array:
        """Return the first channel's response (n,) at `angle`."""
        unit = Rows.of_response(angle, np.zeros(len(angle)), np.ones(len(angle)))
        return self.numerators[0] @ self.shapes(unit).response * unit.lag(round(self.delay))

    def pole_slopes(self, rows: Rows, output: Array) -> Array:
        """Return the derivative (na, n) of the term's `output` along the steps of `moved`."""
        if not self.na:
            return np.empty((0, len(output)), dtype=complex)
        if self.form == "z":
            denominator = combine(self.a, rows.basis(self.na, self.na))
            return rows.basis(self.na - 1, self.na) * (-output * rows.shift / denominator)
        powers = np.vander(1j * rows.angle, self.na + 1, increasing=True)
        # A step that changes A by this share at most, anywhere on the band.
        steps = 1e-6 / np.abs(powers[:, :-1] / (powers @ self.a)[:, None]).max(axis=0)
        here = self.output(rows)
        return np.array([self.moved(step).output(rows) - here for step in np.diag(steps)]) / steps[:, None]

    def delay_slope(self, rows: Rows, columns: Array) -> Array:
        """Return the derivative (n,) of the term's output by its delay, given its `columns`."""
        size = self.numerators.size
        if self.form == "held":
            # The hold makes the response kink at each whole sample, so this is no mere turn of the phase.
            return (self.but(delay=self.delay + 1e-5).output(rows) - self.output(rows)) / 1e-5
        return -1j * rows.angle * combine(self.linear[:size], columns[:size])

    @property
    def numerators(self) -> Array:
        """The coefficients (channels, nb) of each B."""
        return self.linear[: len(self.channels) * self.nb].reshape(-1, max(self.nb, 1))

    def to_parameters(self, sample_time: float, free_delay: bool = False) -> Array:
        """Return the matrix that turns changes of [B, A, delay] into those of the `model`'s parameters."""
        nb, na = self.nb, self.na
        matrix = np.diag(np.r_[np.zeros(nb + na), [sample_time] * free_delay])
        if self.form == "z":
            matrix[:nb, :nb] = basis_in_delays(nb - 1, na + self.integrators + 2).T
            matrix[nb : nb + na, nb : nb + na] = basis_in_delays(na - 1, na).T if na else 0
        else:
            powers = np.r_[np.arange(nb) - self.integrators, np.arange(na)] - na
            matrix[np.r_[np.arange(nb)[::-1], nb + np.arange(na)[::-1]], np.arange(nb + na)] = (
                float(sample_time) ** powers
            )
        return matrix

    def model(self, sample_time: float, channel: int = 0) -> TransferFunction:
        """Return one channel's transfer function."""
        b = self.to_parameters(sample_time)[: self.nb, : self.nb] @ self.numerators[channel]
        if self.form == "z":
            a = self.a @ basis_in_delays(self.na, self.na)
            return TransferFunction.from_parameters(np.r_[b, a[1:]] / a[0], self.orders, sample_time)
        a = self.a[::-1][1:] / float(sample_time) ** np.arange(1, self.na + 1)
        parameters = np.r_[b, a, self.delay * sample_time]
        return TransferFunction.from_parameters(
            parameters, self.orders, sample_time, "s", self.form == "held"
        )
