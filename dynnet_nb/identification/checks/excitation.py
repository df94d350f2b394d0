"""Checks of the excitations: do they move the inputs, and independently, over the whole band?"""

from itertools import groupby

import numpy as np

from ...arrays import Array
from ...data import Data
from ...frf import FRF, IndirectLPM, minimum_bandwidth
from ...frf.estimation import estimate_frf
from ...frf.excitation import inflation
from ...frf.lines import Lines, to_lines
from ...methods import Problem
from ...network import Network
from ...network.search import spread
from ..result import Check
from .residual import chance

UNRELATED = 1e-4
"""An excitation is related to an input if chance explains its effect with less than this probability."""

STRETCHES = 16
FAINT = 0.01
"""Power, relative to the band's mean, below which an excitation is faint."""

COLLINEAR = 30.0
"""Variance, relative to independent excitations of the same power, above which they are nearly collinear."""

LOOSE = 0.2
"""Relative error of the nonparametric estimate from which a poor excitation matters."""


def excitation_checks(problem: Problem, data: Data, network: Network) -> list[Check]:
    """Return the failed checks of the excitations, or one that passed."""
    messages = list(problem.frf.warnings)
    if problem.stages is None:
        return [Check("excitation", False, message) for message in messages]
    messages += _poor_bands(problem.stages) + _unrelated(problem.stages, data, network)
    passed = Check("excitation", True, "The excitations move the inputs independently over the whole band.")
    return [Check("excitation", False, message) for message in messages] or [passed]


def _related(lines: Lines, frf: FRF) -> Array:
    """Return whether each input has an effect on any output, over the band or over a quarter of it."""
    freedom = max(lines.present.sum(axis=0).mean() * frf.bandwidth - _unknowns(lines, frf), 1.5)
    # This transform makes each line's F-ratio exponential with mean 1 where the response is zero.
    evidence = freedom * np.log1p(np.abs(frf.response) ** 2 / (frf.variance + 1e-300) / freedom)
    related = np.zeros(len(frf.input_names), dtype=bool)
    every = np.arange(len(evidence))
    for part in (every, *np.array_split(every, 4)):
        share = 1 / frf.redundancy[part]
        totals = np.tensordot(share, evidence[part], 1).max(axis=0)
        related |= [chance(2 * total, 2 * share.sum()) < UNRELATED for total in totals]
    return related


def _moves_own_node(name: str, first: FRF, data: Data, network: Network) -> bool:
    """Test an excitation where it is strongest: at the first measured node that it reaches."""
    entry = network.excitations.get(name) or network.filtered_excitations[name]
    node = next(node for node, _ in spread(network.index.successors, [entry]) if node in data)
    band = (first.frequency[0], first.frequency[-1])
    lines = to_lines(data.stack([name]), data.stack([node]), data.sample_time, band, first.period)
    width = min(first.bandwidth, len(lines.frequency))
    return width >= minimum_bandwidth(1, first.degree) and bool(
        _related(lines, estimate_frf(lines, width, first.degree, [name], [node], None))[0]
    )


def _unrelated(stages: IndirectLPM, data: Data, network: Network) -> list[str]:
    """Name the excitations without effect. A spare one may barely reach the inputs, as long as it is real."""
    first, signals = stages.first_stage, stages.signals
    needed, related = len(signals.independent_inputs), _related(stages.first_lines, first)
    if not related.all():
        # A narrow window can hide a real effect in its own variance.
        wider, names = min(4 * first.bandwidth, len(first.frequency)), (first.input_names, first.output_names)
        smooth = estimate_frf(stages.first_lines, wider, first.degree, *names, None)
        related |= _related(stages.first_lines, smooth)
    idle = [
        name
        for index, name in enumerate(signals.instruments)
        if not (related[index] or (index >= needed and _moves_own_node(name, first, data, network)))
    ]
    if not idle:
        return []
    return [
        f"The excitation by {', '.join(idle)} has no detectable effect of its own on "
        f"{', '.join(signals.inputs)} from {first.frequency[0]:.3g} to {first.frequency[-1]:.3g} Hz: it is "
        "too weak, or it is the wrong column. Check the column and where it enters, raise its amplitude, "
        "or take it out of the network."
    ]


def _unknowns(lines: Lines, frf: FRF) -> int:
    experiments, _, inputs = lines.u.shape
    return (frf.degree + 1) * (inputs + experiments * lines.transient)


def _poor_bands(stages: IndirectLPM) -> list[str]:
    frf, lines, names = stages.frf, stages.first_lines, stages.signals.instruments
    pieces = np.array_split(np.arange(len(frf.frequency)), np.clip(len(frf.frequency) // 12, 1, STRETCHES))
    power = (np.abs(lines.u[..., : len(names)]) ** 2).sum(axis=0)
    factor = inflation(lines, stages.first_stage)[:, : len(names)]
    # A narrow window inflates every variance, however good the excitation.
    rows = lines.present.sum(axis=0).mean() * stages.first_stage.bandwidth
    factor *= max(1 - _unknowns(lines, frf) / rows, 1 / rows)
    # Without excitation the simulated inputs are fitted noise, and the second stage looks better than it is.
    first, second = (x.variance / (np.abs(x.response) ** 2 + 1e-300) for x in (stages.first_stage, frf))
    relative = np.maximum(first.min(axis=1).max(axis=1), second[:, 0, 0])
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
        short = poor.any(axis=1) & ((~faint & ~collinear).sum(axis=1) < needed)
        if runs := [run for run in _runs(short) if loose[run].any()]:
            culprits = ", ".join(names[k] for k in np.flatnonzero(poor[np.concatenate(runs)].any(axis=0)))
            ends = (frf.frequency[[pieces[run[0]][0], pieces[run[-1]][-1]]] for run in runs)
            ranges = " and ".join(f"from {low:.3g} to {high:.3g} Hz" for low, high in ends)
            messages.append(
                f"The excitation by {culprits} is {fault} {ranges}, so the data say little about the module "
                f"there. {remedy}."
            )
    return messages


def _runs(marked: Array) -> list[list[int]]:
    return [list(run) for mark, run in groupby(range(len(marked)), key=marked.item) if mark]
