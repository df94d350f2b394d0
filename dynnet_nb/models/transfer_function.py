"""A single-input, single-output transfer function in discrete or continuous time."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from math import comb, fsum, perm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import DynnetError, import_extra, whole_number
from . import formula
from .filtering import filtered
from .hold import hold
from .orders import Orders
from .phase import unwrapped_phase


class Mode(NamedTuple):
    """A pair of complex poles: natural frequency in Hz, and damping ratio (negative if unstable)."""

    frequency: float
    damping: float


def check_domain(domain: str) -> None:
    """Refuse any domain but "z" and "s"."""
    if domain not in ("z", "s"):
        raise DynnetError(f"domain={domain!r} is unknown. Use 'z' for discrete or 's' for continuous time.")


@dataclass(frozen=True, eq=False)
class TransferFunction:
    """A rational transfer function.

    Attributes
    ----------
    numerator, denominator : ndarray
        In the z-domain, rising powers of q^-1 with the delay as leading zeros, as
        `scipy.signal.lfilter` takes them. In the s-domain, falling powers of s (rad/s).
        The denominator starts with 1.
    sample_time : float
        Seconds between the samples that the model describes.
    domain : {"z", "s"}
    dead_time : float
        The s-domain's delay in seconds: a factor exp(-s dead_time).
    held : bool
        In the s-domain, whether the input is constant between samples. `response` is the physical
        plant's either way, and `sampled_response` is what the samples show.
    """

    numerator: Array
    denominator: Array
    sample_time: float = 1.0
    domain: str = "z"
    dead_time: float = 0.0
    held: bool = False

    def __post_init__(self) -> None:
        check_domain(self.domain)
        b, a = (np.array(c, dtype=float, ndmin=1) for c in (self.numerator, self.denominator))
        if any(c.ndim != 1 or not c.size or not np.isfinite(c).all() for c in (b, a)) or a[0] == 0:
            raise DynnetError(
                f"{b.tolist()} / {a.tolist()} is no transfer function: give two lists of finite "
                "coefficients, with a denominator that does not start with 0."
            )
        if self.dead_time and self.domain == "z":
            raise DynnetError("dead_time is for the s-domain. In z, start the numerator with zeros.")
        if self.held and self.domain == "z":
            raise DynnetError("held is for the s-domain. A model in z already includes the hold.")
        for name, value in (("numerator", b / a[0]), ("denominator", a / a[0])):
            value.flags.writeable = False
            object.__setattr__(self, name, value)

    @classmethod
    def from_parameters(
        cls,
        parameters: Array,
        orders: Orders,
        sample_time: float = 1.0,
        domain: str = "z",
        held: bool = False,
    ) -> TransferFunction:
        """Build a model from its parameters: numerator, then denominator without its 1 and its integrators.

        In the s-domain, one parameter more than ``orders.size`` is the dead time in seconds.
        """
        b, a = parameters[: orders.nb], np.r_[1.0, parameters[orders.nb : orders.size]]
        a = np.convolve(a, integrator_polynomial(orders.integrators, domain))
        if domain == "z":
            return cls(np.r_[np.zeros(orders.delay), b], a, sample_time)
        dead_time = float(parameters[-1]) if len(parameters) > orders.size else orders.delay * sample_time
        return cls(b, a, sample_time, domain, dead_time, held)

    def parameters(self, orders: Orders) -> Array:
        """Return the ``(nb + na,)`` parameters from which `from_parameters` builds this model."""
        return np.r_[self.numerator[-orders.nb :], self.without_integrators(orders.integrators)[1:]]

    def without_integrators(self, count: int) -> Array:
        """Return the denominator, divided by `count` of its integrators."""
        rest = self.denominator
        for _ in range(count):
            rest = (np.cumsum(rest) if self.domain == "z" else rest)[:-1]
        return rest

    @cached_property
    def integrators(self) -> int:
        """The number of poles at s = 0, or at z = 1 to within the rounding of the coefficients."""
        if self.domain == "s":
            return len(self.denominator) - len(np.trim_zeros(self.denominator, "b"))
        count, rest, rounding = 0, self.denominator, np.finfo(float).eps * np.abs(self.denominator)
        while len(rest) > 1 and abs(fsum(rest)) <= rounding.sum():
            count, rest, rounding = count + 1, np.cumsum(rest)[:-1], np.cumsum(rounding)[:-1]
        return count

    @property
    def poles(self) -> Array:
        """Poles in the z-plane, or in the s-plane in rad/s. A delay's poles at z = 0 are left out."""
        exact = np.full(self.integrators, float(self.domain == "z"))
        return np.sort_complex(np.r_[np.roots(self.without_integrators(self.integrators)), exact])

    @property
    def zeros(self) -> Array:
        """Roots of the numerator, in the z-plane or in the s-plane in rad/s."""
        return np.sort_complex(np.roots(self.numerator))

    @property
    def stable(self) -> bool:
        """Whether every pole lies inside the unit circle, or in the left half of the s-plane."""
        return self.stability == "stable"

    @property
    def stability(self) -> str:
        """One of "stable", "integrating" (stable but for its integrators) and "unstable"."""
        poles = self.poles
        decaying = np.count_nonzero(np.abs(poles) < 1 if self.domain == "z" else poles.real < 0)
        if decaying + self.integrators < len(poles):
            return "unstable"
        return "integrating" if self.integrators else "stable"

    @property
    def modes(self) -> list[Mode]:
        """Frequency in Hz and damping ratio of each complex pole pair, lowest frequency first."""
        return sorted(self.mode_of(pole) for pole in self.poles if pole.imag > 0)

    def mode_of(self, pole: complex) -> Mode:
        """Return the frequency in Hz and the damping ratio of one point of this model's plane."""
        s = np.log(complex(pole)) / self.sample_time if self.domain == "z" else pole
        return Mode(float(abs(s) / (2 * np.pi)), float(-s.real / abs(s)))

    def response(self, frequency: ArrayLike) -> Array:
        """Return the complex response at `frequency` in Hz, in the same shape."""
        s = 2j * np.pi * np.asarray(frequency, dtype=float)
        if self.domain == "s":
            rational = np.polyval(self.numerator, s) / np.polyval(self.denominator, s)
            return rational * np.exp(-s * self.dead_time)
        shift = np.exp(-s * self.sample_time)
        return np.polyval(self.numerator[::-1], shift) / np.polyval(self.denominator[::-1], shift)

    def phase(self, frequency: ArrayLike) -> Array:
        """Return the phase in degrees at `frequency` in Hz, unwrapped from 0 Hz however sparse they are."""
        return unwrapped_phase(self, np.asarray(frequency, dtype=float))

    def sampled_response(self, frequency: ArrayLike) -> Array:
        """Return the response from the input's samples to the output's, at `frequency` in Hz.

        It differs from `response` only for a `held` input.
        """
        if not self.held:
            return self.response(frequency)
        return hold(self).response(2 * np.pi * self.sample_time * np.asarray(frequency, dtype=float))

    def step(self, n: int) -> Array:
        """Return the ``(n,)`` response to a unit step at time 0, at the sample instants."""
        ones = np.ones(whole_number("n", n, 1))
        return filtered(replace(self, held=self.domain == "s"), ones, causal=True)

    def impulse(self, n: int) -> Array:
        """Return the ``(n,)`` impulse response at the sample instants.

        In the s-domain these are values of the continuous response, in 1/s, without the Dirac
        pulse of a direct feedthrough.
        """
        if self.domain == "s":
            return replace(self, numerator=np.r_[self.numerator, 0.0]).step(n)
        from scipy.signal import lfilter

        return lfilter(self.numerator, self.denominator, np.eye(1, whole_number("n", n, 1))[0])

    def to_scipy(self, pade: int | None = None) -> Any:
        """Return a `scipy.signal.TransferFunction` with the same response and sample time.

        `pade` is the order of the Padé approximation that stands in for an s-domain delay.
        """
        from scipy import signal

        system = signal.TransferFunction(1, 1, **({"dt": self.sample_time} if self.domain == "z" else {}))
        # The constructor would drop leading coefficients below 1e-14, which small units make ordinary.
        system.num, system.den = self._falling_powers(pade)
        return system

    def to_control(self, pade: int | None = None) -> Any:
        """Return a python-control transfer function with the same response and sample time.

        `pade` is the order of the Padé approximation that stands in for an s-domain delay.
        """

        control = import_extra("control", "control")
        return control.tf(*self._falling_powers(pade), self.sample_time if self.domain == "z" else 0)

    def _falling_powers(self, pade: int | None) -> tuple[Array, Array]:
        b, a = self.numerator, self.denominator
        if self.domain == "z":
            length = max(len(b), len(a))
            b, a = np.pad(b, (0, length - len(b))), np.pad(a, (0, length - len(a)))
        elif self.dead_time:
            if pade is None:
                raise DynnetError(
                    f"The model has a delay of {self.dead_time:g} s, which no rational function of s holds "
                    "exactly. Pass pade=6, or another order, to approximate it, or identify with domain='z'."
                )
            order = whole_number("pade", pade, 1)
            powers = np.arange(order, -1, -1)
            lag = np.array([comb(order, k) / perm(2 * order, k) for k in powers]) * self.dead_time**powers
            b, a = np.convolve(b, lag * (-1.0) ** powers), np.convolve(a, lag)
        return (np.trim_zeros(b, "f") if b.any() else b[-1:]) / a[0], a / a[0]

    def polynomials(self, unit_constant: bool = False) -> tuple[str, str]:
        """Return the numerator and the denominator as text, such as ``1 + 0.6 q^-2``.

        They have the digits to reproduce the response. With `unit_constant`, a denominator in s ends in 1.
        """
        return formula.polynomials(self, unit_constant)

    def __repr__(self) -> str:
        top, bottom = self.polynomials()
        delay = f" exp(-{self.dead_time:.5g} s)" if self.dead_time else ""
        return f"({top}) / ({bottom}){delay}"


def integrator_polynomial(count: int, domain: str) -> Array:
    """Return the coefficients of (1 - q^-1)^count, or of s^count."""
    return np.atleast_1d(np.poly(np.full(count, float(domain == "z"))))


def orders_of(model: TransferFunction) -> Orders:
    """Return the orders of a discrete-time model, with its leading zeros as the delay."""
    used = np.flatnonzero(model.numerator) if model.numerator.any() else [0]
    return Orders(int(used[-1] - used[0]) + 1, int(np.flatnonzero(model.denominator)[-1]), int(used[0]))
