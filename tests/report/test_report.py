"""Whole reports, each from a real kernel."""

import html
import json
import os
import re
import shlex
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import nbformat
import numpy as np
import pytest

import dynnet_nb as dn
from dynnet_nb import cli
from dynnet_nb.arguments import parse
from dynnet_nb.report import repeat
from dynnet_nb.report.execution import execute
from dynnet_nb.report.job import PARAMETERS, Case, Job
from dynnet_nb.report.notebooks import notebook_folder
from tests.report.support import TARGET, write_case

TWO_MASS = ["--network", "net.toml", "--target", "theta_mx -> theta_my", "--orders", "3,2,0"]
PENDULUM = ["--network", "net.toml", "--target", "theta -> alpha", "--orders", "3,2,0", "--domain", "s"]
PENDULUM += ["--band", "1", "8", "--skip", "500"]


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def text_of(report="report.html"):
    page = re.sub(r"<(script|style).*?</\1>", "", Path(report).read_text("utf-8"), flags=re.DOTALL)
    return html.unescape(re.sub(r"<[^>]+>", " ", page))


def shows(result, text):
    return all(f" {value:.5g} " in text for value in result)


def test_report_from_memory_leads_with_the_answer():
    system = dn.examples.paper()
    data = dn.Data(
        [{name: run[name] for name in run} for run in (system.simulate(n, seed=n) for n in (700, 900))]
    )
    options = {"orders": dn.Orders(2, 2, 1), "bandwidth": 80, "detrend": True}
    assert dn.write_report(data, system.network, ("w1", "w3"), "{a} b.html", **options) == Path("{a} b.html")
    text = text_of("{a} b.html")
    assert shows(dn.identify(data, system.network, TARGET, **options).parameters, text)
    parts = [
        "The module from w1 to w3 is stable, with a static gain of",
        "Standard error",
        "The network",
        "Property 1 holds",
        "The data agree with the sketch",
        "The signals",
        "To repeat",
        "numpy",
    ]
    assert sorted(parts, key=text.index) == parts
    assert "1,600 samples in 2 experiments" in text


def repeat_text():
    return html.unescape(
        re.search("To repeat.*?<pre>(.*?)</pre>", Path("report.html").read_text("utf-8"), re.S)[1]
    )


def test_a_report_has_its_title_and_notes_and_gives_its_command(capsys):
    # The kernel must not import this in place of the library.
    Path("plotly.py").write_text("raise SystemExit")
    case = [*write_case(Path(), 600), "--method", "ilpm-elis", "--orders", "2,2,1", "--inputs", "w1", "w2"]
    assert cli.main(["report", *case, "--title", "Rig <3>", "--notes", "Cold & dry."]) == 0
    assert text_of().count("Rig <3>") == 3 and "Cold & dry." in text_of()
    assert "A second pass" in text_of() and "Wrote report.html" in capsys.readouterr().out
    assert vars(parse(shlex.split(repeat_text())[1:])) == vars(
        parse(["report", *case, "--title", "Rig <3>", "--notes", "Cold & dry."])
    )


def job_of(words):
    given = {name: value for name, value in vars(parse(words)).items() if name in PARAMETERS}
    return Job.from_parameters(given.pop("data"), given.pop("network"), given.pop("target"), given)


@pytest.mark.parametrize("node", ["w1", "-u", "-o", "flow in", "a&b|c^", "θ", "it's"])
def test_the_command_reads_the_same_in_sh_and_on_windows(node):
    network = dn.Network([(node, "y")])
    options = {"inputs": [node], "rename": {"CH 1": node}, "band": (1, 2), "title": "-draft"}
    job = Job.from_parameters(r"my runs\1.csv", "net.toml", f"{node} -> y", options)
    line = repeat.command(job, Case(None, network, (node, "y")))
    assert job_of(shlex.split(line)[1:]) == job
    # cmd.exe knows only double quotes, and outside them it takes these characters for its own.
    assert not re.search("['<>&|^%]", re.sub('"[^"]*"', "", line))
    assert [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)] == shlex.split(line)


@pytest.mark.parametrize("in_memory", [False, True])
def test_where_no_command_serves_a_whole_program_repeats_the_report(in_memory, monkeypatch):
    data, _, network, _, target = write_case(Path(), 300, {"w1": '5% "$x"'})
    job = Job.from_parameters(data, network, target, {"orders": (2, 2, 1), "notes": "one\ntwo"})
    if in_memory:
        source = "data = dn.read_data('run.csv').crop(10)"
        job = replace(job, data=dn.read_data(data).crop(10), network=dn.read_network(network), source=source)
    case, again = job.load(), []
    assert repeat.command(job, case) is None
    monkeypatch.setattr("dynnet_nb.report.writing.run_report", lambda job, _: again.append(job))
    exec(repeat.program(job, case), {})
    assert (again[0].options, again[0].texts, again[0].load()[1:]) == (job.options, job.texts, case[1:])
    np.testing.assert_array_equal(again[0].load().data["w3"], case.data["w3"])


def test_a_mistake_leaves_an_earlier_report(capfd):
    case = write_case(Path(), 300)
    Path("report.html").write_text("earlier")
    assert cli.main(["report", *case, "--bandwidth", "5"]) == 2
    out, error = capfd.readouterr()
    assert out == "" and error.startswith("dynnet: --bandwidth 5 is too small") and error.count("\n") == 1
    assert Path("report.html").read_text() == "earlier"
    assert sorted(path.name for path in Path().iterdir()) == ["net.toml", "report.html", "run.csv"]


def test_the_kernel_has_the_import_path_of_its_caller(tmp_path, monkeypatch):
    Path("only_here.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    cell = nbformat.v4.new_code_cell("import sys, only_here; print(sys.executable, end='')")
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=metadata), "probe.ipynb")
    assert execute(Path("probe.ipynb"), {}).cells[0].outputs[0].text == sys.executable


def test_write_report_refuses_what_it_cannot_use():
    data_file, _, network_file, *_ = write_case(Path(), 300)
    data = dn.read_data(data_file)
    with pytest.raises(dn.DynnetError, match="Did you mean 'bandwidth'"):
        dn.write_report(data, network_file, TARGET, bandwith=20)
    with pytest.raises(dn.DynnetError, match="would be overwritten"):
        dn.write_report(data, network_file, TARGET, data_file)
    with pytest.raises(dn.DynnetError, match="must be a Data"):
        dn.write_report({"w1": np.zeros(9)}, network_file, TARGET)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGINT for one process.")
def test_ctrl_c_is_clean():
    case = write_case(Path(), 20_000)
    # Without its time column the file draws a note, which shows that the work has begun.
    command = [sys.executable, "-m", "dynnet_nb", "report", *case, "--time", "none"]
    # A shell's background job ignores Ctrl+C, and its children would inherit that.
    listening = {
        "start_new_session": True,
        "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    }
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **listening) as process:
        assert process.stderr.readline().startswith("Note:")
        os.killpg(process.pid, signal.SIGINT)
        # The pipe closes only when the kernel has gone too.
        error = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and error.endswith("interrupted.\n") and "Traceback" not in error
    assert not Path("report.html").exists()


def papermill(*parameters):
    command = [sys.executable, "-m", "papermill", notebook_folder() / "report.ipynb", "out.ipynb"]
    command += [word for pair in parameters for word in ("-p", *pair)]
    return subprocess.run(command, capture_output=True, text=True)


def test_plain_papermill():
    write_case(Path(), 600)
    given = {"data": "run.csv", "network": "net.toml", "target": TARGET, "orders": "2,2,1", "band": "1,45"}
    assert papermill(*given.items()).returncode == 0
    expected = dn.identify(
        dn.read_data("run.csv"), dn.read_network("net.toml"), TARGET, orders="2,2,1", band=(1, 45)
    )
    outputs = [output for cell in nbformat.read("out.ipynb", 4).cells for output in cell.get("outputs", ())]
    assert repr(expected) in [output.get("data", {}).get("text/plain") for output in outputs]


def test_a_misspelt_parameter_is_an_error():
    run = papermill(("bandwith", "30"))
    assert run.returncode != 0 and "Did you mean 'bandwidth'?" in run.stderr


def identified(capsys, arguments):
    assert cli.main(["identify", *map(str, arguments), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    keys = ("numerator", "denominator", "sample_time", "domain")
    return dn.TransferFunction(*(answer[key] for key in keys)), answer


def reported(answer, arguments):
    assert cli.main(["report", *map(str, arguments)]) == 0
    text = text_of()
    assert shows(answer["parameters"], text)
    return text


@pytest.mark.parametrize("file", ["MultisineTypeA.mat", "MultisineTypeB.mat"])
def test_two_mass(measured, capsys, file):
    dn.examples.two_mass_network().save("net.toml")
    arguments = [measured / "two-mass" / file, *TWO_MASS]
    model, answer = identified(capsys, arguments)
    assert 53 < model.modes[0].frequency < 55
    assert 1.0 < abs(model.response(15)) < 1.15
    assert "Noise and distortion" in reported(answer, arguments)


@pytest.mark.parametrize("count", [1, 3])
def test_pendulum(measured, capsys, count):
    dn.examples.pendulum_network().save("net.toml")
    arguments = [*sorted((measured / "pendulum").glob("*.csv"))[:count], *PENDULUM]
    model, answer = identified(capsys, arguments)
    left, right = model.poles
    assert not model.poles.imag.any() and -12.8 < left.real < -9.8 and 9.8 < right.real < 12.8
    assert 0.72 < abs(model.response(3)) < 0.80
    assert any("unstable" in warning for warning in answer["warnings"])
    assert "unstable" in reported(answer, arguments)
