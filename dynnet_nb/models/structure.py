"""A model structure on a frequency grid: its response and gradient as functions of the parameters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .orders import Orders
from .transfer_function import TransferFunction


@dataclass(frozen=True, eq=False)
class Structure:
    """G = (top @ b) / (bottom @ [1, a]) on F frequencies, for the parameters [b, a].

    `top` (F, nb) and `bottom` (F, na + 1) hold powers of q^-1 or of s; `top` includes the delay.
    Powers of s span many decades, so every solver that uses them scales its columns.
    """

    orders: Orders
    frequency: Array
    sample_time: float
    domain: str
    top: Array
    bottom: Array

    @classmethod
    def on(cls, frequency: Array, orders: Orders, sample_time: float, domain: str) -> Structure:
        """Set up `orders` at `frequency` (F,) in Hz."""
        s = 2j * np.pi * frequency
        variable = np.exp(-s * sample_time) if domain == "z" else s
        top, bottom = (np.vander(variable, n, increasing=domain == "z") for n in (orders.nb, orders.na + 1))
        delay = np.exp(-s * (orders.delay * sample_time))[:, None]
        return cls(orders, frequency, sample_time, domain, top * delay, bottom)

    def at(self, frequency: Array) -> Structure:
        """Return the same structure on another grid."""
        return Structure.on(frequency, self.orders, self.sample_time, self.domain)

    def denominator(self, parameters: Array) -> Array:
        """Return the denominator's values (F,)."""
        return self.bottom[:, 0] + self.bottom[:, 1:] @ parameters[self.orders.nb :]

    def response(self, parameters: Array) -> Array:
        """Return G (F,)."""
        return self.top @ parameters[: self.orders.nb] / self.denominator(parameters)

    def gradient(self, parameters: Array) -> Array:
        """Return dG / d parameters (F, nb + na)."""
        inverse = 1 / self.denominator(parameters)
        response = self.top @ parameters[: self.orders.nb] * inverse
        return np.concatenate([self.top, -response[:, None] * self.bottom[:, 1:]], axis=1) * inverse[:, None]

    def model(self, parameters: Array) -> TransferFunction:
        """Return the transfer function of these parameters."""
        return TransferFunction.from_parameters(parameters, self.orders, self.sample_time, self.domain)
