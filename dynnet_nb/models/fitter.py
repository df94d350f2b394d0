"""The one rational fitter: least squares in the poles and delays, with everything else solved linearly."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Array, qr_triangle
from .rational import Rational
from .rows import Rows
from .tuning import FINE

RIDGE = 1e-10
"""Relative to each column's size. It only settles columns that are equal, such as two terms' offsets."""


class Freedom(NamedTuple):
    """What the fitter may do with a term: move its `poles` and its `delay` within bounds."""

    poles: bool = True
    delay: tuple[float, float] | None = None
    stable: bool = False
    real: bool = False


class Fit(NamedTuple):
    """Fitted `terms` with their `columns`, the `cost` in chi-square units, and the real `residual`."""

    terms: list[Rational]
    cost: float
    residual: Array
    columns: list[Array]
    converged: bool = True


def triangle(table: Array) -> tuple[Array, Array]:
    """Return R (k, k) of the QR decomposition of the columns `table` (k, n) at length 1, and their sizes."""
    from scipy.linalg.lapack import dgeqrf

    size = np.sqrt(np.einsum("kn,kn->k", table, table)) + 1e-150
    stacked = np.zeros((len(table), table.shape[1] + len(table)))
    np.divide(table, size[:, None], out=stacked[:, len(table) :])
    stacked.flat[: -stacked.shape[1] : stacked.shape[1] + 1] = RIDGE
    return np.triu(dgeqrf(stacked.T, overwrite_a=True)[0][: len(table)]), size


def solve(table: Array) -> Array:
    """Return the combination of the rows of `table` (k + 1, n) that comes nearest to its last one."""
    from scipy.linalg.lapack import dtrtrs

    factor, size = triangle(table)
    return dtrtrs(factor[:-1, :-1], factor[:-1, -1])[0] * (size[-1] / size[:-1])


def orthonormal(columns: Array) -> Array:
    """Return real orthonormal rows (rank, 2 n) that span the complex `columns` (k, n)."""
    from scipy.linalg import qr

    real = columns.view(float)
    real = real / (np.linalg.norm(real, axis=1, keepdims=True) + 1e-150)
    basis, factor, _ = qr(real.T, mode="economic", pivoting=True, check_finite=False)
    return np.ascontiguousarray(basis[:, np.abs(factor.diagonal()) > RIDGE].T)


def sandwich(instruments: Array, jacobian: Array, spread: Array | float = 1.0) -> Array:
    """Return a root (k, rank) of the covariance of the parameters that solve instruments @ error = 0.

    The error (2 n,) has the standard deviation `spread`, and the complex derivatives `jacobian` (k, n).
    """
    real = jacobian.view(float)
    size = np.linalg.norm(real, axis=1, keepdims=True) + 1e-150
    inverse = np.linalg.pinv(instruments @ (real / size).T, RIDGE**2) / size
    return inverse @ qr_triangle((instruments * spread).T).T


@dataclass(frozen=True, eq=False)
class Fitter:
    """Fits terms to `rows`.

    Attributes
    ----------
    nuisance : tuple of ndarray, shape (k, 2 n)
        Orthogonal directions that are taken off the error in turn, and not reported. One of length 1 is
        free. A shorter one is taken off in part, which is how a prior acts.
    instruments : ndarray, shape (k, 2 n), optional
        If given, only the error's products with these count.
    looped : tuple of int
        For each channel, the number of samples if it holds the output's own noise, and else 0. On the unit
        circle an unstable pole is a filter that runs backwards, and would read that noise off the input's
        future. The likelihood charges it twice this number times the logarithm of its size.
    """

    rows: Rows
    nuisance: tuple[Array, ...] = ()
    instruments: Array | None = None
    looped: tuple[int, ...] = ()

    def projected(self, columns: Array) -> Array:
        """Return the part of the complex `columns` (k, n) that the fit sees, as real numbers."""
        real = columns.view(float)
        if self.instruments is not None:
            return real @ self.instruments.T
        for directions in self.nuisance:
            real = real - (real @ directions.T) @ directions
        return real

    def beside(self, columns: Array) -> Self:
        """Return the same fitter with `columns` (k, n) free as well."""
        return replace(self, nuisance=(*self.nuisance, orthonormal(self.projected(columns))))

    def as_instruments(self, directions: Array) -> Array:
        """Return the instruments (k, 2 n) that act on a plain error as `directions` do on a projected one."""
        return replace(self, nuisance=self.nuisance[::-1]).projected(directions)

    def linear(self, terms: Sequence[Rational]) -> Fit:
        """Solve for the numerators and transients, with the poles and delays as they are."""
        with np.errstate(all="ignore"):
            terms = [resolved(term, self.rows) if self._looped(term) else term for term in terms]
            columns = [term.columns(self.rows) for term in terms]
            table = self.projected(np.concatenate([*columns, self.rows.y[None]]))
            solution = solve(table)
            residual = table[-1] - solution @ table[:-1]
            cost = float(residual @ residual) + sum(map(self._charge, terms))
        parts = np.split(solution, np.cumsum([len(c) for c in columns])[:-1])
        solved = [term.but(linear=part) for term, part in zip(terms, parts, strict=True)]
        return Fit(solved, cost if np.isfinite(cost) else np.inf, residual, columns)

    def _looped(self, term: Rational) -> int:
        applies = self.looped and term.channels and np.isfinite(term.a).all()
        return self.looped[term.channels[0]] if applies else 0

    def _charge(self, term: Rational) -> float:
        samples = self._looped(term)
        return 2 * samples * float(np.log(np.maximum(np.abs(term.poles), 1)).sum()) if samples else 0.0

    def slopes(self, fit: Fit, freedom: Sequence[Freedom], measured: bool = False) -> list[Array]:
        """Return each term's derivatives (k, n) by its free poles and delay."""
        found = []
        for term, columns, free in zip(fit.terms, fit.columns, freedom, strict=True):
            output = (term.linear @ columns.view(float)).view(complex)
            if measured:
                output = output + fit.residual.view(complex)
            parts = [term.pole_slopes(self.rows, output)] if free.poles else [columns[:0]]
            parts += [term.delay_slope(self.rows, columns)[None]] if free.delay else []
            found.append(np.concatenate(parts))
        return found

    def jacobian(self, fit: Fit, freedom: Sequence[Freedom]) -> list[Array]:
        """Return each term's derivatives (k, n) by all its parameters: `linear`, poles, delay."""
        return [np.concatenate(pair) for pair in zip(fit.columns, self.slopes(fit, freedom), strict=True)]

    def _reduced(self, fit: Fit, freedom: Sequence[Freedom], measured: bool) -> Array:
        """Return the slopes and the residual (k + 1, k + 1), less what the linear parameters can follow."""
        slopes = self.slopes(fit, freedom, measured)
        table = self.projected(np.concatenate([*fit.columns, *slopes]))
        factor, size = triangle(np.concatenate([table, fit.residual[None]]))
        linear = sum(map(len, fit.columns))
        reduced = (factor * size)[linear:, linear:].T
        if any(map(self._charge, fit.terms)) and np.isfinite(reduced).all():
            pull = []
            for term, free in zip(fit.terms, freedom, strict=True):
                steps = 1e-7 * np.diag(np.abs(term.a[:-1]) + 1e-30)[: term.na * free.poles]
                pull += [(self._charge(term.moved(x)) - self._charge(term)) / x.sum() for x in steps]
                pull += [0.0] * bool(free.delay)
            reduced[-1, :-1] -= np.linalg.lstsq(reduced[:-1, :-1], np.array(pull) / 2, rcond=None)[0]
        return reduced

    def _after(self, fit: Fit, freedom: Sequence[Freedom], step: Array) -> Fit:
        if not np.isfinite(step).all():
            return fit._replace(cost=np.inf)
        terms = []
        for term, free in zip(fit.terms, freedom, strict=True):
            if free.poles and term.na:
                term, step = confined(term.moved(step[: term.na]), free), step[term.na :]
            if free.delay:
                term, step = term.but(delay=float(np.clip(term.delay + step[0], *free.delay))), step[1:]
            terms.append(term)
        # Nothing else stops a pole that serves only a transient on its way to infinity.
        if any(term.form == "z" and np.abs(term.a).max() > 1e3 * 3.0**term.na for term in terms):
            return fit._replace(cost=np.inf)
        return self.linear(terms)

    def relocate(self, fit: Fit, freedom: Sequence[Freedom], rounds: int) -> Fit:
        """Move the poles far, by the iteration of Sanathanan and Koerner that vector fitting uses too.

        It is a Gauss-Newton step with the measured output in the place of the model's. It need not
        lower the cost, so the best round counts.
        """
        best = fit
        for _ in range(rounds):
            if not np.isfinite(fit.cost):
                break
            with np.errstate(all="ignore"):
                table = self._reduced(fit, freedom, measured=True)
                if len(table) == 1:
                    break
                terms = [term.levelled() for term in fit.terms]
                previous, fit = fit, self._after(fit._replace(terms=terms), freedom, solve(table))
            best = min(best, fit, key=lambda found: found.cost)
            if abs(previous.cost - fit.cost) < 0.01 * fit.cost:
                break
        return best

    def descend(self, fit: Fit, freedom: Sequence[Freedom], tolerance: float, steps: int = 100) -> Fit:
        """Run Levenberg-Marquardt until a step gains less than `tolerance`.

        The linear parameters are projected out of each step (Golub and Pereyra, in Kaufman's form).
        """
        damping, gained = 1e-6, np.inf
        for _ in range(steps):
            if not np.isfinite(fit.cost):
                break
            with np.errstate(all="ignore"):
                table = self._reduced(fit, freedom, measured=False)
                if not table[-1, :-1] @ table[-1, :-1] > tolerance / 2:
                    return fit
                sizes = np.diag(np.linalg.norm(table, axis=1))[:, :-1]
                while True:
                    trial = self._after(fit, freedom, solve(np.hstack([table, np.sqrt(damping) * sizes])))
                    if trial.cost < fit.cost:
                        break
                    damping = max(30 * damping, 1e-4)
                    if damping > 1e2:
                        return fit
            gained, fit, damping = fit.cost - trial.cost, trial, max(damping / 10, 1e-12)
            if gained < tolerance:
                return fit
        return fit._replace(converged=gained < FINE)


def confined(term: Rational, free: Freedom) -> Rational:
    """Mirror the poles into the stable half, and put them on the real axis, as far as `free` asks."""
    if not (free.stable or free.real) or not np.isfinite(term.a).all():
        return term
    roots = term.roots
    if free.stable:
        roots = -np.maximum(np.abs(roots.real), 1e-9 * np.abs(roots) + 1e-12) + 1j * roots.imag
    if free.real:
        roots = np.sign(roots.real) * np.abs(roots) + 0j
    return term if np.array_equal(roots, term.roots) else term.with_roots(roots)


def resolved(term: Rational, rows: Rows) -> Rational:
    """Damp each pole until the `rows` can follow it. Finer rows then let it come nearer to the unit circle.

    On one row a needle is no causal filter, and would cancel any noise that the input holds there.
    """
    s = np.log(term.poles + 1e-30j)
    least = np.interp(np.abs(s.imag), *rows.gaps) / 2
    sharp = np.abs(s.real) < least
    if not sharp.any():
        return term
    return term.with_poles(term.poles * np.exp(sharp * (np.copysign(least, s.real) - s.real)))
