"""From a data set to an estimator's `Problem`: the signals in use, without a start that would swamp them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..data import Data
from ..errors import DynnetError, got
from ..frf import minimum_bandwidth
from ..frf.excitation import refuse_constant, refuse_poor
from ..frf.indirect import check_data, check_nodes
from ..methods import METHODS, Problem
from ..models import Orders, Process
from ..models.rational import Form
from ..models.request import Structure, check_size
from ..network import Network, Signals
from .known import apply_known, is_held
from .route import Route, reached

FAR_FROM_REST = 12.0
"""Distance from a node's later level, in its later standard deviations, that marks a start far from rest."""


def used_excitations(signals: Signals) -> list[str]:
    """Return the excitations that an estimate reads."""
    return list(dict.fromkeys([*signals.instruments, *signals.subtracted, *signals.bypassing]))


def problem_of(
    data: Data, network: Network, chosen: Route, structure: Structure, settings: Mapping[str, Any]
) -> Problem:
    """Gather the signals from `data`, or refuse a record that cannot give the module."""
    check_data(data)
    indirect = METHODS[chosen.method].INDIRECT
    signals = chosen.signals if indirect else replace(chosen.signals, instruments=())
    data, known_poles = apply_known(data, signals)
    check_nodes(data, signals)
    driving = used_excitations(signals) if indirect else [*signals.inputs, *used_excitations(signals)]
    nodes = [name for name in (*signals.inputs, signals.output) if name not in driving]
    names = list(dict.fromkeys([*nodes, *driving]))
    tables, notes = data.stack(names), []
    # A given period says that the caller counts on whole periods.
    whole = settings["period"] not in ("auto", None) or settings["at_rest"]
    starts = [0 if whole else _settling(table, len(nodes)) for table in tables]
    if any(starts):
        left_out = " / ".join(map(str, starts))
        notes.append(f"The record starts far from rest, so its first {left_out} samples were left out.")
    kept = [dict(zip(names, table[k:].T, strict=True)) for table, k in zip(tables, starts, strict=True)]
    data = Data(kept, data.sample_time)

    form: Form = "s" if settings["domain"] == "s" or isinstance(structure, Process) else "z"
    if form == "s" and is_held(data, network, signals.source):
        form = "held"
        if signals.source not in signals.held:
            notes.append(f"{signals.source} moves in steps, so it is taken as constant between samples.")
    entries = {**network.excitations, **network.filtered_excitations}
    fed_back = reached(network, [signals.output], signals)
    excited = reached(network, [entries[name] for name in used_excitations(signals)], signals)
    problem = Problem(
        data, signals, structure, form, settings, indirect, fed_back, excited, known_poles, tuple(notes)
    )
    _check_record(problem)
    if settings["detrend"]:
        return _detrended(problem)
    return problem


def _detrended(problem: Problem) -> Problem:
    """The fit leaves the output's trend free. Broadband inputs lose theirs too, but a step is no trend."""
    level = replace(problem, data=problem.data.detrend(int(problem.settings["detrend"])))
    return level if level.broadband else problem


def _check_record(problem: Problem) -> None:
    data, inputs = problem.data, len(problem.channels)
    if max(data.lengths) < (shortest := 2 * minimum_bandwidth(inputs) + 1):
        raise DynnetError(
            f"The record is too short: it has {max(data.lengths)} samples, and a module among {inputs} "
            f"input{'s' * (inputs > 1)} takes at least {shortest} samples. Use a longer record."
        )
    driving = problem.excitations if problem.indirect else problem.channels
    refuse_constant(data.stack([*driving, *problem.channels]), [*driving, *problem.channels])
    refuse_poor(data.stack(driving), driving, data.sample_time)
    low, high = problem.equation.band
    lines = sum(int(n * (min(high, np.pi) - low) / (2 * np.pi) - 0.5) for n in data.lengths)
    orders = problem.structure.orders if isinstance(problem.structure, Process) else problem.structure
    if lines < minimum_bandwidth(inputs) - 1:
        raise DynnetError(
            got(band=problem.settings["band"]) + f" holds {lines} of the record's frequency lines, and a fit "
            f"takes at least {minimum_bandwidth(inputs)}. Use a wider band or a longer record."
        )
    check_size(orders or Orders(1, 0), lines, (max(data.lengths) - 1) // 2)


def _settling(table: Array, nodes: int) -> int:
    """Return how many leading samples of `table` (N, channels) hold a transient far above the rest."""
    quarter, later = len(table) // 4, table[len(table) // 2 :]
    if quarter < 25:
        return 0
    size, spread = np.abs(table[:quarter] - later.mean(axis=0)), later.std(axis=0)
    outside = size > FAR_FROM_REST * spread
    rows = np.flatnonzero(outside.any(axis=1))
    # A burst of excitation is the experiment itself, and a transient is there from the first samples on.
    if not rows.size or rows[0] > 10 or rows[-1] == quarter - 1 or outside[:, nodes:].any():
        return 0
    # Half as long again lets the rest of it sink into the signal.
    return 3 * (int(rows[-1]) + 2) // 2
