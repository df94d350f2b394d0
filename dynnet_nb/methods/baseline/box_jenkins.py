"""The error of a model with several inputs, each with its own numerator and denominator.

The filters run on the record's DFT. With free initial conditions that equals filtering in time, and it
stays finite for an unstable module. Leaving out the line at 0 Hz gives each experiment a free offset.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .descent import damped_solve, is_stable, mirrored
from .records import Records


class Structure(NamedTuple):
    """(nb, na) of each module, the target first, and (nc, nd) of the monic noise filter C / D."""

    modules: tuple[tuple[int, int], ...]
    noise: tuple[int, int] = (0, 0)

    @property
    def size(self) -> int:
        """The number of parameters."""
        return sum(map(sum, self.modules)) + sum(self.noise)

    @property
    def states(self) -> int:
        """The number of initial conditions in each experiment."""
        return sum(max(nb - 1, na) for nb, na in self.modules) + max(self.noise)

    def split(self, parameters: Array) -> list[tuple[Array, Array]]:
        """Return views of the two groups of coefficients of each module, then of the noise filter."""
        edges = accumulate((n for pair in (*self.modules, self.noise) for n in pair), initial=0)
        parts = [parameters[start:stop] for start, stop in pairwise(edges)]
        return list(zip(parts[::2], parts[1::2], strict=True))


def monic(tail: Array) -> Array:
    """Put the leading 1 before a polynomial's other coefficients."""
    return np.concatenate([[1.0], tail])


class Lines:
    """The DFT lines of all experiments side by side, scaled so that sums of squares equal those in time.

    `output` is (F,), `inputs` and `excitations` are (channels, F), and `parts` slices each experiment.
    """

    def __init__(self, records: Records) -> None:
        self.lengths = [len(y) for y in records.output]
        counts = [(length - 1) // 2 for length in self.lengths]
        self.parts = [slice(*edge) for edge in pairwise(accumulate(counts, initial=0))]
        self.samples = 2 * sum(counts)
        self.angle = np.concatenate([2 * np.pi * np.arange(1, (n + 1) // 2) / n for n in self.lengths])
        self.output, self.inputs, self.excitations = (
            self.transform(x) for x in (records.output, records.inputs, records.excitations)
        )
        self._shifts = np.ones((1, len(self.angle)), dtype=complex)

    def transform(self, signals: Sequence[Array]) -> Array:
        """Return the (..., F) lines of one (..., N) array for each experiment."""
        pairs = zip(signals, self.lengths, strict=True)
        spectra = [np.fft.rfft(x)[..., 1 : (n + 1) // 2] * np.sqrt(2 / n) for x, n in pairs]
        return np.ascontiguousarray(np.concatenate(spectra, axis=-1))

    def in_time(self, spectrum: Array) -> list[Array]:
        """Undo `transform` for one (F,) signal."""
        pairs = zip(self.parts, self.lengths, strict=True)
        return [np.fft.irfft(np.r_[0, spectrum[part]], n) * np.sqrt(n / 2) for part, n in pairs]

    def shifts(self, count: int) -> Array:
        """Return q^0 to q^-(count - 1) at each line, shape (count, F)."""
        if count > len(self._shifts):
            self._shifts = np.exp(-1j * np.outer(np.arange(count + 4), self.angle))
        return self._shifts[:count]

    def values(self, polynomial: Array) -> Array:
        """Return a real polynomial in q^-1 at each line, shape (..., F)."""
        return (polynomial @ self.shifts(polynomial.shape[-1]).view(float)).view(complex)


@dataclass(frozen=True, eq=False)
class Equation:
    """e = W (y - sum_k B_k / F_k u_k), less each experiment's best-fitting response to initial conditions.

    With a `prefilter`, W is that FIR filter. Without one, e is the prediction error: W = D / C, times the
    all-pass F / mirrored(F) for each unstable F, which keeps the predictor causal (Forssell and Ljung).
    The Jacobian ends with rows for `slack` further FIR taps of each other module and of the noise filter.
    """

    lines: Lines
    structure: Structure
    prefilter: Array | None = None
    slack: int = 0

    def __call__(self, parameters: Array) -> tuple[Array, Callable[[], Array]]:
        """Return e as (2 F,) real numbers, and a function for its (parameters, 2 F) Jacobian."""
        lines = self.lines
        *modules, (c, d) = self.structure.split(parameters)
        whitener = monic(d) if self.prefilter is None else self.prefilter
        poles = [1 / lines.values(monic(f)) for _, f in modules]
        noise_poles = 1 / lines.values(monic(c))
        unstable = [self.prefilter is None and not is_stable(monic(f)) for _, f in modules]
        unwhitened = noise_poles
        for (_, f), inverse, outside in zip(modules, poles, unstable, strict=True):
            if outside:
                unwhitened = unwhitened / (inverse * lines.values(mirrored(monic(f))))
        weight = unwhitened * lines.values(whitener)

        responses = [
            lines.values(b) * p * u for (b, _), p, u in zip(modules, poles, lines.inputs, strict=True)
        ]
        free = [lines.shifts(max(len(b) - 1, len(f))) * p for (b, f), p in zip(modules, poles, strict=True)]
        noise_states = max(len(c), len(whitener) - 1)
        basis = np.vstack([*(x * weight for x in free), lines.shifts(noise_states) * noise_poles])
        error, states = self._without(basis, (weight * (lines.output - sum(responses)))[None])

        def jacobian() -> Array:
            edges = pairwise(accumulate(map(len, free), initial=0))
            whole = [
                x + self._spread(states, f, slice(*e)) for x, f, e in zip(responses, free, edges, strict=True)
            ]
            rest, rows = lines.output - sum(whole), []
            for k, (b, f) in enumerate(modules):
                rows.append(lines.shifts(len(b)) * (-weight * poles[k] * lines.inputs[k]))
                rows.append(lines.shifts(len(f) + 1)[1:] * (weight * poles[k] * whole[k]))
                if unstable[k]:
                    rows[-1] += self._all_pass_slopes(monic(f)) * (weight * rest)
            rows.append(lines.shifts(len(c) + 1)[1:] * (-noise_poles * error[0]))
            rows.append(lines.shifts(len(d) + 1)[1:] * (unwhitened * rest))
            rows += [lines.shifts(self.slack) * (weight * u) for u in lines.inputs[1:]]
            if self.prefilter is None:
                rows.append(lines.shifts(self.slack + 1)[1:] * error)
            return self._without(basis, np.vstack(rows))[0].view(float)

        return error[0].view(float), jacobian

    def _without(self, basis: Array, rows: Array) -> tuple[Array, list[Array]]:
        """Take the `basis` out of the `rows` in place, in each experiment. Also return the coefficients."""
        states = []
        for part in self.lines.parts:
            known, target = basis[:, part].view(float), rows[:, part].view(float)
            states.append(damped_solve(known @ known.T, known @ target.T, 1e-12))
            target -= states[-1].T @ known
        return rows, states

    def _spread(self, states: list[Array], free: Array, own: slice) -> Array:
        pairs = zip(states, self.lines.parts, strict=True)
        return np.concatenate([state[own, 0] @ free[:, part] for state, part in pairs])

    def _all_pass_slopes(self, f: Array) -> Array:
        """Return d log(F / mirrored(F)) / d f_j at each line, shape (na, F)."""
        step, inside, values = 1e-7, mirrored(f), self.lines.values
        units = np.eye(len(f))[1:]
        moves = np.array([mirrored(f + step * unit) - inside for unit in units]) / step
        return values(units) / values(f) - values(moves) / values(inside)
