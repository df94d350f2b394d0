"""The exports of PLCs, oscilloscopes, LabVIEW, simulators and analysers."""

import sys
import zipfile

import h5py
import numpy as np
import pyarrow as arrow
import pytest
from pyarrow import parquet
from scipy.io import savemat, wavfile

from dynnet_nb.data import read_data
from tests.data.support import K, U, Y, after_first_remedy, check, remedies, write


@pytest.fixture
def file(tmp_path):
    return tmp_path / "export"


@pytest.mark.parametrize("columns", [None, ["u", "y"]])
@pytest.mark.parametrize("separator", ";\t,:")
def test_twincat(file, separator, columns):
    rows = ["Name|run", "", "Name|u|Name|y", "SampleTime[ms]|2|SampleTime[ms]|2", "Port|851|Port|851"]
    header = "\n".join([*rows, "Offset|0|Offset|0", "Unit|(None)|Unit|rpm", ""]).replace("|", separator)
    write(file, header, 2 * K, U, 2 * K, Y, separator=separator)
    file.write_text(file.read_text() + "EOF")
    assert check(read_data(file, columns=columns), 0.002, u=U, y=Y).units == {"y": "rpm"}


def test_twincat_with_two_task_rates_and_a_decimal_comma(file):
    write(file, "Name\trun\n\nName\ty\tName\tu\n", K / 2, Y, K[:60], U[:60], separator="\t")
    file.write_text(file.read_text().replace(".", ",").replace("\t\t\n", "\n"))
    check(after_first_remedy(file, "differ"), 0.0005, y=Y[:119], u=np.repeat(U[:60], 2)[:119])


def test_settings_beside_the_data(file):
    settings = ["Sample Interval", "Vertical Scale", "Model"], ["0.0001", "CH1:1.00", "X"], []
    write(file, "Record Length,120,,Source,CH1,CH2\nUnits,V,,Second,Volt,Volt", *settings, K / 1e4, U, Y)
    assert check(read_data(file), 1e-4, CH1=U, CH2=Y).names == ("CH1", "CH2")


def test_an_oscilloscopes_single_channel(file):
    write(file, "X,CH1,Start,Increment,\nSequence,Volt,-1.5e-02,1.0e-04", K, Y, [])
    check(read_data(file), 1e-4, CH1=Y)


def test_a_sample_time_in_the_first_row_of_a_column(file):
    assert check(read_data(write(file, "u,y,Ts,", U, Y, [4], [])), 4, u=U, y=Y).names == ("u", "y")


def lvm(file, *segments):
    """Each segment is its second of the day, and the slice of the signals that it holds."""
    text = (
        "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nX_Columns\tNo\n***End_of_Header***\t\n"
    )
    for second, part in segments:
        settings = {
            "Date": "2024/03/14",
            "Time": f"09:00:{second:04.1f}",
            "Y_Unit_Label": "N",
            "X0": 0,
            "Delta_X": 0.01,
        }
        text += "\t\nChannels\t2\t\t\n" + "".join(f"{key}\t{v}\t{v}\t\n" for key, v in settings.items())
        text += "***End_of_Header***\t\t\t\nX_Value\tu\ty\tComment\n"
        text += "".join(f"\t{u}\t{y}\n" for u, y in zip(U[part], Y[part], strict=True))
    file.write_text(text.replace(".", ","))
    return file


def test_labview_measurement_files(file):
    assert check(read_data(lvm(file, (0, slice(None)))), 0.01, u=U, y=Y).units == {"u": "N", "y": "N"}
    check(read_data(lvm(file, (0, slice(60)), (0.6, slice(60, None)))), 0.01, u=U, y=Y)
    data = after_first_remedy(lvm(file, (0, slice(60)), (30, slice(60, None))), "gap")
    check(data, 0.01, y=[Y[:60], Y[60:]])


def tdms(file, **later):
    nptdms = pytest.importorskip("nptdms")
    first = {
        "wf_increment": 0.002,
        "wf_start_offset": 0.0,
        "wf_start_time": np.datetime64("2024-03-14T09:00:00.000"),
    }
    channels = [
        nptdms.ChannelObject("run", "u", U, first),
        nptdms.ChannelObject("run", "y", Y, first | later),
    ]
    with nptdms.TdmsWriter(file) as writer:
        writer.write_segment(channels)
    return file


@pytest.mark.parametrize(
    "later", [{"wf_start_offset": 0.006}, {"wf_start_time": np.datetime64("2024-03-14T09:00:00.006")}]
)
def test_tdms_channels_that_start_apart(file, later):
    check(read_data(tdms(file, **later)), 0.002, u=U[3:], y=Y[:-3])


def test_a_tdms_file_that_is_cut_short_gets_a_note(file):
    assert "cut short" not in str(read_data(tdms(file)))
    file.write_bytes(file.read_bytes()[:-160])
    assert "cut short" in str(check(read_data(file), 0.002, u=U[:100], y=Y[:100]))


@pytest.mark.parametrize(
    ("kind", "scale", "zero"), [("i2", 2**15, 0), ("i4", 2**31, 0), ("u1", 128, 128), ("f4", 1, 0)]
)
def test_wav(file, kind, scale, zero):
    wavfile.write(file, 8000, (np.c_[U / 2, U[::-1] / 4] * scale + zero).astype(kind))
    check(read_data(file), 1 / 8000, channel_1=U / 2, channel_2=U[::-1] / 4)


@pytest.mark.parametrize("transposed", [False, True])
def test_a_modelica_result(file, transposed):
    def texts(*lines):
        return np.array([list(line.ljust(24)) for line in lines])

    rows = np.sort(np.r_[K, 30, 119])
    matrices = {
        "name": texts("Time", "k", "plant.u", "plant.y", "load.y"),
        "description": texts("Time [s]", "", "Voltage [V]", "Angle [rad|deg]", ""),
        "dataInfo": np.array(
            [[0, 1, 0, -1], [1, 2, 0, 0], [2, 2, 0, -1], [2, 3, 0, -1], [2, -3, 0, -1]], "i4"
        ),
        "data_1": np.array([[0, 5], [1.19, 5]]),
        "data_2": np.c_[rows / 100, U[rows], Y[rows]].astype("f4"),
    }
    kind = texts("Atrajectory", "1.1", "", "binTrans" if transposed else "binNormal")
    stored = {name: np.ascontiguousarray(m.T if transposed else m) for name, m in matrices.items()}
    savemat(file, {"Aclass": kind} | stored, format="4", appendmat=False)
    data = check(read_data(file), 0.01, **{"plant.u": U, "plant.y": Y, "load.y": -Y})
    assert data.units == {"plant.u": "V", "plant.y": "rad"}


def test_mdf(tmp_path):
    asammdf = pytest.importorskip("asammdf")
    with asammdf.MDF() as file:
        file.append([asammdf.Signal(U, K / 100, name="u", unit="V")])
        file.append([asammdf.Signal(Y, (K + 3) / 100, name="y")])
        file.save(tmp_path / "a.mf4")
    assert check(read_data(tmp_path / "a.mf4"), 0.01, u=U[3:], y=Y[:-3]).units == {"u": "V"}


@pytest.mark.parametrize(("titles", "names"), [("uy", "uy"), (["Time", "Time"], ["1+Z", "2+Z"])])
def test_uff(file, titles, names):
    pyuff = pytest.importorskip("pyuff")
    for node, (title, values) in enumerate(zip(titles, (U, Y), strict=True), 1):
        point = {"rsp_node": node, "rsp_dir": 3, "ref_node": 1, "ref_dir": 3, "orddenom_spec_data_type": 0}
        record = {
            "type": 58,
            "func_type": 1,
            "id1": title,
            "data": values,
            "x": K / 1000,
            "abscissa_spacing": 1,
        }
        pyuff.UFF(str(file)).write_sets(record | point | {"binary": 0, "abscissa_spec_data_type": 17}, "add")
    check(read_data(file), 0.001, **dict(zip(names, (U, Y), strict=True)))


@pytest.mark.parametrize(
    ("start", "module", "extra"), [(b"MDF     4.10", "asammdf", "mdf"), (b"    -1\n    58\n", "pyuff", "uff")]
)
def test_a_missing_extra_is_named(file, monkeypatch, start, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    file.write_bytes(start)
    remedies(file, rf"pip install .*\[{extra}\]")


def ods(file, rows):
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    sheet = f'<office:spreadsheet><table:table table:name="run">{rows}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body>{sheet}</office:body></office:document-content>",
        )
    return file


def test_old_and_open_workbooks(file):
    xlwt = pytest.importorskip("xlwt")
    rows = [["t", "u", "y"], *np.c_[K / 100, U, Y].tolist()]
    book = xlwt.Workbook()
    sheet = book.add_sheet("run")
    for (row, column), cell in np.ndenumerate(np.array(rows, object)):
        sheet.write(row + 2, column + 1, cell)
    book.save(str(file))
    check(read_data(file), 0.01, u=U, y=Y)
    kinds = {str: 'value-type="string" office:string-value', float: 'value-type="float" office:value'}
    cells = ("".join(f'<table:table-cell office:{kinds[type(c)]}="{c}"/>' for c in row) for row in rows)
    check(
        read_data(ods(file, "".join(f"<table:table-row>{row}</table:table-row>" for row in cells))),
        0.01,
        u=U,
        y=Y,
    )


def test_an_open_workbook_is_measured_by_its_repeats(file):
    cell = (
        '<table:table-cell table:number-columns-repeated="1000" office:value-type="float" office:value="1"/>'
    )
    remedies(
        ods(file, f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'),
        "the limit",
    )


@pytest.mark.parametrize("block", [0, 1024, 8192])
def test_hdf5_after_a_user_block_and_with_attributes(file, block):
    with h5py.File(file, "w", userblock_size=block) as content:
        content["u"], content["y"] = U, Y
        content["y"].attrs.update(fs=[250], units="m")
    assert check(read_data(file), 0.004, u=U, y=Y).units == {"y": "m"}
    check(read_data(file, 0.5), 0.5, y=Y)


def test_hdf5_datasets_that_start_apart(file):
    with h5py.File(file, "w") as content:
        content["u"], content["y"] = U, Y
        content["u"].attrs.update(dt=0.01, t0=0)
        content["y"].attrs.update(dt=0.01, t0=0.03)
    check(read_data(file), 0.01, u=U[3:], y=Y[:-3])


def test_two_columns_with_one_name_are_refused_in_every_format(file):
    parquet.write_table(arrow.table([U, Y], names=["u", "u"]), file)
    remedies(file, "Two different columns have the name 'u'")
    halves = []
    for values in U, Y:
        savemat(file, {"u": values}, appendmat=False)
        halves.append(file.read_bytes())
    file.write_bytes(halves[0] + halves[1][128:])
    remedies(file, "Two different columns have the name 'u'")
    with zipfile.ZipFile(file, "w") as archive, pytest.warns(UserWarning, match="Duplicate"):
        for values in U, Y:
            with archive.open("u.npy", "w") as member:
                np.save(member, values)
    remedies(file, "Two different columns have the name 'u'")


@pytest.mark.parametrize(
    ("start", "message"),
    [
        (b"# Created by Octave 9.1.0\n# name: u\n# type: matrix\n 1\n 2\n", "Octave.*save -v7"),
        (b"SQLite format 3\0", "SQLite"),
        (b"#ROSBAG V2.0\n", "ROS bag"),
        (b"ULog\x01\x125\x01", "ulog2csv"),
        (b"ARROW1\0\0", "Feather"),
        ("Title: a.asc\nDate: x\nPlotname: Transient\n".encode("utf-16-le"), "SPICE"),
        (b'{\n "u": [\n  1,\n  2,\n  3\n ]\n}', "JSON"),
        (b"version https://git-lfs.github.com/spec/v1\nsize 12\n", "git lfs pull"),
        (b"\xfd7zXZ\0", "Unpack"),
    ],
)
def test_other_formats_are_refused_by_name(file, start, message):
    file.write_bytes(start)
    remedies(file, message)
