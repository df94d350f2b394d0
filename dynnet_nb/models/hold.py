"""An s-domain model whose input is held between samples, sampled exactly for a dead time of any size.

This is the modified z-transform, in state space. The states form a chain of first-order lags, so the
transition matrix is triangular. Repeated poles, integrators and poles close to z = 1 need no special case.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Array

if TYPE_CHECKING:
    from .transfer_function import TransferFunction


class HeldModel(NamedTuple):
    """x[t+1] = transition x[t] + drive u[t], and y[t + lag] = output x[t] + direct u[t].

    The arrays are complex, and `poles` are in radians per sample.
    """

    poles: Array
    transition: Array
    drive: Array
    output: Array
    direct: complex
    lag: int

    def response(self, angle: Array) -> Array:
        """Return the response at `angle` in radians per sample, in the same shape."""
        z_less_one = np.expm1(1j * angle)
        states: list[Array] = []
        for pole, row, drive in zip(self.poles, self.transition, self.drive, strict=True):
            inflow = drive + sum(weight * state for weight, state in zip(row, states, strict=False))
            states.append(inflow / (z_less_one - np.expm1(pole)))
        total = self.direct + sum(weight * state for weight, state in zip(self.output, states, strict=True))
        return total * np.exp(-1j * angle * self.lag)

    def numerator(self) -> Array:
        """Return the numerator in rising powers of q^-1, after the lag, over the poles exp(`poles`)."""
        taps, state = [self.direct], self.drive
        for _ in self.poles:
            taps.append(complex(self.output @ state))
            state = self.transition @ state
        return np.convolve(taps, np.poly(np.exp(self.poles)))[: len(taps)].real


def hold(model: TransferFunction) -> HeldModel:
    """Sample the s-domain `model`. Terms that differentiate the input vanish between its steps."""
    from scipy.linalg import expm

    step = model.sample_time
    poles = np.array(sorted(model.poles * step, key=abs, reverse=True), dtype=complex)
    order = len(poles)
    # State k is the input through the first k + 1 lags. Dividing the numerator by the lags, last one first,
    # leaves each state's weight as a remainder.
    quotient = model.numerator * step ** (order - np.arange(len(model.numerator))[::-1].astype(float))
    weights = np.zeros(order + 1, dtype=complex)
    for index in range(order, 0, -1):
        quotient, weights[index] = _divide(quotient, poles[index - 1])
    weights[0] = quotient[-1] if len(quotient) else 0

    # The held input is a further state, ahead of the others.
    chain = np.diag(np.r_[0, poles]) + np.eye(order + 1, k=-1)
    lag = math.ceil(model.dead_time / step - 1e-9)
    whole = expm(chain)
    output = weights @ expm(chain * (lag - model.dead_time / step))
    return HeldModel(poles, whole[1:, 1:], whole[1:, 0], output[1:], output[0], lag)


def _divide(polynomial: Array, root: complex) -> tuple[Array, complex]:
    """Return the quotient and the remainder of a division by (s - root)."""
    partial = polynomial.astype(complex)
    for index in range(1, len(partial)):
        partial[index] += root * partial[index - 1]
    return partial[:-1], partial[-1] if len(partial) else 0
