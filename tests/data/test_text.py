"""Text tables as instruments, spreadsheets and people write them."""

import gzip

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from dynnet_nb import DynnetError
from dynnet_nb.data import read_data

U, Y = [1.5, -2.25, 1234.5, 4.0], [0.125, 6.0, -7.5, 8.0]
ROWS = "0,1.5,0.125\n0.002,-2.25,6\n0.004,1234.5,-7.5\n0.006,4,8\n"
CLEAN = "t,u,y\n" + ROWS
VALUES = "1.5,0.125\n-2.25,6\n1234.5,-7.5\n4,8\n"
EUROPEAN = ROWS.replace(",", ";").replace(".", ",")

FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "comma and tab": CLEAN.replace(",", ",\t"),
    "bars": CLEAN.replace(",", " | "),
    "aligned": "t [s]   u [V]   y (m/s)\n" + ROWS.replace(",", "    "),
    "aligned, with spaces in names": "Elapsed time  u  y\n" + ROWS.replace(",", "  "),
    "savetxt": "# t u y\n" + ROWS.replace(",", " "),
    "commented header": "% rig 2\n%t,u,y\n" + ROWS,
    "decimal comma": "t;u;y\n" + EUROPEAN,
    "decimal comma and spaces": "t u y\n" + EUROPEAN.replace(";", " "),
    "quoted decimal comma": "t,u,y\n" + "".join(f'"{row}"\n'.replace(";", '","') for row in EUROPEAN.split()),
    "thousands point": "t;u;y\n" + EUROPEAN.replace("1234", "1.234"),
    "thousands space": "t;u;y\n" + EUROPEAN.replace("1234", "1\u202f234"),
    "thousands comma": CLEAN.replace("1234.5", '"1,234.5"'),
    "typographic minus": CLEAN.replace("-", "−"),
    "accountants": CLEAN.replace("-2.25", "(2.25)").replace("-7.5", "7.5-"),
    "fortran": CLEAN.replace("1234.5", "1.2345D+03"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "titles": 'Test 5, "rig"\n\nOperator,Date,Rig\nA,2024-01-01,3\nGain,1,2\n' + CLEAN,
    "stray quote": '# 3.5", "disk\n' + CLEAN,
    "units row": "t,u,y\nms,V,furlong\n0,1.5,0.125\n2,-2.25,6\n4,1234.5,-7.5\n6,4,8\n",
    "sparse units row": "t,u,y\n[s],,\n" + ROWS,
    "dashes for units": "t,u,y\n-,-,-\n" + ROWS,
    "descriptions": "t,u,y\nclock,valve opening,level\ns,%,m\n" + ROWS,
    "groups": ",Inputs,Outputs\n" + CLEAN,
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "comment among the rows": CLEAN.replace("6\n0", "6\n# valve opened, 2\n0"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator in rows only": "t,u,y\n" + ROWS.replace("\n", ",\n"),
    "labels": "t,u,y,state\n" + ROWS.replace("\n", ',"on;\noff"\n'),
    "footer": CLEAN + "Total,1237.75,6.625\nEnd of data\n",
    "padding": CLEAN + "\0\0\0",
    "unnamed time": ",u,y\n" + ROWS,
    "rate above": "Sample rate: 0.5 kHz\nu,y\n" + VALUES,
    "interval above": "Sample Interval,2.0e-03\nRecord Length,4\nu,y\n" + VALUES,
    "labview": "LabVIEW Measurement\t\n***End_of_Header***\t\n\nChannels\t2\t\nSamples\t4\t4\n"
    "X0\t0\t0\nDelta_X\t0.002\t0.002\n***End_of_Header***\t\t\nX_Value\tu\ty\tComment\n"
    + "".join(f"\t{u}\t{y}\n" for u, y in zip(U, Y, strict=True)),
    "rigol": "X,u,y,Start,Increment,\nSequence,Volt,Volt,-6.0e-03,2.0e-03,\n"
    + "".join(f"{k},{u},{y},\n" for k, (u, y) in enumerate(zip(U, Y, strict=True))),
    "time beside each signal": "t,u,t,y\n"
    + "".join(f"{k / 500},{U[k]},{k / 500},{Y[k]}\n" for k in range(4)),
}


@pytest.fixture
def read(tmp_path):
    def read(content, *arguments, **options):
        (tmp_path / "run.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_data(tmp_path / "run.csv", *arguments, **options)

    return read


@pytest.mark.parametrize("columns", [None, ["u", "y"]])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(read, form, columns):
    data = read(FORMS[form], columns=columns)
    assert (data["u"].tolist(), data["y"].tolist(), data.sample_time) == (U, Y, 0.002)


def test_an_empty_row_among_the_data_is_noted(read):
    assert (
        "Skipped 1 empty or comment row(s) among the data, the first at row 3" in read("x\n1\n\n2\n").notes[0]
    )


def test_a_gzipped_table_is_read(read):
    assert read(gzip.compress(CLEAN.encode()))["u"].tolist() == U


@pytest.mark.parametrize(("name", "page"), [("Höhe", "cp1252"), ("ток", "cp1251"), ("温度", "cp932")])
def test_a_code_page_is_found_from_the_wanted_names_or_given(read, name, page):
    content = CLEAN.replace("u", name).encode(page)
    assert read(content, columns=[name])[name].tolist() == read(content, encoding=page)[name].tolist() == U
    assert "read as cp1252" in read(content).notes[0]


@pytest.mark.parametrize(
    ("content", "signals"),
    [
        ("x\n1,5\n2,25\n", {"x": [1.5, 2.25]}),
        ("1.5,7\n2.5,3\n0.5,4\n", {"column 1": [1.5, 2.5, 0.5], "column 2": [7, 3, 4]}),
        ("1,2\n0.5,1.5\n-2.5,3.5\n", {"1": [0.5, -2.5], "2": [1.5, 3.5]}),
        ("x-axis,1,2\nsecond,Volt,Volt\n0,5,6\n0.1,7,8\n", {"1": [5, 7], "2": [6, 8]}),
        (
            "motor,,load,\npos,vel,pos,vel\n1,2,3,4\n",
            {"motor.pos": [1], "motor.vel": [2], "load.pos": [3], "load.vel": [4]},
        ),
        ("V,A\n1,2\n5,3\n", {"V": [1, 5], "A": [2, 3]}),
        ("x,on\n1,TRUE\n3,false\n", {"x": [1, 3], "on": [1, 0]}),
        ("a;b\n1.234;2.500\n5.678;1.125\n", {"a": [1.234, 5.678], "b": [2.5, 1.125]}),
        ("a;b\n1.234;2,5\n567;1,0\n", {"a": [1234, 567], "b": [2.5, 1]}),
        ("run,x\n#1,5\n#2,7\n", {"x": [5, 7]}),
    ],
)
def test_headers_and_numbers_that_could_mislead(read, content, signals):
    data = read(content)
    assert {name: data[name].tolist() for name in data} == signals


def test_a_number_with_two_readings_needs_the_decimal_mark(read):
    content = "a;b\n1,234;5\n2,500;6\n"
    with pytest.raises(DynnetError, match=r"'1,234' in row 2 .* 1.234 or 1234.*decimal="):
        read(content)
    assert (read(content, decimal=",")["a"][0], read(content, decimal=".")["a"][0]) == (1.234, 1234)
    with pytest.raises(DynnetError, match=r"'1.234' in row 2"):
        read("a;b\n1.234;5\n987;6\n")


@pytest.mark.parametrize("cell", ["", "NaN", "inf", "n/a", "#DIV/0!", "about 3", "1_0", "1.2.3"])
@pytest.mark.parametrize("row", [2, 4, 5])
def test_a_faulty_cell_is_named_by_column_and_row(read, cell, row):
    lines = CLEAN.splitlines()
    lines[row - 1] = f"{lines[row - 1].rpartition(',')[0]},{cell}"
    content = "\n".join(lines)
    with pytest.raises(
        DynnetError, match=rf"run.csv: Column 'y' .* row {row} \(sample {row - 2}\).*columns=.*'split'"
    ):
        read(content)
    assert read(content, columns=["u"])["u"].tolist() == U
    assert np.hstack(read(content, missing="split")["u"]).tolist() == U[: row - 2] + U[row - 1 :]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("t,u,y\n", "no rows of numbers"),
        (CLEAN + "0.008,1.", "row 6 there are 2 cells .* 'y' is empty"),
        (CLEAN.replace("-2.25", "-2,25"), "row 3 there are 4 cells"),
        (CLEAN + CLEAN, "'t' holds 't' in row 6"),
        ("u,y\n" + ROWS, r"2 name\(s\), but the rows have 3"),
        ("t,u, left,y\n" + ROWS, r"4 name\(s\), but the rows have 3"),
        ("t,u,u\n" + ROWS, "Two different columns have the name 'u'"),
        ("t\n0\n1\n", "No column holds a signal"),
    ],
)
def test_a_table_that_cannot_be_read_safely_is_refused(read, content, message):
    with pytest.raises(DynnetError, match=message):
        read(content)


def test_columns_that_were_left_out_still_show_in_lookup_errors(read):
    data = read("t,u,speed,state\n0,1,2,on\n1,3,4,off\n", columns=["u", "sped", "state"])
    assert data.names == ("u",)
    with pytest.raises(DynnetError, match="Did you mean 'speed'"):
        data["sped"]
    with pytest.raises(DynnetError, match="'state' was not read, because it holds text"):
        data["state"]
    with pytest.raises(DynnetError, match=r"no column 'w1'. The columns are 't', 'u', 'y'"):
        read(CLEAN, columns=["w1"])


def test_columns_are_renamed_before_they_are_chosen(read):
    data = read(CLEAN, rename={"U": "w1"}, columns=["w1"])
    assert (data.names, data["w1"].tolist()) == (("w1",), U)
    with pytest.raises(DynnetError, match="no column 'CH1'"):
        read(CLEAN, rename={"CH1": "w1"})


def test_a_long_file_is_exact_and_counts_its_rows_across_blocks(read):
    values = np.random.default_rng(0).normal(size=(60_000, 2))
    lines = ["a,b", *(f"{a!r},{b!r}" for a, b in values.tolist())]
    lines.insert(30_000, "")
    assert_array_equal(read("\n".join(lines)).stack(["a", "b"])[0], values)
    lines[59_000] = "1,oops"
    with pytest.raises(DynnetError, match="'oops' in row 59001"):
        read("\n".join(lines))


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("t,u,y\n0,1,2\n0.001,3,4\n", "a.csv has 0.002 s, and .*b.csv has 0.001 s"),
        ("u,y\n" + VALUES, "b.csv has none"),
        (CLEAN.replace("y", "z"), "only .*a.csv has 'y', and only .*b.csv has 'z'"),
        ("t,u,y\ns,mV,m\n" + ROWS, "a.csv and .*b.csv give 'u' in different units"),
    ],
)
def test_files_that_do_not_fit_together_are_both_named(tmp_path, second, message):
    (tmp_path / "a.csv").write_text("t,u,y\ns,V,m\n" + ROWS)
    (tmp_path / "b.csv").write_text(second)
    with pytest.raises(DynnetError, match=message):
        read_data(sorted(tmp_path.iterdir()))


def test_files_may_differ_in_spelling_order_and_unused_columns(tmp_path):
    (tmp_path / "a.csv").write_text(CLEAN)
    (tmp_path / "b.csv").write_text("Y [m];extra;U;Time [ms]\n1;;2;0\n3;5;4;2\n")
    data = read_data(sorted(tmp_path.iterdir()), columns=["u", "y"])
    assert (data.lengths, data["y"][1].tolist(), data.sources[1]) == ((4, 2), [1, 3], str(tmp_path / "b.csv"))
