"""Checks of the numbers that describe a known system."""

from collections.abc import Collection, Mapping
from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import DynnetError, did_you_mean
from ..identification.known import in_z, model_of
from ..network import Network
from ..network.modules import as_module
from ..network.names import Edge, arrows, listing

Filter = tuple[Array, Array]
"""Numerator and monic denominator, in rising powers of q^-1."""

STABLE_RADIUS = 1 - 1e-9


def as_filter(given: Any, what: str, sample_time: float) -> Filter:
    """Return whatever `as_module` reads as a `Filter`. A model in s has its input held between samples."""
    model = in_z(model_of(as_module(given, what), sample_time, True, what))
    return model.numerator, model.denominator


def as_modules(given: Any, network: Network, sample_time: float) -> dict[Edge, Filter]:
    """Return one filter for each edge of the network: the one `given`, or else the known one."""
    modules = {}
    for target, module in _table(given, "modules").items():
        edge = network.module(target)
        if edge in modules:
            raise DynnetError(f"modules gives {arrows(edge)} twice. Keep one.")
        modules[edge] = as_filter(module, f"The module {arrows(edge)}", sample_time)
    for edge in network.known.keys() - modules.keys():
        modules[edge] = as_filter(network.known[edge], f"The known module {arrows(edge)}", sample_time)
    if missing := [arrows(edge) for edge in network.edges if edge not in modules]:
        raise DynnetError(f"modules lacks {listing(missing)}. Give (numerator, denominator) for each edge.")
    return {edge: modules[edge] for edge in network.edges}


def as_filters(
    given: Any, key: str, names: Collection[str], sample_time: float, integrators: bool = False
) -> dict[str, Filter]:
    """Return filters for some of `names` that are stable, but for any `integrators`."""
    filters = {}
    for name, value in entries(given, key, names).items():
        filters[name] = as_filter(value, f"{key}[{name!r}]", sample_time)
        denominator = filters[name][1]
        while integrators and abs(denominator.sum()) < 1e-12 * np.abs(denominator).sum():
            denominator = np.cumsum(denominator)[:-1]  # divides by 1 - q^-1
        radius = np.abs(np.roots(denominator)).max(initial=0)
        if radius > STABLE_RADIUS:
            raise DynnetError(
                f"{key}[{name!r}] is unstable: it has a pole at |z| = {radius:.4g}. Keep its poles below 1."
            )
    return filters


def as_levels(given: Any, key: str, names: Collection[str], default: float = 0.0) -> dict[str, float]:
    """Return a number of at least 0 for each of `names`, from one for all or a mapping of some."""
    if not isinstance(given, Mapping):
        return dict.fromkeys(names, as_level(given, key))
    levels = dict.fromkeys(names, default)
    return levels | {n: as_level(value, f"{key}[{n!r}]") for n, value in entries(given, key, levels).items()}


def as_level(value: Any, what: str, positive: bool = False) -> float:
    """Return a finite number that is at least 0, or above it if `positive`."""
    if not isinstance(value, Real) or not 0 <= float(value) < np.inf or (positive and value == 0):
        rule = "above 0" if positive else "of at least 0"
        raise DynnetError(f"{what}={value!r:.80} is not allowed: give a finite number {rule}.")
    return float(value)


def as_correlation(given: Any, network: Network) -> dict[Edge, float]:
    """Return a correlation coefficient for pairs of nodes that share a group of correlated noise."""
    ordered = network.index.ordered
    pairs = dict.fromkeys(p for group in network.correlated_noise for p in combinations(ordered(group), 2))
    correlation = {}
    for pair, value in (given if isinstance(given, Mapping) else dict.fromkeys(pairs, given)).items():
        if not isinstance(pair, tuple) or not (pair in pairs or pair[::-1] in pairs):
            raise DynnetError(
                f"{pair!r} in correlation is not a pair of nodes from one group of the network's "
                "correlated_noise. Add the group to the network, or leave the pair out."
            )
        if not isinstance(value, Real) or not -1 < float(value) < 1:
            raise DynnetError(f"correlation={value!r:.80} is not allowed: give a number between -1 and 1.")
        correlation[pair if pair in pairs else pair[::-1]] = float(value)
    return correlation


def noise_mixer(correlation: Mapping[Edge, float], network: Network) -> tuple[list[int], Array]:
    """Return the correlated nodes' positions, and the matrix that gives white noise that correlation."""
    nodes = network.index.ordered(node for pair in correlation for node in pair)
    place = {node: k for k, node in enumerate(nodes)}
    matrix = np.eye(len(nodes))
    for (first, second), value in correlation.items():
        matrix[place[first], place[second]] = matrix[place[second], place[first]] = value
    try:
        return [network.index.position[node] for node in nodes], np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        raise DynnetError(
            "No noise has these coefficients of correlation: their matrix is not positive definite. "
            "Make them smaller."
        ) from None


def entries(given: Any, key: str, names: Collection[str]) -> Mapping[str, Any]:
    """Return a mapping whose keys are some of `names`."""
    table = _table(given, key)
    for name in table:
        if name not in names:
            raise DynnetError(
                f"{key} cannot be given for {name!r}: in this network it applies to {listing(names)}."
                f"{did_you_mean(name, names)}"
            )
    return table


def _table(given: Any, key: str) -> Mapping[Any, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise DynnetError(f"{key}={given!r:.80} is not allowed: give a dict, with the names as its keys.")
    return given or {}
