"""Instruments: what the inputs would be without noise, from the excitations alone."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Array, qr_triangle
from ...data.spectra import spectrum
from ...frf import BandwidthCurve
from ...frf.bandwidth import checked_bandwidth, search_bandwidth
from ...frf.estimation import checked_lines
from ...frf.excitation import suits_an_lpm
from ...frf.leave_one_out import left_out_parts
from ...frf.lines import Lines
from ...models.rational import Rational
from ...models.search import Plan
from ..problem import Problem
from .equation import Equation
from .modules import as_taps, longest_delay
from .passes import regress
from .regression import Model, unfitted
from .tuning import (
    BLURRED,
    CLEARLY_BETTER,
    ECHOES,
    FAINTEST,
    GAIN_LINES,
    MANY_EXPERIMENTS,
    TAPS,
    TAPS_SUFFICE,
    UNEXCITED,
)


class Instrumented(NamedTuple):
    """The `equation` with its instruments, and the `bandwidth` and its `curve` if an LPM gave them."""

    equation: Equation
    bandwidth: int | None = None
    curve: BandwidthCurve | None = None


def predicted(problem: Problem) -> Instrumented:
    """Predict each input by an LPM, which needs no orders for the network, where the record suits one."""
    noisy, degree, data = problem.noisy_channels, problem.settings["degree"], problem.data
    if not noisy or not problem.broadband:
        return simulated(problem)
    inputs = [u[noisy].T for u in problem.equation.u]
    sources = data.stack(problem.excitations)
    # A bandwidth that the user gives counts the lines of the whole record.
    band = _excited_band(max(sources, key=len)) if problem.settings["bandwidth"] == "auto" else None
    lines = checked_lines(sources, inputs, problem.excitations, 1.0, degree, band, None)
    width, curve = checked_bandwidth(problem.settings["bandwidth"], lines, degree), None
    each = np.full(len(noisy), width)
    if width is None:
        width, curve, each = search_bandwidth(lines, degree)
    found = []
    for column, k in enumerate(noisy):
        best = _by_lpm(lines.outputs([column]), int(each[column]), degree, data.lengths)
        measured = [u[k] for u in problem.equation.u]
        if len(measured) <= MANY_EXPERIMENTS and _unresolved(measured, best):
            other = _by_model(problem, k)
            own, rival = (sum(len(e) * e.var() for e in _less(measured, z)) for z in (best, other))
            best = other if rival < CLEARLY_BETTER * own else best
        found.append(best)
    return Instrumented(_with_instruments(problem, found), width, curve)


def simulated(problem: Problem) -> Instrumented:
    """Simulate each input by a model from the excitations."""
    found = [_by_model(problem, k) for k in problem.noisy_channels]
    return Instrumented(_with_instruments(problem, found) if found else problem.equation)


def _excited_band(excitations: Array) -> tuple[float, float]:
    """Return the band with nearly all power, in cycles a sample. Empty lines would set the bandwidth."""
    frequency, values = spectrum(excitations)
    energy = np.cumsum(np.abs(values) ** 2, axis=0)
    shares = energy / (energy[-1] + 1e-300)
    inside = np.flatnonzero(((shares > UNEXCITED) & (shares < 1 - UNEXCITED)).any(axis=1))
    spare = 4 / len(excitations)
    return max(frequency[inside[0]] - spare, 0.0), frequency[inside[-1]] + spare


def _unresolved(measured: list[Array], predicted: list[Array]) -> bool:
    """Whether an LPM has blurred a pole: its error lies on a few lines, or follows its prediction."""
    errors, signals = _less(measured, predicted), [x[None] for x in predicted]
    if not suits_an_lpm(max(errors, key=len)):
        return True
    equation = Equation([e - e.mean() for e in errors], signals, signals)
    misfit = unfitted(equation).misfit(0)
    return misfit.chance < TAPS_SUFFICE and misfit.excess > BLURRED * equation.samples


def _less(signals: list[Array], others: list[Array]) -> list[Array]:
    return [a - b for a, b in zip(signals, others, strict=True)]


def _with_instruments(problem: Problem, found: Sequence[list[Array]]) -> Equation:
    z = [u.copy() for u in problem.equation.u]
    for k, signals in zip(problem.noisy_channels, found, strict=True):
        for table, signal in zip(z, signals, strict=True):
            # An LPM has no DC line.
            table[k] = signal + np.mean(table[k] - signal) * problem.broadband
    return replace(problem.equation, z=z)


def _by_model(problem: Problem, channel: int) -> list[Array]:
    """Simulate one input in each experiment (N,): by impulse responses if they do, else with shared poles."""
    sources = [(x - x[0]).T for x in problem.data.stack(problem.excitations)]
    scale = np.hstack(sources).std(axis=1, keepdims=True)
    sources, channels = [x / scale for x in sources], tuple(range(len(scale)))
    measured = left = [u[channel] for u in problem.equation.u]
    for _ in range(ECHOES):
        equation = Equation(left, sources, sources)
        plan = Plan(None, (0, longest_delay(equation)), True, np.log(equation.samples), thorough=False)
        terms, plans = [Rational(channels, 1), Rational((), 2)], [plan, Plan(stable=True)]
        model = Model(terms, plans, (), (False,) * len(channels), (0,) * len(channels), passes=3)
        found = (problem.broadband and as_taps(equation, model)) or regress(equation, model)
        left = [grid.in_time(error) for grid, error in zip(equation.grids, found.errors, strict=True)]
        # A loop with a long delay returns the excitation again and again.
        if not problem.broadband or found.peak(0, found.errors, plan.delays[1]) < TAPS:
            break
    return _less(measured, left)


def _by_lpm(lines: Lines, bandwidth: int, degree: int, lengths: Sequence[int]) -> list[Array]:
    """Predict the one output of `lines` in each experiment (N,), with each line left out of its own window.

    The prediction is then independent of that line's noise at any bandwidth. Each excitation's part gets the
    gain that predicts best, in each of a few bands, which mutes the parts that are mere noise.
    """
    from scipy.optimize import nnls

    parts = left_out_parts(lines, bandwidth, degree)
    _, count, sources = parts.shape
    # Each stretch of lines gets an equal say, however steeply the spectrum falls.
    power = np.abs(lines.y[..., 0]) ** 2 + np.abs(parts.sum(axis=-1)) ** 2
    level = np.repeat(np.add.reduceat(power.sum(axis=0), np.arange(0, count, 16)), 16)[:count]
    table = np.concatenate([parts, lines.y], axis=-1) / np.sqrt(level + 1e-300)[:, None]
    edges = np.linspace(0, count, np.clip(count // GAIN_LINES, 1, 32) + 1).astype(int)
    gains = []
    for low, high in pairwise(edges):
        stretch = table[:, low:high].reshape(-1, sources + 1)
        triangle = qr_triangle(np.vstack([stretch.real, stretch.imag]))
        gains.append(np.maximum(nnls(triangle[:, :-1], triangle[:, -1], maxiter=100 * sources)[0], FAINTEST))
    centres = (edges[1:] + edges[:-1]) / 2
    gain = np.column_stack([np.interp(np.arange(count), centres, g) for g in np.minimum(gains, 2).T])

    signals = []
    for n, values, hertz, present in zip(
        lengths, (parts * gain).sum(axis=-1), lines.position, lines.present, strict=True
    ):
        spectrum = np.zeros(n // 2 + 1, dtype=complex)
        spectrum[np.round(hertz[present] * n).astype(int)] = values[present]
        signals.append(np.fft.irfft(spectrum, n, norm="ortho"))
    return signals
