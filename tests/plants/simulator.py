"""Simulate a physical network exactly, and find how well any estimator could know one of its modules.

Nothing here uses dynnet_nb. Signals are solved on a line of the Laplace plane just right of the axis, so
integrators, unstable modules and dead times need no special case, and each record starts at rest.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import linalg, signal


@dataclass(frozen=True)
class Module:
    """num(s) / den(s) exp(-s delay). If `held`, its input is constant between samples."""

    num: tuple
    den: tuple
    delay: float = 0.0
    held: bool = True

    def __neg__(self):
        return replace(self, num=tuple(-c for c in self.num))

    def response(self, s, dt):
        """From the input's samples to the output's samples."""
        if not self.held:
            return np.polyval(self.num, s) / np.polyval(self.den, s) * np.exp(-s * self.delay)
        whole = int(np.ceil(self.delay / dt - 1e-9))
        a, b, c, d = signal.tf2ss(
            *(np.divide(p, dt ** np.arange(len(p))[::-1]) for p in (self.num, self.den))
        )
        n = len(a)
        system = np.block([[a, b], [np.zeros((1, n + 1))]])
        full, part = linalg.expm(system)[:n], linalg.expm(system * (whole - self.delay / dt))[:n]
        state = np.linalg.solve(np.exp(s * dt)[:, None, None] * np.eye(n) - full[:, :n], full[None, :, n:])
        return (c @ part[:, :n] @ state + c @ part[:, n:] + d)[:, 0, 0] * np.exp(-s * dt * whole)

    def neighbours(self, dt, step=1e-5):
        """The module with each of its free numbers moved a little."""

        def moved(values, k):
            return tuple(c * (1 + step * (k == at)) for at, c in enumerate(values))

        yield from (replace(self, num=moved(self.num, k)) for k, c in enumerate(self.num) if c)
        yield from (replace(self, den=moved(self.den, k)) for k, c in enumerate(self.den) if c and k)
        if self.delay:
            yield replace(self, delay=self.delay - step * dt)


@dataclass
class Plant:
    """One experiment. `band`, in Hz, is where it is scored; no estimator may be told it."""

    dt: float
    modules: dict  # (from, to): Module
    tests: dict  # name: (node, samples, Module that it passes first or None)
    target: tuple
    band: tuple
    noise: dict = field(default_factory=dict)  # node: [(standard deviation, pole), ...]
    sensor: dict = field(default_factory=dict)  # node: standard deviation
    quantum: dict = field(default_factory=dict)  # node: the sensor's step
    level: dict = field(default_factory=dict)  # node: operating point
    extra: dict = field(default_factory=dict)  # node: samples added to the reading, such as hum or spikes
    samples: int = 0  # needed only without tests

    @cached_property
    def n(self):
        return self.samples or len(next(iter(self.tests.values()))[1])

    @cached_property
    def _s(self):
        return (7 / (4 * self.n) + 2j * np.pi * np.fft.rfftfreq(4 * self.n)) / self.dt

    def _forward(self, x):
        return np.fft.rfft(x * np.exp(-self._s[0].real * self.dt * np.arange(self.n)), 4 * self.n)

    def _back(self, x):
        return np.fft.irfft(x)[..., : self.n] * np.exp(self._s[0].real * self.dt * np.arange(self.n))

    def _solve(self, added):
        nodes = list(dict.fromkeys(node for edge in self.modules for node in edge))
        matrix = np.tile(np.eye(len(nodes), dtype=complex), (len(self._s), 1, 1))
        for (a, b), module in self.modules.items():
            matrix[:, nodes.index(b), nodes.index(a)] -= module.response(self._s, self.dt)
        drive = np.array([self._forward(added.get(node, 0.0)) for node in nodes]).T
        for node, x, first in self.tests.values():
            drive[:, nodes.index(node)] += self._forward(x) * (
                first.response(self._s, self.dt) if first else 1
            )
        return dict(zip(nodes, self._back(np.linalg.solve(matrix, drive[..., None])[..., 0].T), strict=True))

    def _disturbances(self, rng):
        def part(size, pole):
            return signal.lfilter([size * (1 - pole**2) ** 0.5], [1, -pole], rng.standard_normal(self.n))

        return {node: sum(part(*p) for p in parts) for node, parts in self.noise.items()}

    def measure(self, rng):
        """The columns of the user's file."""
        columns = {name: x for name, (_, x, _) in self.tests.items()}
        for node, x in self._solve(self._disturbances(rng)).items():
            if node not in columns:
                x = x + self.level.get(node, 0) + self.extra.get(node, 0)
                x = x + self.sensor.get(node, 0) * rng.standard_normal(self.n)
                step = self.quantum.get(node)
                columns[node] = np.round(x / step) * step if step else x
        return columns

    @property
    def network(self):
        """The keywords of `dn.Network`. A test signal that is itself a node needs no entry."""
        tests = {name: test for name, test in self.tests.items() if name != test[0]}
        return {
            "edges": list(self.modules),
            "excitations": {name: node for name, (node, _, first) in tests.items() if first is None},
            "filtered_excitations": {name: node for name, (node, _, first) in tests.items() if first},
        }

    @cached_property
    def frequency(self):
        return np.geomspace(*self.band, 60)

    @cached_property
    def truth(self):
        return self.modules[self.target].response(2j * np.pi * self.frequency, self.dt)

    def error(self, response):
        """The relative RMS error of a `response` at `frequency`."""
        return float(np.sqrt(np.mean(np.abs(response / self.truth - 1) ** 2)))

    def limit(self):
        """The `error` of an efficient estimator that knows all structure, the noise and the start."""
        output = self.target[1]
        edges = [edge for edge in self.modules if edge[1] == output]
        inputs = self._solve({} if self.tests else self._disturbances(np.random.default_rng(0)))
        axis = 1j * np.maximum(self._s.imag, self._s[1].imag)

        def reading(node):
            return self.sensor.get(node, 0) ** 2 + self.quantum.get(node, 0) ** 2 / 12

        power = reading(output) + sum(
            size**2 * (1 - pole**2) / np.abs(1 - pole * np.exp(-axis * self.dt)) ** 2
            for size, pole in self.noise.get(output, [])
        )
        power += sum(reading(a) * np.abs(self.modules[a, b].response(axis, self.dt)) ** 2 for a, b in edges)
        whiten = np.exp(
            -self._forward(np.fft.irfft(np.log(power))[: self.n] * np.r_[0.5, np.ones(self.n - 1)])
        )

        columns, changes = [self._back(self._forward(1.0) * whiten)], [0 * self.truth]
        for edge in edges:
            module, spectrum = self.modules[edge], self._forward(inputs[edge[0]]) * whiten
            base = module.response(self._s, self.dt)
            for near in module.neighbours(self.dt):
                columns.append(self._back(spectrum * (near.response(self._s, self.dt) - base)))
                change = near.response(2j * np.pi * self.frequency, self.dt) / self.truth - 1
                changes.append(change * (edge == self.target))
        size = np.linalg.norm(columns, axis=1)[:, None]
        spread = np.linalg.pinv(np.transpose(columns / size), 1e-7).T @ (changes / size)
        return float(np.sqrt((np.abs(spread) ** 2).sum(axis=0).mean()))
