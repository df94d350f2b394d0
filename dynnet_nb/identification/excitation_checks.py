"""Checks of the excitations: do they move the inputs, and independently, over the whole band?"""

from itertools import groupby

import numpy as np

from ..arrays import Array
from ..frf import IndirectLPM
from ..frf.excitation import inflation
from ..methods import Problem
from .residual_checks import chance
from .result import Check

UNRELATED = 1e-4
"""An excitation counts as related to an input if chance explains its effect with less than this probability."""

STRETCHES = 16
FAINT = 0.01
"""Power, relative to the band's mean, below which an excitation is faint."""

COLLINEAR = 30.0
"""Variance, relative to independent excitations of the same power, above which they are nearly collinear."""

LOOSE = 0.2
"""Relative error of the nonparametric estimate from which a poor excitation matters."""


def excitation_checks(problem: Problem) -> list[Check]:
    """Return the failed checks of the excitations, or one that passed."""
    messages = list(problem.frf.warnings)
    if problem.stages is None:
        return [Check("excitation", False, message) for message in messages]
    messages += _poor_bands(problem.stages) + _unrelated(problem.stages)
    passed = Check("excitation", True, "The excitations move the inputs independently over the whole band.")
    return [Check("excitation", False, message) for message in messages] or [passed]


def _unrelated(stages: IndirectLPM) -> list[str]:
    """Test each excitation's effect on each input, over the band and over each quarter of it."""
    first, signals = stages.first_stage, stages.signals
    freedom = max(stages.first_lines.present.sum(axis=0).mean() * first.bandwidth - _unknowns(stages), 1.5)
    # This transform makes each line's F-ratio exponential with mean 1 where the response is zero.
    evidence = freedom * np.log1p(np.abs(first.response) ** 2 / (first.variance + 1e-300) / freedom)
    related = np.zeros(len(first.input_names), dtype=bool)
    lines = np.arange(len(evidence))
    for part in (lines, *np.array_split(lines, 4)):
        share = 1 / first.redundancy[part]
        totals = np.tensordot(share, evidence[part], 1).max(axis=0)
        related |= [chance(2 * total, 2 * share.sum()) < UNRELATED for total in totals]
    idle = [name for name, found in zip(signals.instruments, related, strict=False) if not found]
    if not idle:
        return []
    return [
        f"The excitation by {', '.join(idle)} has no detectable effect of its own on {', '.join(signals.inputs)} from "
        f"{first.frequency[0]:.3g} to {first.frequency[-1]:.3g} Hz: it is too weak, or it is the wrong column. Check "
        "the column and where it enters, raise its amplitude, or take it out of the network."
    ]


def _unknowns(stages: IndirectLPM) -> int:
    experiments, _, excitations = stages.first_lines.u.shape
    return (stages.frf.degree + 1) * (excitations + experiments * stages.first_lines.transient)


def _poor_bands(stages: IndirectLPM) -> list[str]:
    frf, lines, names = stages.frf, stages.first_lines, stages.signals.instruments
    pieces = np.array_split(np.arange(len(frf.frequency)), np.clip(len(frf.frequency) // 12, 1, STRETCHES))
    power = (np.abs(lines.u[..., : len(names)]) ** 2).sum(axis=0)
    factor = inflation(lines, stages.first_stage)[:, : len(names)]
    # A narrow window inflates every variance, however good the excitation.
    rows = lines.present.sum(axis=0).mean() * frf.bandwidth
    factor *= max(1 - _unknowns(stages) / rows, 1 / rows)
    relative = frf.variance[:, 0, 0] / (np.abs(frf.response[:, 0, 0]) ** 2 + 1e-300)
    loose = np.array([np.median(relative[piece]) > LOOSE**2 for piece in pieces])
    faint = np.array([power[piece].mean(axis=0) < FAINT * power.mean(axis=0) for piece in pieces])
    collinear = np.array([np.median(factor[piece], axis=0) > COLLINEAR for piece in pieces])

    needed, messages = len(stages.signals.independent_inputs), []
    for poor, fault, remedy in (
        (faint, "too weak", "Set the band to leave that range out, or excite it"),
        (
            collinear & ~faint,
            "nearly collinear",
            "Give each excitation a signal of its own, or leave that range out of the band",
        ),
    ):
        # Spare excitations may be poor as long as enough others are good.
        short = loose & poor.any(axis=1) & ((~faint & ~collinear).sum(axis=1) < needed)
        if short.any():
            culprits = ", ".join(
                name for name, bad in zip(names, poor[short].any(axis=0), strict=True) if bad
            )
            messages.append(
                f"The excitation by {culprits} is {fault} {_ranges(frf.frequency, pieces, short)}, so the data say "
                f"little about the module there. {remedy}."
            )
    return messages


def _ranges(frequency: Array, pieces: list[Array], marked: Array) -> str:
    runs = [list(run) for mark, run in groupby(range(len(pieces)), key=lambda k: marked[k]) if mark]
    return " and ".join(
        f"from {frequency[pieces[run[0]][0]]:.3g} to {frequency[pieces[run[-1]][-1]]:.3g} Hz" for run in runs
    )
