"""`Data`: building it, looking signals up, and deriving new ones."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dynnet_nb import DynnetError
from dynnet_nb.data import Data, read_data

RAMP = np.arange(100.0)


@pytest.mark.parametrize("dtype", ["uint8", "int16", "uint64", "float32", ">f8", "object"])
@pytest.mark.parametrize("shape", [(-1,), (1, -1), (-1, 1)])
def test_any_real_vector_becomes_a_float64_copy(dtype, shape):
    given = RAMP.astype(dtype).reshape(shape)
    data = Data({"x": given})
    given[...] = 0
    assert data["x"].dtype == np.float64
    assert_array_equal(data["x"], RAMP)


def test_data_cannot_be_changed_even_after_pickling():
    data = pickle.loads(pickle.dumps(Data({"x": RAMP}, 0.5).crop(10)))
    assert (data.sample_time, data.lengths, data["X"][0]) == (0.5, (90,), 10)
    with pytest.raises(ValueError, match="read-only"):
        data["x"][0] = 1
    with pytest.raises(AttributeError):
        data.sample_time = 2


def test_several_experiments_are_lists_in_the_names_of_the_first():
    data = Data([{"a": RAMP, "b": -RAMP}, pd.DataFrame({"B": [1, 2], "A": [3, 4]})])
    assert (data.names, data.lengths, list(data)) == (("a", "b"), (100, 2), ["a", "b"])
    assert data["b"][1].tolist() == [1, 2]
    assert data.stack(["b", "a"])[1].tolist() == [[1, 3], [2, 4]]
    assert [block.shape for block in data.stack([])] == [(100, 0), (2, 0)]


@pytest.mark.parametrize(
    ("columns", "name", "found"),
    [
        (["W1 [V]"], "w1", "W1 [V]"),
        (["w1 (m/s)"], "w1", "w1 (m/s)"),
        (["w1 / V"], "w1", "w1 / V"),
        (["w1"], "w1 [V]", "w1"),
        (["w1(V)"], "w1 [V]", "w1(V)"),
        (["v", "V"], "V", "V"),
        (["v [m/s]", "V [V]"], "V", "V [V]"),
        (["e\u0301"], "É", "e\u0301"),
        (["x[1]"], "x", None),
        (["x(1)"], "x(2)", None),
        (["p [Pa]"], "p [bar]", None),
        (["a (left)", "a (right)"], "a", None),
        (["w10"], "w1", None),
    ],
)
def test_a_name_matches_one_column_or_none(columns, name, found):
    data = Data({column: [k] for k, column in enumerate(columns)})
    assert (name in data) == (found is not None)
    if found:
        assert data[name][0] == columns.index(found)
    else:
        with pytest.raises(DynnetError, match="column"):
            data[name]


def test_lookup_errors_list_the_columns_and_the_nearest():
    data = Data({"theta": RAMP, "v": RAMP})
    with pytest.raises(
        DynnetError, match=r"no column 'thetta'. The columns are 'theta', 'v'. Did you mean 'theta'"
    ):
        data["thetta"]
    with pytest.raises(DynnetError, match="'v' and 'V' both match"):
        data.stack(["v", "V"])


@pytest.mark.parametrize(
    ("signals", "message"),
    [
        ({"a": [1, 2], "b": [1, np.nan]}, "'b' holds NaN in row 1"),
        ([{"a": [1]}, {"a": [1, 2, -np.inf]}], "'a' of experiment 2 holds -inf in row 2"),
        ({"a": np.ma.array([1, 2], mask=[0, 1])}, "NaN in row 1"),
        (pd.DataFrame({"a": pd.array([1, None], dtype="Int64")}), "NaN in row 1"),
        ({"a": [1, "high"]}, "'high' in row 1"),
        ({"a": [1j]}, "complex"),
        ({"a": np.ones((5, 2))}, r"shape \(5, 2\)"),
        ({"a": [[1], [1, 2]]}, "unequal length"),
        ({"a": [1, 2], "b": [1]}, "'b' has 1 samples, but 'a' has 2"),
        ({"a": []}, "no samples"),
        ({}, "0 signals"),
        ([], "no experiments"),
        (np.ones((5, 2)), "need names"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), "Two columns"),
        ([{"a": [1]}, {"b": [1]}], "only experiment 1 has 'a', and only experiment 2 has 'b'"),
        ({"a": np.broadcast_to(0.0, 10**10)}, "the limit is"),
    ],
)
def test_faulty_signals_are_refused_with_the_cause(signals, message):
    with pytest.raises(DynnetError, match=message):
        Data(signals)


@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf, "fast", None, True, [1, 2]])
def test_a_sample_time_is_a_positive_number(value):
    with pytest.raises(DynnetError, match="sample_time="):
        Data({"a": RAMP}, value)


def test_a_split_keeps_the_complete_runs_that_are_long_enough_to_use():
    gaps = RAMP.copy()
    gaps[[40, 41, 43]] = np.nan
    data = Data({"a": RAMP, "b": gaps}, missing="split")
    assert [(piece[0], piece[-1]) for piece in data["a"]] == [(0, 39), (44, 99)]
    assert "2 experiment(s), leaving out 4 row(s)" in data.notes[0]


def test_a_time_column_that_does_not_set_the_sample_time_is_noted():
    frame = pd.DataFrame({"when": pd.date_range("2024-01-01", periods=100), "time": RAMP / 100, "a": RAMP})
    assert Data(frame).names == ("time", "a")
    assert "'time' steps by 0.01" in Data(frame).notes[-1]
    assert len(Data(frame, 0.01).notes) == 1


def test_crop_slices_each_experiment_and_refuses_to_leave_nothing():
    data = Data([{"a": RAMP}, {"a": RAMP[:50]}])
    assert [(a[0], a[-1]) for a in data.crop(10, -1)["a"]] == [(10, 98), (10, 48)]
    with pytest.raises(DynnetError, match="leaves nothing of an experiment of 50"):
        data.crop(50)
    with pytest.raises(DynnetError, match="whole numbers"):
        data.crop(0.5)


@pytest.mark.parametrize("degree", [0, 1, 3])
def test_detrend_agrees_with_polyfit(degree):
    x = np.random.default_rng(0).normal(size=100) + 1e3 + RAMP**2 / 50
    assert_allclose(
        Data({"x": x}).detrend(degree)["x"], x - np.polyval(np.polyfit(RAMP, x, degree), RAMP), atol=1e-9
    )


def test_detrending_a_ramp_leaves_exact_zeros():
    assert not Data({"x": 0.1 * RAMP + 0.3}).detrend()["x"].any()


def test_rename_swaps_and_refuses_a_clash():
    data = Data({"a": [1], "B [V]": [2]})
    assert data.rename({"a": "b", "b": "a"}).stack(["a", "b"])[0].tolist() == [[2, 1]]
    with pytest.raises(DynnetError, match="two columns the name 'a'"):
        data.rename({"b": "a"})


@pytest.mark.parametrize("lengths", [(50,), (50, 30, 40)])
@pytest.mark.parametrize("sample_time", [1 / 300, 1e-6, 3600, 0.0123456789])
def test_saved_data_read_back_equal(tmp_path, lengths, sample_time):
    rng = np.random.default_rng(0)
    names = ["=cmd()", "t", "θ, left", "#1", "-x", "12"]
    data = Data([{name: rng.normal(size=n) for name in names} for n in lengths], sample_time)
    data.save(tmp_path / "a.csv")
    back = read_data(tmp_path / "a.csv")
    assert read_data(tmp_path / "a.csv", columns=["12"]).lengths == lengths
    assert (back.names, back.lengths, back.sample_time) == (data.names, lengths, sample_time)
    assert_array_equal(np.vstack(back.stack(names)), np.vstack(data.stack(names)))


def test_saving_does_not_turn_an_assumed_sample_time_into_seconds(tmp_path):
    (tmp_path / "a.csv").write_text("x\n1\n5\n2\n")
    read_data(tmp_path / "a.csv").save(tmp_path / "b.csv")
    assert "gives no sample time" in repr(read_data(tmp_path / "b.csv"))


def test_the_dataframe_is_indexed_by_experiment_and_time():
    assert Data({"a": [5, 6]}, 0.5).to_dataframe().loc[0.5, "a"] == 6
    assert Data([{"a": [5, 6]}, {"a": [7, 8]}], 0.5).to_dataframe().loc[(2, 0.5), "a"] == 8


def test_arrays_need_neither_pandas_nor_scipy():
    code = (
        "import sys; from dynnet_nb.data import Data; Data({'a': [1, 2, 4]}).detrend();"
        "sys.exit('pandas' in sys.modules or 'scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
