"""Logs: clocks for each tag, long tables, values on change, jitter, events, and a file for each sensor."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal as dsp
from scipy.io import savemat

from dynnet_nb import DynnetError
from dynnet_nb.data import read_data
from dynnet_nb.data.quality import signal_warnings
from tests.data.support import K, U, Y, after_first_remedy, check, remedies, write

START = pd.Timestamp("2024-03-14 23:59:40")


def dates(seconds, layout="%Y-%m-%d %H:%M:%S.%f"):
    return (START + pd.to_timedelta(np.round(np.asarray(seconds) * 1e6), unit="us")).strftime(layout)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "log.csv"


@pytest.mark.parametrize(
    "header",
    [
        "time,u,time,y",
        "Time,u,Time.1,y",
        "t_u,u,t_y,y",
        "t1,u,t2,y",
        "u Time [s],u,y Time [s],y",
        "Time (u),u,Time (y),y",
        "uTimestamp,u,yTimestamp,y",
        "tu,u,ty,y",
    ],
)
def test_a_time_column_for_each_signal(file, header):
    write(file, header, K / 2, U, (K[:-2] + 3) / 2, Y[:-2])
    check(read_data(file), 0.5, u=U[3:], y=Y[:-3])
    write(file, header, K / 2, U, K[:50] + 1.0, Y[:50])
    data = check(after_first_remedy(file, "differ"), 0.5, u=U[2:101])
    assert_array_equal(data["y"][::2], Y[:50])
    check(read_data(file, columns=["y"]), 1, y=Y[:50])


def test_numbers_in_names_pair_signals_with_time_columns_only_if_all_have_them(file):
    late = (K + 3) / 2
    write(file, "Time,w1,Time.1,w2", K / 2, U, late, Y)
    check(read_data(file), 0.5, w1=U[3:], w2=Y[:-3])
    write(file, "t1,t2,w1,w2", K / 2, late, U, Y)
    check(read_data(file), 0.5, w1=U[3:], w2=Y[:-3])
    write(file, "u,t_u,y,t_y", U, K / 2, Y, late)
    check(read_data(file), 0.5, u=U[3:], y=Y[:-3])
    write(file, "t1,t2,u,y", K / 2, late, U, Y)
    remedies(file, "nothing shows which signals")


@pytest.mark.parametrize("other", ["run time", "T1", "cycle_time", "uptime"])
def test_a_signal_that_rises_is_not_a_second_clock(file, other):
    data = read_data(write(file, f"time,u,{other},y", K / 2, U, 100 + K / 2, Y))
    assert check(data, 0.5, u=U, y=Y).names == ("u", other, "y")


def test_a_signal_goes_with_the_time_column_that_starts_like_it(file):
    write(file, "y ValueY,y Time,u ValueY,u Time", Y, (K + 3) / 2, U, K / 2)
    check(read_data(file), 0.5, **{"u ValueY": U[3:], "y ValueY": Y[:-3]})


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("time,u,t1,y", K / 2, 80 + np.sqrt(K)),
        ("timestamp,u,elapsed,y", dates(K / 2), K / 2),
        ("time [s],u,stamp [ms],y", K / 2, 500 * K + 1),
    ],
    ids=["a temperature", "dates and a running time", "another unit"],
)
def test_a_column_that_is_no_other_clock_stays_a_signal(file, header, first, second):
    data = check(read_data(write(file, header, first, U, second, Y)), 0.5, u=U, y=Y)
    assert data.names == tuple(header.split(",")[1:])


@pytest.mark.parametrize("name", ["PLC time [ms]", "X(ms)", "ms", "time_ms", "timestamp_ms", "t_stamp [ms]"])
def test_a_lone_time_column_is_known_by_a_word_or_unit_in_its_name(file, name):
    check(read_data(write(file, f"u,{name},y", U, 4 * K, Y)), 0.004, u=U, y=Y)


@pytest.mark.parametrize("name", ["time_s", "Time s", "timestamp_s"])
def test_seconds_in_a_name_are_a_unit(file, name):
    assert check(read_data(write(file, f"{name},y", 3600 + 5 * K, Y)), 5, y=Y).notes == ()


def test_a_column_that_may_be_time_is_pointed_out(file):
    note = read_data(write(file, "u,tick,y", U, K / 50, Y)).notes[-1]
    check(read_data(file, **note.remedies[0]), 0.02, u=U, y=Y)


@pytest.mark.parametrize("layout", ["%H:%M:%S:%f", "%H:%M:%S;%f", "%m/%d/%Y %H:%M:%S:%f"])
def test_milliseconds_after_a_colon_or_semicolon(file, layout):
    check(read_data(write(file, "Time,y", dates(K / 4, layout).str[:-3], Y)), 0.25, y=Y)


def test_variables_with_time_vectors_of_their_own(tmp_path):
    file = tmp_path / "a.mat"
    savemat(file, {"a": {"t": K / 2, "u": U}, "b": {"t": (K[:-2] + 3) / 2, "y": Y[:-2]}})
    check(read_data(file, columns=["u", "y"]), 0.5, u=U[3:], y=Y[:-3])
    savemat(file, {"t_u": K / 2, "t_y": (K + 3) / 2, "u": U, "y": Y})
    check(read_data(file), 0.5, u=U[3:], y=Y[:-3])


def test_two_scopes_that_start_apart(tmp_path):
    file, late = tmp_path / "a.mat", (K + 3) / 2
    savemat(file, {"Scope": np.c_[K / 2, U], "Scope1": np.c_[late, Y]})
    check(read_data(file), 0.5, Scope_2=U[3:], Scope1_2=Y[:-3])
    savemat(
        file, {"u": {"time": K / 2, "signals": {"values": U}}, "y": {"time": late, "signals": {"values": Y}}}
    )
    check(read_data(file), 0.5, u=U[3:], y=Y[:-3])


def test_a_step_response_in_a_matrix_is_not_time(tmp_path):
    savemat(tmp_path / "a.mat", {"x": np.c_[1 - np.exp(-K / 30), U]})
    check(read_data(tmp_path / "a.mat", 0.1), 0.1, x_1=1 - np.exp(-K / 30), x_2=U)


def test_a_log_that_keeps_fewer_samples_than_its_setting_says(tmp_path):
    savemat(tmp_path / "a.mat", {"Ts": 0.001, "t": K / 100, "y": Y})
    check(after_first_remedy(tmp_path / "a.mat", "does not agree"), 0.01, y=Y)


def test_time_in_a_matrix_is_found_in_any_place_and_when_uneven(tmp_path):
    file = tmp_path / "a.mat"
    savemat(file, {"current": U, "data": np.c_[Y, K / 1000]})
    assert check(read_data(file), 0.001, data_1=Y).names == ("current", "data_1")
    time = np.r_[0, np.cumsum(np.random.default_rng(0).uniform(0.002, 0.02, 300))]
    savemat(file, {"ans": np.array([time, np.sin(time)])})
    for sample_time in (None, 0.01, 0.1):
        data = after_first_remedy(file, "uneven.*'ans_1' for time", sample_time=sample_time)
        assert_allclose(data["ans_2"], np.sin(data.sample_time * np.arange(data.lengths[0])), atol=5e-3)
        assert data.sample_time * data.lengths[0] == pytest.approx(time[-1], abs=0.1)


def long_table(order=slice(None), **columns):
    frame = pd.DataFrame(
        {"stamp": dates(np.r_[K, K] / 2), "tag": np.repeat(["u", "y"], len(K)), "x": np.r_[U, Y]}
    )
    return frame.assign(**columns).iloc[order]


INTERLEAVED = np.arange(2 * len(K)).reshape(2, -1).T.ravel()


@pytest.mark.parametrize(
    "order", [slice(None), INTERLEAVED, INTERLEAVED[::-1]], ids=["blocks", "mixed", "newest"]
)
@pytest.mark.parametrize("names", ["TimeStamp,TagName,Value", "when,what,level", "_time,_field,_value"])
def test_long_tables(file, order, names):
    table = long_table(
        order, TagId=np.repeat([7, 8], len(K)), Quality=192, Unit=np.repeat(["%", "m"], len(K))
    )
    table.rename(columns=dict(zip(table, names.split(","), strict=False))).to_csv(file, index=False)
    for columns in (None, ["u", "y"]):
        assert check(read_data(file, columns=columns), 0.5, u=U, y=Y).units == {"u": "%", "y": "m"}
    check(read_data(file, rename={"y": "w"}, columns=["w"]), 0.5, w=Y)


def test_long_tables_in_other_forms(tmp_path, file):
    table = long_table().rename(columns={"x": "value"})
    table.astype({"stamp": "datetime64[ns]", "tag": "category"}).to_parquet(tmp_path / "a.parquet")
    check(read_data(tmp_path / "a.parquet"), 0.5, u=U, y=Y)
    table.assign(tag=np.repeat([11, 12], len(K))).to_csv(file, index=False)
    check(read_data(file), 0.5, **{"11": U, "12": Y})
    long_table(z=np.r_[Y, U]).rename(columns={"tag": "sensor"}).to_csv(file, index=False)
    check(read_data(file), 0.5, **{"u.x": U, "u.z": Y, "y.x": Y})


def test_a_column_of_states_does_not_make_a_table_long(file):
    state = np.where(U > 0, "on", "off")
    check(read_data(write(file, "t,state,y", K / 2, state, Y)), 0.5, y=Y)
    check(read_data(write(file, "t,state,y", K // 4, state, Y), 0.25), 0.25, y=Y)


def test_the_phases_of_a_test_do_not_make_a_table_long(file):
    phase = np.repeat(["rest", "step", "rest"], 40)
    check(read_data(write(file, "t,name,value,u", K / 2, phase, Y, U)), 0.5, value=Y, u=U)


def test_a_long_table_with_coarse_stamps_stays_long_without_them(file):
    long_table(stamp=dates(np.r_[K, K] // 4)).rename(columns={"x": "value"}).to_csv(file, index=False)
    check(after_first_remedy(file, "stands still"), 0.25, u=U, y=Y)


def test_a_panels_log_counts_in_millionths_of_a_day(file):
    days = np.round((45365.5 + np.r_[K, K] / 2 / 86400) * 1e6, 4)
    table = long_table(stamp=dates(np.r_[K, K] // 2), Time_ms=days)
    table.set_axis(["TimeString", "VarName", "VarValue", "Time_ms"], axis=1).to_csv(file, index=False)
    check(read_data(file), 0.5, u=U, y=Y)


def test_a_row_that_is_lost_or_of_bad_quality_is_not_passed_over(file):
    long_table().drop(index=170).to_csv(file, index=False)
    resample, split, _ = remedies(file, "stamps differ")
    assert_allclose(read_data(file, **resample)["y"], Y, atol=0.02)
    assert_array_equal(np.concatenate(read_data(file, **split)["u"]), np.delete(U, 50))
    long_table(Quality=np.where(np.arange(240) == 170, 0, 192)).to_csv(file, index=False)
    assert after_first_remedy(file, "'bad quality' in row 172", columns=["u", "y"]).lengths == (50, 69)


def test_empty_cells_that_mean_unchanged(file):
    levels = np.repeat([3.0, 1, 4, 1.5, 9, 2.6], 20)
    write(file, "t [s],u,y", K / 50, np.where(np.diff(levels, prepend=0) != 0, levels.astype(str), ""), Y)
    assert remedies(file, "'u' is empty in row 3")[0] == {"missing": "hold"}
    check(read_data(file, missing="hold"), 0.02, u=levels, y=Y)
    write(file, "t [s],u,y", K / 50, [1, "", 2], ["", *Y[1:]])
    check(after_first_remedy(file, "'u' is empty"), 0.02, y=Y[1:])
    write(file, "t [s],u,y", K / 50, ["", "", 1, "Timeout"], Y)
    remedies(file, "holds 'Timeout'", missing="hold")
    check(read_data(write(file, "t [s],u,y", K / 50, ["", "", 1], Y), missing="hold"), 0.02, y=Y[2:])


def test_a_slower_sensor_between_empty_cells_is_interpolated(file):
    write(file, "t [s],u,y", K[:118] / 50, U[:118], np.where(K % 3 == 0, Y.astype(str), "")[:118])
    assert_allclose(after_first_remedy(file, "'y' is empty")["y"], Y[:118], atol=0.03)


def test_a_tag_with_few_uneven_samples_is_interpolated_only_if_smooth(file):
    time, rows = np.arange(600), np.r_[0, np.cumsum(np.tile([4, 25, 9, 30], 8)), 599]
    tags, levels = ["x"] * len(rows) + ["y"] * len(time), np.random.default_rng(0).normal(size=len(rows))
    held = levels[np.searchsorted(rows, time, "right") - 1]
    for logged, expected in ((rows / 100, time / 100), (levels, held)):
        write(file, "time [s],tag,value", np.r_[rows, time], tags, np.r_[logged, np.sin(time)])
        check(read_data(file, resample=True), 1, x=expected)


def test_a_lost_day_shows_with_the_date_in_a_column_of_its_own(file):
    seconds = K + 86400 * (K >= 70)
    write(file, "Date,Time,y", dates(seconds, "%Y-%m-%d"), dates(seconds, "%H:%M:%S"), Y)
    assert after_first_remedy(file, "gap").lengths == (70, 50)


def test_a_set_point_that_is_logged_on_change_holds_to_the_end(file):
    changes, levels = [0, 13, 40, 52], [5.0, 7, 2, 3]
    write(file, "time,tag,value", np.r_[changes, K] / 2, ["r"] * 4 + ["y"] * len(K), np.r_[levels, Y])
    for options in remedies(file, "stamps differ"):
        check(read_data(file, **options), 0.5, r=np.repeat(levels, np.diff([*changes, len(K)])), y=Y)


@pytest.mark.parametrize(
    ("first", "step", "jitter", "seconds"),
    [(4000, 20, 3, 0.02), (9e7, 4000, 300, 0.004), (123456, 1, 0, 0.001), (123456789, 3000, 0, 0.003)],
)
def test_a_counter_since_boot_is_asked_for_its_unit(file, first, step, jitter, seconds):
    stamps = int(first) + step * K + np.random.default_rng(0).integers(-jitter, jitter + 1, len(K))
    data = after_first_remedy(write(file, "Timestamp,u,y", stamps, U, Y), "states no unit")
    assert data.sample_time == seconds
    assert_array_equal(data["u"], U[: data.lengths[0]])
    assert signal_warnings(data, ["u", "y"]) == []


@pytest.mark.parametrize(("first", "step"), [(0, 10), (0, 60), (20000, 1), (36000, 300)])
def test_whole_seconds_are_still_seconds(file, first, step):
    check(read_data(write(file, "time,y", first + step * K, Y)), step)


def test_a_unit_of_time_cannot_contradict_the_file(file):
    write(file, "t [s],y", K, Y)
    remedies(file, "contradicts", time_unit="ms")
    remedies(file, "not allowed", time_unit="fortnight")


def test_durations_that_a_spreadsheet_keeps_in_days(tmp_path):
    pd.DataFrame({"time": pd.to_timedelta(2 * K, unit="ms"), "y": Y}).to_excel(
        tmp_path / "a.xlsx", index=False
    )
    check(after_first_remedy(tmp_path / "a.xlsx", "days"), 0.002, y=Y)


def test_event_rows_are_left_out_with_a_note(file):
    rows = np.sort(np.r_[K, 30, 50, 50, 119])
    time, u = rows / 100, U[rows]
    time[52:54], u[30] = 0.5043, 7
    data = check(read_data(write(file, "time,u,y", time, u, Y[rows])), 0.01, u=U, y=Y)
    assert "4 row(s) at events" in data.notes[0]


def test_a_solvers_short_steps_leave_the_usual_one(tmp_path):
    file, time = tmp_path / "a.mat", np.arange(2000) / 4
    savemat(file, {"t": np.sort(np.r_[time, 20 - 1e-11, 20 + 1e-11]), "u": np.arange(2002) > 81})
    check(read_data(file), 0.25, u=time >= 20)
    uneven = np.sort(np.r_[time, 1e-4 * 5.0 ** np.arange(5)])
    savemat(file, {"t": uneven, "y": np.sin(uneven)})
    check(after_first_remedy(file, "uneven"), 0.25, y=np.sin(time))


def test_stamps_that_repeat_for_other_reasons_lose_no_rows(file):
    data = after_first_remedy(write(file, "t [s],u,y", K // 4, U, Y), "stands still")
    check(data, 0.25, u=U, y=Y)
    write(file, "t [s],u,y", np.maximum(K - 1, 0), K > 0, np.r_[0, Y[:-1]])
    check(after_first_remedy(file, "stands still"), 1, u=K > 0)


def test_runs_of_a_stepped_simulation_are_experiments(file):
    runs = [
        f"Step Information: R={k}  (Run: {k}/2)\n" + "".join(f"{t / 1e4}\t{k * y}\n" for t, y in enumerate(Y))
        for k in (1, 2)
    ]
    file.write_text("time\tV(out)\n" + "".join(runs))
    check(read_data(file), 1e-4, **{"V(out)": [Y, 2 * Y]})
    write(file, "t,y", np.r_[K, K] / 10, np.r_[Y, 2 * Y])
    check(after_first_remedy(file, "backward"), 0.1, y=[Y, 2 * Y])


def test_a_log_with_the_newest_row_first(file):
    check(read_data(write(file, "when,y", dates(K)[::-1], Y[::-1])), 1, y=Y)


def test_lowering_the_rate_filters_and_so_keeps_the_gain(file):
    u = np.random.default_rng(0).choice([-1.0, 1.0], 8000)
    write(file, "t [ms],u,y", np.arange(8000), u, dsp.lfilter([0, 0.05], [1, -0.95], u))
    data = after_first_remedy(file, "steps by 0.001", sample_time=0.004)
    gain = dsp.csd(data["u"], data["y"])[1][2] / dsp.welch(data["u"])[1][2]
    assert gain == pytest.approx(dsp.freqz([0, 0.05], [1, -0.95], [2 / 1024], fs=1)[1][0], rel=0.05)
    assert "anti-aliasing" in data.notes[0] and signal_warnings(data, data.names) == []


def test_every_remedy_that_is_offered_works(file):
    stamps = np.delete(4000 + 20 * K + np.random.default_rng(0).integers(-3, 4, len(K)), range(60, 70))
    write(file, "time,u,y", stamps, np.where(K == 20, "", U)[:110], Y[:110])
    for message, chosen in (
        ("is empty", {}),
        ("no unit", {"missing": "split"}),
        ("gap", {"columns": ["y"], "time_unit": "ms"}),
    ):
        offered = remedies(file, message, **chosen)
        steps = [read_data(file, **options).sample_time for options in offered]
        assert steps[0] == 0.02 and set(steps) <= {0.02, 2e-5, 20}


def test_a_file_for_each_sensor(tmp_path):
    first = write(tmp_path / "u.csv", "time,value", dates(K / 2), U)
    second = write(tmp_path / "y.csv", "time,value", dates((K + 3) / 2, "%d.%m.%Y %H:%M:%S.%f"), Y)
    data = check(read_data([first, second], join=True, columns=["u", "y"]), 0.5, u=U[3:], y=Y[:-3])
    assert data.sources == (str(first), str(second))
    write(second, "time,level [m]", dates(K[:50]), Y[:50])
    data = after_first_remedy([first, second], "different signals", rename={})
    assert_array_equal(check(data, 0.5, value=U[:99])["level"][::2], Y[:50])
    write(second, "time,y", dates(K + 1000), Y)
    remedies([first, second], "starts 940.5 s after", join=True, resample=True)


def test_files_without_stamps_are_joined_only_row_by_row(tmp_path):
    files = [write(tmp_path / "a.csv", "u", U), write(tmp_path / "b.csv", "y", Y)]
    assert "start together" in check(read_data(files, 0.1, join=True), 0.1, u=U, y=Y).notes[0]
    write(files[1], "y", Y[1:])
    remedies(files, "no stamps to align", join=True)
    write(files[1], "t,y", K, Y)
    remedies(files, "'u' has no time", join=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("clocks")


def clocks():
    """The step, the first stamp and the jitter of a signal, in tenths of a second."""
    return st.tuples(st.sampled_from([5, 5, 10, 20]), st.integers(0, 40), st.sampled_from([0, 0, 0.2]))


@settings(max_examples=150, phases=[Phase.generate])
@given(
    own=st.lists(clocks(), min_size=2, max_size=3),
    layout=st.sampled_from(["wide", "long", "long, sorted", "sparse", "files"]),
    form=st.sampled_from(["seconds", "milliseconds", "unix", "dates", "times of day"]),
    options=st.sampled_from(
        [{}, {"resample": True}, {"resample": True, "sample_time": 0.25}, {"missing": "split"}]
    ),
    seed=st.integers(0, 100),
)
def test_signals_with_clocks_of_their_own_are_aligned_or_refused(folder, own, layout, form, options, seed):
    """Each signal is the time itself, so any shift between them shows as a difference."""
    rng, names = np.random.default_rng(seed), ["a", "b", "c"][: len(own)]
    times = [np.round((first + step * (K[: rng.integers(40, 60)] + 0.0)) / 10, 3) for step, first, _ in own]
    times = [
        np.round(t + rng.uniform(0, c[2] * c[0] / 10, len(t)), 3) for t, c in zip(times, own, strict=True)
    ]
    name, stamps = {
        "seconds": ("time", lambda t: t),
        "milliseconds": ("time [ms]", lambda t: np.round(1000 * t).astype(int)),
        "unix": ("time", lambda t: t + 1.7e9),
        "dates": ("time", dates),
        "times of day": ("time", lambda t: dates(t + 18, "%H:%M:%S.%f")),
    }[form]
    path, time, tags = folder / "a.csv", np.concatenate(times), np.repeat(names, list(map(len, times)))
    if layout == "wide":
        write(path, ",".join(f"{name},{n}" for n in names), *(x for t in times for x in (stamps(t), t)))
    elif layout == "files":
        path = [
            write(folder / f"{n}.csv", f"{name},value", stamps(t), t)
            for n, t in zip(names, times, strict=True)
        ]
    elif layout == "sparse":
        rows = np.unique(time)
        cells = (np.where(np.isin(rows, t), rows.astype(str), "") for t in times)
        write(path, ",".join([name, *names]), stamps(rows), *cells)
    else:
        order = np.argsort(time, kind="stable") if "sorted" in layout else slice(None)
        write(path, f"{name},tag,value", stamps(time[order]), tags[order], time[order])
    try:
        data = read_data(path, join=layout == "files", **options)
    except DynnetError:
        assert not options.get("resample")
        return
    for block in data.stack(names):
        assert_allclose(
            block, (block[0, 0] + data.sample_time * np.arange(len(block)))[:, None] + 0 * block, atol=2e-3
        )
