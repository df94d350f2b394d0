"""Instruments: signals that follow the predictor inputs but are independent of the equation error."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Array, qr_triangle
from ...frf import IndirectLPM
from ...frf.leave_one_out import left_out_parts
from ...frf.lines import Lines, to_lines
from ...models.solver import stack
from ..baseline.autoregression import arx_polynomials, arx_regression
from ..baseline.records import Records
from ..problem import Problem

GAIN_LINES = 250
"""An instrument's gain is estimated over at least this many lines, so that no single line sways it."""

FAINTEST = 0.02
"""The lowest gain. An instrument of zero would hide how little the data say."""


class Instrumented(NamedTuple):
    """`lines` with the output. The rest have shape (E, F, channels), and mean what they do in `Equation`."""

    lines: Lines
    u: Array
    z: Array
    leverage: Array
    excitations: Array


def from_excitations(stages: IndirectLPM) -> Instrumented:
    """Predict each input from the excitations, with each line left out of its own prediction."""
    lines, signals = stages.first_lines, stages.signals
    order = sorted(range(len(signals.inputs)), key=lambda index: signals.inputs[index] != signals.source)
    predictions = [
        _predicted(lines.outputs([k]), int(stages.input_bandwidths[k]), stages.frf.degree) for k in order
    ]
    z, leverage = (np.stack(x, axis=-1) for x in zip(*predictions, strict=True))
    usable, bypassing = np.split(lines.u, [len(signals.instruments)], axis=-1)
    return Instrumented(
        stages.second_lines,
        np.concatenate([lines.y[..., order], bypassing], axis=-1),
        np.concatenate([z, bypassing], axis=-1),
        np.concatenate([leverage, np.zeros(bypassing.shape)], axis=-1),
        usable if len(signals.instruments) > len(signals.independent_inputs) else usable[..., :0],
    )


def _predicted(lines: Lines, bandwidth: int, degree: int) -> tuple[Array, Array]:
    """Return one input's instrument (E, F) and its leverage.

    Each excitation's part gets the gain that predicts best, in each of a few bands. That mutes the parts
    that are mere noise, because the excitation is faint there or does not reach this input.
    """
    from scipy.optimize import nnls

    parts, leverage = left_out_parts(lines, bandwidth, degree)
    _, count, sources = parts.shape
    # Each stretch of lines gets an equal say, however steeply the spectrum falls.
    power = np.abs(lines.y[..., 0]) ** 2 + np.abs(parts.sum(axis=-1)) ** 2
    level = np.repeat(np.add.reduceat(power.sum(axis=0), np.arange(0, count, 16)), 16)[:count]
    table = np.concatenate([parts, lines.y], axis=-1) / np.sqrt(level + 1e-300)[:, None]
    edges = np.linspace(0, count, np.clip(count // GAIN_LINES, 1, 32) + 1).astype(int)
    gains = []
    for low, high in pairwise(edges):
        triangle = qr_triangle(stack(table[:, low:high].reshape(-1, sources + 1)))
        gains.append(np.maximum(nnls(triangle[:, :-1], triangle[:, -1], maxiter=100 * sources)[0], FAINTEST))
    centres = (edges[1:] + edges[:-1]) / 2
    gain = np.column_stack([np.interp(np.arange(count), centres, g) for g in np.minimum(gains, 2).T])
    return (parts * gain).sum(axis=-1), leverage * (gain**2).mean(axis=1)


def from_the_past(problem: Problem) -> Instrumented:
    """Let each input be its own instrument, as a direct method does.

    Under feedback that needs a white error. So the signals pass through the A of a long ARX model, and that
    model's past errors join the regressors, where they take up what A has missed.
    """
    records = Records.of(problem)
    arx = arx_regression(records.output, records.inputs)
    a, b, _ = arx_polynomials(arx, max(arx.best_lags(), 1))
    regressors, outputs = [], []
    for y, u, scaled_y, scaled_u, bypassing in zip(
        problem.output, problem.inputs, records.output, records.inputs, problem.bypassing, strict=True
    ):
        driven = sum(np.convolve(x[1:], taps, "valid") for x, taps in zip(scaled_u, b, strict=True))
        error = np.convolve(scaled_y, a, "valid") - driven
        white = np.column_stack([np.convolve(x, a, "valid") for x in (y, *u.T, *bypassing.T)])
        regressors.append(np.column_stack([white[1:, 1:], error[:-1]]))
        outputs.append(white[1:, :1])
    lines = to_lines(regressors, outputs, problem.sample_time, None, None)
    return Instrumented(lines, lines.u, lines.u, np.zeros(lines.u.shape), lines.u[..., :0])
