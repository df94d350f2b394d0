"""The output node's equation Y = sum_c G_c U_c + transient + error, on the measured spectra."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Array
from ...frf import IndirectLPM
from ...frf.lines import Lines, to_lines
from ...frf.windows import leave_one_out
from ..problem import Problem

GAIN_LINES = 250
"""An instrument's gain is estimated over at least this many lines, so that no single line sways it."""


@dataclass(frozen=True, eq=False)
class Equation:
    """n lines, one experiment after the other, with m regressors of which the target's input is the first.

    Attributes
    ----------
    frequency : ndarray, shape (n,)
        In Hz.
    order : ndarray, shape (n,)
        Sorts the lines by frequency.
    experiments : list of slice
    y : complex ndarray, shape (n,)
    u, z : complex ndarray, shape (m, n)
        The regressors, and their instruments, which are independent of the same line's noise.
    leverage : ndarray, shape (m, n)
        How much of its neighbouring lines' noise each instrument holds.
    excitations : complex ndarray, shape (r, n)
        The instruments' sources, if they outnumber the inputs and so can test the network. Else r is 0.
    noise : ndarray, shape (n,)
        A first guess of the error's power.
    """

    frequency: Array
    order: Array
    experiments: list[slice]
    y: Array
    u: Array
    z: Array
    leverage: Array
    excitations: Array
    noise: Array
    sample_time: float
    transient: bool


def equation_of(problem: Problem) -> Equation:
    """Set up the equation. A direct method has no instruments, so there each input serves as its own."""
    frf, stages = problem.frf, problem.stages
    if stages is None:
        inputs = [np.hstack(pair) for pair in zip(problem.inputs, problem.bypassing, strict=True)]
        band = (0.999999 * frf.frequency[0], frf.frequency[-1])
        lines = to_lines(inputs, [y[:, None] for y in problem.output], problem.sample_time, band, frf.period)
        u, z, leverage, spare = lines.u, lines.u, np.zeros(lines.u.shape), lines.u[..., :0]
    else:
        lines = stages.second_lines
        u, z, leverage, spare = _instrumented(stages)
    frequency = lines.position[lines.present]
    bounds = np.r_[0, np.cumsum(lines.present.sum(axis=1))]

    def flat(values: Array) -> Array:
        return np.ascontiguousarray(values[lines.present].T)

    return Equation(
        frequency=frequency,
        order=np.argsort(frequency, kind="stable"),
        experiments=[slice(start, stop) for start, stop in pairwise(bounds) if stop > start],
        y=flat(lines.y)[0],
        u=flat(u),
        z=flat(z),
        leverage=flat(leverage),
        excitations=flat(spare),
        noise=np.interp(frequency, frf.frequency, frf.noise_covariance[:, 0, 0].real),
        sample_time=problem.sample_time,
        transient=lines.transient,
    )


def _instrumented(stages: IndirectLPM) -> tuple[Array, Array, Array, Array]:
    """Return the regressors, instruments, leverages and spare excitations, each of shape (E, F, channels)."""
    lines, signals = stages.first_lines, stages.signals
    left_out = stages.left_out or leave_one_out(lines, stages.frf.bandwidth, stages.frf.degree)
    order = sorted(range(len(signals.inputs)), key=lambda index: signals.inputs[index] != signals.source)
    u, z = lines.y[..., order], left_out.driven[..., order]
    gain = _gain(lines, u, z)
    sources, bypassing = np.split(lines.u, [len(signals.instruments)], axis=-1)
    return (
        np.concatenate([u, bypassing], axis=-1),
        np.concatenate([z * gain, bypassing], axis=-1),
        np.concatenate([left_out.leverage[..., order] * gain**2, np.zeros(bypassing.shape)], axis=-1),
        sources if len(signals.instruments) > len(signals.independent_inputs) else sources[..., :0],
    )


def _gain(lines: Lines, u: Array, z: Array) -> Array:
    """Return the factor (F, inputs) that best scales each prediction. It mutes bands where that is mere noise."""
    count = len(lines.frequency)
    edges = np.linspace(0, count, np.clip(count // GAIN_LINES, 1, 32) + 1).astype(int)
    # Each stretch of lines gets an equal say, however steeply the spectrum falls.
    fine = np.arange(0, count, 16)
    level = np.repeat(np.add.reduceat((np.abs(u) ** 2 + np.abs(z) ** 2).sum(axis=0), fine), 16, axis=0)[
        :count
    ]
    shared, own = (
        np.add.reduceat((z.conj() * x).real.sum(axis=0) / (level + 1e-300), edges[:-1]) for x in (u, z)
    )
    gains = np.clip(shared / (own + 1e-300), 0.05, 1)
    return np.column_stack([np.interp(np.arange(count), (edges[1:] + edges[:-1]) / 2, g) for g in gains.T])
