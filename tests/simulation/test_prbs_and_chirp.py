import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dynnet_nb as dn


@settings(max_examples=20)
@given(st.integers(3, 10), st.integers(1, 4), st.integers(0, 99))
def test_a_whole_sequence_has_the_same_power_on_every_line(order, hold, seed):
    bits = 2**order - 1
    r = dn.prbs("r", bits * hold, hold=hold, amplitude=2, periods=2, seed=seed)["r"]
    np.testing.assert_array_equal(r, np.tile(np.repeat(r[: bits * hold : hold], hold), 2))
    np.testing.assert_allclose(np.abs(np.fft.fft(r[: bits * hold : hold]))[1:], 2 * np.sqrt(bits + 1))


def test_several_sequences_of_any_length_are_nearly_uncorrelated():
    a, b, c = dn.prbs(["a", "b", "c"], 3000, seed=0).stack(["a", "b", "c"])[0].T
    for x, y in (a, b), (a, c), (b, c):
        assert len(x) == 3000 and np.abs(np.correlate(x, y[200:-200])).max() < 0.08 * 2600


@pytest.mark.parametrize(("sweep", "middle"), [("logarithmic", 10), ("linear", 50.5)])
def test_a_chirp_sweeps_its_band_and_repeats_without_a_jump(sweep, middle):
    r = dn.chirp("r", 40_000, periods=2, sample_time=1e-3, band=(1, 100), sweep=sweep, amplitude=3)["r"]
    assert np.count_nonzero(np.diff(r[19_000:21_000] > 0)) / 4 == pytest.approx(middle, rel=0.04)
    power = np.abs(np.fft.rfft(r[:40_000])) ** 2
    assert power[36:4100].sum() > 0.99 * power.sum() and np.abs(r).max() == pytest.approx(3, rel=1e-3)
    assert abs(r[40_000]) < 1e-9 and -2 < r[39_999] < 0 < r[40_001]


def test_chirps_take_turns():
    data = dn.chirp(["a", "b"], 100)
    assert [table.any(axis=0).tolist() for table in data.stack(["a", "b"])] == [[True, False], [False, True]]


@pytest.mark.parametrize(
    ("design", "options", "said"),
    [
        (dn.prbs, {"hold": 60}, "at least 180"),
        (dn.prbs, {"hold": 0.5}, "hold=0.5"),
        (dn.chirp, {"sweep": "log"}, "logarithmic"),
        (dn.chirp, {"band": (0.1, 2)}, "Nyquist"),
    ],
)
def test_bad_designs_are_refused(design, options, said):
    with pytest.raises(dn.DynnetError, match=said):
        design("r", 100, **options)
