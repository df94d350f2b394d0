"""Cropping in seconds, decimating, despiking, and the units that go along."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal as dsp

from dynnet_nb import DynnetError, cli, read_result
from dynnet_nb.data import Data, read_data
from dynnet_nb.data.quality import signal_warnings
from tests.data.support import write
from tests.data.test_quality import SOUND, draws, pid_loop

T = np.arange(4000) / 1000


@pytest.mark.parametrize(
    ("ends", "kept"),
    [
        (("0.3 s", "0.7s"), (3, 6)),
        (("250 ms", "-0.2 s"), (3, 7)),
        (("-0.3 s",), (7, 9)),
        ((2, "1 min"), (2, 9)),
    ],
)
def test_a_crop_in_seconds(ends, kept):
    x = Data({"x": np.arange(10)}, 0.1).crop(*ends)["x"]
    assert (x[0], x[-1]) == kept


@pytest.mark.parametrize("ends", [("2 s",), ("0.5 s", "0.4 s"), (np.nan,), ("1",), ("1 m",), ("1e999 s",)])
def test_a_crop_that_leaves_nothing_is_refused(ends):
    with pytest.raises(DynnetError, match="Cropping"):
        Data({"x": np.arange(10)}, 0.1).crop(*ends)


@pytest.mark.parametrize("factor", [2, 3, 10])
def test_decimating_keeps_what_is_slow_in_place_and_removes_what_would_alias(factor):
    slow, fast = np.sin(2 * np.pi * 3 * T + 1), np.sin(2 * np.pi * 510 / factor * T)
    data = Data({"slow": 50 + slow, "fast": fast, "level": 0 * T + 0.1}, 0.001).decimate(factor)
    assert data.sample_time == factor / 1000
    assert_allclose(data["slow"], 50 + slow[::factor], atol=0.01)
    assert np.abs(data["fast"][16:-16]).max() < 2e-3
    assert set(data["level"]) == {0.1}


def test_decimating_keeps_the_gain_that_keeping_every_fourth_sample_loses():
    u = np.random.default_rng(0).choice([-1.0, 1.0], 40_000)
    y = dsp.lfilter([0, 0.05], [1, -0.95], u)

    def response(u, y):
        return dsp.csd(u, y, nperseg=256)[1][2:20] / dsp.welch(u, nperseg=256)[1][2:20]

    data = Data({"u": u, "y": y}).decimate(4)
    truth = dsp.freqz([0, 0.05], [1, -0.95], np.arange(2, 20) / 1024, fs=1)[1]
    assert_allclose(response(data["u"], data["y"]), truth, rtol=0.05)
    assert np.abs(response(u[::4], y[::4]) / truth).mean() < 0.4


@pytest.mark.parametrize("factor", [0, 1.5, 3000])
def test_a_wrong_factor_is_refused(factor):
    with pytest.raises(DynnetError, match=str(factor)):
        Data({"x": T}).decimate(factor)


@pytest.mark.parametrize("seed", range(10))
def test_despiking_mends_many_spikes_and_touches_nothing_else(seed):
    rng = np.random.default_rng(seed)
    clean = np.sin(5 * T) + 0.01 * rng.normal(size=len(T))
    spikes = np.zeros(len(T))
    where = rng.choice(np.arange(10, len(T) - 10), 30, replace=False)
    spikes[where] = rng.choice([-1, 1], 30) * rng.uniform(1, 20, 30)
    data = Data({"u": np.sin(T), "y": clean + spikes})
    assert "despike" in signal_warnings(data, ["y"])[0]
    mended = data.despike()
    assert_array_equal(mended["y"][spikes == 0], clean[spikes == 0])
    assert_allclose(mended["y"], clean, atol=0.1)
    assert (signal_warnings(mended, data.names), mended.notes) == ([], ("Replaced spikes: 30 in 'y'.",))


@pytest.mark.parametrize("kind", SOUND)
def test_despiking_leaves_sound_signals_alone(kind):
    for _, x in draws(SOUND[kind], 10):
        assert_array_equal(Data({"x": x}).despike()["x"], x)


def test_despiking_leaves_a_controllers_kicks():
    data = pid_loop(np.random.default_rng(0), 0.01)
    assert_array_equal(data.despike()["u"], data["u"])


def test_units_come_from_names_and_rows_and_follow_the_signals(tmp_path):
    (tmp_path / "a.csv").write_text("t,u,y [mm],V(out),CH1 (mV)\ns,%,,-,\n0,1,2,3,4\n1,2,3,4,5\n")
    data = read_data(tmp_path / "a.csv", rename={"CH1": "w"})
    assert data.units == {"u": "%", "y [mm]": "mm", "w": "mV"}
    assert data.rename({"y": "x"}).crop(1).units == {"u": "%", "x": "mm", "w": "mV"}
    assert (data.unit("Y"), data.unit("V(out)")) == ("mm", "")
    assert Data({"w [V]": T, "x": T}, units={"X": "m"}).units == {"w [V]": "V", "x": "m"}


def test_the_command_joins_holds_and_prepares(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    u = np.repeat(rng.normal(size=400), 20)
    y = dsp.lfilter([0, 0.1], [1, -0.95], u) + 0.01 * rng.normal(size=len(u))
    y[3000] = 500
    stamps = 5000 + 2 * np.arange(len(u))
    write(tmp_path / "u.csv", "time,value", stamps, np.where(np.diff(u, prepend=9) != 0, u.astype(str), ""))
    write(tmp_path / "y.csv", "time,value", stamps[7:], y[7:])
    (tmp_path / "net.toml").write_text('edges = ["u -> y"]')
    flags = "--join --missing hold --time-unit ms --skip 0.5s --stop=-1.5s --despike --decimate 2"
    words = f"identify u.csv y.csv --network net.toml --target u->y --orders 3,1,0 --method direct {flags}"
    assert cli.main([*words.split(), "--save", "g.json"]) == 0
    model = read_result("g.json").model
    assert (model.sample_time, model.response([0.0])[0].real) == (0.004, pytest.approx(2, rel=0.02))
    assert "Replaced spikes: 1 in 'y'" in capsys.readouterr().err
