"""Plants of other kinds, written after the method was tuned: ``python -m tests.plants.score --unseen``."""

import numpy as np

from tests.plants.plants import between, closed_loop, lag, mode, open_loop, pi, steps
from tests.plants.simulator import Module, Plant


def boiler_doublet(rng):
    """An inverse response, tested by one pulse up and one down."""
    tau = between(rng, 40, 120)
    den = tuple(np.polymul([tau, 1], [tau * between(rng, 0.15, 0.4), 1]))
    module = Module((-2 * tau * between(rng, 0.2, 0.6), 2), den, 3.0)
    u = steps(int(14 * tau), (tau, 5), (3.5 * tau, -5), (6 * tau, 0))
    rest = {"noise": {"y": [(0.08, 0.98)]}, "sensor": {"y": 0.08}, "level": {"y": 60}}
    return open_loop(1.0, module, u, (0.02 / tau, 0.6 / tau), **rest)


def levitation_multisine(rng):
    """An unstable magnet under a lead controller, with a few sines added to its current."""
    pole, t = between(rng, 35, 55), np.arange(12000) / 2000
    module = Module((pole**2,), tuple(np.polymul([1, 0, -(pole**2)], [0.001, 1])), 5e-4)
    lead = Module((3 / pole, 3), (0.08 / pole, 1))
    r = sum(0.05 * np.sin(2 * np.pi * (hz * t + rng.random())) for hz in (1, 2, 3, 5, 8, 13, 21, 34, 55))
    return closed_loop(
        5e-4, module, lead, r, (1, 55), False, noise={"y": [(0.002, 0.9)]}, sensor={"u": 0.003}
    )


def kiln_ramps(rng):
    """Three lags, and a programme that ramps, soaks and ramps down."""
    tau = between(rng, 200, 500)
    n = int(16 * tau / 5)
    u = np.interp(np.arange(n) / n, [0, 0.08, 0.14, 0.45, 0.48, 0.75, 0.8], [0, 0, 60, 60, 90, 90, 20])
    rest = {"noise": {"y": [(0.5, 0.99)]}, "sensor": {"y": 0.2}, "quantum": {"y": 0.5}, "level": {"y": 25}}
    return open_loop(5.0, lag(8, tau, 0.3 * tau, 0.1 * tau, held=False), u, (0.015 / tau, 0.5 / tau), **rest)


def cascade(rng):
    """A temperature loop around a flow loop. The flow is the target's input, and its meter is noisy."""
    tau = between(rng, 60, 150)
    outer = pi(0.8, tau)
    modules = {
        ("demand", "flow"): lag(1, 4, delay=1),
        ("flow", "temperature"): lag(1.5, tau, 0.15 * tau, delay=0.1 * tau, held=False),
        ("temperature", "demand"): -outer,
    }
    r = steps(
        6000, *((at + rng.integers(300), level) for at, level in ((200, 4), (1700, -2), (3200, 3), (4600, 0)))
    )
    noise = {"temperature": [(0.1, 0.995)], "flow": [(0.1, 0.9)]}
    tests, sensor = {"r": ("demand", r, outer)}, {"flow": 0.25, "temperature": 0.03}
    return Plant(1.0, modules, tests, ("flow", "temperature"), (0.02 / tau, 0.6 / tau), noise, sensor)


def crane_moves(rng):
    """A hook with two barely damped modes, swung by three moves of the trolley."""
    hz = between(rng, 0.15, 0.3)
    den = np.polymul(mode(hz, 0.01), mode(hz * between(rng, 3, 5), 0.02))
    edges = [(at + rng.integers(200), level) for at, level in ((200, 1), (1300, 0), (2600, -0.6), (3500, 0))]
    speed = np.convolve(steps(6000, *edges), np.ones(15) / 15)[:6000]
    return open_loop(0.02, Module((-0.1, 0), tuple(den)), speed, (0.4 * hz, 6 * hz), sensor={"y": 0.004})


UNSEEN = {
    make.__name__: make for make in (boiler_doublet, levitation_multisine, kiln_ramps, cascade, crane_moves)
}
