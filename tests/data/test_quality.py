"""Warnings of clipping and spikes: silent on sound signals, and naming the faulty ones."""

import numpy as np
import pytest
from scipy import signal as dsp

from dynnet_nb.data import Data
from dynnet_nb.data.quality import signal_warnings


def lowpass(x, pole, order=1):
    for _ in range(order):
        x = dsp.lfilter([1 - pole], [1, -pole], x)
    return x


def noise(rng, n, pole=0.0, order=1):
    x = lowpass(rng.normal(size=n + 500), pole, order)[500:]
    return x / x.std()


def held(rng, n, levels):
    hold = rng.integers(1, 40)
    return np.repeat(rng.choice(levels, size=n // hold + 1), hold)[:n]


def binary(rng, n):
    return held(rng, n, [-1.0, 1.0])


def telegraph(rng, n):
    return np.cumsum(rng.random(n) < rng.uniform(0.01, 0.3)) % 2.0


def sine(rng, n):
    period = rng.choice([8, 20, 50, 100, 250, rng.uniform(5, n)])
    return np.sin(2 * np.pi * np.arange(n) / period + rng.choice([0, rng.random()]))


def multisine(rng, n, phases):
    period = rng.choice([50, 100, 250, n])
    lines = np.arange(1, rng.integers(4, period // 2))
    spectrum = np.zeros(period // 2 + 1, complex)
    spectrum[lines] = np.exp(1j * phases(lines))
    x = np.resize(np.fft.irfft(spectrum, period), n)
    return x / x.std()


def schroeder(rng, n):
    return multisine(rng, n, lambda k: np.pi * k * (k - 1) / len(k))


def random_phase(rng, n):
    return multisine(rng, n, lambda k: rng.uniform(0, 2 * np.pi, len(k)))


def triangle(rng, n):
    return dsp.sawtooth(2 * np.pi * np.arange(n) / rng.uniform(10, 200), rng.choice([0.5, 1]))


def rate_limited(rng, n):
    rate, x = rng.uniform(0.03, 0.4), [0.0]
    for target in binary(rng, n - 1):
        x.append(x[-1] + np.clip(target - x[-1], -rate, rate))
    return np.array(x)


def quantised(x, levels):
    return np.round(x / max(np.ptp(x), 1e-9) * levels)


def transient(rng, n):
    decay = rng.uniform(0.3, 0.99) ** np.arange(n) * np.cos(rng.choice([0, 0.3, 2]) * np.arange(n))
    return noise(rng, n, rng.choice([0, 0.9])) + 10 ** rng.uniform(1, 4) * decay


def resampled(rng, x):
    """Interpolated by another program. Levels of a single sample would leave what clipped noise is."""
    x = np.repeat(x, 2)
    time = np.arange(len(x))
    return np.interp(time * rng.choice([1, 0.7, 0.3]), time + rng.uniform(-0.3, 0.3, len(x)), x)


def pid_loop(rng, sensor, n=1500):
    """A lag under PID control whose derivative acts on the error, so that each set-point step kicks."""
    r = np.zeros(n)
    for start in rng.integers(20, n - 20, rng.integers(1, 5)):
        r[start:] += rng.choice([-1, 1]) * rng.uniform(1, 2)
    derivative, pole = rng.uniform(3, 30), rng.choice([0, 0, 0.2, 0.6])
    numerator = np.polyadd(
        np.convolve([1.01, -1], [1, -pole]), derivative * (1 - pole) * np.array([1, -2, 1])
    )
    denominator = np.convolve([1, -1], [1, -pole])
    b, a = [0, 0, 1e-3], np.convolve([1, -0.99], [1, -0.9])
    loop = np.convolve(denominator, a) + np.convolve(numerator, b)
    error = sensor * rng.normal(size=n)
    u = dsp.lfilter(np.convolve(numerator, a), loop, r - error)
    return Data({"r": r, "u": u, "y": dsp.lfilter(b, a, u) + error})


SOUND = {
    "white": noise,
    "coloured": lambda r, n: noise(r, n, r.uniform(-0.95, 0.99), r.integers(1, 4)),
    "random walk": lambda r, n: np.cumsum(noise(r, n)),
    "uniform": lambda r, n: r.random(n),
    "schroeder": schroeder,
    "random phase": random_phase,
    "sine": sine,
    "chirp": lambda r, n: dsp.chirp(np.arange(n), 0.001, n, r.uniform(0.05, 0.5)),
    "binary": binary,
    "telegraph": telegraph,
    "noisy telegraph": lambda r, n: telegraph(r, n) + 10 ** r.uniform(-4, -1) * noise(r, n),
    "staircase": lambda r, n: held(r, n, r.normal(size=r.integers(3, 100))),
    "step": lambda r, n: 1.0 * (np.arange(n) > r.integers(n)),
    "impulse": lambda r, n: 1.0 * (np.arange(n) == r.integers(n)),
    "constant": lambda r, n: np.full(n, r.normal()),
    "triangle": triangle,
    "rate limited": rate_limited,
    "filtered binary": lambda r, n: lowpass(binary(r, n), r.uniform(0.02, 0.8), r.integers(1, 3)),
    "filtered telegraph": lambda r, n: lowpass(telegraph(r, n), r.uniform(0.02, 0.8)),
    "averaged binary": lambda r, n: np.convolve(binary(r, n), np.hanning(r.integers(4, 12)), "same"),
    "filtered step": lambda r, n: lowpass(1.0 * (np.arange(n) > r.integers(n)), r.uniform(0.1, 0.95)),
    "filtered triangle": lambda r, n: lowpass(triangle(r, n), r.uniform(0.1, 0.8)),
    "recorded binary": lambda r, n: quantised(lowpass(binary(r, n), r.uniform(0.1, 0.8)), 4096),
    "quantised sine": lambda r, n: quantised(sine(r, n), r.choice([5, 20, 100, 4096])),
    "encoder": lambda r, n: quantised(noise(r, n, 0.97, 2), r.choice([2, 5, 20, 100, 1000])),
    "encoder speed": lambda r, n: np.diff(quantised(noise(r, n + 1, 0.97, 2), r.choice([5, 100, 1000]))),
    "transient": transient,
    "settled step, rounded": lambda r, n: np.round(lowpass(np.arange(n) > 20.0, r.uniform(0.5, 0.99), 2), 3),
    "settled steps, coarse sensor": lambda r, n: quantised(
        lowpass(telegraph(r, n), 0.7) + noise(r, n) / 500, 40
    ),
    "step with drift": lambda r, n: lowpass(np.arange(n) > n / 4, 0.95) + r.normal() * np.arange(n) / n,
    "rest, then drift": lambda r, n: np.cumsum((np.arange(n) > r.integers(n // 2)) * (1 + noise(r, n))),
    "held log": lambda r, n: noise(r, n, 0.95)[np.maximum.accumulate(np.arange(n) * (r.random(n) < 0.3))],
    "switched on and off": lambda r, n: np.pad(4 + random_phase(r, n), r.integers(10, 100, 2)),
    "resampled binary": lambda r, n: resampled(r, binary(r, n)),
    "resampled telegraph": lambda r, n: resampled(r, telegraph(r, n)),
    "resampled staircase": lambda r, n: resampled(r, held(r, n, r.normal(size=r.integers(3, 8)))),
    "decimated binary": lambda r, n: Data({"x": binary(r, 3 * n)}).decimate(3)["x"],
    "decimated step": lambda r, n: Data({"x": np.arange(4 * n) > r.integers(4 * n)}).decimate(4)["x"],
}
BROADBAND = {
    "white": noise,
    "coloured": lambda r, n: noise(r, n, 0.8),
    "smooth": lambda r, n: noise(r, n, 0.9, 3),
    "12 bit": lambda r, n: quantised(noise(r, n, 0.8), 4096),
    "offset": lambda r, n: 1e6 + noise(r, n, 0.5),
}


def warnings_of(x):
    return signal_warnings(Data({"x": x}), ["x"])


def draws(make, count=40):
    for seed in range(count):
        rng = np.random.default_rng(seed)
        yield rng, make(rng, (500, 2000)[seed % 2])


@pytest.mark.parametrize("kind", SOUND)
def test_sound_signals_get_no_warning(kind):
    assert [found for _, x in draws(SOUND[kind]) for found in warnings_of(x)] == []


@pytest.mark.parametrize("share", [0.02, 0.05, 0.3])
@pytest.mark.parametrize("kind", BROADBAND)
def test_clipping_is_named(kind, share):
    for rng, x in draws(BROADBAND[kind]):
        x = rng.choice([-1, 1]) * np.minimum(x, np.quantile(x, 1 - share, method="lower"))
        assert any("x looks clipped" in warning for warning in warnings_of(x))


@pytest.mark.parametrize("kind", BROADBAND)
def test_a_spike_is_named_with_its_sample(kind):
    for rng, x in draws(BROADBAND[kind]):
        where = rng.integers(2, len(x) - 2)
        x[where] = x.mean() + rng.choice([-1, 1]) * 9 * x.std()
        (warning,) = warnings_of(x)
        assert f"x has a lone spike at sample {where} " in warning


def test_a_spike_inside_the_range_of_a_smooth_signal_is_found():
    x = np.sin(np.arange(1000) / 30)
    x[471] += 0.1
    assert "sample 471 " in warnings_of(x)[0]


def test_a_warning_names_the_experiment_the_limits_and_the_share():
    sound = np.random.default_rng(0).normal(size=1000)
    data = Data([{"a": sound, "b": sound}, {"a": sound, "b": np.clip(sound, -1.5, 2)}])
    (warning,) = signal_warnings(data, ["a", "b"])
    share = np.mean((sound < -1.5) | (sound > 2))
    assert f"b of experiment 2 looks clipped: {share:.1%} of its samples sit at -1.5 or 2" in warning


@pytest.mark.parametrize(("sensor", "logged"), [(0, "ruy"), (0.002, "ruy"), (0.03, "ruy"), (1e-4, "uy")])
def test_a_controllers_kick_is_no_spike(sensor, logged):
    for seed in range(30):
        loop = pid_loop(np.random.default_rng(seed), sensor)
        assert signal_warnings(Data({name: loop[name] for name in logged}), logged) == []


def test_spikes_that_are_small_beside_the_signal_and_the_noise_get_no_warning():
    rng = np.random.default_rng(0)
    x = lowpass(np.repeat([5.0, 20, 10], 1000), 0.995) + 0.05 * rng.normal(size=3000)
    x[[400, 1700, 2500]] += 1
    assert warnings_of(x) == []
    x[1200] = 0
    assert "sample 1200 " in warnings_of(x)[0]
