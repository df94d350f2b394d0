import ast
import re
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import dynnet_nb as dn
from dynnet_nb.options import OPTIONS
from dynnet_nb.widgets.examples import EXAMPLES
from dynnet_nb.widgets.workbench.code import literal
from dynnet_nb.widgets.workbench.steps import STEPS
from tests.widgets.support import (
    AWKWARD,
    DATA,
    SYSTEM,
    click,
    descendants,
    gesture,
    parameters_from,
    repeated,
    table,
    upload,
)


@pytest.fixture
def elsewhere(tmp_path_factory):
    return tmp_path_factory.mktemp("elsewhere")


def test_without_arguments_it_has_a_model_that_its_code_repeats(elsewhere):
    bench = dn.Workbench()
    for step in STEPS:
        bench.step = step
        assert bench.status.error == ""
    assert dn.impulse_fit(bench.result.model, SYSTEM.module("w1 -> w3")) > 0.85
    assert parameters_from(bench.code, elsewhere) == bench.result.parameters.tolist()
    assert "Standard error" in bench._repr_mimebundle_()["text/html"]
    assert not list(Path().iterdir())


def test_code_for_an_upload_with_every_step_runs_in_a_fresh_process(bench, elsewhere):
    page = bench.data_page
    upload(page.files.upload, "scope.csv", table(DATA, ["CH1", "w1", "w3", "w4", "r1", "r2", "r4"]))
    assert bench.columns.missing == ["w2"]
    bench.columns.choose("w1", "CH1")
    bench.columns.choose("w2", "w1")
    page.sample_time.value, page.skip.value, page.detrend.value = "1/500", 50, True
    bench.bandwidth, bench.degree, bench.band, bench.method = 60, 1, (5, 240), "ilpm-elis"
    gesture(bench.selector, "node", "w4")
    click(bench, "Identify")

    data = dn.Data({name: DATA[name] for name in DATA.names}, 0.002).crop(50)
    options = {"inputs": ["w1", "w2"], "bandwidth": 60, "degree": 1, "band": (5, 240), "method": "ilpm-elis"}
    wanted = dn.identify(data, SYSTEM.network, "w1 -> w3", orders=(2, 2, 1), detrend=True, **options)
    assert bench.result.parameters.tolist() == wanted.parameters.tolist()
    assert parameters_from(bench.code, elsewhere) == wanted.parameters.tolist()


def test_awkward_names_in_memory_survive_in_a_fresh_process(elsewhere):
    names = dict(zip(["w1", "w2", "w3", "w4", "r1"], AWKWARD, strict=True))
    runs = [SYSTEM.simulate(n, seed=n) for n in (400, 500)]
    bench = dn.Workbench(
        dn.Data([{names.get(n, n): run[n] for n in run.names} for run in runs], 0.1), SYSTEM.network
    )
    for old, new in names.items():
        gesture(bench.editor, "rename", old, new)
    bench.editor.target, bench.orders = (names["w1"], names["w3"]), (2, 2, 1)
    bench.data_page.sample_time.value = "0,5"
    bench.identify()
    assert bench.result.model.sample_time == 0.5
    assert parameters_from(bench.code, elsewhere) == bench.result.parameters.tolist()


@settings(max_examples=30, suppress_health_check=list(HealthCheck))
@given(st.dictionaries(st.text(), st.lists(st.text() | st.floats(allow_nan=False, allow_infinity=False))))
def test_any_text_reads_back_from_code(value):
    assert ast.literal_eval(literal(value)) == value


@pytest.mark.parametrize(
    "change",
    [
        lambda bench: setattr(bench, "bandwidth", 50),
        lambda bench: setattr(bench.data_page.skip, "value", 10),
        lambda bench: setattr(bench.model_page.settings.orders[0], "value", 3),
        lambda bench: gesture(bench.selector, "node", "w4"),
        lambda bench: gesture(bench.editor, "aim", "w2", "w3"),
        lambda bench: bench.columns.choose("r1", "r2"),
    ],
)
def test_a_change_marks_the_result_out_of_date(bench, change):
    bench.identify()
    gesture(bench.editor, "move", "w1", 0, 0)
    assert bench.up_to_date
    change(bench)
    assert not bench.up_to_date
    click(bench, "Save the result")
    assert "Press Identify" in bench.save_page.status.error


def test_the_frf_page_and_the_model_share_their_settings(bench):
    bench.step = "FRF"
    bench.frf_page.lpm.bandwidth = 70
    assert "bandwidth=70" in bench.code
    bench.step, bench.degree = "Inputs", 1
    gesture(bench.selector, "node", "w4")
    bench.step = "FRF"
    wanted = dn.indirect_lpm(DATA, SYSTEM.network, "w1 -> w3", inputs=["w1", "w2"], bandwidth=70, degree=1)
    np.testing.assert_array_equal(bench.frf_page.lpm.frf.response, wanted.frf.response)


def test_without_an_excitation_the_frf_page_leads_on_to_the_model(bench):
    bench.step = "FRF"
    bench.editor.load(dn.Network(["w4 -> w1"]), "w4 -> w1")
    assert bench.frf_page.lpm.layout.display == "none" and not bench.status.error
    click(bench, "Identify without it")
    assert bench.step == "Model" and bench.up_to_date


def test_a_method_gets_only_the_settings_that_it_uses_and_says_so(bench):
    bench.bandwidth = 70
    bench.model_page.settings.main.controls["method"].value = OPTIONS["method"].choices["two-stage"]
    bench.identify()
    assert bench.result.method == "two-stage"
    assert "not use your “Bandwidth”" in bench.model_page.settings.note.value
    assert repeated(bench).parameters.tolist() == bench.result.parameters.tolist()


def test_the_automatic_method_gets_the_settings_of_the_one_that_runs():
    bench = dn.Workbench(DATA, dn.Network(["w4 -> w1"]))
    bench.editor.target, bench.orders, bench.noise_orders = "w4 -> w1", (1, 1, 1), (1, 1)
    bench.identify()
    assert (bench.result.method, bench.result.settings["noise_orders"]) == ("direct", [1, 1])
    gesture(bench.editor, "excite", "w4", "r4")
    bench.identify()
    assert (bench.result.method, bench.result.settings["noise_orders"]) == ("ilpm-iv", None)


def test_errors_leave_the_data_and_the_result(bench):
    bench.identify()
    result = bench.result
    upload(bench.data_page.files.upload, "notes.csv", b"nothing here")
    assert "notes.csv" in bench.data_page.status.error
    assert bench.up_to_date
    gesture(bench.selector, "node", "w2")
    bench.identify()
    assert "w1 -> w2 -> w3 is not blocked" in bench.status.error
    assert bench.result is result


def test_a_file_with_a_gap_can_be_split_from_the_page(bench):
    lines = table(DATA).split(b"\n")
    lines[400] = b"," + lines[400].partition(b",")[2]
    upload(bench.data_page.files.upload, "gap.csv", b"\n".join(lines))
    assert "split" in bench.data_page.status.error
    click(bench, "Apply “Missing values: split there”")
    bench.identify()
    assert bench.data.lengths == (399, 400)
    assert repeated(bench).parameters.tolist() == bench.result.parameters.tolist()


def test_a_file_for_each_sensor_is_joined_and_prepared_from_the_page(bench):
    seconds, signals = np.arange(800) * 0.5, {name: DATA[name].copy() for name in DATA.names}
    signals["w3"][300] += 500
    for name, values in signals.items():
        np.savetxt(f"{name}.csv", np.c_[seconds, values], delimiter=",", header=f"time,{name}", comments="")
    page = bench.data_page
    page.files.path.value = "; ".join(f"{name}.csv" for name in signals)
    click(bench, "Apply “Join files: yes”")
    controls = {widget.description: widget for widget in descendants(page) if hasattr(widget, "description")}
    for label, value in {"Skip": "10 s", "Stop": "-10 s", "Remove spikes": True, "Decimate": 2}.items():
        controls[label].value = value
    wanted = dn.Data(signals, 0.5).crop(20, 780).despike().decimate(2)
    np.testing.assert_array_equal(bench.data["w3"], wanted["w3"])
    assert np.ptp(bench.data["w3"]) < np.ptp(DATA["w3"])
    bench.identify()
    assert repeated(bench).parameters.tolist() == bench.result.parameters.tolist()


def test_the_examples_model_leaves_with_its_network():
    bench = dn.Workbench()
    upload(bench.data_page.files.upload, "rig.csv", table(DATA, list("abcdefg")))
    bench.step = "Model"
    assert (bench.result, bench.model_page.answer.layout.display) == (None, "none")
    assert "Press Identify" in bench.status.value


def test_a_signal_without_a_column_is_sent_to_the_network_page(bench):
    gesture(bench.editor, "rename", "r1", "r_w1")
    bench.identify()
    assert "no column for r_w1" in bench.status.error and "Network page" in bench.status.error


def test_an_upload_never_replaces_an_earlier_one(bench):
    first, second = table(DATA), table(DATA.crop(1))
    for content in first, second, first:
        upload(bench.data_page.files.upload, "run.csv", content)
    stored = {file.name: file.read_bytes() for file in Path("dynnet_data").iterdir()}
    assert stored == {"run.csv": first, "run-2.csv": second}


def test_a_file_is_read_again_once_it_has_changed(bench):
    for start in 0, 100:
        Path("rig.csv").write_bytes(table(DATA.crop(start)))
        bench.data_page.files.path.value = '"rig.csv"'
        click(bench, "Read")
        assert bench.data.lengths == (800 - start,)


def test_columns_are_offered_as_nodes():
    Path("rig.csv").write_bytes(table(DATA))
    bench = dn.Workbench("rig.csv")
    assert (bench.step, bench.result, bench.editor.canvas.columns) == ("Network", None, list(DATA.names))
    gesture(bench.editor, "add_node", "w1")
    assert "w1" not in bench.editor.canvas.columns
    bench.editor.undo()
    assert "w1" in bench.editor.canvas.columns
    bench.step = "Data"
    bench.identify()
    assert "no target" in bench.status.error and bench.step == "Network"


def test_a_remedy_reaches_the_editor_and_can_be_undone():
    network = SYSTEM.network.replace(excitations={"r4": "w4"})
    bench = dn.Workbench(DATA, network, "w1 -> w3")
    assert not bench.selector.verdict.indirect
    click(bench.selector, "Add the proposed excitation")
    assert bench.editor.network == bench.selector.network != network
    assert bench.selector.verdict.indirect
    bench.editor.undo()
    assert bench.selector.network == network


def test_the_result_the_code_and_the_report_are_saved(bench):
    bench.data_page.skip.value = 20
    bench.identify()
    for text in "Save the result", "Save the code", "Write the report":
        click(bench, text)
        assert "Saved" in bench.save_page.status.value
    assert dn.read_result("result.json").parameters.tolist() == bench.result.parameters.tolist()
    assert Path("identify.py").read_text("utf-8") == bench.code
    report = Path("report.html").read_text("utf-8")
    assert f"{bench.result.parameters[0]:.5g}" in report
    program, scope = unescape(re.search("<pre>(import dynnet_nb.*?)</pre>", report, re.DOTALL)[1]), {}
    exec(program.replace("dn.write_report(", "result = dn.identify("), scope)
    assert scope["result"].parameters.tolist() == bench.result.parameters.tolist()


@pytest.mark.parametrize("example", EXAMPLES[1:], ids=lambda example: example.title)
def test_a_measured_example_brings_its_network(bench, measured, example):
    bench.data_page.examples.value = example
    assert (bench.editor.target, bench.columns.missing) == (example.target, [])
    scope = {}
    exec(bench.code.partition("result = ")[0], scope)
    assert scope["network"] == example.network()
    np.testing.assert_array_equal(*(data.stack(bench.data.names) for data in (scope["data"], bench.data)))
