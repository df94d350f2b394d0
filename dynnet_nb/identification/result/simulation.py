"""The output node's signal from the measured inputs, with a fitted start, and how well it fits."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...arrays import Array
from ...data import Data
from ...errors import DynnetError
from ...models import TransferFunction
from ...models.filtering import filtered, sampled_poles
from ...network.choice import choose
from ..known import known_models, known_parts
from .free_response import free_response

if TYPE_CHECKING:
    from .result import Result


class Simulation(NamedTuple):
    """One experiment's `measured` and `simulated` output, and the `others`' part of it. Each is (N,)."""

    measured: Array
    simulated: Array
    others: Array


def simulate(result: Result, data: Data) -> list[Simulation]:
    """Simulate each experiment of `data`."""
    if not isinstance(data, Data):
        raise DynnetError(f"data={data!r:.60} is not a Data. Pass what read_data or Data(...) returns.")
    output, modules = result.target[1], _modules(result, data.sample_time)
    models, known_poles = [model for _, model in modules], np.empty(0, complex)
    computed: list[dict[str, Array]] = [{} for _ in data.lengths]
    if result.network.known and (known := choose(result.network, result.target, result.inputs).known_part):
        computed, known_poles = known_parts(data, known)
        models += known_models(data, known).values()
    # A computed input brings the known modules' transient with it.
    hidden = result.network.unmeasured
    paths = [np.r_[sampled_poles(model), known_poles if name in hidden else []] for name, model in modules]
    poles = _free_poles(result, [*paths, known_poles])
    memory = 0 if result.settings.get("at_rest") else max(map(_memory, models))

    simulations = []
    for number, known_part in enumerate(computed):
        measured, parts = _experiment(data, output, number), []
        for name, model in modules:
            signal = known_part[name] if name in hidden else _experiment(data, name, number)
            # Each input is taken to have been steady before the record, and the start mends what that misses.
            parts.append(filtered(model, signal - signal[0]))
        others = sum(parts[1:], known_part.get(output, np.zeros(len(measured))))
        start = _start(measured - parts[0] - others, poles, memory)
        simulations.append(Simulation(measured, parts[0] + others + start, others))
    return simulations


def fit_percent(simulations: list[Simulation]) -> float | None:
    """Return 100 (1 - norm(error) / norm(y - mean)) over all experiments, or None if y is constant."""
    error = sum(np.sum((run.measured - run.simulated) ** 2) for run in simulations)
    spread = sum(np.sum((run.measured - run.measured.mean()) ** 2) for run in simulations)
    return (
        float(100 * (1 - np.sqrt(error / spread)))
        if any(np.ptp(run.measured) for run in simulations)
        else None
    )


def _experiment(data: Data, name: str, number: int) -> Array:
    return data[name] if len(data.lengths) == 1 else data[name][number]


def _modules(result: Result, sample_time: float) -> list[tuple[str, TransferFunction]]:
    """Return each column's name with its module into the output, the target first."""
    if result.others is None:
        raise DynnetError(
            f"This result lacks the modules from the other inputs into {result.target[1]}, which a "
            "simulation needs: an earlier version saved it. Identify again from the same data."
        )
    modules = [(result.target[0], result.model), *result.others.items()]
    for _, model in modules:
        discrete = model.domain == "z" and model.numerator.size + model.denominator.size > 2
        if discrete and not np.isclose(sample_time, model.sample_time, rtol=1e-6, atol=0):
            raise DynnetError(
                f"The data have a sample time of {sample_time:g} s, but the model holds for "
                f"{model.sample_time:g} s. Use data of the same sample time."
            )
    return [(name, replace(model, sample_time=sample_time)) for name, model in modules]


def _free_poles(result: Result, groups: list[Array]) -> Array:
    """Return the poles of the start: the modules' own, and more at z = 1 for the offsets and any trend."""
    poles: Counter[complex] = Counter()
    for group in groups:
        poles |= Counter(group.round(12).tolist())
    poles[1] += 1 + int(result.settings.get("detrend") or 0)
    found = np.array(list(poles.elements()), dtype=complex)
    # A module that starts at rest has no transient that dies out.
    return found[np.abs(found) >= 1] if result.settings.get("at_rest") else found


def _memory(model: TransferFunction) -> int:
    """Return for how many samples the output depends on inputs before the record, beyond what poles hold."""
    if model.domain == "z":
        return max(len(model.numerator) - len(model.denominator), 0)
    return int(np.ceil(max(model.dead_time, 0) / model.sample_time))


def _start(error: Array, poles: Array, memory: int) -> Array:
    """Return the part of `error` that the state at the first sample and the offsets explain.

    A dead time's content is state too, and it can explain the first `memory` samples whole. It is fitted only
    if BIC prefers that to an input that was steady before.
    """
    n, steady = len(error), free_response(error, poles)
    if not 0 < memory < n / 2:
        return steady
    free = np.r_[error[:memory], free_response(error[memory:], poles)]
    better = np.sum((error - free) ** 2) * n ** (memory / n) < np.sum((error - steady) ** 2)
    return free if better else steady
