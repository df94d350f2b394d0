"""Workbooks, MATLAB, numpy, Parquet and TDMS files."""

import datetime
import pickle
import struct
from contextlib import suppress

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import savemat

from dynnet_nb import DynnetError
from dynnet_nb.data import read_data

T = np.arange(50) / 100
U, Y = np.random.default_rng(0).normal(size=(2, 50)).round(6)


def check(path, names=("u", "y"), **options):
    data = read_data(path, **options)
    assert (sorted(data.names), data.sample_time) == (sorted(names), 0.01)
    assert_array_equal(data.stack(names)[0], np.c_[U, Y])
    return data


def structs(*items):
    return np.array([tuple(item.values()) for item in items], dtype=[(key, object) for key in items[0]])


MATLAB = {
    "columns": {"t": T[:, None], "u": U[:, None], "y": Y[:, None]},
    "rows and a rate": {"u": U, "y": Y, "Fs": 100},
    "clutter": {
        **{"Ts": 0.01, "u": U, "y": Y, "note": "run 1", "A": np.eye(3), "G": U * 1j, "empty": []},
        **{
            "S": sparse.eye(50).tocsc(),
            "cube": np.ones((50, 2, 2)),
            "taps": np.ones(7),
            "cell": np.array([1, "a"], object),
        },
    },
    "nested": {"run": {"meta": {"fs": 100.0}, "inputs": {"u": U}, "outputs": {"y": Y}}},
    "labelled matrix": {"data": np.c_[T, U, Y], "colheaders": np.array(["t", "u", "y"], object)},
    "simulink": {
        "out": {"time": T, "signals": structs({"values": U, "label": "u"}, {"values": Y, "label": "y"})}
    },
    "simulink, unlabelled": {
        name: {"time": T, "signals": {"values": x.reshape(1, 1, -1), "dimensions": 1, "label": ""}}
        for name, x in (("u", U), ("y", Y))
    },
    "dspace": {
        "rec1": {
            "X": {"Name": "", "Data": T * 1000, "Unit": "ms"},
            "Y": structs({"Name": "u", "Data": U, "Unit": "V"}, {"Name": "y", "Data": Y, "Unit": ""}),
        }
    },
}


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("form", MATLAB)
def test_matlab_layouts(tmp_path, form, compressed):
    savemat(tmp_path / "a.mat", MATLAB[form], do_compression=compressed)
    check(tmp_path / "a.mat")


def test_damage_inside_a_compressed_variable_never_changes_the_values(tmp_path):
    savemat(tmp_path / "a.mat", {"u": np.tile(U, 4)}, do_compression=True)
    whole = (tmp_path / "a.mat").read_bytes()
    for position in range(140, len(whole), 3):
        (tmp_path / "a.mat").write_bytes(
            whole[:position] + bytes([whole[position] ^ 16]) + whole[position + 1 :]
        )
        with suppress(DynnetError):
            assert_array_equal(read_data(tmp_path / "a.mat")["u"], np.tile(U, 4))


def test_a_text_without_a_shape_is_refused_before_it_crashes_scipy(tmp_path):
    savemat(tmp_path / "a.mat", {"a": "x"})
    whole = (tmp_path / "a.mat").read_bytes()
    matrix = whole[136:152] + struct.pack("=II", 5, 0) + whole[168:]
    (tmp_path / "a.mat").write_bytes(whole[:128] + struct.pack("=II", 14, len(matrix)) + matrix)
    with pytest.raises(DynnetError, match="does not hold what it states"):
        read_data(tmp_path / "a.mat")


def test_matlab_version_4(tmp_path):
    savemat(tmp_path / "a.mat", MATLAB["columns"], format="4")
    check(tmp_path / "a.mat")


@pytest.mark.parametrize("matrix", [np.c_[U, Y], np.array([U, Y])])
def test_the_longer_side_of_a_matrix_is_time(tmp_path, matrix):
    savemat(tmp_path / "a.mat", {"tout": T, "w": matrix})
    check(tmp_path / "a.mat", ("w_1", "w_2"))
    check(tmp_path / "a.mat", rename={"w_1": "u", "w_2": "y"})


def test_shared_names_get_their_path_and_other_lengths_are_explained(tmp_path):
    savemat(tmp_path / "a.mat", {"a": {"x": U}, "b": {"x": Y}, "dt": 0.01, "r": U[:49]})
    with pytest.raises(
        DynnetError, match=r"'r' was not read, because it has 49 value\(s\), and the record 50"
    ):
        check(tmp_path / "a.mat", ("a.x", "b.x"))["r"]
    assert read_data(tmp_path / "a.mat", columns=["r"]).lengths == (49,)


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"u": U, "fs": 100, "Ts": 0.5}, "both fs = 100 and Ts = 0.5"),
        ({"a": {"t": T, "u": U}, "b": {"t": 2 * T, "y": Y}}, "'a.t' and 'b.t' differ"),
        ({"u": np.where(T == 0.07, np.nan, U)}, "'u' holds 'NaN' in row 7"),
        ({"note": "text"}, "no vectors of real numbers. 'note' holds text"),
    ],
)
def test_ambiguous_or_faulty_matlab_files(tmp_path, variables, message):
    savemat(tmp_path / "a.mat", variables)
    with pytest.raises(DynnetError, match=message):
        read_data(tmp_path / "a.mat")


def test_matlab_version_7_3(tmp_path):
    def put(group, name, value, kind):
        group[name] = np.atleast_2d(value)
        group[name].attrs["MATLAB_class"] = np.bytes_(kind)
        return group[name].ref

    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        refs, signals = file.create_group("#refs#"), file.create_group("out/signals")
        file["out"].attrs["MATLAB_class"] = signals.attrs["MATLAB_class"] = np.bytes_("struct")
        put(file["out"], "time", T, "double")
        put(file, "title", np.frombuffer(("a" * 50).encode("utf-16-le"), "u2")[:, None], "char")
        put(file, "series", np.ones(50, "u4"), "timeseries")
        file["series"].attrs["MATLAB_object_decode"] = 3
        signals["values"] = np.array(
            [[put(refs, n, x, "double")] for n, x in (("a", U), ("b", Y))], h5py.ref_dtype
        )
        signals["label"] = np.array([[put(refs, n, np.uint16(ord(n)), "char")] for n in "uy"], h5py.ref_dtype)
    with (tmp_path / "a.mat").open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")
    check(tmp_path / "a.mat")


def test_hdf5_links_to_other_files_are_not_followed(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as other:
        other["x"] = U
    U.tofile(tmp_path / "raw")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["u"], file["y"], file.attrs["fs"] = U, Y, 100.0
        file["linked"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "x")
        file.create_dataset("outside", (50,), "f8", external=[(str(tmp_path / "raw"), 0, 400)])
    check(tmp_path / "a.h5")


class Trap:
    def __reduce__(self):
        return pytest.fail, ("A pickle was loaded.",)


def test_numpy_files_are_read_and_never_unpickled(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", u=U, y=Y, sample_time=0.01, trap=np.array([Trap()]))
    check(tmp_path / "a.npz")
    np.save(tmp_path / "a.npy", np.rec.fromarrays([T, U, Y], names="t,u,y"))
    check(tmp_path / "a.npy")
    np.save(tmp_path / "a.npy", np.array([Trap()]))
    (tmp_path / "b.npz").write_bytes(pickle.dumps(Trap()))
    for name in ("a.npy", "b.npz"):
        with pytest.raises(DynnetError, match="pickle"):
            read_data(tmp_path / name)


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(T, name="time"),
        pd.Index(T),
        pd.date_range("2024-01-01", periods=50, freq="10ms", tz="Asia/Tokyo"),
        pd.to_timedelta(np.arange(50) * 10, unit="ms"),
        pd.RangeIndex(0, 500, 10, name="t [ms]"),
    ],
)
def test_parquet(tmp_path, index):
    pd.DataFrame({"u": U, "y": Y, "state": "on", "lists": [[1]] * 50}, index=index).to_parquet(
        tmp_path / "a.parquet"
    )
    check(tmp_path / "a.parquet")


def test_tdms(tmp_path):
    nptdms = pytest.importorskip("nptdms")
    channels = [("fast", "u", U, 0.01), ("fast", "y", Y, 0.01), ("slow", "oil", U[:5], 0.1)]
    with nptdms.TdmsWriter(tmp_path / "a.tdms") as writer:
        writer.write_segment([nptdms.ChannelObject(*c[:3], {"wf_increment": c[3]}) for c in channels])
    check(tmp_path / "a.tdms")
    assert read_data(tmp_path / "a.tdms", columns=["oil"]).sample_time == 0.1


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


TABLE = [["t", "u", "y"], *np.c_[T, U, Y].tolist()]
NOON = datetime.datetime(2024, 1, 1, 12)
SHEETS = {
    "plain": TABLE,
    "offset": [["Run 1"], [], *([None, *row] for row in TABLE)],
    "text": [[str(cell).replace(".", ",") for cell in row] for row in TABLE],
    "dates": [TABLE[0], *([NOON + datetime.timedelta(seconds=t), u, y] for t, u, y in TABLE[1:])],
    "clock": [TABLE[0], *([(NOON + datetime.timedelta(seconds=t)).time(), u, y] for t, u, y in TABLE[1:])],
    "remark beside": [*TABLE[:3], [*TABLE[3], None, "valve opened"], *TABLE[4:]],
}


@pytest.mark.parametrize("form", SHEETS)
def test_workbooks(tmp_path, form):
    check(workbook(tmp_path / "a.xlsx", notes=[["Gain", 5], ["Rig", "B"]], run=SHEETS[form]))


def test_two_sheets_with_the_signals_need_a_choice(tmp_path):
    other = [["t", "p", "q"], *TABLE[1:]]
    check(workbook(tmp_path / "a.xlsx", other=other, run=TABLE), columns=["u", "y"])
    path = workbook(tmp_path / "a.xlsx", one=TABLE[:5], two=TABLE)
    with pytest.raises(DynnetError, match="'one', 'two' each hold a table"):
        read_data(path, columns=["u", "y"])
    check(path, sheet="Two")
    with pytest.raises(DynnetError, match="no sheet 'tow'"):
        read_data(path, sheet="tow")


def test_an_empty_cell_in_a_workbook_is_named_by_its_row(tmp_path):
    with pytest.raises(DynnetError, match="'y' is empty in row 8"):
        read_data(workbook(tmp_path / "a.xlsx", run=[*TABLE[:7], TABLE[7][:2], *TABLE[8:]]))


def test_the_content_decides_the_format_and_an_old_workbook_gets_a_remedy(tmp_path):
    check(workbook(tmp_path / "a.csv", run=TABLE))
    (tmp_path / "a.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    with pytest.raises(DynnetError, match=r"Save it as .xlsx or CSV"):
        read_data(tmp_path / "a.xls")
