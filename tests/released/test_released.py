"""A program written against version 0.1.0 keeps working, and its files open whole.

Interfaces are pinned here, and accuracy only loosely: the default estimator is free to improve.
"""

import inspect
import json
import re
import tomllib
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest

import dynnet_nb as dn
from dynnet_nb.cli import main
from dynnet_nb.report.notebooks import notebook_folder
from tests.released import surface
from tests.released.surface import TARGET

FILES = Path(__file__).parent / "files"
SURFACE = json.loads((FILES / "surface.json").read_text())
NAMES = SURFACE.pop("names")
# The released value of each is still accepted.
NEW_DEFAULTS = {"dynnet_nb:identify": {"method", "band"}}
PARAMETERS = {
    "sample_time": 0.01,
    "skip": 10,
    "rename": {"CH1": "w1"},
    "missing": "split",
    "resample": True,
    "time": "t",
    "sheet": None,
    "decimal": ".",
    "encoding": "utf-8",
    "orders": "2,2,1",
    "method": "ilpm-iv",
    "inputs": ["w1", "w2", "w4"],
    "bandwidth": 40,
    "degree": 1,
    "band": "1,45",
    "period": None,
    "domain": "z",
    "stable": True,
    "detrend": True,
    "other_orders": None,
    "noise_orders": None,
}
JSON_KEYS = """target method orders domain sample_time numerator denominator dead_time parameter_names
parameters standard_errors covariance poles zeros modes stable inputs excitations bandwidth warnings
notes"""


def assert_takes_the_same_calls(thing, released, new_defaults=()):
    before = inspect.signature(eval(f"lambda {released[1:-1]}: None")).parameters
    now = inspect.signature(thing).parameters
    open_ended = any(new.kind == new.VAR_KEYWORD for new in now.values())
    for place, (name, old) in enumerate(before.items()):
        if old.kind == old.VAR_KEYWORD:
            assert open_ended, thing
            continue
        assert name in now, f"{thing} lost {name}"
        if old.kind != old.KEYWORD_ONLY:
            assert (list(now)[place], now[name].kind) == (name, old.kind), f"{thing} moved {name}"
        if old.default is not old.empty and name not in new_defaults:
            assert now[name].default == old.default, f"{thing} changed the default of {name}"
    for name in now.keys() - before.keys():
        new = now[name]
        assert new.default is not new.empty or new.kind == new.VAR_KEYWORD, f"{thing} now needs {name}"


@pytest.fixture(scope="module")
def specimens():
    return surface.specimens()


@pytest.fixture
def rig(tmp_path, monkeypatch):
    """The paper's example in run.csv, with w1 under the name CH1, and net.toml."""
    monkeypatch.chdir(tmp_path)
    system = dn.examples.paper()
    data = system.simulate(2000, seed=3)
    header = ",".join(["t", *data.names]).replace("w1", "CH1")
    columns = [0.01 * np.arange(2000), *(data[name] for name in data.names)]
    np.savetxt("run.csv", np.transpose(columns), "%.6f", ",", header=header, comments="")
    system.network.save("net.toml")
    return system.module(TARGET)


@pytest.mark.parametrize("path", NAMES)
def test_a_name_is_at_its_path_and_takes_its_arguments(path):
    thing = resolve_name(path)
    if NAMES[path]:
        assert_takes_the_same_calls(thing, NAMES[path], NEW_DEFAULTS.get(path, ()))


@pytest.mark.parametrize("kind", SURFACE)
def test_an_object_keeps_its_members(specimens, kind):
    assert sorted(SURFACE[kind].keys() - dir(specimens[kind])) == []
    for name, released in SURFACE[kind].items():
        if released:
            assert_takes_the_same_calls(getattr(specimens[kind], name), released)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "ilpm-iv", "band": None, "orders": "auto"},
        {"method": "ilpm-elis", "bandwidth": 60, "degree": 1, "period": None, "stable": True},
        {"method": "direct", "other_orders": {"w2": (1, 1, 1), "w4": (4, 4, 1)}, "noise_orders": (3, 3)},
        {"method": "ebdm"},
        {"method": "two-stage", "detrend": 2},
        {"method": "iv", "inputs": ["w1", "w2", "w4"]},
    ],
    ids=lambda options: options.get("method", "default"),
)
def test_identify_finds_the_module(options):
    system = dn.examples.paper()
    options = {"orders": dn.Orders(2, 2, 1)} | options
    result = dn.identify(system.simulate(2000, seed=0), system.network, ("w1", "w3"), **options)
    assert dn.impulse_fit(result.model, system.module(TARGET)) > 0.6
    assert result.covariance.shape == (len(result.parameters),) * 2
    assert result.method == options.get("method", "ilpm-iv")


def test_a_result_draws_each_plot(specimens):
    assert specimens["result"].plot("orders").data and specimens["result"].plot("bandwidth").data
    for kind in ("bode", "impulse", "poles"):
        assert specimens["result"].plot(kind, truth=specimens["system"].module(TARGET)).data


@pytest.mark.parametrize("name", ["z.json", "s.json"])
def test_a_stored_result_opens_whole(name, tmp_path):
    def assert_holds(new, old, where):
        if isinstance(old, dict):
            for key in old:
                assert_holds(new[key], old[key], f"{where}.{key}")
        elif isinstance(old, list) and old and isinstance(old[0], dict):
            for pair in zip(new, old, strict=True):
                assert_holds(*pair, where)
        else:
            assert new == old, where

    result = dn.read_result(FILES / name)
    assert result.plot().data and "w1 -> w3" in repr(result) and dn.plots.result_html(result)
    assert np.all(np.isfinite(result.magnitude_interval([0.1, 0.2])))
    result.save(tmp_path / name)
    stored, again = (json.loads((folder / name).read_text()) for folder in (FILES, tmp_path))
    assert_holds(again, {key: stored[key] for key in stored if key not in ("format", "written_by")}, name)


def test_a_stored_result_can_be_validated():
    assert dn.read_result(FILES / "z.json").validate(dn.examples.paper().simulate(500, seed=1)).p_value > 1e-6


def test_a_stored_network_opens_whole_and_is_written_as_before():
    written = dn.read_network(FILES / "network.toml").to_toml()
    assert tomllib.loads(written) == tomllib.loads((FILES / "network.toml").read_text())


@pytest.mark.parametrize(
    "flags",
    [
        "--sample-time 0.01 --skip 10 --missing split --resample --time t --decimal . --encoding utf-8 "
        "--method ilpm-iv --inputs w1,w2 w4 --bandwidth 40 --degree 1 --band 1 45 --period none --domain z "
        "--stable --detrend --save result.json --export model.mat",
        "--time none --sample-time 0.01 --no-stable --detrend 2 --bandwidth auto --period auto",
        "--method direct --other-orders w2=1,1,1 --other-orders w4=4,4,1 --noise-orders 3,3",
    ],
    ids=["most", "others", "direct"],
)
def test_the_flags_of_identify(rig, capsys, flags):
    module = ["--network", "net.toml", "--target", TARGET, "--rename", "CH1=w1", "--orders", "2,2,1"]
    assert main(["identify", "run.csv", *module, "--json", *flags.split()]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert set(JSON_KEYS.split()) <= set(answer)
    assert [answer["orders"][name] for name in ("nb", "na", "delay")] == [2, 2, 1]
    assert dn.impulse_fit(dn.TransferFunction(answer["numerator"], answer["denominator"]), rig) > 0.6


def test_the_exit_statuses(rig):
    module = ["--network", "net.toml", "--target", TARGET]
    assert main(["check", *module]) == 0
    assert main(["check", *module, "--inputs", "w1", "w4"]) == 1
    assert main(["report", "run.csv", *module, "--sheet", "one", "-o", "run.csv"]) == 2


def test_the_report_notebook_keeps_its_parameters():
    cells = json.loads((notebook_folder() / "report.ipynb").read_text("utf-8"))["cells"]
    (source,) = (
        "".join(cell["source"]) for cell in cells if "parameters" in cell["metadata"].get("tags", ())
    )
    assert {"data", "network", "target", *PARAMETERS} <= set(re.findall(r"^(\w+) =", source, re.MULTILINE))


@pytest.mark.parametrize("options", [PARAMETERS, {"rename": "CH1=w1"}], ids=["given", "defaults"])
def test_a_copy_of_the_released_report_notebook_runs(rig, options):
    before, after = (FILES / "report_notebook.txt").read_text("utf-8").split('# %% tags=["title"]')
    names = {}
    exec(before, names)
    exec(after, names := names | {"data": "run.csv", "network": "net.toml", "target": TARGET} | options)
    assert dn.impulse_fit(names["result"].model, rig) > 0.6


def test_the_widgets_keep_their_state(specimens):
    data, network = specimens["data"], specimens["network"]
    editor, selector = dn.NetworkEditor(network, TARGET), dn.InputSelector(network, TARGET, ["w1", "w4"])
    assert editor.network == selector.network == network and editor.target == selector.target == ("w1", "w3")
    assert list(selector.inputs) == ["w1", "w4"] and not selector.verdict.indirect
    settings = dn.LPMSettings(data, network, TARGET, bandwidth=40, degree=1)
    assert (settings.bandwidth, settings.degree, settings.frf.bandwidth) == (40, 1, 40)
    assert settings.has_trait("band") and settings.has_trait("frequency")


def test_the_workbench_takes_the_steps_of_the_released_notebook(rig):
    bench = dn.Workbench("run.csv", dn.read_network("net.toml"))
    bench.data_page.sample_time.value = "1/100"
    bench.data_page.skip.value = 100
    bench.columns.choose("w1", "CH1")
    bench.editor.target = TARGET
    bench.identify()
    assert bench.up_to_date and bench.data.sample_time == 0.01
    script = {}
    exec(bench.code, script)
    np.testing.assert_allclose(script["result"].parameters, bench.result.parameters)
    assert dn.impulse_fit(bench.result.model, rig) > 0.6
