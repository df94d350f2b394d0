"""Plants, tested as engineers test them. Each function draws one experiment from a random generator."""

import numpy as np
from scipy import signal

from tests.plants.simulator import Module, Plant


def between(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def lag(gain, *time_constants, delay=0.0, held=True, integrator=False):
    den = [1.0, 0.0] if integrator else [1.0]
    for tau in time_constants:
        den = np.polymul(den, [tau, 1])
    return Module((gain,), tuple(den), delay, held)


def pi(gain, integral_time):
    return Module((gain * integral_time, gain), (integral_time, 0))


def mode(hz, damping):
    return np.array([1 / (2 * np.pi * hz) ** 2, damping / (np.pi * hz), 1])


def steps(n, *changes):
    x = np.zeros(n)
    for at, level in changes:
        x[int(at) :] = level
    return x


def binary(rng, n, hold, size=1.0):
    x = size * np.repeat(rng.choice([-1.0, 1.0], n // hold + 1), hold)[:n]
    return np.r_[np.zeros(10), x[10:]]


def rumble(rng, n, dt, hz):
    x = signal.sosfilt(signal.butter(8, hz, fs=1 / dt, output="sos"), rng.standard_normal(n))
    return x / x.std()


def open_loop(dt, module, u, band, **rest):
    return Plant(dt, {("u", "y"): module}, {"u": ("u", u, None)}, ("u", "y"), band, **rest)


def closed_loop(dt, module, controller, r, band, set_point=True, **rest):
    tests = {} if r is None else {"r": ("u", r, controller if set_point else None)}
    return Plant(dt, {("u", "y"): module, ("y", "u"): -controller}, tests, ("u", "y"), band, **rest)


def heater_step(rng):
    """One step, as early as the third sample, read by a coarse sensor."""
    tau = between(rng, 40, 300)
    module = lag(
        between(rng, 0.3, 1), tau, tau * between(rng, 0.03, 0.3), delay=tau * between(rng, 0.02, 0.2)
    )
    u = steps(int(6 * tau), (between(rng, 2, tau), 50))
    noise = {"y": [(0.15, 0.99)]}
    rest = {"sensor": {"y": 0.1}, "quantum": {"y": 0.32}, "level": {"y": 21}}
    return open_loop(1.0, module, u, (0.015 / tau, 0.4 / tau), noise=noise, **rest)


def heater_staircase(rng):
    """A few levels, with small spikes on the sensor."""
    tau = between(rng, 100, 500)
    n = int(14 * tau)
    u = steps(n, *((n * (k + rng.uniform(0.1, 0.6)) / 5, rng.uniform(10, 80)) for k in range(5)))
    spikes = (rng.random(n) < 0.004) * rng.uniform(-1, 1, n)
    module = lag(0.6, tau, delay=tau * between(rng, 0.01, 0.15))
    rest = {
        "noise": {"y": [(0.2, 0.997)]},
        "sensor": {"y": 0.05},
        "quantum": {"y": 0.1},
        "extra": {"y": spikes},
    }
    return open_loop(1.0, module, u, (0.015 / tau, 0.7 / tau), **rest)


def motor_steps(rng):
    """A short, clean record of two steps."""
    tau = between(rng, 0.2, 0.8)
    u = steps(240, (rng.integers(5, 50), 6), (rng.integers(110, 150), 12))
    module = lag(10.8, tau, delay=rng.uniform(0.02, 0.15))
    return open_loop(0.05, module, u, (0.02 / tau, 0.6 / tau), sensor={"y": 0.6})


def beam_step(rng):
    """A step that rings a barely damped mode, read by an accelerometer."""
    hz = between(rng, 8, 25)
    den = tuple(np.polymul(mode(hz, between(rng, 0.003, 0.02)), [0.01, 1]))
    module = Module((1 / (2 * np.pi * hz) ** 2, 0, 0), den, 0.006)
    return open_loop(
        0.003, module, steps(4000, (rng.integers(100, 2000), 1)), (0.6 * hz, 1.6 * hz), sensor={"y": 0.01}
    )


def _temperature(rng, lengths, changes, drift):
    tau = between(rng, 50, 250)
    delay = tau * between(rng, 0.05, 0.5)
    n = int(lengths * tau)
    r = steps(n, *((share * n, level) for share, level in changes))
    rest = {"noise": {"y": [(drift, 0.998), (0.05, 0)]}, "level": {"y": 80, "u": 45}}
    controller = pi(tau / (2 * (0.5 * tau + 2 * delay)), tau)
    return closed_loop(1.0, lag(2.0, tau, delay=delay), controller, r, (0.02 / tau, 0.6 / tau), **rest)


def set_point_step(rng):
    """A PI loop, and one change of its set-point."""
    return _temperature(rng, 12, [(rng.uniform(0.02, 0.3), 5)], 0.1)


def set_point_steps(rng):
    """The same loop with four changes, under a larger drift."""
    return _temperature(rng, 45, [(0.05, 5), (0.28, 0), (0.52, -5), (0.75, 0)], 0.3)


def tank_level(rng):
    """An integrator under PI control."""
    gain = between(rng, 0.002, 0.008)
    module = lag(gain, between(rng, 8, 25), delay=between(rng, 2, 12), integrator=True)
    rest = {"noise": {"y": [(0.3, 0.997), (0.1, 0)]}, "level": {"y": 50, "u": 40}}
    return closed_loop(2.0, module, pi(0.008 / gain, 600), binary(rng, 4000, 300, 5), (2e-4, 5e-3), **rest)


def speed_dither(rng):
    """A binary dither on the current of a speed loop."""
    tau = between(rng, 0.1, 0.5)
    module = lag(160 * tau, tau, between(rng, 0.001, 0.004), delay=0.001)
    rest = {"noise": {"y": [(0.3, 0.99), (0.1, 0)]}, "sensor": {"u": 0.01}}
    return closed_loop(1e-3, module, pi(0.3, 0.08), binary(rng, 10000, 10, 0.5), (1, 60), False, **rest)


def _stage(rng, r, band, set_point):
    hz = between(rng, 70, 140)
    den = np.polymul([1, between(rng, 1, 4), 0], mode(hz, 0.03))
    module = Module(tuple(400 * mode(0.8 * hz, 0.03)), tuple(den), 2.5e-4)
    lead = Module((0.3, 12), (1 / 360, 1))
    return closed_loop(2.5e-4, module, lead, r, band, set_point, noise={"y": [(2e-5, 0.995), (1e-6, 0)]})


def stage_chirp(rng):
    """A position loop with a resonance, and one logarithmic sweep."""
    t = np.arange(20000) / 4000
    return _stage(rng, 0.2 * signal.chirp(t, 1, 5, 400, "logarithmic", phi=-90), (3, 250), False)


def stage_moves(rng):
    """The same loop in normal use: smooth moves back and forth."""
    speed = steps(20000, *((400 + 2400 * k + rng.integers(600), (1, 0, -1, 0)[k % 4]) for k in range(8)))
    return _stage(rng, np.cumsum(signal.lfilter(np.ones(200) / 200, 1, speed)) * 2e-5, (0.5, 15), True)


def column(rng):
    """Wood and Berry's column under two PI loops. The target is a cross path with a long dead time."""
    top, bottom, scale = pi(0.375, 8.29), pi(-0.075, 23.6), between(rng, 0.8, 1.2)
    modules = {
        ("reflux", "top"): lag(12.8, 16.7, delay=1),
        ("steam", "top"): lag(-18.9, 21, delay=3),
        ("reflux", "bottom"): lag(6.6, 10.9 * scale, delay=7 * scale),
        ("steam", "bottom"): lag(-19.4, 14.4, delay=3),
        ("top", "reflux"): -top,
        ("bottom", "steam"): -bottom,
    }
    tests = {
        "r1": ("reflux", steps(3000, (100, 0.5), (1300, -0.5), (2100, 0)), top),
        "r2": ("steam", steps(3000, (700, 0.5), (1700, -0.5), (2600, 0)), bottom),
    }
    noise = {node: [(0.03, 0.99), (0.01, 0)] for node in ("top", "bottom")}
    return Plant(
        0.25, modules, tests, ("reflux", "bottom"), (1e-3, 0.05), noise, level={"top": 96, "reflux": 2}
    )


def _frame(rng, target, shaker):
    k, c = between(rng, 600, 1400), between(rng, 0.5, 2)
    modules = {}
    for floor in range(1, 5):
        below, above = floor - 1, floor + 1
        sides = [below, above] if above < 5 else [below]
        link = Module((c, k), (1, c * len(sides), k * len(sides)), held=False)
        modules |= {(f"x{side}", f"x{floor}"): link for side in sides}
    tests = {"table": ("x0", rumble(rng, 12000, 0.005, 12), lag(1, 0.02, held=False))}
    if shaker:
        tests["shaker"] = ("x4", rumble(rng, 12000, 0.005, 12), Module((k,), (1, c, k), held=False))
    return Plant(0.005, modules, tests, target, (1, 9), sensor={f"x{floor}": 0.05 for floor in range(5)})


def frame_top(rng):
    """Four storeys on a shaking table, oversampled, with noise on every sensor."""
    return _frame(rng, ("x3", "x4"), False)


def frame_middle(rng):
    """The same with a shaker on the roof. The target has a resonant neighbour."""
    return _frame(rng, ("x2", "x3"), True)


def converter(rng):
    """A buck converter whose sensor picks up mains hum."""
    module = Module((12e-5, 12), tuple(mode(between(rng, 500, 1200), 0.15)), 5e-5)
    hum = 0.1 * np.sin(2 * np.pi * rng.uniform(99.5, 100.5) * np.arange(20000) / 20000)
    rest = {"noise": {"y": [(0.005, 0)]}, "extra": {"y": hum}, "level": {"y": 5, "u": 0.42}}
    return closed_loop(5e-5, module, pi(0.002, 1e-4), binary(rng, 20000, 2, 0.01), (20, 3000), False, **rest)


def routine_operation(rng):
    """No test signal: an operator's unlogged moves disturb a loop whose signals are exact."""
    tau = between(rng, 8, 40)
    module = lag(1.5, tau, delay=tau * between(rng, 0.1, 0.4))
    noise = {"u": [(1.0, 0.95)], "y": [(0.1, 0.97), (0.03, 0)]}
    return closed_loop(1.0, module, pi(0.6, tau), None, (0.03 / tau, 0.8 / tau), noise=noise, samples=5000)


PLANTS = {
    make.__name__: make
    for make in (
        heater_step,
        heater_staircase,
        motor_steps,
        beam_step,
        set_point_step,
        set_point_steps,
        tank_level,
        speed_dither,
        stage_chirp,
        stage_moves,
        column,
        frame_top,
        frame_middle,
        converter,
        routine_operation,
    )
}
