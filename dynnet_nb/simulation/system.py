"""`System`: a network with known dynamics and noise, to simulate."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from ..arrays import Array
from ..data import Data
from ..errors import DynnetError, did_you_mean, whole_number
from ..limits import MAX_VALUES
from ..models import TransferFunction
from ..network import Network
from ..network.choice import as_network
from ..network.names import Edge, Target
from .specification import (
    Filter,
    as_correlation,
    as_filters,
    as_level,
    as_levels,
    as_modules,
    entries,
    noise_mixer,
)
from .state_space import ClosedLoop, close_loop

Seed = int | np.random.SeedSequence | np.random.Generator | None


@dataclass(frozen=True, init=False, eq=False, repr=False)
class System:
    """A stable, well-posed network with known modules: w = G w + r + H e, measured as w + s.

    A filter is ``(numerator, denominator)`` in rising powers of q^-1, as `scipy.signal.lfilter` takes
    them, a gain, or a transfer function of this package, python-control or SciPy. One in s is sampled with
    its input held between samples. A module may be unstable on its own.

    Parameters
    ----------
    network : Network
    modules : dict
        A filter for each edge: ``{"w1 -> w3": ([0, 1], [1, -0.5])}``. The network's known modules may be
        left out.
    noise : float or dict
        Variance of the white process noise e, for each node that is not noise-free or for some.
    noise_filters : dict
        The filter H that colours a node's process noise.
    correlation : float or dict
        Correlation coefficient of e within the network's `correlated_noise`, for each pair of nodes or
        for some: ``{("w1", "w2"): 0.8}``.
    sensor_noise : float or dict
        Variance of the white sensor noise, for each node or for some.
    sensor_filters : dict
        The filter that colours a node's sensor noise.
    excitation_variance : float or dict
        Variance of the white excitations that `simulate` draws.
    excitation_filters : dict
        The filter between each of the network's `filtered_excitations` and its node; by default 1. It may
        integrate, as the PI controller behind a set-point does.
    sample_time : float
        In seconds.
    """

    network: Network
    modules: Mapping[Edge, Filter]
    noise: Mapping[str, float]
    noise_filters: Mapping[str, Filter]
    correlation: Mapping[Edge, float]
    sensor_noise: Mapping[str, float]
    sensor_filters: Mapping[str, Filter]
    excitation_variance: Mapping[str, float]
    excitation_filters: Mapping[str, Filter]
    sample_time: float
    _given: dict[str, Any]
    _mixer: tuple[list[int], Array]
    _loop: ClosedLoop

    def __init__(
        self,
        network: Network,
        modules: Mapping[Any, Any],
        noise: float | Mapping[str, float] = 0.0,
        *,
        noise_filters: Mapping[str, Any] | None = None,
        correlation: float | Mapping[Edge, float] = 0.5,
        sensor_noise: float | Mapping[str, float] = 0.0,
        sensor_filters: Mapping[str, Any] | None = None,
        excitation_variance: float | Mapping[str, float] = 1.0,
        excitation_filters: Mapping[str, Any] | None = None,
        sample_time: float = 1.0,
    ) -> None:
        nodes, step = as_network(network).index.position, as_level(sample_time, "sample_time", positive=True)
        if not nodes:
            raise DynnetError("The network has no nodes, so there is nothing to simulate. Add an edge.")
        noisy = dict.fromkeys(node for node in nodes if node not in network.index.noise_free)
        sensed = dict.fromkeys(node for node in nodes if node not in network.index.test_signals)
        filtered = network.filtered_excitations
        tables: dict[str, dict[Any, Any]] = {
            "modules": as_modules(modules, network, step),
            "noise": as_levels(noise, "noise", noisy),
            "noise_filters": as_filters(noise_filters, "noise_filters", noisy, step),
            "correlation": as_correlation(correlation, network),
            "sensor_noise": as_levels(sensor_noise, "sensor_noise", sensed),
            "sensor_filters": as_filters(sensor_filters, "sensor_filters", sensed, step),
            "excitation_variance": as_levels(
                excitation_variance, "excitation_variance", [*network.excitations, *filtered], default=1.0
            ),
            "excitation_filters": as_filters(
                excitation_filters, "excitation_filters", filtered, step, integrators=True
            ),
        }
        # One number for all stays one number, so that after `replace` it covers a changed network too.
        levels = {
            "noise": noise,
            "correlation": correlation,
            "sensor_noise": sensor_noise,
            "excitation_variance": excitation_variance,
        }
        given = tables | {key: dict(v) if isinstance(v, Mapping) else v for key, v in levels.items()}
        vars(self).update(
            {key: MappingProxyType(table) for key, table in tables.items()},
            network=network,
            sample_time=step,
            _given=given | {"network": network, "sample_time": step},
            _mixer=noise_mixer(tables["correlation"], network),
            _loop=close_loop(network, tables["modules"]),
        )

    def module(self, target: Target) -> TransferFunction:
        """Return the true transfer function of the module ``"from -> to"``."""
        return TransferFunction(*self.modules[self.network.module(target)], self.sample_time)

    def replace(self, **arguments: Any) -> "System":
        """Return a copy with some of the constructor's arguments changed."""
        for key in arguments:
            if key not in self._given:
                raise DynnetError(f"{key!r} is not an argument of System.{did_you_mean(key, self._given)}")
        return System(**self._given | arguments)

    def simulate(
        self, n: int | None = None, *, seed: Seed = None, excitations: Any = None, settle: int = 0
    ) -> Data:
        """Simulate from rest, and return what the sensors record with the excitations.

        Parameters
        ----------
        n : int, optional
            Samples to record. By default as many as `excitations` has.
        seed : int, optional
            The same seed gives the same excitations and process noise, whatever the sensor noise.
        excitations : Data or dict of (N,) arrays, optional
            Signals for some or all excitations, such as a `multisine`. The others are white Gaussian
            noise. Several experiments give as many simulations.
        settle : int
            Samples to run before the record starts. Given excitations are taken to repeat, so that a
            periodic one reaches its steady state.

        Returns
        -------
        Data
            The network's `signals`, each ``(n,)``.
        """
        generator, settle = random_generator(seed), whole_number("settle", settle, 0)
        experiments = [{}] if excitations is None else self._experiments(excitations)
        records = [self._record(_length(n, given), settle, given, generator) for given in experiments]
        return Data(records, self.sample_time)

    def _experiments(self, excitations: Any) -> list[dict[str, Array]]:
        data = excitations if isinstance(excitations, Data) else Data(excitations, self.sample_time)
        if not np.isclose(data.sample_time, self.sample_time, rtol=1e-6, atol=0):
            raise DynnetError(
                f"The excitations have a sample time of {data.sample_time:g} s and the system has "
                f"{self.sample_time:g} s. Make them with sample_time={self.sample_time:g}."
            )
        entries(dict.fromkeys(data.names), "An excitation signal", self.excitation_variance)
        return [dict(zip(data.names, table.T, strict=True)) for table in data.stack(data.names)]

    def _record(
        self, n: int, settle: int, given: Mapping[str, Array], generator: np.random.Generator
    ) -> dict[str, Array]:
        network, total = self.network, settle + n
        position, entering = network.index.position, {**network.excitations, **network.filtered_excitations}
        if total * (len(position) + len(entering)) > MAX_VALUES:
            raise DynnetError(
                f"{total:,} samples of this network are more than the limit of {MAX_VALUES:,} numbers. "
                "Simulate fewer samples."
            )
        added = generator.standard_normal((len(position), total))
        rows, mixer = self._mixer
        added[rows] = mixer @ added[rows]
        for node, row in position.items():
            added[row] = _shaped(added[row], self.noise.get(node, 0.0), self.noise_filters.get(node))
        signals = {}
        for name, node in entering.items():
            signal = _shaped(generator.standard_normal(total), self.excitation_variance[name], None)
            signals[name] = given[name].take(np.arange(-settle, n), mode="wrap") if name in given else signal
            added[position[node]] += _shaped(signals[name], 1.0, self.excitation_filters.get(name))
        sensors = np.random.default_rng(generator.integers(2**63))
        for node, signal in zip(position, self._loop.run(np.ascontiguousarray(added.T)).T, strict=True):
            if variance := self.sensor_noise.get(node):
                signal += _shaped(sensors.standard_normal(total), variance, self.sensor_filters.get(node))
            signals[node] = signal
        return {name: signals[name][settle:] for name in network.signals}

    def __repr__(self) -> str:
        return (
            f"<System of {len(self.network.nodes)} nodes, {len(self.modules)} modules and "
            f"{len(self.excitation_variance)} excitations, sample time {self.sample_time:g} s>"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {key: dict(v) if isinstance(v, Mapping) else v for key, v in vars(self).items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({k: MappingProxyType(v) if isinstance(v, dict) else v for k, v in state.items()})


def random_generator(seed: Seed) -> np.random.Generator:
    """Return the generator for a user's `seed`."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise DynnetError(f"seed={seed!r:.80} is not allowed: give a whole number of at least 0.") from None


def _length(n: int | None, given: Mapping[str, Array]) -> int:
    available = min(map(len, given.values()), default=None)
    samples = whole_number("n", available if n is None else n, 1)
    if available is not None and samples > available:
        raise DynnetError(
            f"n={n} is more than the excitations' {available} samples. Lengthen them, or omit n."
        )
    return samples


def _shaped(white: Array, variance: float, colour: Filter | None) -> Array:
    if colour is None or not variance:
        return np.sqrt(variance) * white
    from scipy.signal import lfilter

    return np.asarray(lfilter(*colour, np.sqrt(variance) * white))
