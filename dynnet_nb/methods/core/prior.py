"""Describe a module by a decaying impulse response of no particular order: a Gaussian process.

The kernels are the diagonal and the stable spline ones of Pillonetto and De Nicolao.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ...arrays import Array, qr_triangle
from ...models.fitter import Fitter
from ...models.rows import Rows
from .tuning import LARGEST_TAP, TAPS

_DECAYS = (0.15, 0.3, 0.45, 0.6, 0.75, 0.87, 0.96)
_SCALES = np.logspace(-1, 12, 27)
"""Candidate signal-to-noise ratios of a prior's strongest direction."""

Priors = dict[int, Array]
"""For each channel, the root (TAPS, TAPS) of its taps' covariance."""


def lagged(rows: Rows, channel: int) -> Array:
    """Return one input at each lag (TAPS, n), without the samples that only arrive after the record."""
    table = [rows.u[channel]]
    impulses = rows.ends * (1 - rows.shift)
    last = np.array([np.pad(x[channel, ::-1][:TAPS], (0, TAPS))[:TAPS] for x in rows.signals])
    for lost in last.T[:-1] @ impulses:
        table.append(table[-1] * rows.shift - lost)
    return np.array(table)


def tuned(fitter: Fitter, lags: Mapping[int, Array], priors: Priors, earliest: Sequence[int]) -> Priors:
    """Renew each channel's prior in turn, by the marginal likelihood of what `fitter` leaves unexplained."""
    table = fitter.projected(np.concatenate([*lags.values(), fitter.rows.y[None]]))
    factor = qr_triangle(table.T)
    designs = dict(zip(lags, np.split(factor[:, :-1], len(lags), axis=1), strict=True))
    found = dict(priors)
    for channel in list(lags) * (1 if priors else 2):
        others = [designs[k] @ root for k, root in found.items() if k != channel]
        own = Fitter(fitter.rows, shrinking(np.hstack(others).T) if others else ())
        rest = own.projected(np.vstack([designs[channel].T, factor[:, -1]]))
        reduced = qr_triangle(rest.T)[:TAPS]
        found[channel] = _averaged_kernel(reduced[:, :-1], reduced[:, -1], earliest[channel])
    return found


def marginal(fitter: Fitter, lags: Mapping[int, Array], priors: Priors) -> Fitter:
    """Return `fitter` with the taps integrated out, which leaves the error correlated along their columns."""
    return replace(fitter, nuisance=(*fitter.nuisance, *shrinking(_shaped(fitter, lags, priors))))


def posterior(fitter: Fitter, lags: Mapping[int, Array], priors: Priors, error: Array) -> dict[int, Array]:
    """Return each channel's likeliest taps, given the `error` (n,) that the other terms leave."""
    left, strength, right = np.linalg.svd(_shaped(fitter, lags, priors), full_matrices=False)
    weights = left @ (strength / (1 + strength**2) * (right @ fitter.projected(error)))
    return {k: priors[k] @ part for k, part in zip(lags, np.split(weights, len(lags)), strict=True)}


def _shaped(fitter: Fitter, lags: Mapping[int, Array], priors: Priors) -> Array:
    return np.concatenate([priors[k].T @ fitter.projected(table) for k, table in lags.items()])


def shrinking(shaped: Array) -> tuple[Array]:
    """Return the `Fitter.nuisance` that whitens an error of covariance I + shaped' shaped."""
    power, axes = np.linalg.eigh(shaped @ shaped.T)
    kept = power > max(1e-3, 1e-14 * power[-1])
    length = np.sqrt((1 - 1 / np.sqrt(1 + power[kept])) / power[kept])
    return ((axes[:, kept] * length).T @ shaped,)


@cache
def _kernels(earliest: int) -> Array:
    """Return roots (K, TAPS, TAPS) of priors whose taps are smooth or independent, from lag 0 or 1 on."""
    roots = []
    for decay in _DECAYS:
        for delay in range(earliest, 2):
            variance = decay ** np.arange(TAPS - delay)
            smooth = np.triu(np.tile(np.sqrt(-np.diff(variance, append=0)), (len(variance), 1)))
            roots += [np.pad(root, (delay, 0)) for root in (smooth, np.diag(np.sqrt(variance)))]
    return np.array(roots)


def _averaged_kernel(design: Array, data: Array, earliest: int) -> Array:
    """Average the kernels by their marginal likelihood in data = design @ taps + white noise."""
    kernels = _kernels(earliest)
    shaped = design @ kernels
    strength, axes = np.linalg.eigh(shaped @ shaped.transpose(0, 2, 1))
    strongest = strength[:, -1:] + 1e-100
    variance = 1 + _SCALES[:, None, None] * np.maximum(strength / strongest, 0)
    deviance = ((data @ axes) ** 2 / variance + np.log(variance)).sum(axis=-1)
    deviance[1:][_SCALES[1:, None] > LARGEST_TAP**2 * strongest[:, 0]] = np.inf
    belief = np.exp((deviance.min() - deviance) / 2)
    mixture = kernels * np.sqrt(_SCALES @ belief / belief.sum() / strongest[:, 0])[:, None, None]
    return qr_triangle(np.hstack(list(mixture)).T).T
