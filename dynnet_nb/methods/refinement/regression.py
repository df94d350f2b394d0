"""The equation as a weighted linear regression on basis functions, with the transients projected out.

Lines are weighted so that the error's real and imaginary parts have variance 1. The coefficients are
real, so the inner product of two spectra is the dot product of their float views.
"""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ...arrays import Array
from .basis import Block
from .equation import Equation

CHUNK = 2048


def chunks(count: int) -> list[slice]:
    """Split `count` lines into slices whose temporary arrays stay in the processor's cache."""
    return [slice(first, min(first + CHUNK, count)) for first in range(0, count, CHUNK)]


@dataclass(frozen=True, eq=False)
class Regression:
    """M basis functions in `blocks`, each experiment's `transient` functions (T, n), `noise` power (n,)."""

    equation: Equation
    blocks: list[Block]
    transient: Array
    noise: Array

    @cached_property
    def weight(self) -> Array:
        """The factor (n,) that whitens each line."""
        return np.sqrt(2 / self.noise)

    @cached_property
    def spans(self) -> list[slice]:
        """Where each block's coefficients lie."""
        ends = np.cumsum([len(block.functions) for block in self.blocks])
        return [slice(end - len(block.functions), end) for end, block in zip(ends, self.blocks, strict=True)]

    @cached_property
    def channels(self) -> Array:
        """The channel (M,) of each coefficient."""
        return np.concatenate([np.full(len(block.functions), block.channel) for block in self.blocks])

    @cached_property
    def transient_bases(self) -> list[Array]:
        """An orthonormal basis (T, 2 lines) of each experiment's weighted transient."""
        from scipy.linalg import qr

        weighted = (
            (self.transient[:, part] * self.weight[part]).view(float) for part in self.equation.experiments
        )
        return [
            qr(rows.T, mode="economic", overwrite_a=True)[0].T if len(rows) else rows for rows in weighted
        ]

    def project(self, weighted: Array) -> Array:
        """Remove the transients from weighted spectra (k, n), in place."""
        for part, basis in zip(self.equation.experiments, self.transient_bases, strict=True):
            real = weighted[:, part].view(float)
            coordinates = real @ basis.T
            for columns in chunks(real.shape[1]):
                real[:, columns] -= coordinates @ basis[:, columns]
        return weighted

    def response(self, coefficients: Array, channel: int, lines: slice = slice(None)) -> Array:
        """Return one channel's responses (k, lines) for the `coefficients` (M, k)."""
        parts = (
            coefficients[span].T @ block.functions[:, lines].view(float)
            for block, span in zip(self.blocks, self.spans, strict=True)
            if block.channel == channel
        )
        return reduce(np.add, parts).view(complex)

    def subtract(self, weighted: Array, coefficients: Array, signals: Array) -> Array:
        """Take each channel's response times its row of `signals` (m, n), and transients, off `weighted`.

        It works in place, and returns `weighted`.
        """
        for lines in chunks(len(self.noise)):
            for channel, signal in enumerate(signals[:, lines] * self.weight[lines]):
                weighted[:, lines] -= self.response(coefficients, channel, lines) * signal
        return self.project(weighted)

    def correlate(self, signals: Array, weighted: Array) -> Array:
        """Return the inner products (M, k) of the basis times `signals` (m, n) with `weighted` (k, n)."""
        total = np.zeros((len(self.channels), len(weighted)))
        for lines in chunks(len(self.noise)):
            total += self._columns(signals, lines) @ weighted[:, lines].view(float).T
        return total

    def _columns(self, signals: Array, lines: slice) -> Array:
        weighted = signals[:, lines] * self.weight[lines]
        return np.vstack([block.functions[:, lines] * weighted[block.channel] for block in self.blocks]).view(
            float
        )

    @cached_property
    def grams(self) -> tuple[Array, Array]:
        """The inner products (M, M) of the instruments with themselves, and with the regressors."""
        equation, size = self.equation, len(self.channels)
        total = np.zeros((size, 2 * size))
        for part, basis in zip(equation.experiments, self.transient_bases, strict=True):
            along = np.zeros((2 * size, len(basis)))
            for own in chunks(part.stop - part.start):
                lines = slice(part.start + own.start, part.start + own.stop)
                both = np.vstack([self._columns(signals, lines) for signals in (equation.z, equation.u)])
                total += both[:size] @ both.T
                along += both @ basis[:, 2 * own.start : 2 * own.stop].T
            total -= along[:size] @ along.T
        return total[:, :size], total[:, size:]


def whitener(covariance: Array, size: Array | None = None) -> Array:
    """Return W (M, rank) with W' covariance W = I, without the directions that rounding error dominates.

    `size` (M,) is the scale of each entry against which rounding is judged; by default its own.
    """
    size = np.sqrt(np.maximum(np.diag(covariance) if size is None else size, 0)) + 1e-150
    values, vectors = np.linalg.eigh(covariance / np.outer(size, size))
    kept = values > 1e-11
    return vectors[:, kept] / np.sqrt(values[kept]) / size[:, None]
