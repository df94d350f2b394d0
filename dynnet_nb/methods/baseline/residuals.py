"""Tests of whether a fit's error still follows signals that it should be independent of."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from .box_jenkins import Equation, Lines
from .descent import damped_solve
from .projection import whitened
from .records import Records
from .search import Fit, Plan

_LAGS = 20
_EXTRA_LAGS = 6
_FALSE_ALARM = 1e-4
# An error this small, on an output of unit variance, moves no digit that matters, whatever its pattern.
_NEGLIGIBLE = 1e-4


def lag_basis(lines: Lines, signals: Array, lags: Sequence[int]) -> Array:
    """Return orthonormal rows (rank, 2 F) that span the (channels, F) `signals` at the given `lags`."""
    shifts = np.exp(-1j * np.outer(lags, lines.angle))
    rows = (signals[:, None] * shifts).reshape(-1, len(lines.angle)).view(float)
    power, directions = np.linalg.eigh(rows @ rows.T)
    kept = power > 1e-11 * power.max(initial=0)
    return (directions[:, kept] / np.sqrt(power[kept])).T @ rows


def beyond_chance(explained: float, variance: float, freedom: int) -> bool:
    """Whether a sum of squares with that many degrees of freedom is too large for noise of `variance`."""
    from scipy.special import chdtrc

    return freedom > 0 and variance > _NEGLIGIBLE**2 and chdtrc(freedom, explained / variance) < _FALSE_ALARM


def prediction_warnings(
    records: Records, error: Sequence[Array], delays: Sequence[int], remedy: str
) -> tuple[str, ...]:
    """Warn if a direct method's prediction `error` can itself be predicted.

    The `records` are not delayed, so that too long a delay shows. The error ends where they end.
    """
    starts = [len(y) - len(e) for y, e in zip(records.output, error, strict=True)]
    records = records.after(starts)
    lines = Lines(records)
    spectrum = lines.transform(error)
    variance = float(np.sum(np.abs(spectrum) ** 2)) / lines.samples

    def follows(signals: Array, first: int) -> bool:
        count = min(_LAGS, records.shortest // 4, lines.samples // (4 * len(signals) + 1))
        basis = lag_basis(
            lines, signals, sorted({d + lag for d in (first, *delays) if d >= first for lag in range(count)})
        )
        return beyond_chance(float(np.sum((basis @ spectrum.view(float)) ** 2)), variance, len(basis))

    if follows(np.vstack([spectrum / (np.sqrt(variance) + 1e-100), lines.inputs]), 1):
        return (
            "The prediction error still follows the past of the signals, so the model leaves out some "
            f"dynamics and the target may be biased. {remedy}",
        )
    if follows(lines.excitations, 0):
        return (
            "The prediction error follows the excitations, which points to sensor noise on an input, a "
            "confounder or a loop without delay. Each biases a direct method. Use method='ilpm-iv'.",
        )
    return ()


def instruments(lines: Lines, plan: Plan, lags: Sequence[int]) -> Array:
    """Return a `lag_basis` of the excitations that covers each input's first stage, after its delay."""
    signals = np.vstack([lines.excitations, lines.inputs[plan.measured :]])
    unknowns = sum(sum(pair) if pair else _EXTRA_LAGS for pair in plan.given) + _EXTRA_LAGS * len(plan.delays)
    # The modules' own dynamics spread the response over further lags, and each unknown needs instruments.
    reach = max(max(lags) + _EXTRA_LAGS, 3 * unknowns // (2 * len(signals)) + 1)
    reach = min(reach, min(lines.lengths) // 3)
    wanted = {delay + lag for delay in (0, *plan.delays) for lag in range(reach)}
    return lag_basis(lines, signals, sorted(wanted))


def misfit_warnings(lines: Lines, fit: Fit, basis: Array) -> tuple[str, ...]:
    """Warn if an indirect method's output error, on the measured inputs, still follows the excitations."""
    prefilter, variance = whitened(lines, fit)
    error, jacobian = Equation(lines, fit.structure, prefilter)(fit.parameters)
    # Take out what a small change of the parameters explains, since that is only estimation error.
    slopes, moments = jacobian() @ basis.T, basis @ error
    moments -= slopes.T @ damped_solve(slopes @ slopes.T, slopes @ moments, 1e-10)
    if not beyond_chance(float(moments @ moments), variance, len(basis) - fit.structure.size):
        return ()
    return (
        "The output error still follows the excitations, so the model leaves out some dynamics and the "
        "target may be biased. Raise the orders, check the delay, or leave stable and other_orders unset.",
    )
