"""Multisines, judged by their spectra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dynnet_nb as dn


def excited(signal):
    return np.flatnonzero(np.abs(np.fft.rfft(signal)) > 1e-8).tolist()


def crest(signal):
    return np.abs(signal).max() / np.std(signal)


@given(st.integers(3, 300), st.sampled_from(["full", "odd"]), st.floats(0.01, 100), st.integers(0, 99))
def test_the_spectrum_is_flat_with_the_chosen_rms(period, lines, rms, seed):
    signal = dn.multisine("r", period, lines=lines, rms=rms, seed=seed, crest_iterations=5)["r"]
    expected = [k for k in range(1, period) if 2 * k < period and (k % 2 or lines == "full")]
    assert excited(signal) == expected
    assert np.sqrt(np.mean(signal**2)) == pytest.approx(rms)
    assert np.ptp(np.abs(np.fft.rfft(signal))[expected]) < 1e-9 * rms * period


def test_the_band_is_in_hz_with_both_ends_and_periods_repeat():
    data = dn.multisine(["a", "b"], 2500, periods=3, sample_time=1 / 2500, band=(11, 250), rms={"b": 2})
    assert data.sample_time == 1 / 2500
    assert excited(data["a"]) == list(range(33, 751, 3))
    assert (data["a"].std(), data["b"].std()) == pytest.approx((1, 2))


@pytest.mark.parametrize("options", [{}, {"band": (0, 0.05)}, {"lines": "odd"}, {"orthogonal": True}])
def test_the_crest_factor_is_low_and_the_phases_stay_random(options):
    low, drawn = (
        np.atleast_2d(dn.multisine(["a", "b", "c"], 2048, seed=1, crest_iterations=rounds, **options)["b"])
        for rounds in (100, 0)
    )
    assert max(map(crest, low)) < 1.75 < 2.5 < max(map(crest, drawn))
    # A chirp also has low peaks, but its phase bends evenly, and the LPM takes that for a transient.
    phases = np.angle(np.fft.rfft(low[0])[excited(low[0])])
    assert abs(np.exp(1j * np.diff(phases, 2)).mean()) < 0.3


def test_orthogonal_experiments_form_a_unitary_matrix_on_each_line():
    names = ["a", "b", "c"]
    spectra = np.fft.rfft(dn.multisine(names, 64, orthogonal=True, seed=0).stack(names), axis=1)[:, 1:32]
    np.testing.assert_allclose(np.linalg.cond(spectra.transpose(1, 0, 2)), 1)


def test_signals_are_independent_and_follow_the_seed():
    first, again, other = (
        dn.multisine(["a", "b"], 4096, seed=seed, crest_iterations=9) for seed in (1, 1, 2)
    )
    np.testing.assert_array_equal(first["b"], again["b"])
    assert np.abs(np.corrcoef([first["a"], first["b"], other["a"]]) - np.eye(3)).max() < 0.06


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"names": ["r", "r"]}, "each excitation's name once"),
        ({"period": 2}, "at least 3"),
        ({"periods": 10**9}, "limit"),
        ({"band": (1, 2)}, "Nyquist frequency, which is 0.5 Hz"),
        ({"band": (0.3, 0.2)}, r"\(low, high\)"),
        ({"band": 0.2}, "band must be a list"),
        ({"band": (0.101, 0.102)}, "0.01 Hz apart"),
        ({"lines": "even"}, "'full' or 'odd'"),
        ({"rms": np.nan}, "rms=nan"),
    ],
)
def test_faulty_arguments(options, message):
    with pytest.raises(dn.DynnetError, match=message):
        dn.multisine(**{"names": "r", "period": 100} | options)


@pytest.mark.parametrize("orthogonal", [False, True])
def test_a_saved_multisine_drives_a_system(tmp_path, orthogonal):
    designed = dn.multisine(["r1", "r2"], 50, orthogonal=orthogonal, seed=0)
    designed.save(tmp_path / "excitation.csv")
    data = dn.examples.paper().simulate(excitations=dn.read_data(tmp_path / "excitation.csv"), seed=0)
    np.testing.assert_allclose(data.stack(["r1", "r2"]), designed.stack(["r1", "r2"]), atol=1e-12)
