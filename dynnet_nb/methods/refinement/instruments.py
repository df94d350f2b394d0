"""Instruments: signals that follow the predictor inputs but are independent of the equation error."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...frf import IndirectLPM
from ...frf.lines import Lines, to_lines
from ...frf.windows import leave_one_out
from ..baseline.autoregression import arx_polynomials, arx_regression
from ..baseline.records import Records
from ..problem import Problem

GAIN_LINES = 250
"""An instrument's gain is estimated over at least this many lines, so that no single line sways it."""


class Instrumented(NamedTuple):
    """`lines` with the output. The rest have shape (E, F, channels), and the meaning that `Equation` gives them."""

    lines: Lines
    u: Array
    z: Array
    leverage: Array
    excitations: Array


def from_excitations(stages: IndirectLPM) -> Instrumented:
    """Predict each input from the excitations, with each line left out of its own prediction."""
    lines, signals = stages.first_lines, stages.signals
    order = sorted(range(len(signals.inputs)), key=lambda index: signals.inputs[index] != signals.source)
    left_out = stages.left_out or leave_one_out(lines, stages.frf.bandwidth, stages.frf.degree)
    u, z, leverage = (x[..., order] for x in (lines.y, left_out.driven, left_out.leverage))
    gain = _gain(u, z)
    usable, bypassing = np.split(lines.u, [len(signals.instruments)], axis=-1)
    return Instrumented(
        stages.second_lines,
        np.concatenate([u, bypassing], axis=-1),
        np.concatenate([z * gain, bypassing], axis=-1),
        np.concatenate([leverage * gain**2, np.zeros(bypassing.shape)], axis=-1),
        usable if len(signals.instruments) > len(signals.independent_inputs) else usable[..., :0],
    )


def _gain(u: Array, z: Array) -> Array:
    """Return the factor (F, inputs) that best scales each prediction. It mutes bands where that is mere noise."""
    count = u.shape[1]
    edges = np.linspace(0, count, np.clip(count // GAIN_LINES, 1, 32) + 1).astype(int)
    # Each stretch of lines gets an equal say, however steeply the spectrum falls.
    power = np.add.reduceat((np.abs(u) ** 2 + np.abs(z) ** 2).sum(axis=0), np.arange(0, count, 16))
    level = np.repeat(power, 16, axis=0)[:count] + 1e-300
    shared, own = (np.add.reduceat((z.conj() * x).real.sum(axis=0) / level, edges[:-1]) for x in (u, z))
    gains = np.clip(shared / (own + 1e-300), 0.05, 1)
    return np.column_stack([np.interp(np.arange(count), (edges[1:] + edges[:-1]) / 2, g) for g in gains.T])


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
