import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

import dynnet_nb as dn
from dynnet_nb.data.periods import find_period

PLANT = dn.TransferFunction([0, 1, 0.5], [1, -0.9, 0.5])


def multisine(period, lines, length, seed=0):
    spectrum = np.zeros(period // 2 + 1, complex)
    spectrum[lines] = np.exp(2j * np.pi * np.random.default_rng(seed).random(len(lines)))
    wave = np.fft.irfft(spectrum, period)
    return np.resize(wave / wave.std(), length)


def respond(u, noise=0.01):
    return lfilter(PLANT.numerator, PLANT.denominator, u) + noise * np.random.default_rng(9).normal(
        size=len(u)
    )


@settings(max_examples=40)
@given(st.integers(40, 400), st.floats(2, 9), st.sampled_from([0, 0.05]), st.integers(0, 99))
def test_finds_any_period(period, periods, noise, seed):
    u = multisine(period, np.arange(1, period // 3), int(period * periods), seed)
    assert find_period([(u + noise * np.random.default_rng(seed).normal(size=len(u)))[:, None]]) == period


@pytest.mark.parametrize("denominator", [[1], [1, -1], [1, -1.9, 0.995], [1, -1.98, 0.9801]])
def test_noise_of_any_colour_has_no_period(denominator):
    for seed in range(30):
        noise = np.random.default_rng(seed).normal(size=(600, 1))
        assert find_period([lfilter([1], denominator, noise, axis=0)]) is None


def test_reports_the_excited_lines_only_despite_rounding_and_a_wrong_sample():
    lines = np.arange(3, 200, 2)
    u = np.round(multisine(500, lines, 5200), 3)
    y = respond(u)
    u[-1] = 0
    frf = dn.lpm(u, y, sample_time=0.002)
    assert frf.period == 500
    np.testing.assert_allclose(frf.frequency, lines)
    np.testing.assert_allclose(frf.response[:, 0, 0], PLANT.response(lines / 500), atol=0.02)


def test_a_large_transient_is_removed():
    u = multisine(500, np.arange(1, 249), 1000)
    start = 100 * PLANT.impulse(1000)
    calm, jolted = (dn.lpm(u, respond(u) + size * start, bandwidth=9).response for size in (0, 1))
    assert np.abs(jolted - calm).max() < 0.02 * np.abs(np.fft.rfft(start, norm="ortho")).max()


def test_sparse_lines_without_their_period_are_refused():
    u = multisine(100, np.arange(1, 49), 2000)
    with pytest.raises(dn.DynnetError, match="give its period"):
        dn.lpm(u, respond(u), bandwidth=25, period=None)


def test_one_period_of_a_schroeder_multisine_needs_its_period():
    lines = np.arange(1, 500)
    u = np.fft.irfft(np.r_[0, np.exp(-1j * np.pi * lines * (lines - 1) / 499), 0], norm="ortho")
    y = respond(np.tile(u, 2))[1000:]
    with pytest.warns(UserWarning, match="Schroeder"):
        dn.lpm(u, y)
    frf = dn.lpm(u, y, period=1000)
    np.testing.assert_allclose(frf.response[:, 0, 0], PLANT.response(frf.frequency), atol=0.03)


@pytest.mark.parametrize(("step", "power"), [(2, 2), (1, 3)])
def test_noise_and_distortion_are_told_apart(step, power):
    u = multisine(1000, np.arange(1, 400, step), 8000)
    linear = dn.lpm(u, respond(u)).distortion
    bent = dn.lpm(u, respond(u) + 0.05 * u**power).distortion
    for levels in (linear, bent):
        assert levels.noise.mean() == pytest.approx(1e-4, rel=0.2)
    assert np.median(linear.nonlinear) < 1e-4 < np.median(bent.nonlinear) / 100


def mirror_test_error():
    """Each output's relative RMS error on the period-averaged test spectra, averaged over the outputs."""
    train, test = dn.examples.mirror("train"), dn.examples.mirror("test")
    sides = ["u1", "u2", "u3"], ["y1", "y2", "y3"]
    frf = dn.lpm(*(train.stack(names) for names in sides), sample_time=train.sample_time)
    averaged = (np.reshape(test.stack(names), (3, 2, 8192, 3)).mean(axis=1) for names in sides)
    u, y = (np.fft.rfft(x, axis=1)[:, 1:3840] for x in averaged)
    missed = y - np.einsum("foi,efi->efo", frf.response, u)
    return np.mean(np.linalg.norm(missed, axis=(0, 1)) / np.linalg.norm(y, axis=(0, 1)))


def test_the_mirror_is_predicted(measured):
    assert mirror_test_error() <= 0.049
