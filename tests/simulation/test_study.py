"""`monte_carlo`: its table, its checkpoints, and the same estimates wherever it runs."""

import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest

import dynnet_nb as dn
from dynnet_nb import parallel
from dynnet_nb.plots.study import plot_study, plot_sweep
from dynnet_nb.studies.checkpoint import fingerprint

NETWORK = dn.Network(["u -> y"], excitations={"r": "u"})
SYSTEM = dn.System(NETWORK, {"u -> y": ([0, 0.5], [1, -0.7])}, 0.1)
TRUTH = SYSTEM.module("u -> y")


def least_squares(data, network, target, ridge=0.0):
    u, y = (data[name] for name in target)
    past = np.column_stack([u[:-1], -y[:-1]])
    b, a = np.linalg.solve(past.T @ past + ridge * np.eye(2), past.T @ y[1:])
    return [0, b], [1, a]


def study(estimators=(least_squares,), system=SYSTEM, **options):
    return dn.monte_carlo(system, "u -> y", estimators, **{"samples": 200, "runs": 4, "n_jobs": 1} | options)


def assert_same(first, second):
    pd.testing.assert_frame_equal(first.drop(columns="seconds"), second.drop(columns="seconds"), rtol=1e-9)


def test_each_row_can_be_repeated_by_hand():
    table = study(
        {"mine": least_squares, "default": {}, "high": {"method": "iv", "orders": (2, 1, 1)}}, seed=7
    )
    assert table["estimator"].tolist() == ["mine"] * 4 + ["default"] * 4 + ["high"] * 4
    assert not table["failed"].any() and (table["seconds"] > 0).all()
    rows, data = table.set_index(["estimator", "run"]), SYSTEM.simulate(200, seed=[7, 2])
    result = dn.identify(data, NETWORK, "u -> y", orders=(1, 1, 1))
    expected = [dn.impulse_fit(result.model, TRUTH), *result.parameters, *result.standard_errors]
    assert rows.loc[("default", 2), ["fit", "b1", "a1", "b1_se", "a1_se"]].tolist() == pytest.approx(expected)
    assert rows.loc[("mine", 2), "b1"] == least_squares(data, NETWORK, ("u", "y"))[0][1]
    assert rows["b2"].notna().tolist() == [False] * 8 + [True] * 4 and rows.loc["mine", "b1_se"].isna().all()


def test_a_failed_run_is_recorded_and_the_rest_go_on():
    def moody(data, network, target):
        if data["r"][0] > 0:
            raise RuntimeError("not today")
        return TRUTH

    table = study({"moody": moody, "nonsense": lambda *_: 3, "nan": lambda *_: ([np.nan], [1])}, runs=8)
    unlucky = [bool(SYSTEM.simulate(200, seed=[0, run])["r"][0] > 0) for run in range(8)]
    assert 0 < sum(unlucky) < 8 and table["failed"].tolist() == unlucky + [True] * 16
    assert set(table["reason"][:8]) == {"", "RuntimeError: not today"} and "returned 3" in table["reason"][8]
    assert table["fit"].isna().tolist() == table["failed"].tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimators": ["drect"]}, "Did you mean 'direct'"),
        ({"estimators": {"a": {"bandwith": 3}}}, "Did you mean 'bandwidth'"),
        ({"estimators": ["iv", {"method": "iv"}]}, "Two estimators"),
        ({"estimators": []}, "no estimators"),
        ({"estimators": {"a": 3}}, "Give a method's name"),
        ({"runs": 0}, "runs=0"),
        ({"samples": 2.5}, "samples=2.5"),
        ({"settle": -1}, "settle=-1"),
        ({"system": NETWORK}, "Give a System"),
        ({"client": 8786}, "not a Dask client"),
    ],
)
def test_mistakes_are_refused_before_any_run(options, message):
    with pytest.raises(dn.DynnetError, match=message):
        study(**options)


def test_an_interrupted_study_resumes_and_can_grow(tmp_path):
    calls, path = tmp_path / "calls.txt", tmp_path / "study.json"
    calls.touch()

    def interrupted(data, network, target):
        calls.write_text(calls.read_text() + ".")
        if calls.read_text() == "...":
            raise KeyboardInterrupt
        return least_squares(data, network, target)

    with pytest.raises(KeyboardInterrupt):
        study({"mine": interrupted}, checkpoint=path)
    assert_same(study({"mine": interrupted}, checkpoint=path), study({"mine": least_squares}))
    assert len(calls.read_text()) == 5
    grown = study({"mine": interrupted, "iv": "iv"}, runs=5, checkpoint=path)
    assert_same(grown, study({"mine": least_squares, "iv": "iv"}, runs=5))
    assert len(study({"mine": interrupted}, runs=2, checkpoint=path)) == 2
    assert len(calls.read_text()) == 6 and len(json.loads(path.read_text())["rows"]) == 10


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"seed": 1}, "seed"),
        ({"samples": 201}, "samples"),
        ({"system": SYSTEM.replace(sensor_noise=0.1)}, "system"),
        ({"excitations": {"r": np.arange(200.0)}}, "excitations"),
        ({"estimators": {"mine": partial(least_squares, ridge=2.0)}}, "estimator 'mine'"),
        ({"estimators": {"mine": lambda *_: TRUTH}}, "estimator 'mine'"),
    ],
)
def test_a_checkpoint_of_another_study_is_refused_and_kept(tmp_path, change, named):
    options = {
        "estimators": {"mine": partial(least_squares, ridge=1.0)},
        "checkpoint": tmp_path / "study.json",
    }
    study(**options)
    before = options["checkpoint"].read_bytes()
    with pytest.raises(dn.DynnetError, match=f"differs in: {named}"):
        study(**options | change)
    assert options["checkpoint"].read_bytes() == before


@pytest.mark.parametrize("content", ["my notes", "[1, 2]", '{"kind": "other"}'])
def test_another_file_is_not_overwritten(tmp_path, content):
    (tmp_path / "notes.json").write_text(content)
    with pytest.raises(dn.DynnetError, match="not a checkpoint"):
        study(checkpoint=tmp_path / "notes.json")
    assert (tmp_path / "notes.json").read_text() == content


def test_fingerprints_hold_across_processes_and_see_what_a_function_captures():
    def make(gain):
        return lambda: gain

    assert fingerprint(make(1)) == fingerprint(make(1)) != fingerprint(make(2))
    assert fingerprint(make([1])) != fingerprint(make([2]))
    code = (
        "import dynnet_nb as dn; from dynnet_nb.studies.checkpoint import fingerprint;"
        "system = dn.examples.random_system(6, seed=0, correlated=1);"
        "print(fingerprint([system, lambda x: x in {'a', 'b', 'c'}]))"
    )
    here = fingerprint([dn.examples.random_system(6, seed=0, correlated=1), lambda x: x in {"a", "b", "c"}])
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == here


def test_two_processes_give_the_same_estimates():
    estimators = {"default": {}, "mine": lambda data, *_: ([0, data["y"].std()], [1])}
    assert_same(study(estimators, n_jobs=2), study(estimators))


def test_a_crashed_process_is_reported():
    with pytest.raises(dn.DynnetError, match="worker process died"):
        study([lambda *_: os._exit(1)], n_jobs=2)


def test_a_dask_cluster_gives_the_same_estimates_also_when_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    folder = str(tmp_path)

    def held(data, network, target):
        """Wait in the middle of a run until the test has killed a worker."""
        with open(f"{folder}/{os.getpid()}.busy", "w"):  # noqa: PTH123
            while not os.path.exists(f"{folder}/go"):  # noqa: PTH110
                time.sleep(0.02)
        return dn.identify(data, network, target, orders=(1, 1, 1))

    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": folder}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
        ThreadPoolExecutor(1) as background,
    ):
        victim = next(iter(client.run(os.getpid).values()))
        running = background.submit(study, {"ilpm-iv": held}, runs=8, client=client)
        try:
            deadline = time.monotonic() + 120
            while not (tmp_path / f"{victim}.busy").exists():
                assert time.monotonic() < deadline and not running.done()
                time.sleep(0.02)
            os.kill(victim, 9)
        finally:
            (tmp_path / "go").touch()
        expected = study(["ilpm-iv"], runs=8)
        assert_same(running.result(120), expected)
        # More runs than are queued at once, by address.
        quick = {"mine": lambda data, *_: ([0, data["y"].std()], [1])}
        assert_same(study(quick, runs=40, client=cluster.scheduler_address), study(quick, runs=40))
        data = SYSTEM.simulate(200, seed=[0, 0])
        found = dn.identify_all(data, NETWORK, orders=(1, 1, 1), client=client)
        assert found["u -> y"].parameters == pytest.approx(expected.loc[0, ["b1", "a1"]].tolist())


def test_an_address_without_a_scheduler_is_reported(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(dn.DynnetError, match="No Dask scheduler answers"):
            study(client=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


def test_the_figures_show_the_table():
    table = study({"<b>": least_squares, "broken": lambda *_: None}, runs=5)
    rows = table[~table["failed"]]
    fits = plot_study(table)
    assert fits.data[0].y == pytest.approx(rows["fit"].to_numpy())
    assert fits.data[0].name == "&lt;b&gt;" and "5 failed" in fits.layout.title.text
    assert plot_study(table, "parameters", TRUTH).data[1].y == pytest.approx(rows["a1"].to_numpy())
    bias = plot_study(table, "bias", TRUTH).data[0]
    assert (bias.y[0], bias.error_y.array[0]) == pytest.approx((rows["b1"].mean() - 0.5, rows["b1"].std()))
    error = plot_study(table, "response", TRUTH).data[-1]
    models = [dn.TransferFunction([0, b], [1, a]) for b, a in zip(rows["b1"], rows["a1"], strict=True)]
    mean = np.mean([model.response(error.x) for model in models], axis=0)
    assert error.y == pytest.approx(20 * np.log10(np.abs(mean - TRUTH.response(error.x))))
    sweep = plot_sweep(pd.concat([table.assign(level=1), table.assign(level=2, fit=0.5)]), "level")
    assert sweep.data[1].y == pytest.approx([rows["fit"].median(), 0.5])
    with pytest.raises(dn.DynnetError, match="needs the true module"):
        plot_study(table, "bias")
