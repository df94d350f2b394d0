"""The output node's equation Y = sum_c G_c U_c + transient + error, on the measured spectra."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Array
from ...data.spectra import spectrum
from ...frf.lines import Lines
from ..problem import Problem
from .instruments import from_excitations, from_the_past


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
    transient : bool
        Whether the spectra hold one.
    causal : bool
        Whether only the instruments' past is independent of the error.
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
    causal: bool


def equation_of(problem: Problem) -> Equation:
    """Set up the equation, with instruments from the excitations or, for a direct method, from the past."""
    frf = problem.frf
    lines, u, z, leverage, spare = (
        from_excitations(problem.stages) if problem.stages else from_the_past(problem)
    )
    frequency = lines.position[lines.present]
    bounds = np.r_[0, np.cumsum(lines.present.sum(axis=1))]

    def flat(values: Array) -> Array:
        return np.ascontiguousarray(values[lines.present].T)

    regressors = flat(u)
    if problem.long_delay and problem.stages and lines.transient:
        regressors[0] -= _unseen_end(problem, lines)
    return Equation(
        frequency=frequency,
        order=np.argsort(frequency, kind="stable"),
        experiments=[slice(start, stop) for start, stop in pairwise(bounds) if stop > start],
        y=flat(lines.y)[0],
        u=regressors,
        z=flat(z),
        leverage=flat(leverage),
        excitations=flat(spare),
        noise=np.interp(frequency, frf.frequency, frf.noise_covariance[:, 0, 0].real),
        sample_time=problem.sample_time,
        transient=lines.transient,
        causal=problem.stages is None,
    )


def _unseen_end(problem: Problem, lines: Lines) -> Array:
    """Return the spectrum (n,) of the input's last samples, which reach the output only after the record.

    A delay on the DFT's lines moves them to the record's start, where they would shrink the gain by
    delay / N.
    """
    parts = []
    for inputs, position, present in zip(problem.inputs, lines.position, lines.present, strict=True):
        end = inputs[:, :1] - inputs[:, :1].mean()
        end[: -problem.long_delay] = 0
        rows = np.rint(position[present] * problem.sample_time * len(end)).astype(int) - 1
        parts.append(spectrum(end)[1][rows, 0])
    return np.concatenate(parts)
