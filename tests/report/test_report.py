"""Whole reports, each from a real kernel."""

import html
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
from scipy.io import loadmat

import dynnet_nb as dn
from dynnet_nb import cli
from dynnet_nb.arguments import parse
from dynnet_nb.report import repeat, sections
from dynnet_nb.report.execution import execute
from dynnet_nb.report.job import PARAMETERS, Case, Job
from dynnet_nb.report.notebooks import notebook_folder
from tests.report.support import TARGET, write_case
from tests.result.support import result_of

HEATERS = dn.Network([f"udat_{heater} -> ydat_{sensor}" for heater in "12" for sensor in "12"])
STAGE = dn.Network(["vir -> qm", "qm -> vir"], filtered_excitations={"qg": "vir"})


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


@pytest.mark.parametrize(
    ("numerator", "denominator", "said"),
    [
        ([3], [20, 1], "stable, with a static gain of 3 and a time constant of 20 s."),
        (
            [3],
            [1, -0.1],
            "unstable, with a static gain of -30 and a pole that doubles a deviation every 6.93 s.",
        ),
        ([1, 0, 1e-9], [1, 0.1, 1], "cannot tell from zero and a mode at 0.1591549 Hz (damping 0.05)."),
    ],
)
def test_the_first_sentence_says_what_the_module_is(numerator, denominator, said):
    model = dn.TransferFunction(numerator, denominator, domain="s")
    result = result_of(model, root=1e-5 * np.eye(len(numerator) + len(denominator) - 1))
    assert said in sections.opening(result).html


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


def reported(files, network, target):
    """Run the command with no option. Return the page's text, and the response of the formula on it."""
    network.save("net.toml")
    assert cli.main(["report", *map(str, files), "--network", "net.toml", "--target", target]) == 0
    page = Path("report.html").read_text("utf-8")
    top, bottom = re.findall(r'<span style="display:block[^>]*>(.*?)</span>', page)[:2]
    text = " ".join(text_of().split())
    sample_time = float(re.search(r"sample time (\S+) s", text)[1])

    def typed_in(polynomial, hertz):
        code = polynomial.replace("−", "-").replace("·", "*").replace("\N{NO-BREAK SPACE}", " ")
        code = re.sub(r"<sup>(.*?)</sup>", r"**\1", code)
        code = re.sub(r"(?<=[\d)]) (?=[q(])", "*", code)
        return eval(code, {"q": np.exp(2j * np.pi * np.array(hertz) * sample_time)})

    return text, lambda hertz: typed_in(top, hertz) / typed_in(bottom, hertz)


def test_two_heaters(measured):
    (file,) = (measured / "two-heaters").glob("*.mat")
    text, response = reported([file], HEATERS, "udat_1 -> ydat_1")
    assert "is stable" in text and "No check gives a reason for doubt" in text and "taken as exact" in text
    assert float(re.search(r"a fit of (\S+)%", text)[1]) > 80
    # The authors' own model is in the file.
    a, b, c = (loadmat(file, simplify_cells=True)["est"][name] for name in "ABC")
    hertz = np.array([0.2, 0.4, 0.8]) * 1e-3
    theirs = [(c @ np.linalg.solve(z * np.eye(len(a)) - a, b))[0, 0] for z in np.exp(2j * np.pi * hertz)]
    np.testing.assert_allclose(response(hertz), theirs, rtol=0.25)


def test_stage(measured):
    text, response = reported([measured / "stage" / "DATA_EMPS.mat"], STAGE, "vir -> qm")
    s = 2j * np.pi * np.array([5, 10, 20])
    np.testing.assert_allclose(response([5, 10, 20]), 35.15 / (95.11 * s**2 + 203.5 * s), rtol=0.12)
    assert "unstable" not in text and "inverse of the controller" in text


def test_pendulum(measured):
    files = sorted((measured / "pendulum").glob("*.csv"))[:2]
    text, response = reported(files, dn.examples.pendulum_network(), "theta -> alpha")
    s = 2j * np.pi * np.array([1, 2, 3, 5])
    np.testing.assert_allclose(response([1, 2, 3, 5]), -1.05 * s**2 / (s**2 - 11.35**2), rtol=0.2)
    assert "is unstable" in text and "2 experiments" in text
    doubling = float(re.search(r"doubles a deviation every (\S+) s", text)[1])
    assert np.log(2) / doubling == pytest.approx(11.35, rel=0.15)


def test_a_periodic_record_gets_its_distortion(measured):
    file = measured / "two-mass" / "MultisineTypeA.mat"
    text, response = reported([file], dn.examples.two_mass_network(), "theta_mx -> theta_my")
    hertz = np.arange(20, 100)
    assert hertz[np.abs(response(hertz)).argmax()] == 54 and "Noise and distortion" in text
