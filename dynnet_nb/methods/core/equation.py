"""The output node's equation y = sum_k G_k u_k + transients + error, on the lines of the DFT."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array
from ...models.rational import Rational
from ...models.rows import Rows
from .tuning import TAPS

CHUNK = 8192
"""Lines that are evaluated at once, so that the temporary arrays stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Grid:
    """The DFT lines of an experiment of `samples`, without DC and Nyquist.

    The signals are padded with zeros. That parts the experiment's start from its end, which the plain
    DFT joins, so that the start can be at rest while the end leaves a transient.
    """

    samples: int

    @cached_property
    def size(self) -> int:
        """The padded length: twice the record, or less where that is long."""
        from scipy.fft import next_fast_len

        return int(next_fast_len(self.samples + min(self.samples, 20_000 + self.samples // 16), real=True))

    @cached_property
    def angle(self) -> Array:
        """Each line's frequency, in radians a sample."""
        return 2 * np.pi * np.arange(1, (self.size + 1) // 2) / self.size

    @cached_property
    def steps(self) -> Array:
        """The spectra (2, lines) of a unit step at the first sample, and after the last."""
        start = 1 / (-np.expm1(-1j * self.angle) * np.sqrt(self.size))
        return np.array([start, start * np.exp(-1j * self.angle * self.samples)])

    def spectrum(self, signals: Array) -> Array:
        """Return the lines (..., lines) of `signals` (..., samples). Unit white noise has power 1."""
        return np.fft.rfft(signals, self.size, norm="ortho")[..., 1 : len(self.angle) + 1]

    def in_time(self, spectrum: Array) -> Array:
        """Return the signal (samples,) of a `spectrum`. The padding, being zero, fixes DC and Nyquist."""
        signal = np.fft.irfft(np.r_[0, spectrum], self.size, norm="ortho")
        for first in (0, 1):
            signal[first::2] -= np.median(signal[first::2][self.samples // 2 + 1 :])
        return signal[: self.samples]

    def without_start(self, error: Array, weight: Array, count: int) -> Array:
        """Return `error` with its first `count` samples treated as unknown: set to what costs least."""
        from scipy.linalg import solve_toeplitz

        kernel = np.fft.irfft(np.r_[0, weight], self.size)[:count]
        kernel[0] *= 1 + 1e-12
        pull = np.fft.irfft(np.r_[0, weight * error], self.size, norm="ortho")[:count]
        return error - self.spectrum(solve_toeplitz(kernel, pull))


@dataclass(frozen=True, eq=False)
class Equation:
    """The signals of each experiment, scaled and starting from 0.

    Attributes
    ----------
    y : list of ndarray, shape (N,)
    u, z : list of ndarray, shape (channels, N)
        The inputs, and their instruments: what the inputs would be without noise. They may be the same.
    band : (float, float)
        The lines that count, in radians a sample.
    """

    y: list[Array]
    u: list[Array]
    z: list[Array]
    band: tuple[float, float] = (0.0, np.inf)

    @cached_property
    def grids(self) -> list[Grid]:
        """Each experiment's lines."""
        return [Grid(len(y)) for y in self.y]

    @property
    def exact(self) -> bool:
        """Whether the inputs are their own instruments."""
        return self.u is self.z

    @property
    def longest(self) -> Grid:
        """The finest grid."""
        return max(self.grids, key=lambda grid: grid.samples)

    @property
    def samples(self) -> int:
        """The number of samples in all experiments."""
        return sum(map(len, self.y))

    @property
    def forgetful(self) -> bool:
        """Whether each instrument is nearly unrelated to its own past from `TAPS` samples back."""
        z = end_to_end(self.z)[0]
        return bool(np.all(np.abs(np.sum(z[:, TAPS:] * z[:, :-TAPS], axis=1)) < 0.1 * np.sum(z * z, axis=1)))

    def joined(self) -> "Equation":
        """Return the experiments end to end. This holds only for `forgetful` inputs and fast modules.

        The error after a joint then depends on the last `TAPS` inputs before it, which the instruments omit.
        """
        return Equation(end_to_end(self.y), end_to_end(self.u), end_to_end(self.z, TAPS), self.band)

    def spectra(self, signals: Sequence[Array]) -> list[Array]:
        """Return the lines of one array (..., N) for each experiment."""
        return [grid.spectrum(x) for grid, x in zip(self.grids, signals, strict=True)]

    @cached_property
    def y_lines(self) -> list[Array]:
        """The spectra of `y`."""
        return self.spectra(self.y)

    @cached_property
    def z_lines(self) -> list[Array]:
        """The spectra of `z`."""
        return self.spectra(self.z)

    @cached_property
    def u_lines(self) -> list[Array]:
        """The spectra of `u`."""
        return self.z_lines if self.exact else self.spectra(self.u)

    def weights(self, noise: Sequence[Array]) -> list[Array]:
        """Return the weight that turns each line's squared error into a chi-square."""
        low, high = self.band
        pairs = zip(self.grids, noise, strict=True)
        return [2 / power * ((grid.angle >= low) & (grid.angle <= high)) for grid, power in pairs]

    def response(self, terms: Sequence[Rational], taps: Mapping[int, Array]) -> list[Array]:
        """Return the spectra of what `terms`, and the impulse responses `taps`, make of the inputs."""
        totals = self.spectra(
            [sum((np.convolve(u[k], taps[k])[: len(u[k])] for k in taps), 0 * u[0]) for u in self.u]
        )
        for term in terms:
            for number, (grid, total) in enumerate(zip(self.grids, totals, strict=True)):
                late = np.pad(self.u[number][list(term.channels)], ((0, 0), (round(term.delay), 0)))
                inputs = grid.spectrum(late[:, : grid.samples])
                for first in range(0, len(total), CHUNK):
                    part = slice(first, first + CHUNK)
                    starts, ends = grid.steps[:, None, part]
                    rows = Rows(grid.angle[part], total[part], inputs[:, part], starts, ends, [])
                    total[part] += term.output(rows, rows.u, number, len(totals))
        return totals

    def errors(self, terms: Sequence[Rational], taps: Mapping[int, Array]) -> list[Array]:
        """Return the spectra of the equation error."""
        return [y - part for y, part in zip(self.y_lines, self.response(terms, taps), strict=True)]


def end_to_end(signals: Sequence[Array], omitted: int = 0) -> list[Array]:
    """Return `signals` (..., N) as one, each without its mean and with its last `omitted` samples at 0."""
    parts = [
        (x - x.mean(axis=-1, keepdims=True)) * (np.arange(x.shape[-1])[::-1] >= omitted) for x in signals
    ]
    return [np.concatenate(parts, axis=-1)]
