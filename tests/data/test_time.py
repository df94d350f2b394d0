"""The sample time: from stamps, from settings, or from the user."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from dynnet_nb import DynnetError
from dynnet_nb.data import read_data

K = np.arange(500)


@pytest.fixture
def read(tmp_path):
    def read(stamps, name="t", *arguments, signal=None, above="", **options):
        values = np.cos(np.arange(len(stamps))) if signal is None else signal
        rows = "".join(f"{stamp};{value}\n" for stamp, value in zip(stamps, values, strict=True))
        (tmp_path / "run.csv").write_text(f"{above}{name};x\n{rows}", encoding="utf-8")
        return read_data(tmp_path / "run.csv", *arguments, **options)

    return read


@pytest.mark.parametrize(
    ("name", "seconds"),
    [
        *((name, 2) for name in ("t", "T", "Time", "TIME (S)", "Zeit", "tout", "elapsed_time")),
        *(
            (name, 2e-3)
            for name in ("t [ms]", "time_ms", "Time/ms", "time in ms", "millis", "tick [ms]", "timeMs")
        ),
        ("t [µs]", 2e-6),
        ("Time (min)", 120),
        ("time [h]", 7200),
    ],
)
def test_time_columns_and_their_units(read, name, seconds):
    data = read(2 * K, name)
    assert (data.sample_time, data.names) == (seconds, ("x",))


@pytest.mark.parametrize("rate", [3, 60, 128, 256, 300, 333, 44.1, 600])
@pytest.mark.parametrize("start", [0, -0.4567, 1234.5678])
def test_stamps_rounded_to_milliseconds_give_the_true_sample_time(read, rate, start):
    assert read([f"{start + k / rate:.3f}" for k in range(2000)]).sample_time == 1 / rate


@pytest.mark.parametrize(
    ("stamps", "seconds"),
    [
        ([f"{k / 300:.5g}" for k in range(20_000)], 1 / 300),
        (np.arange(20_000, dtype="float32") / np.float32(300), 1 / 300),
        (np.cumsum(np.full(5000, 0.001)), 0.001),
        (K * 1e-6, 1e-6),
        (K * 1e-9, 1e-9),
        (K * 3600, 3600),
        (1.7e9 + K / 100, 0.01),
        (1_700_000_000_000 + 4 * K, 0.004),
        (1_700_000_000_000_000_000 + 1_000_000 * K, 0.001),
        (K / 100 + np.random.default_rng(0).uniform(-1e-4, 1e-4, 500), 0.01),
    ],
)
def test_stamps_of_limited_precision(read, stamps, seconds):
    assert read(stamps).sample_time == seconds


@pytest.mark.parametrize(
    ("layout", "step"),
    [
        *(
            (layout, 0.25)
            for layout in ("%Y-%m-%dT%H:%M:%S.%fZ", "%d.%m.%Y %H:%M:%S,%f", "%H:%M:%S.%f", "%M:%S.%f")
        ),
        *(
            (layout, 60)
            for layout in ("%H:%M", "%I:%M:%S %p", "%m/%d/%Y %I:%M %p", "%d/%m/%y %H:%M", "%d-%b-%Y %H:%M:%S")
        ),
        *((layout, 86400) for layout in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%b %d, %Y")),
    ],
)
def test_dates_and_clock_times_across_midnight(read, layout, step):
    stamps = pd.date_range("2024-02-01 23:59:00", periods=300, freq=pd.Timedelta(seconds=step))
    assert read(stamps.strftime(layout), "when").sample_time == step


def test_stamps_with_a_zone_pass_a_change_of_summer_time_and_local_ones_show_a_gap(read):
    stamps = pd.date_range("2024-03-31", periods=10, freq="h", tz="Europe/Berlin")
    assert read(stamps).sample_time == 3600
    with pytest.raises(DynnetError, match="gap in row 4"):
        read(stamps.tz_localize(None))


def test_a_day_lost_between_date_and_clock_columns_is_a_gap(read):
    stamps = [f"2024-01-0{1 + (k > 5)};12:00:{k:02}" for k in range(10)]
    assert read(stamps[:6], "Date;Time").sample_time == 1
    with pytest.raises(DynnetError, match="gap in row 8"):
        read(stamps, "Date;Time")


def moved(row, by):
    return np.round((K + by * (row == K)) / 100, 4)


@pytest.mark.parametrize(
    ("stamps", "message"),
    [
        (np.delete(K, 200) / 1000, r"gap in row 202 \(sample 200\)"),
        (np.round(np.delete(K, 200) / 300, 3), "gap in row 202"),
        (np.round(np.delete(K, 200) / 600, 3), "gap in row 202"),
        (np.delete(K, K[5::10]) / 1000, "gap in row 7 "),
        (moved(200, -3), "backward in row 202"),
        (moved(200, -1), "stands still in row 202"),
        (moved(200, 0.3), "uneven in row 202"),
        (np.r_[K[:300], 299 + 1.1 * K[1:200]] / 100, "uneven in row 302"),
        (K + np.random.default_rng(0).uniform(-0.2, 0.2, 500), "uneven in row"),
        (-K, "backward in row 3"),
        (0 * K, "stands still in row 3"),
    ],
)
@pytest.mark.parametrize("sample_time", [None, 0.001])
def test_faulty_time_is_refused_with_its_row(read, stamps, message, sample_time):
    with pytest.raises(DynnetError, match=message):
        read(stamps, "t", sample_time)


def test_a_gap_splits_on_request(read):
    data = read(np.delete(K, [200, 201]) / 100, missing="split")
    assert (data.lengths, data.sample_time) == ((200, 298), 0.01)


@pytest.mark.parametrize(("name", "scale"), [("t", 1), ("t [ms]", 1e3)])
@pytest.mark.parametrize("sample_time", [None, 0.01, 0.02])
def test_resampling_recovers_a_slow_sine(read, name, scale, sample_time):
    time = np.delete(K + np.random.default_rng(0).uniform(-0.3, 0.3, 500), 100) / 100
    data = read(time * scale, name, sample_time, signal=np.sin(time), resample=True)
    assert data.sample_time == (sample_time or 0.01)
    assert_allclose(data["x"], np.sin(time[0] + data.sample_time * np.arange(data.lengths[0])), atol=1e-4)


def test_resampling_leaves_even_samples_alone(read):
    data = read(np.round(K / 300, 3), resample=True)
    assert (data.sample_time, data["x"].tolist()) == (1 / 300, np.cos(K).tolist())


def test_a_node_named_like_the_time_column_does_not_get_it(read):
    with pytest.raises(DynnetError, match="'t' was not read, because it is the time column"):
        read(K / 100, columns=["T", "x"])["T"]
    assert read(K / 100, columns=["t", "x"])["t"][-1] == 4.99


def test_a_sawtooth_in_the_first_column_is_a_signal(read):
    assert read(K % 50 / 10, "r_1").names == ("r_1", "x")


def test_a_given_sample_time_overrules_only_a_column_without_a_unit(read):
    assert read(K, "t", 0.5).sample_time == 0.5
    assert "given sample time of 0.5 s; column 't' steps by 1" in read(K, "t", 0.5).notes[0]
    with pytest.raises(DynnetError, match=r"given as 0.5 s, but column 't .ms.' steps by 0.001 s"):
        read(K, "t [ms]", 0.5)
    assert read(K, "t [ms]", 0.5, time=False).sample_time == 0.5


def test_stamps_too_coarse_for_the_rate_need_the_sample_time(read):
    stamps = [f"{k / 2500:.3f}" for k in K]
    with pytest.raises(DynnetError, match="too few digits"):
        read(stamps)
    assert read(stamps, "t", 1 / 2500).sample_time == 1 / 2500


def test_a_stated_rate_gives_the_unit_of_time_or_contradicts_it(read):
    assert read(400 * K, above="# fs = 2500\n").sample_time == 0.0004
    assert read(K, above="# fs = 2500\n").sample_time == 0.0004
    with pytest.raises(DynnetError, match=r"steps by 0.004, which does not agree with fs = 2500"):
        read(K * 0.004, above="# fs = 2500\n")


def test_what_may_not_be_seconds_is_noted_or_refused(read):
    assert "seconds are assumed" in read(K).notes[0]
    assert "gives no sample time" in read(K, "row").notes[0]
    with pytest.raises(DynnetError, match="'ticks', which is no known unit"):
        read(K, "time [ticks]")
    with pytest.raises(DynnetError, match="serial number of days"):
        read(45323 + K / 24)
    assert read(45323 + K / 24, time="t [d]").sample_time == 3600
    assert read(45323 + K / 100).sample_time == 0.01


@pytest.mark.parametrize("name", ["T", "T [°C]", "t [°C]"])
def test_a_temperature_is_not_taken_for_time(read, name):
    assert read(20 + np.sin(K), name).names == (name, "x")
    assert read(20 + np.sqrt(K), name, columns=[name, "x"]).names == (name, "x")
    assert read(20 + K / 10, "T [°C]").sample_time == 1


@pytest.mark.parametrize(
    ("stamps", "seconds"),
    [
        ([f"{k / 1000:g} sec" for k in K], 0.001),
        ([f"{k / 300:.3f} s".replace(".", ",") for k in K], 1 / 300),
        ([f"{k * 5}ms" if k < 200 else f"{k / 200} s" for k in K], 0.005),
        ([f"{(k - 7) / 10} µs" for k in K], 1e-7),
        ([f"{k} days" for k in K], 86400),
    ],
)
def test_a_unit_in_each_cell(read, stamps, seconds):
    data = read(stamps, "Time")
    assert (data.sample_time, data.names, data.lengths[0]) == (pytest.approx(seconds), ("x",), len(K))


@pytest.mark.parametrize("form", ["{} ticks", "T+{}", "{},000 ms"])
def test_time_that_is_not_understood_is_not_taken_for_one_second(read, form):
    stamps = [form.format(k + 1) for k in K]
    with pytest.raises(DynnetError, match="not understood as a time"):
        read(stamps, "Time")
    assert read(stamps, "Time", 0.5).sample_time == 0.5
