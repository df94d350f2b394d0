"""Pass the recorded signals through known modules, so that the estimator is left with plain signals."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from ..arrays import Array
from ..data import Data
from ..errors import DynnetError
from ..models import TransferFunction, filtered
from ..models.filtering import sampled_poles
from ..models.hold import hold
from ..network import Network, Signals
from ..network.modules import Module
from ..network.names import Edge, arrows, listing


def apply_known(data: Data, signals: Signals) -> tuple[Data, Array]:
    """Take the known modules' part off the output, and compute each input that has no sensor.

    Returns
    -------
    Data
        The signals that the estimate reads, under their own names. `data` itself if no module is known.
    poles : (P,) complex ndarray
        In the z-plane. The filters' start is unknown, which leaves a transient with these poles.
    """
    if signals.known is None:
        return data, np.empty(0, complex)
    names = signals.columns
    experiments = [dict(zip(names, table.T, strict=True)) for table in data.stack(names)]
    parts, poles = known_parts(data, signals.known)
    for experiment, part in zip(experiments, parts, strict=True):
        experiment[signals.output] = experiment[signals.output] - part[signals.output]
        experiment |= {node: part[node] for node in signals.inputs if node not in names}
    units = {name: data.unit(name) for name in names if data.unit(name)}
    return Data(experiments, data.sample_time, units=units), poles


def known_parts(data: Data, known: Network) -> tuple[list[dict[str, Array]], Array]:
    """Return what the `known` modules deliver to each node in each experiment, and the poles passed.

    A node without a sensor passes on what it is delivered, together with its excitations.
    """
    import networkx as nx

    models = known_models(data, known)
    inner = nx.DiGraph([edge for edge in known.edges if edge[0] in known.unmeasured])
    inner.add_nodes_from(known.nodes)
    groups = nx.condensation(inner)
    stages = [known.index.ordered(groups.nodes[k]["members"]) for k in nx.topological_sort(groups)]
    loops = {nodes: _closed_loop(nodes, models) for nodes in stages if len(nodes) > 1}
    looped = {edge for nodes in loops for edge in product(nodes, nodes)}

    parts = []
    names = [name for name in known.signals if name in known.excitations or known.index.successors[name]]
    for table in data.stack(names):
        recorded = dict(zip(names, table.T, strict=True))
        part: dict[str, Array] = {}
        for nodes in stages:
            for end in nodes:
                added = [recorded[name] for name in known.index.excitations.get(end, ())]
                for start in known.index.predecessors[end]:
                    if (start, end) not in looped:
                        signal = part[start] if start in known.unmeasured else recorded[start]
                        added.append(_response(models[start, end], signal))
                part[end] = sum(added, np.zeros(len(table)))
            if loop := loops.get(nodes):
                part |= {b: np.sum([_response(loop[a, b], part[a]) for a in nodes], axis=0) for b in nodes}
        parts.append(part)
    passed = [model for edge, model in models.items() if edge not in looped]
    passed += [loop[nodes[0], nodes[0]] for nodes, loop in loops.items()]
    poles = np.concatenate([np.empty(0, complex), *map(sampled_poles, passed)])
    # An integrator also turns the unknown level of its input into a ramp.
    return parts, np.r_[poles, np.ones(int(any(model.integrators for model in passed)))]


def known_models(data: Data, network: Network) -> dict[Edge, TransferFunction]:
    """Return each known module at the data's sample time. One in s is held if its input is."""
    return {
        edge: model_of(
            module, data.sample_time, is_held(data, network, edge[0]), f"The known module {arrows(edge)}"
        )
        for edge, module in network.known.items()
    }


def is_held(data: Data, network: Network, node: str) -> bool:
    """Whether `node` is constant between samples: the network says so, or it is a staircase, or it jumps.

    A signal that was sampled fast enough cannot jump within one sample. A digital controller's output does.
    """
    if node in network.held or node not in data:
        return node in network.held
    moves = np.concatenate([np.abs(np.diff(table[:, 0])) for table in data.stack([node])])
    k = int(moves.argmax())
    around = np.r_[moves[max(k - 2, 0) : k], moves[k + 1 : k + 3], np.median(moves)]
    return bool(np.mean(moves == 0) > 0.45 or moves[k] > 5 * around.max())


def model_of(module: Module, sample_time: float, held: bool, what: str) -> TransferFunction:
    """Return a user's `module` as a model of signals with this sample time."""
    module.check_sample_time(sample_time, what)
    numerator, denominator = np.array(module.numerator), np.array(module.denominator)
    in_s = module.domain == "s"
    return TransferFunction(
        numerator, denominator, sample_time, module.domain, module.dead_time, held and in_s
    )


def in_z(model: TransferFunction) -> TransferFunction:
    """Return `model` in z. Between samples, its input is constant if it is held, and else straight."""
    if model.domain == "z":
        return model
    poles = np.atleast_1d(np.poly(sampled_poles(model)).real)
    if model.held:
        sampled = hold(model)
        return TransferFunction(np.r_[np.zeros(sampled.lag), sampled.numerator()], poles, model.sample_time)
    # Straight lines are the integral of the held differences, a sample ahead.
    integrated = replace(model, denominator=np.r_[model.denominator, 0.0], held=True)
    ahead = in_z(integrated).numerator[1:] / model.sample_time
    return TransferFunction(ahead, poles, model.sample_time)


def _response(model: TransferFunction, signal: Array) -> Array:
    """Return the response to changes from a level: the first, or the mean where an offset would pile up."""
    return filtered(model, signal - (signal.mean() if model.integrators else signal[0]))


def _closed_loop(
    nodes: tuple[str, ...], models: Mapping[Edge, TransferFunction]
) -> dict[Edge, TransferFunction]:
    """Return (I - K)^-1 by Cramer's rule, for the known modules K among `nodes`.

    Polynomials in q^-1 are multiplied as their values on the unit circle.
    """
    inside = {edge: in_z(models[edge]) for edge in product(nodes, nodes) if edge in models}
    length = 1 + sum(max(len(model.numerator), len(model.denominator)) - 1 for model in inside.values())
    rows = np.tile(np.eye(len(nodes), dtype=complex), (length, 1, 1))
    scale = rows.copy()
    for (start, end), model in inside.items():
        a, b = nodes.index(start), nodes.index(end)
        denominator = np.fft.fft(model.denominator, length)[:, None]
        rows[:, b] *= denominator
        rows[:, b, a] -= np.fft.fft(model.numerator, length) * scale[:, b, b]
        scale[:, b] *= denominator

    def determinant(matrices: Array) -> Array:
        coefficients = np.fft.ifft(np.linalg.det(matrices)).real
        return np.where(np.abs(coefficients) < 1e-13 * np.abs(coefficients).max(), 0, coefficients)

    characteristic = determinant(rows)
    if not characteristic[0]:
        raise DynnetError(
            f"The known modules among {listing(nodes)} form a loop with no delay and a gain of 1, so its "
            "equations have no single solution. Check their signs and delays."
        )
    step, loop = next(iter(inside.values())).sample_time, {}
    for (a, start), (b, end) in product(enumerate(nodes), repeat=2):
        replaced = rows.copy()
        replaced[:, :, b] = scale[:, :, a]
        loop[start, end] = TransferFunction(determinant(replaced), np.trim_zeros(characteristic, "b"), step)
    return loop
