"""The equation as a weighted linear regression on basis functions, with the transients projected out.

Lines are weighted so that the error's real and imaginary parts have variance 1. The coefficients are
real, so the inner product of two spectra is the dot product of their float views.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array
from .basis import Block
from .equation import Equation

CHUNK_LINES = 2048


@dataclass(frozen=True, eq=False)
class Regression:
    """M basis functions in `blocks`, the functions (T, n) of each experiment's `transient`, and the `noise` power (n,)."""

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
        weighted = (
            (self.transient[:, part] * self.weight[part]).view(float) for part in self.equation.experiments
        )
        return [np.linalg.qr(rows.T)[0].T for rows in weighted]

    def project(self, weighted: Array) -> Array:
        """Remove the transients from weighted spectra (k, n), in place."""
        for part, basis in zip(self.equation.experiments, self.transient_bases, strict=True):
            real = weighted[:, part].view(float)
            for row, coordinates in zip(real, real @ basis.T, strict=True):
                row -= coordinates @ basis
        return weighted

    def response(self, coefficients: Array, channel: int) -> Array:
        """Return one channel's responses (k, n) for the `coefficients` (M, k)."""
        total = np.zeros((coefficients.shape[1], 2 * len(self.noise)))
        for block, span in zip(self.blocks, self.spans, strict=True):
            if block.channel == channel:
                total += coefficients[span].T @ block.functions.view(float)
        return total.view(complex)

    def combine(self, coefficients: Array, signals: Array) -> Array:
        """Return the weighted sum (k, n) of each channel's response times its row of `signals` (m, n)."""
        total = np.zeros((coefficients.shape[1], len(self.noise)), dtype=complex)
        for channel, signal in enumerate(signals):
            part = self.response(coefficients, channel)
            part *= signal * self.weight
            total += part
        return total

    def correlate(self, signals: Array, weighted: Array) -> Array:
        """Return the inner products (M, k) of the basis functions times `signals` (m, n) with `weighted` (k, n)."""
        products = [(weighted * (signal * self.weight).conj()).view(float) for signal in signals]
        return np.vstack([block.functions.view(float) @ products[block.channel].T for block in self.blocks])

    @cached_property
    def grams(self) -> tuple[Array, Array]:
        """The inner products (M, M) of the instruments with themselves, and with the regressors."""
        equation, size = self.equation, len(self.channels)
        total = np.zeros((size, 2 * size))
        for part, basis in zip(equation.experiments, self.transient_bases, strict=True):
            along = np.zeros((2 * size, len(basis)))
            for first in range(0, part.stop - part.start, CHUNK_LINES):
                rows = slice(part.start + first, min(part.start + first + CHUNK_LINES, part.stop))
                signals = (x[:, rows] * self.weight[rows] for x in (equation.z, equation.u))
                both = np.vstack(
                    [b.functions[:, rows] * x[b.channel] for x in signals for b in self.blocks]
                ).view(float)
                total += both[:size] @ both.T
                along += both @ basis[:, 2 * first : 2 * (first + CHUNK_LINES)].T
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
