"""Test an edge by whether a signal's past helps to predict the node (Granger, Econometrica 37, 1969).

The noise then serves as excitation. Sensor noise or a confounder makes it see edges that are not there.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from .evidence import NEGLIGIBLE, NOTICEABLE, Evidence, main_frequencies

_LAGS = 8
"""Recent samples of each signal. Two slow poles for each octave of the record stand for all earlier ones."""

_SETTLINGS = 128
"""The record holds the slowest pole's time constant this often. Slower ones bias the test under feedback."""


def by_noise(
    tables: Sequence[Array], output: int, inputs: Sequence[int], candidates: Sequence[int], present: bool
) -> list[Evidence]:
    """Test each of the `candidates` beside the `inputs`. All are columns of each experiment's table.

    With `present`, the signals' present samples count beside their past.
    """
    from scipy.special import fdtrc

    if is_stepped([table[:, output] for table in tables]):
        return [Evidence() for _ in candidates]
    samples = max(map(len, tables))
    slow = np.exp(-(0.5 ** np.arange(1, np.log2(samples / _SETTLINGS), 0.5)))
    poles = np.r_[np.zeros(_LAGS), slow]
    starts = [_orthonormal(np.c_[np.ones(len(t)), _past(np.eye(1, len(t))[0], poles)]) for t in tables]

    def columns(signal: int) -> Array:
        parts = [_past(table[:, signal] - table[:, signal].mean(), poles) for table in tables]
        return np.vstack([part - start @ (start.T @ part) for part, start in zip(parts, starts, strict=True)])

    def block(signal: int) -> Array:
        return _orthonormal(columns(signal)[:, 0 if present else 1 :])

    own = columns(output)
    basis = _orthonormal(own[:, 1:])
    error = own[:, 0] - basis @ (basis.T @ own[:, 0])
    whole = error @ error + 1e-300
    for signal in inputs:
        basis = np.c_[basis, _orthonormal(_beyond(block(signal), basis), 1.0)]
    error = _beyond(error, basis)

    share = NOTICEABLE**2 * np.mean(main_frequencies(np.abs(np.fft.rfft(own[:, 0])) ** 2))
    found = []
    for signal in candidates:
        apart = _beyond(block(signal), basis)
        gain = np.sum((error @ (new := _orthonormal(apart, 1.0))) ** 2)
        count = new.shape[1]
        free = len(error) - basis.shape[1] - count - sum(start.shape[1] for start in starts)
        if not count or free < len(error) / 2:
            found.append(Evidence())
            continue
        noise = (error @ error - gain + NEGLIGIBLE**2 * whole) / free
        reach = np.median(np.linalg.eigvalsh(apart.T @ apart)) * share * whole / noise
        size = np.sqrt(max(gain - count * noise, 0) / whole)
        left = np.sqrt(max(1 - gain / (error @ error + 1e-300), 0))
        p = fdtrc(count, free, gain / count / noise)
        found.append(Evidence(float(p), float(size), float(reach), count, float(left)))
    return found


def is_stepped(signal: Sequence[Array]) -> bool:
    """Whether a `signal`, by experiment, is a few steps: so few that two such signals rarely step together.

    When they do, an F-test takes it for an edge.
    """
    return bool(0 < sum(np.count_nonzero(np.diff(x)) for x in signal) ** 2 < sum(map(len, signal)))


def _past(signal: Array, poles: Array) -> Array:
    """Return (N, 1 + poles): `signal`, and its past in the orthonormal basis of Takenaka and Malmquist."""
    from scipy.signal import lfilter

    columns = [signal]
    for pole in poles:
        columns.append(lfilter([0, np.sqrt(1 - pole**2)], [1, -pole], signal))
        signal = lfilter([-pole, 1], [1, -pole], signal)
    return np.array(columns).T


def _beyond(columns: Array, basis: Array) -> Array:
    return columns - basis @ (basis.T @ columns)


def _orthonormal(columns: Array, scale: float | None = None) -> Array:
    """Return a basis of the `columns`, without directions that are mere rounding beside `scale`."""
    power, axes = np.linalg.eigh(columns.T @ columns)
    kept = power > 1e-11 * (scale or power.max(initial=0))
    return columns @ (axes[:, kept] / np.sqrt(power[kept]))
