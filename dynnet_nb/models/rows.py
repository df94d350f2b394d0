"""The weighted regression that the fitter works on, and its polynomial basis."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from ..arrays import Array


def basis(angle: Array, degree: int, smooth: int) -> Array:
    """Return a basis (degree + 1, n) of the polynomials in q^-1, at `angle` (n,) in radians a sample.

    Up to the degree `smooth` it is D^j S^(smooth - j), with D = (1 - q^-1) / 2 and S = (1 + q^-1) / 2. These
    are the powers of D / S = j tan(angle / 2), which stay apart at any oversampling, whereas the powers of
    q^-1 all tend to 1. Each further function is the one before, a sample later.
    """
    smooth = min(smooth, degree)
    half = np.exp(-0.5j * angle)
    total, difference = half * half.real, -1j * half * half.imag
    table = np.ones((degree + 1, len(angle)), dtype=complex)
    for j in range(1, degree + 1):
        table[j] = table[j - 1] * (difference if j <= smooth else half * half)
    for j in range(smooth):
        table[: j + 1] *= total
    return table


@cache
def basis_in_delays(degree: int, smooth: int) -> Array:
    """Return the coefficients (degree + 1, degree + 1) of `basis`, in rising powers of q^-1."""
    angle = 2 * np.pi * np.arange(degree + 1) / (degree + 1)
    return np.fft.ifft(basis(angle, degree, smooth)).real


def combine(coefficients: Array, functions: Array) -> Array:
    """Return real `coefficients` (..., k) times complex `functions` (k, n), as a faster real product."""
    return (coefficients @ functions.view(float)).view(complex)


@dataclass(frozen=True, eq=False)
class Rows:
    """n complex equations y = sum_c G_c u_c + transients + error, whose error has unit variance in each part.

    Attributes
    ----------
    angle : ndarray, shape (n,)
        Each row's frequency, in radians a sample.
    y : complex ndarray, shape (n,)
    u : complex ndarray, shape (channels, n)
    starts, ends : complex ndarray, shape (experiments, n)
        A unit step where each experiment starts, and where it ends. Transients are filtered from these.
    signals : list of ndarray, shape (channels, N)
        The inputs of each experiment in time. A delay pushes their last samples out of the record.
    """

    angle: Array
    y: Array
    u: Array
    starts: Array
    ends: Array
    signals: list[Array]

    @classmethod
    def of_response(cls, angle: Array, response: Array, weight: Array) -> "Rows":
        """Return the cost sum(weight |response - G|^2), from arrays of shape (n,)."""
        root, none = np.sqrt(weight) + 0j, np.empty((0, len(angle)), dtype=complex)
        return cls(angle, response * root, root[None], none, none, [])

    @cached_property
    def _tables(self) -> dict[Any, Array]:
        return {}

    def basis(self, degree: int, smooth: int) -> Array:
        """Return `basis` on these rows. A search asks for the same few many times."""
        key = degree, min(smooth, degree)
        if key not in self._tables:
            self._tables[key] = basis(self.angle, *key)
        return self._tables[key]

    @property
    def modelled(self) -> Array:
        """Whether any input or transient reaches each row."""
        return np.any([*self.u, *self.starts, *self.ends], axis=0)

    @cached_property
    def gaps(self) -> Array:
        """The rows' frequencies, and the gap beside each beyond that between two lines: shape (2, k)."""
        angle = np.unique(self.angle[self.modelled])
        gap = np.gradient(angle) if len(angle) > 1 else angle
        return np.array([angle, np.maximum(gap - 2 * angle[0], 0)])

    @cached_property
    def shift(self) -> Array:
        """q^-1 at each row."""
        return np.exp(-1j * self.angle)

    def lag(self, delay: int) -> Array:
        """Return q^-delay at each row."""
        if ("lag", delay) not in self._tables:
            self._tables["lag", delay] = np.exp(-1j * delay * self.angle)
        return self._tables["lag", delay]

    def delayed(self, delay: int) -> Array:
        """Return `u` delayed by whole samples, without those that only arrive after the record."""
        if delay not in self._tables:
            u = self.u.copy()
            if delay and self.signals:
                angle, row = np.unique(self.angle, return_inverse=True)
                last = np.exp(1j * np.outer(np.arange(delay, 0, -1), angle))
                for x, end in zip(self.signals, self.ends, strict=True):
                    lost = x[:, -delay:] @ last[-x.shape[1] :].view(float)
                    u -= lost.view(complex)[:, row] * (end * (1 - self.shift))
            self._tables[delay] = u * self.lag(delay)
        return self._tables[delay]
