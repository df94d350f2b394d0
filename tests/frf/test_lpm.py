import control
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import chirp, lfilter

import dynnet_nb as dn
from dynnet_nb.frf.leave_one_out import left_out_error, left_out_parts
from dynnet_nb.frf.lines import to_lines
from tests.frf.literal import literal_lpm

PLANT = dn.TransferFunction([0, 1, 0.5], [1, -0.9, 0.5])


def records(lengths, inputs=1, outputs=1, noise=0.1, seed=0):
    rng = np.random.default_rng(seed)
    mix = rng.normal(size=(inputs, outputs)) if inputs * outputs > 1 else np.ones((1, 1))
    us = [rng.normal(size=(n, inputs)) for n in lengths]
    clean = [lfilter(PLANT.numerator, PLANT.denominator, u @ mix, axis=0) for u in us]
    return us, [y + noise * rng.normal(size=y.shape) for y in clean]


def assert_literal(us, ys, bandwidth, degree=2):
    frf = dn.lpm(us, ys, bandwidth=bandwidth, degree=degree, period=None)
    response, variance, noise = literal_lpm(us, ys, bandwidth, degree)
    np.testing.assert_allclose(frf.response, response, rtol=0, atol=1e-8 * np.abs(response).max())
    np.testing.assert_allclose(frf.variance, variance, rtol=1e-6)
    np.testing.assert_allclose(frf.noise_covariance, noise, rtol=0, atol=1e-6 * np.abs(noise).max())


@pytest.mark.parametrize(
    ("lengths", "inputs", "outputs", "bandwidth", "degree", "noise"),
    [
        ([500], 1, 1, 25, 2, 0.1),
        ([501], 3, 2, 13, 2, 0.1),
        ([400, 400], 3, 1, 8, 2, 0.1),
        ([400, 301, 40], 2, 2, 24, 2, 0.1),
        ([300], 2, 1, 149, 0, 0.1),
        ([300], 2, 1, 30, 6, 1e-4),
        ([2000], 1, 1, 9, 2, 1e-6),
        ([4400], 1, 1, 301, 1, 0.1),
    ],
)
def test_equals_a_line_by_line_solve(lengths, inputs, outputs, bandwidth, degree, noise):
    assert_literal(*records(lengths, inputs, outputs, noise), bandwidth, degree)


@settings(max_examples=25)
@given(
    st.lists(st.integers(120, 200), min_size=1, max_size=3),
    st.integers(1, 3),
    st.integers(1, 2),
    st.integers(0, 3),
    st.integers(0, 30),
)
def test_equals_a_line_by_line_solve_for_any_shape(lengths, inputs, outputs, degree, spare):
    bandwidth = dn.minimum_bandwidth(inputs, degree) + spare
    assert_literal(*records(lengths, inputs, outputs, seed=spare), bandwidth, degree)


def test_keeps_its_precision_on_a_wide_spectrum_and_unequal_channels():
    rng = np.random.default_rng(1)
    u = np.fft.irfft(
        np.fft.rfft(rng.normal(size=(4096, 2)), axis=0) * np.logspace(0, -4, 2049)[:, None], axis=0
    )
    y = lfilter(PLANT.numerator, PLANT.denominator, u @ [[1, 2], [-1, 1]], axis=0) + 1e-6 * rng.normal(
        size=u.shape
    )
    u, y = u * [1, 1e6], y * [1e-6, 1]
    np.testing.assert_allclose(dn.lpm(u, y, bandwidth=25).response, literal_lpm([u], [y], 25)[0], rtol=1e-6)


def test_covariance_matches_the_scatter_over_runs():
    (u,), (y,) = records([128], inputs=2, outputs=2, noise=0)
    u[:, 1] += np.roll(u[:, 0], 2)
    rng = np.random.default_rng(2)
    errors = (rng.normal(size=y.shape) for _ in range(600))
    runs = [dn.lpm(u, e + np.roll(e[:, ::-1], 1, axis=0) * [0, 2], bandwidth=20) for e in errors]
    values = np.array([run.response[12].ravel() for run in runs])
    claimed = np.mean([run.covariance[12] for run in runs], axis=0)
    assert np.abs(values.T @ values.conj() / len(runs) - claimed).max() < 0.12 * np.abs(claimed).max()


def test_leave_one_out_equals_refitting_without_the_line():
    lines = to_lines(*records([60]), 1.0, None, None)
    count = len(lines.frequency)
    error, parts = left_out_error(lines, count, 1), left_out_parts(lines, count, 1)
    u, y, ramp = lines.u[0, :, 0], lines.y[0, :, 0], np.arange(count)
    table = np.column_stack([u, u * ramp, np.ones(count), ramp])
    for line in range(count):
        solution = np.linalg.lstsq(np.delete(table, line, 0), np.delete(y, line), rcond=None)[0]
        assert error[0, line, 0] == pytest.approx(y[line] - table[line] @ solution)
        beyond = table[:, :2] - table[:, 2:] @ np.linalg.lstsq(table[:, 2:], table[:, :2], rcond=None)[0]
        assert parts[0, line, 0] == pytest.approx(beyond[line] @ solution[:2])


@pytest.mark.parametrize("noise", [0.01, 1.0])
def test_automatic_bandwidth_is_close_to_the_best(noise):
    us, ys = records([4000], noise=noise)

    def error(frf):
        return np.mean(np.abs(frf.response[:, 0, 0] - PLANT.response(frf.frequency)) ** 2)

    chosen = dn.lpm(us, ys)
    assert error(chosen) < 1.5 * min(
        error(dn.lpm(us, ys, bandwidth=w)) for w in (10, 20, 40, 80, 160, 320, 640)
    )
    assert chosen.bandwidth == chosen.bandwidth_curve.bandwidths[chosen.bandwidth_curve.error.argmin()]


def test_band_and_sample_time_set_the_lines():
    frf = dn.lpm(*records([1000]), sample_time=0.01, band=(5, 20))
    np.testing.assert_allclose(frf.frequency, np.arange(50, 201) / 10)


def test_local_fit_is_the_window_behind_the_estimate():
    us, ys = records([400])
    frf, window = dn.lpm(us, ys, bandwidth=21), dn.local_fit(us, ys, 0.25, bandwidth=21)
    assert window.centre == window.frequency[10] == 0.25
    assert window.response[10] == pytest.approx(frf.response[99])
    assert np.sum(np.abs(window.output - window.fitted) ** 2) / 15 == pytest.approx(
        frf.noise_covariance[99, 0, 0].real
    )


def test_hands_over_to_pandas_and_python_control():
    frf = dn.lpm(*records([200], inputs=2, outputs=3), sample_time=0.1, bandwidth=30)
    row = frf.to_dataframe().query("output == 'y3' and input == 'u1'")
    np.testing.assert_array_equal(row.response, frf.response[:, 2, 0])
    converted = frf.to_control()
    assert isinstance(converted, control.FRD)
    np.testing.assert_allclose(converted.eval(2 * np.pi * frf.frequency[7]), frf.response[7])


def test_row_vectors_and_integers_read_the_same_and_stay_unchanged():
    u, y = (np.round(1000 * x[0][:, 0] + 30000).astype(np.uint16) for x in records([300]))
    before = u.copy()
    np.testing.assert_allclose(dn.lpm(u[None], y[None]).response, dn.lpm(u * 1.0, y * 1.0).response)
    np.testing.assert_array_equal(u, before)


def test_a_chirp_draws_a_warning():
    u = chirp(np.arange(2000), 0, 2000, 0.5)
    with pytest.warns(UserWarning, match="cannot tell its response from the transient"):
        dn.lpm(u, lfilter(PLANT.numerator, PLANT.denominator, u), bandwidth=25)


U, Y = (x[0] for x in records([200], inputs=3))


@pytest.mark.parametrize(
    ("u", "y", "options", "message"),
    [
        (U, Y, {"bandwidth": 10}, "bandwidth=10 is too small.*12 unknowns.*at least 13 lines"),
        (U, Y, {"bandwidth": 100}, "too large.*99 lines"),
        (U, Y, {"bandwidth": 20.5}, "whole number"),
        (U, Y, {"degree": -1}, "degree=-1"),
        (U, Y, {"band": (0.3, 0.1)}, "no frequency band"),
        (U, Y, {"band": (10, 20)}, "Nyquist"),
        (U, Y, {"period": 50}, "does not repeat"),
        (U, Y, {"sample_time": 0}, "sample_time=0"),
        (U[:20], Y[:20], {}, "at least 27 samples"),
        (U[:2, 0], Y[:2], {}, "at least 15 samples"),
        (U, Y[:-1], {}, r"\[200\] samples, but y of \[199\]"),
        (U.T, Y, {}, "down the rows"),
        (U * 1j, Y, {}, "real numbers"),
        (U, np.where(np.arange(200) == 7, np.nan, Y[:, 0]), {}, "NaN in row 7"),
        (U * [1, 0, 1], Y, {}, "'u2' is constant"),
        (U[:, [0, 1, 0]], Y, {}, "'u1' and 'u3' are identical"),
        (np.sin(0.77 * np.arange(200)), Y, {}, "single sine of 0.12"),
        (np.sin(np.pi / 10 * np.arange(200)), Y, {}, "excites only 1 line"),
    ],
)
def test_bad_input_is_refused_with_its_cause(u, y, options, message):
    with pytest.raises(dn.DynnetError, match=message):
        dn.lpm(u, y, **options)
