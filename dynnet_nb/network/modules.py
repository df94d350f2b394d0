"""`Module`: the numbers of a transfer function, from any of the forms in which people have them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from math import inf
from numbers import Real
from typing import Any

import numpy as np

from ..errors import DynnetError, did_you_mean


@dataclass(frozen=True)
class Module:
    """A causal transfer function with one input and one output.

    Attributes
    ----------
    numerator, denominator : tuple of float
        In z, rising powers of q^-1. In s, falling powers of s (rad/s). The denominator starts with 1.
    domain : {"z", "s"}
    sample_time : float or None
        The seconds between samples for which a module in z was made. None suits any record.
    dead_time : float
        In s, a factor exp(-s dead_time).
    """

    numerator: tuple[float, ...]
    denominator: tuple[float, ...]
    domain: str = "z"
    sample_time: float | None = None
    dead_time: float = 0.0

    def written(self) -> Any:
        """Return the shortest form in numbers, lists and dicts that `as_module` reads back."""
        numerator, denominator = list(self.numerator), list(self.denominator)
        stated = {field.name: getattr(self, field.name) for field in fields(self)[2:]}
        stated = {key: value for key, value in stated.items() if value != getattr(Module, key)}
        if stated:
            return {"numerator": numerator, "denominator": denominator, **stated}
        return numerator[0] if len(numerator) == len(denominator) == 1 else [numerator, denominator]

    def check_sample_time(self, sample_time: float, what: str) -> None:
        """Refuse a module in z that was made for another sample time."""
        if self.sample_time and not np.isclose(self.sample_time, sample_time, rtol=1e-6, atol=0):
            raise DynnetError(
                f"{what} is a discrete-time model for a sample time of {self.sample_time:g} s, and the "
                f"signals have sample_time={sample_time:g}. Discretise it at that, or give it in s."
            )


def as_module(given: Any, what: str) -> Module:
    """Return a gain, ``(numerator, denominator)`` in q^-1, a table of `Module`'s keys or another model."""
    try:
        keys = _keys(given, what)
        numerator, denominator = (_coefficients(keys.pop(key)) for key in ("numerator", "denominator"))
        if keys.get("domain") == "s":
            numerator, denominator = (np.trim_zeros(p[:-1], "f") + p[-1:] for p in (numerator, denominator))
        lead = denominator[0]
        module = Module(tuple(c / lead for c in numerator), tuple(c / lead for c in denominator), **keys)
    except DynnetError:
        raise
    except (TypeError, ValueError, KeyError, ZeroDivisionError):
        raise DynnetError(
            f"{what} is {given!r:.80}, which is not a causal filter. Give (numerator, denominator): two "
            "lists of finite real numbers in rising powers of q^-1, the denominator not starting with 0. "
            "A gain will do too, or a transfer function of python-control or SciPy."
        ) from None
    return _checked(module, what)


def _keys(given: Any, what: str) -> dict[str, Any]:
    if isinstance(given, Real):
        return {"numerator": given, "denominator": 1.0}
    names = [field.name for field in fields(Module)]
    if isinstance(given, Mapping):
        for key in set(given) - set(names):
            hint = did_you_mean(key, names) or f" The keys are {', '.join(names)}."
            raise DynnetError(f"{what} has the unknown key {key!r:.80}.{hint}")
        return dict(given)
    if hasattr(given, "dt"):
        return _library_keys(given, what)
    if hasattr(given, "numerator"):
        return {name: getattr(given, name) for name in names if hasattr(given, name)}
    numerator, denominator = given
    # Two bare numbers, such as [0, 0.5], are more likely two taps than a fraction.
    if not np.ndim(numerator) and not np.ndim(denominator):
        raise ValueError
    return {"numerator": numerator, "denominator": denominator}


def _library_keys(system: Any, what: str) -> dict[str, Any]:
    """Read a system of python-control or SciPy. Both count in falling powers, also of z."""
    from scipy.signal import ss2tf

    if any(getattr(system, f"n{side}", getattr(system, side, 1)) != 1 for side in ("inputs", "outputs")):
        raise DynnetError(f"{what} has several inputs or outputs. Give each edge a module of its own.")
    if hasattr(system, "A"):
        parts = ss2tf(system.A, system.B, system.C, system.D)
    elif hasattr(system, "num") or hasattr(system, "to_tf"):
        system = system if hasattr(system, "num") else system.to_tf()
        parts = system.num, system.den
    else:
        raise TypeError
    numerator, denominator = map(np.ravel, parts)
    if not system.dt:
        return {"numerator": numerator, "denominator": denominator, "domain": "s"}
    return {
        "numerator": np.pad(numerator, (len(denominator) - len(numerator), 0)),
        "denominator": np.trim_zeros(denominator, "b"),
        "sample_time": None if system.dt is True else system.dt,
    }


def _coefficients(given: Any) -> list[float]:
    values = np.atleast_1d(given)
    if values.ndim != 1 or not values.size or values.dtype.kind not in "iuf" or not np.isfinite(values).all():
        raise ValueError
    return [float(value) for value in values]


def _checked(module: Module, what: str) -> Module:
    if not isinstance(module.domain, str) or module.domain not in ("z", "s"):
        raise DynnetError(f"{what} has domain={module.domain!r:.80}. Use 'z' for q^-1, or 's'.")
    times = {"sample_time": module.sample_time or 0, "dead_time": module.dead_time}
    for key, seconds in times.items():
        if not isinstance(seconds, Real) or not 0 <= float(seconds) < inf:
            raise DynnetError(f"{what} has {key}={seconds!r:.80}. Give a finite number of seconds, from 0.")
    if module.domain == "z" and module.dead_time:
        raise DynnetError(f"{what} is in z and has a dead_time. Start its numerator with zeros instead.")
    if module.domain == "s" and len(module.numerator) > len(module.denominator):
        raise DynnetError(
            f"{what} has more zeros than poles, so no record can be passed through it. "
            "Add the filter of its derivative, or give it in z as the controller computes it."
        )
    sample_time = float(module.sample_time) if module.sample_time and module.domain == "z" else None
    return replace(module, sample_time=sample_time, dead_time=float(module.dead_time))
