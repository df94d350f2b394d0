"""A model in an engineer's terms: gain, time constants, dead time and modes, with intervals and units."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...arrays import Array
from .uncertainty import continuous_poles, linearised, modes, quantile, standard_error

if TYPE_CHECKING:
    from .result import Result

DISTINCT = 3.0
"""Standard errors by which a pole must lie off an integrator to count as a time constant."""


class Characteristic(NamedTuple):
    """One row of `Result.characteristics`."""

    name: str
    estimate: float
    low: float
    high: float
    unit: str


def characteristics(result: Result, level: float = 0.95) -> list[Characteristic]:
    """Return the rows that apply: the gain, the time constants from the slowest, the dead time, the modes."""
    reach = quantile(level)
    poles, changes = continuous_poles(result)
    count, gain, error = _gain(result)
    integrators = result.orders.integrators + count
    name = "integrator gain" if integrators else "static gain"
    rows = [(name, gain, gain - reach * error, gain + reach * error, gain_unit(result, integrators))]

    poles, changes = poles[count:], changes[count:]
    # Rounding splits equal real poles into a barely complex pair.
    real = np.abs(poles.imag) <= 1e-3 * np.abs(poles.real)
    for number, (pole, change) in enumerate(zip(poles[real].real, changes[real], strict=True), 1):
        # On a logarithmic scale, since a time constant keeps its sign however vague it is.
        with np.errstate(over="ignore", divide="ignore"):
            ends = np.sort(-np.exp(np.array([-1, 1]) * reach * standard_error(change)) / pole)
            rows.append((f"time constant {number}", -1 / pole, ends[0], ends[1], "s"))
    if result.process and result.orders.nb > 1:
        (b1, b0), (db1, db0) = linearised(result).numerator
        half = reach * float(standard_error(db1 / b0 - b1 * db0 / b0**2))
        rows.append(("zero time constant", b1 / b0, b1 / b0 - half, b1 / b0 + half, "s"))
    if result.model.domain == "z" or result.model.dead_time or result.free_dead_time:
        delay, half = _dead_time(result, reach)
        rows.append(("dead time", max(delay, 0), max(delay - half, 0), max(delay, 0) + half, "s"))
    frequency, damping = (np.transpose(part) for part in modes(poles[~real], changes[~real], level))
    for number, (hertz, ratio) in enumerate(zip(frequency, damping, strict=True), 1):
        rows.append((f"frequency {number}", hertz[0], max(hertz[1], 0), hertz[2], "Hz"))
        rows.append((f"damping {number}", ratio[0], ratio[1], ratio[2], ""))
    return [
        Characteristic(name, float(x), float(low), float(high), unit) for name, x, low, high, unit in rows
    ]


def stability(result: Result) -> str:
    """Return ``model.stability``, with a pole that the data cannot tell from an integrator counted as one."""
    count, model = _gain(result)[0], result.model
    if not count:
        return model.stability
    alternating = model.domain == "z" and np.any(model.poles.real <= -1)
    return (
        "unstable" if alternating or np.any(continuous_poles(result)[0][count:].real >= 0) else "integrating"
    )


def duration(result: Result) -> int:
    """Return the samples in which the model shows its dynamics: it settles to 1%, or else grows 20-fold."""
    model, poles = result.model, continuous_poles(result)[0][_gain(result)[0] :]
    rate = poles.real.max(initial=-np.inf) * model.sample_time
    settling = (3 if rate > 0 else 4.6) / max(abs(rate), 1e-12)
    # The data say nothing of times beyond one over the spacing of their lines.
    spacings = np.diff(np.unique(np.r_[0, result.frf.frequency]))
    longest = 1 / (spacings.min() * model.sample_time)
    delay = len(model.numerator) if model.domain == "z" else int(model.dead_time / model.sample_time) + 1
    return delay + int(max(min(settling, longest), delay / 2, 10))


def _gain(result: Result) -> tuple[int, float, float]:
    """Return how many of the slowest poles pass for integrators, the gain without them, and its error.

    A pole does if it lies below the band, and the data tell neither it from an integrator nor the gain with
    it from infinity. A process model has the integrators of its name.
    """
    top, (rest, rest_changes), _ = linearised(result)
    discrete, step = result.model.domain == "z", result.model.sample_time
    poles, pole_changes = continuous_poles(result)
    origin, count = float(discrete), 0
    while True:
        bottom = np.polyval(rest, origin)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.polyval(top.coefficients, origin) / bottom
            changes = (top.change(origin)[0] - ratio * np.polyval(rest_changes, origin)) / bottom
        seconds = step ** (result.orders.integrators + count) if discrete else 1
        gain, error = float(ratio.real / seconds) + 0.0, float(standard_error(changes.real) / seconds)
        below_band = count < len(poles) and abs(poles[count]) < 2 * np.pi * result.band[0]
        vague = below_band and DISTINCT * standard_error(pole_changes[count]) > 1
        if result.process or not vague or DISTINCT * error < abs(gain):
            return count, gain, error
        for pole in poles[count : count + (2 if poles[count].imag else 1)]:
            rest, rest_changes = _deflated(rest, rest_changes, np.exp(pole * step) if discrete else pole)
            count += 1


def _deflated(coefficients: Array, changes: Array, root: complex) -> tuple[Array, Array]:
    """Return Q = A / (x - root) and its changes, which follow from dA = (x - root) dQ - Q d(root)."""
    from scipy.signal import lfilter

    def quotient(values: Array) -> Array:
        return lfilter([1.0], [1, -root], values, axis=0)[:-1]

    rest = quotient(coefficients)
    moves = -np.polyval(changes, np.array(root)) / (np.polyval(rest, root) or 1e-100)
    return rest, quotient(changes + np.outer(np.r_[0, rest], moves))


def _dead_time(result: Result, reach: float) -> tuple[float, float]:
    """Return the dead time in seconds, and half the width of its interval.

    Unless it is a parameter, it is known to half a sample at best: the model's delay is in whole samples, and
    a model in z does not say how its input moves between them.
    """
    model, (top, bottom, changes) = result.model, linearised(result)
    if result.free_dead_time:
        return model.dead_time, reach * float(standard_error(changes))
    if model.domain == "s":
        return model.dead_time, (0.5 + reach * _delay_error(result)) * model.sample_time
    # The lag at low frequency that neither a hold (half a sample) nor the poles and zeros in s account for.
    zeros, zero_changes = top.roots()
    poles, pole_changes = bottom.roots()
    in_band = (zeros.real > 0) & (
        np.abs(np.log(zeros + 1e-100)) < 2 * np.pi * result.band[1] * model.sample_time
    )
    zero_lag, zero_changes = _excess_lag(zeros, zero_changes, in_band)
    pole_lag, pole_changes = _excess_lag(poles, pole_changes, (poles.imag != 0) | (poles.real > 0))
    samples = np.argmax(model.numerator != 0) + pole_lag - zero_lag - (result.orders.integrators + 1) / 2
    half = 0.5 + reach * np.hypot(standard_error(pole_changes - zero_changes), _delay_error(result))
    return float(samples * model.sample_time), float(half * model.sample_time)


def _delay_error(result: Result) -> float:
    """Return the standard error in samples of a delay that the order scan chose, or else 0.

    The criterion rises by about (offset / error)^2, which the two nearest delays that were tried show.
    """
    chosen = result.orders
    scores = {
        row.orders.delay - chosen.delay: row.criterion
        for row in result.order_table
        if replace(row.orders, delay=chosen.delay) == chosen
    }
    offsets = sorted(scores, key=abs)[:3]
    rise = np.abs([scores[offset] - scores[offsets[0]] for offset in offsets]).sum()
    return float(np.linalg.norm(offsets) / np.sqrt(rise)) if rise else 0.0


def _excess_lag(roots: Array, changes: Array, continuous: Array) -> tuple[float, Array]:
    """Return the lag in samples of the product of 1 / (1 - root q^-1) at frequency 0, and its changes (P,).

    One factor lags by root / (1 - root). Of a `continuous` root, its time constant -1 / log(root) is taken
    off, which leaves nearly -1/2 whatever the root.
    """
    fast, rate = roots[~continuous], -np.log(roots[continuous])
    rate = np.where(np.abs(rate) < 1e-5, 1e-5, rate)
    lag = np.sum(fast / (1 - fast)) + np.sum(1 / np.expm1(rate) - 1 / rate)
    return float(lag.real), (changes[~continuous] / (1 - fast[:, None]) ** 2).sum(axis=0).real


def gain_unit(result: Result, integrators: int) -> str:
    """Return the output's unit over the input's. A column's name stands in if only the other has a unit."""
    seconds = {0: [], 1: ["s"], 2: ["s²"]}.get(integrators, [f"s^{integrators}"])
    if not any(result.units.get(name) for name in result.target):
        return f"1/{seconds[0]}" if seconds else ""
    source, output = (result.units.get(name) or name for name in result.target)
    below = "·".join([source, *seconds])
    above, below = (f"({unit})" if re.search("[/·* ]", unit) else unit for unit in (output, below))
    return f"{above}/{below}"
