"""Pool the lines in bins that widen with frequency, so that a search costs the same for any record.

Within a bin a model is nearly constant, so a fit needs only the error's projection on the instruments.
What is pooled is the error of the last fit, and so the approximation touches only the change from that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...models.fitter import solve
from ...models.rational import Rational
from ...models.rows import Rows
from .equation import Equation, Grid
from .prior import lagged
from .tuning import RELATIVE_WIDTH, WIDEST


@dataclass(frozen=True, eq=False)
class Bins:
    """Stretches of frequency that start at `edges`, in radians a sample, over the lines of `grids`."""

    grids: Sequence[Grid]
    edges: Array

    @classmethod
    def around(cls, equation: Equation, terms: Sequence[Rational] = (), delay: float = 0) -> "Bins":
        """Return bins in each of which the `terms` change little, as does any with this `delay`."""
        spacing = equation.longest.angle[0]
        s = resonances(terms)
        offsets = np.geomspace(spacing / 2, np.pi, 200)
        probe = np.r_[offsets, (s.imag[:, None] + np.r_[offsets, -offsets]).ravel()]
        probe = np.unique(probe.clip(spacing / 2, np.pi))
        distance = np.abs(1j * probe[:, None] - s).min(axis=1, initial=np.inf)
        widest = min(WIDEST, 0.9 / max(1, delay, *(term.delay for term in terms)))
        width = np.maximum(np.minimum(RELATIVE_WIDTH * np.minimum(probe, 2 * distance), widest), spacing)
        count = np.r_[0, np.cumsum(np.diff(probe) * 2 / (width[1:] + width[:-1]))]
        firsts = np.unique(np.round(np.interp(np.arange(0, count[-1] - 1), count, probe) / spacing + 0.5))
        return cls(equation.grids, (firsts - 0.5) * spacing * (firsts > 1))

    def sums(self, grid: Grid, values: Array) -> Array:
        """Return the sums (bins,) of one experiment's `values` (lines,)."""
        first = np.searchsorted(grid.angle, self.edges)
        filled = np.diff(first, append=len(values)) > 0
        sums = np.zeros(len(first), dtype=values.dtype)
        sums[filled] = np.add.reduceat(values, first[filled])
        return sums

    def total(self, values: Sequence[Array]) -> Array:
        """Return the sums (bins,) of the `values` of all experiments."""
        return np.sum([self.sums(grid, x) for grid, x in zip(self.grids, values, strict=True)], axis=0)

    @cached_property
    def lines(self) -> Array:
        """The number of lines in each bin."""
        return self.total([np.ones(len(grid.angle)) for grid in self.grids])

    @cached_property
    def count(self) -> Array:
        """How many of a bin's lines are independent. The padding adds lines, but no noise."""
        return self.total([np.full(len(grid.angle), grid.samples / grid.size) for grid in self.grids])

    @cached_property
    def centres(self) -> Array:
        """Each bin's mean frequency."""
        return self.total([grid.angle for grid in self.grids]) / self.lines

    def correlation(self, signal: Sequence[Array], errors: Sequence[Array], noise: Sequence[Array]) -> Array:
        """Return the weighted sums (2, bins) of conj(signal) error, and of |signal|^2: its variance."""
        weighted = [x.conj() / power for x, power in zip(signal, noise, strict=True)]
        pairs = (zip(weighted, other, strict=True) for other in (errors, signal))
        return np.array([self.total([a * b for a, b in pair]) for pair in pairs])

    def on_lines(self, values: Array) -> list[Array]:
        """Interpolate positive `values` (bins,) to each experiment's lines, on logarithmic axes."""
        logs = np.log(self.centres), np.log(values)
        return [np.exp(np.interp(np.log(grid.angle), *logs)) for grid in self.grids]


def resonances(terms: Sequence[Rational]) -> Array:
    """Return the poles of `terms` that ring, one of each pair, in the s-plane with time in samples."""
    s = np.log(np.concatenate([[1], *(term.poles for term in terms)]) + 1e-30j)
    return s[s.imag > 2 * np.abs(s.real)]


class Pooled(NamedTuple):
    """The pooled equation. Its rows lie in the bins numbered `where`, and hold the last fit's `error`.

    `measured` has the inputs as measured. `clean` has the instruments in their place, and the output that
    the last fit would give for those, plus its error. That is an open-loop problem with exact inputs, so
    least squares can compare structures on it, and feedback cannot favour the controller's inverse.
    """

    bins: Bins
    where: Array
    clean: Rows
    measured: Rows
    error: Array

    def untapped(self, taps: Mapping[int, Array]) -> "Pooled":
        """Return the rows for terms that replace these `taps`, and so act on the inputs as measured."""
        if self.measured is self.clean:
            return self
        noise = sum(x @ (lagged(self.measured, k) - lagged(self.clean, k)) for k, x in taps.items())
        return self._replace(measured=replace(self.measured, y=self.measured.y + noise))


def pool(
    equation: Equation,
    bins: Bins,
    noise: Sequence[Array],
    errors: Sequence[Array],
    terms: Sequence[Rational],
    taps: Mapping[int, Array],
    remainder: bool = False,
) -> Pooled:
    """Project the `errors` of the fitted `terms` and `taps`, and the inputs, on each bin's instruments.

    With `remainder`, each bin gets a last row for the rest of its error, from which a noise model learns.
    """
    weights, parts = equation.weights(noise), []
    for number, grid in enumerate(equation.grids):
        others = [errors[number], *(() if equation.exact else equation.u_lines[number])]
        where, angle, z, rest = _project(bins, grid, weights[number], equation.z_lines[number], others)
        steps = np.zeros((2, len(equation.grids), len(angle)), dtype=complex)
        steps[:, number] = z[-2:]
        parts.append((where, angle, z[:-2], rest, *steps))
    if remainder:
        left = bins.total(
            [weight * np.abs(error) ** 2 for weight, error in zip(weights, errors, strict=True)]
        )
        left -= sum(np.bincount(part[0], np.abs(part[3][0]) ** 2, len(left)) for part in parts)
        z, rest, starts, ends = (np.zeros((len(part), len(left))) for part in parts[0][2:])
        rest[0] = np.sqrt(np.maximum(left, 0))
        parts.append((np.arange(len(left)), bins.centres, z, rest, starts, ends))
    where, angle, z, rest, starts, ends = (
        np.ascontiguousarray(np.concatenate(part, axis=-1)) for part in zip(*parts, strict=True)
    )
    clean = Rows(angle, rest[0], z, starts, ends, equation.z)
    unexplained = rest[0] + sum(taps[k] @ lagged(clean, k) for k in taps)

    def with_output(rows: Rows) -> Rows:
        return replace(rows, y=unexplained + sum(term.output(rows) for term in terms))

    if equation.exact:
        clean = with_output(clean)
        return Pooled(bins, where, clean, clean, rest[0])
    measured, clean = with_output(replace(clean, u=rest[1:], signals=equation.u)), with_output(clean)
    if terms:
        # The fitted transients belong to the measured inputs. Beside the instruments they would not cancel,
        # and would pin the poles with information that the data do not hold.
        columns = np.concatenate([term.transients(clean) for term in terms])
        mended = solve(np.vstack([columns, measured.y - clean.y]).view(float)) @ columns
        clean = replace(clean, y=clean.y + mended)
    return Pooled(bins, where, clean, measured, rest[0])


def _project(bins: Bins, grid: Grid, weight: Array, z: Array, others: list[Array]) -> tuple[Array, ...]:
    """Return each row's bin and angle, and the coordinates of [z, steps] and `others` in the first's span."""
    spanning = [*z, *grid.steps]
    count = len(spanning)
    gram = np.zeros((len(bins.edges), count, count + len(others)), dtype=complex)
    for i, spectrum in enumerate(spanning):
        left = spectrum.conj() * weight
        for j, right in enumerate([*spanning[i:], *others], start=i):
            gram[:, i, j] = bins.sums(grid, left * right)
    # A multisine may put all of a bin's power on one line.
    emphasis = (z[0].real ** 2 + z[0].imag ** 2) * weight + 1e-300
    angle = bins.sums(grid, emphasis * grid.angle) / np.maximum(bins.sums(grid, emphasis), 1e-300)
    size = np.sqrt(np.einsum("bii->bi", gram[..., :count]).real) + 1e-150
    power, axes = np.linalg.eigh(gram[..., :count] / size[:, :, None] / size[:, None, :], "U")
    where, axis = np.nonzero(power > 1e-10)
    root, axes = np.sqrt(power[where, axis]), axes[where, :, axis].conj()
    rest = np.einsum("nc,nck->kn", axes / size[where], gram[where, :, count:]) / root
    return where, angle[where], (axes * size[where]).T * root, rest
