"""A single-input, single-output transfer function in discrete or continuous time."""

from __future__ import annotations

from dataclasses import dataclass
from math import comb, perm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import DynnetError, import_extra, whole_number
from .orders import Orders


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
    """

    numerator: Array
    denominator: Array
    sample_time: float = 1.0
    domain: str = "z"
    dead_time: float = 0.0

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
        for name, value in (("numerator", b / a[0]), ("denominator", a / a[0])):
            value.flags.writeable = False
            object.__setattr__(self, name, value)

    @classmethod
    def from_parameters(
        cls, parameters: Array, orders: Orders, sample_time: float = 1.0, domain: str = "z"
    ) -> TransferFunction:
        """Build a model from ``(nb + na,)`` parameters: numerator, then denominator without its 1."""
        b, a = parameters[: orders.nb], np.r_[1.0, parameters[orders.nb :]]
        if domain == "z":
            return cls(np.r_[np.zeros(orders.delay), b], a, sample_time)
        return cls(b, a, sample_time, domain, orders.delay * sample_time)

    def parameters(self, orders: Orders) -> Array:
        """Return the ``(nb + na,)`` parameters from which `from_parameters` builds this model."""
        return np.r_[self.numerator[-orders.nb :], self.denominator[1:]]

    @property
    def poles(self) -> Array:
        """Poles in the z-plane, or in the s-plane in rad/s. A delay's poles at z = 0 are left out."""
        return np.sort_complex(np.roots(self.denominator))

    @property
    def zeros(self) -> Array:
        """Roots of the numerator, in the z-plane or in the s-plane in rad/s."""
        return np.sort_complex(np.roots(self.numerator))

    @property
    def stable(self) -> bool:
        """Whether every pole lies inside the unit circle, or in the left half of the s-plane."""
        return bool(np.all(np.abs(self.poles) < 1 if self.domain == "z" else self.poles.real < 0))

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

    def impulse(self, n: int) -> Array:
        """Return the ``(n,)`` impulse response at the sample instants.

        In the s-domain these are values of the continuous response, in 1/s, without the Dirac
        pulse of a direct feedthrough.
        """
        from scipy import signal

        n = whole_number("n", n, 1)
        if self.domain == "z":
            return signal.lfilter(self.numerator, self.denominator, np.r_[1.0, np.zeros(n - 1)])
        from scipy.linalg import companion, expm

        order, lag = len(self.denominator) - 1, round(self.dead_time / self.sample_time)
        taps = np.zeros(n)
        if order:
            # Time in samples keeps the companion matrix well scaled at any sample rate.
            scale = self.sample_time ** np.arange(order + 1)
            remainder = np.r_[np.zeros(order), self.numerator]
            for lead in range(len(remainder) - order):
                remainder[lead : lead + order + 1] -= remainder[lead] * self.denominator
            output = remainder[-order:] * scale[1:] / self.sample_time
            step, state = expm(companion(self.denominator * scale)), np.eye(order)[0]
            for tap in range(lag, n):
                taps[tap], state = output @ state, step @ state
        return taps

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

    def polynomials(self) -> tuple[str, str]:
        """Return the numerator and the denominator as text, such as ``1 + 0.6 q^-2``."""
        return self._polynomial(self.numerator), self._polynomial(self.denominator)

    def _polynomial(self, coefficients: Array) -> str:
        terms = []
        for index, value in enumerate(coefficients):
            power = -index if self.domain == "z" else len(coefficients) - 1 - index
            symbol = "q" if self.domain == "z" else "s"
            variable = {0: "", 1: symbol}.get(power, f"{symbol}^{power}")
            size = "" if abs(value) == 1 and variable else f"{abs(value):.4g}"
            if value:
                terms.append(f"{'-' if value < 0 else '+'} {f'{size} {variable}'.strip()}")
        text = " ".join(terms) or "+ 0"
        return text[2:] if text[0] == "+" else f"-{text[2:]}"

    def __repr__(self) -> str:
        top, bottom = self.polynomials()
        delay = f" exp(-{self.dead_time:.4g} s)" if self.dead_time else ""
        return f"({top}) / ({bottom}){delay}"


def orders_of(model: TransferFunction) -> Orders:
    """Return the orders of a discrete-time model, with its leading zeros as the delay."""
    used = np.flatnonzero(model.numerator) if model.numerator.any() else [0]
    return Orders(int(used[-1] - used[0]) + 1, int(np.flatnonzero(model.denominator)[-1]), int(used[0]))
