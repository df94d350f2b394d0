"""The dynnet command, run in this process. Reports have tests of their own."""

import json
import os
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

import dynnet_nb as dn
from dynnet_nb import cli
from dynnet_nb.options import as_flags, in_words
from dynnet_nb.report.notebooks import notebook_folder
from tests.report.support import TARGET, write_case

QUICK = ["--orders", "2,2,1", "--method", "ilpm-elis"]


@pytest.fixture
def case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_case(Path())


@pytest.fixture
def dynnet(capsys):
    def run(*arguments):
        try:
            status = cli.main(arguments)
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def in_python(data=None, **options):
    data = dn.read_data("run.csv") if data is None else data
    return dn.identify(
        data, dn.read_network("net.toml"), TARGET, **{"orders": (2, 2, 1), "method": "ilpm-elis"} | options
    )


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--bandwidth 60 --degree 1 --band 5 45", {"bandwidth": 60, "degree": 1, "band": (5, 45)}),
        (
            "--period none --detrend",
            {"period": None, "detrend": True},
        ),
        ("--detrend 3", {"detrend": 3}),
        ("--inputs w1 w2 --no-stable", {"inputs": ["w1", "w2"], "stable": False}),
        ("--inputs w1,w2 --stable --domain s", {"inputs": ["w1", "w2"], "stable": True, "domain": "s"}),
        (
            "--method direct --other-orders w2=1,1,1 --other-orders w4=2,1,1 --noise-orders 1,1",
            {"method": "direct", "other_orders": {"w2": (1, 1, 1), "w4": (2, 1, 1)}, "noise_orders": (1, 1)},
        ),
    ],
)
def test_json_is_what_python_gives(case, dynnet, flags, options):
    status, out, _ = dynnet("identify", *case, *QUICK, *flags.split(), "--json")
    answer, result = json.loads(out), in_python(**options)
    assert status == 0
    assert answer["numerator"] == result.model.numerator.tolist()
    assert answer["denominator"] == result.model.denominator.tolist()
    assert answer["parameters"] == result.parameters.tolist()
    assert answer["standard_errors"] == result.standard_errors.tolist()
    assert (answer["inputs"], answer["method"], answer["warnings"]) == (
        result.inputs,
        result.method,
        in_words(result, as_flags).warnings,
    )
    assert answer["sample_time"] == 0.01


def test_text_save_export_and_skip(case, dynnet):
    status, out, _ = dynnet(
        "identify", *case, *QUICK, "--skip", "500", "--save", "r.json", "--export", "r.mat"
    )
    expected = in_python(dn.read_data("run.csv").crop(500))
    assert status == 0 and expected.model.polynomials()[1] in out
    np.testing.assert_array_equal(dn.read_result("r.json").parameters, expected.parameters)
    assert Path("r.mat").read_bytes().startswith(b"MATLAB")


def test_data_files_may_stand_anywhere(case, dynnet):
    dn.read_data("run.csv").crop(1000).save("second.csv")
    _, out, _ = dynnet("identify", *case, *QUICK, "--json", "--detrend", "second.csv")
    assert (
        json.loads(out)["parameters"]
        == in_python(dn.read_data(["run.csv", "second.csv"]), detrend=True).parameters.tolist()
    )


def test_rename_and_a_faulty_column_that_is_no_node(case, dynnet):
    expected = in_python().parameters.tolist()
    header, *rows = Path("run.csv").read_text().splitlines()
    lines = [
        header.replace("w2", "CH2") + ",spare",
        *(f"{row},{n if n else 'nan'}" for n, row in enumerate(rows)),
    ]
    Path("run.csv").write_text("\n".join(lines))
    assert dynnet("identify", *case, *QUICK)[0] == 2
    assert (
        json.loads(dynnet("identify", *case, *QUICK, "--rename", "CH2=w2", "--json")[1])["parameters"]
        == expected
    )


def test_a_message_names_flags_that_then_work(case, dynnet):
    lines = Path("run.csv").read_text().splitlines()
    Path("run.csv").write_text("\n".join(lines[:900] + lines[1000:]))
    status, _, error = dynnet("identify", *case, *QUICK)
    assert status == 2 and "--missing split" in error and "missing=" not in error
    status, out, notes = dynnet("identify", *case, *QUICK, "--missing", "split", "--json")
    assert status == 0 and json.loads(out) and notes.startswith("Note:")


@pytest.mark.parametrize("command", ["identify", "report"])
@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--orders 2", "--orders 2 is not understood"),
        ("--bandwidth wide", "--bandwidth wide"),
        ("--band 1", "--band"),
        ("--band a b", "two frequencies"),
        ("--rename CH1", "COLUMN=NODE"),
        ("--bandwith 20", "Did you mean '--bandwidth'?"),
    ],
)
def test_a_malformed_flag(case, dynnet, command, flags, said):
    status, out, error = dynnet(command, *case, *flags.split())
    assert (status, out) == (2, "") and said in error and error.count("\n") == 1


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--bandwidth 5", "--bandwidth 5 is too small"),
        ("--target 'w1 -> w9'", "w9"),
        ("--inputs w1 w4", "w1 -> w2 -> w3"),
        ("--network absent.toml", "absent.toml does not exist"),
        ("--method best", "ilpm-elis"),
        ("--skip -5", "--skip=-5"),
        ("--skip 5000", "2000 samples"),
        ("--save run.csv", "would be overwritten"),
        ("--export ./net.toml", "would be overwritten"),
        ("--save out.csv --export out.csv", "another output"),
        ("--save absent/r.json", "create the folder"),
        ("--save r.json --export r.xyz", ".mat or .csv"),
    ],
)
def test_a_mistake_exits_2_with_one_message_and_writes_nothing(case, dynnet, flags, said):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, error = dynnet("identify", *case, *QUICK, *shlex.split(flags))
    assert (status, out) == (2, "") and said in error and error.count("dynnet:") == 1
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("run.csv --target 'w1 -> w3'", "--network net.toml"),
        ("run.csv --network net.toml", '--target "w1 -> w3"'),
        ("--network net.toml", "no data"),
        ("--sample-time 0.1", "--sample-time 0.1 is for data files"),
        ("--output report.pdf", ".html"),
        ("--output .", "folder"),
        ("run.csv --network net.toml --target 'w1 -> w3' --output link.html", "would be overwritten"),
    ],
)
def test_a_report_is_refused_before_it_starts(case, dynnet, arguments, said):
    os.link("run.csv", "link.html")
    status, _, error = dynnet("report", *shlex.split(arguments))
    assert status == 2 and said in error


def test_check(case, dynnet):
    status, out, _ = dynnet("check", *case[1:])
    assert status == 0 and "Property 1" in out
    status, out, _ = dynnet("check", *case[1:], "--inputs", "w1", "w4")
    assert status == 1 and "w1 -> w2 -> w3" in out and "w1, w2, w4 work" in out
    assert dynnet("check", *case[1:], "--inputs", "w9")[0] == 2


def test_check_holds_the_network_against_data(case, dynnet):
    system = dn.examples.paper(process_noise=0.05)
    system.simulate(2000, seed=0).save("run.csv")
    status, out, _ = dynnet("check", *case, "--skip", "10")
    assert status == 0 and "Property 1" in out and "The data agree with the sketch" in out
    system.network.replace(edges=[e for e in system.network.edges if e != ("w4", "w3")]).save("net.toml")
    status, out, _ = dynnet("check", *case)
    assert status == 1 and "Missing: w4 -> w3." in out
    status, _, error = dynnet("check", *case[1:], "--skip", "10")
    assert status == 2 and "no data" in error


@pytest.mark.parametrize(
    ("edges", "keys", "status", "said"),
    [
        (
            ["a -> c"],
            {},
            0,
            "taking a as measured without noise.\nTo do without that assumption:\n  - Excite a.",
        ),
        (["a -> c"], {"correlated_noise": [["a", "c"]]}, 1, "To make it identifiable:\n  - Excite a."),
        (["a -> c", "a -> b", "b -> c"], {"excitations": {"r": "a"}, "unmeasured": ["b"]}, 1, "Measure b"),
    ],
)
def test_check_proposes(case, dynnet, edges, keys, status, said):
    dn.Network(edges, **keys).save("net.toml")
    found, out, _ = dynnet("check", "--network", "net.toml", "--target", "a -> c")
    assert found == status and said in out


@pytest.mark.skipif(os.name == "nt", reason="Windows starts JupyterLab as a child process.")
def test_lab_copies_and_overwrites_nothing(tmp_path, dynnet, monkeypatch):
    started = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "1")
    monkeypatch.setattr(os, "execv", lambda _, command: started.append((Path.cwd(), command)) or 0)
    folder = tmp_path / "my work"
    folder.mkdir()
    (folder / "report.ipynb").write_text("edited")
    assert dynnet("lab", "my work", "--no-browser", "--port", "9000")[0] == 0
    assert started == [(folder, [sys.executable, "-P", "-m", "jupyterlab", "--no-browser", "--port", "9000"])]
    assert (folder / "report.ipynb").read_text() == "edited"
    assert {path.name for path in folder.iterdir()} == {
        path.name for path in notebook_folder().glob("*.ipynb")
    }
    assert dynnet("lab", str(folder / "report.ipynb"))[0] == 2
