"""Fit a signal by the free response of given poles, however many, repeated, slow or unstable they are."""

import numpy as np

from ...arrays import Array

_GROWTH = 3.0
"""A pole that grows by more than exp(this) over the record is followed backwards from its end."""

_DECAY = 36.0
"""A free response has sunk into rounding once it has shrunk by exp(this)."""


def free_response(signal: Array, poles: Array) -> Array:
    """Return the least-squares fit (N,) to `signal` by the free responses of the z-plane `poles`."""
    n = len(signal)
    growing = np.abs(poles) > np.exp(_GROWTH / n)
    basis = _basis(poles[~growing], n)
    for column in _basis(1 / poles[growing], n):
        _extend(basis, np.pad(column, (0, n - len(column)))[::-1])
    fitted = np.zeros(n)
    for column in basis:
        fitted[: len(column)] += column * (column @ signal[: len(column)])
    return fitted


def _basis(poles: Array, n: int) -> list[Array]:
    """Return orthonormal free responses, each cut off where it has died out.

    This is the rational Arnoldi process: the newest column passes through the next pole. Plain powers of
    neighbouring poles would be too nearly parallel.
    """
    from scipy.signal import lfilter

    basis: list[Array] = []
    for pole in sorted(poles[poles.imag >= 0], key=abs):
        last = np.r_[0, basis[-1]] if basis else np.ones(1)
        rate = -np.log(np.clip(abs(pole), 1e-9, 1 - 1e-15))
        drive = np.zeros(int(min(n, max(len(last), _DECAY / rate) + 2)))
        drive[: len(last)] = last[: len(drive)]
        response = lfilter([1.0], [1, -pole if pole.imag else -pole.real], drive)
        for part in (response.real, response.imag) if pole.imag else (response,):
            _extend(basis, part)
    return basis


def _extend(basis: list[Array], column: Array) -> None:
    """Append what is new in `column`, which is no shorter than the others, by Gram-Schmidt done twice."""
    column, size = column.copy(), np.linalg.norm(column)
    for other in basis * 2:
        column[: len(other)] -= other * (other @ column[: len(other)])
    if (left := np.linalg.norm(column)) > 1e-12 * size:
        basis.append(column / left)
