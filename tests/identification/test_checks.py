import re

import numpy as np
import pytest
from scipy.signal import butter, lfilter

import dynnet_nb as dn
from tests.identification import cases
from tests.identification.cases import ORDERS, TARGET, deviations, failed, run

PAPER = dn.examples.paper()
NOISE = dict(zip(["r1", "r2", "r4"], np.random.default_rng(0).normal(size=(3, 3000)), strict=True))


def excited_by(excitations):
    return dn.identify(PAPER.simulate(seed=0, excitations=excitations), PAPER.network, TARGET, orders=ORDERS)


@pytest.mark.parametrize("method", ["ilpm-iv", "ilpm-elis"])
def test_orders_that_are_too_low_leave_a_correlated_residual(method):
    for seed in range(3):
        assert "residual" in failed(run(PAPER, 5000, seed, orders=(1, 1, 1), method=method))
        assert run(PAPER, 5000, seed, method=method).warnings == []


def test_orders_that_are_too_high_cancel():
    known = cases.beside(cases.LAG)
    assert sum("cancellation" in failed(run(known, 1000, seed, orders=(3, 3, 1))) for seed in range(6)) >= 5


def test_a_missing_edge_is_noticed():
    known = cases.system({"w2 -> w3": cases.WEAK, "w2 -> w1": ([0, 0.01], [1])}, ["w1", "w2"])
    sketch = known.network.replace(edges=[TARGET, "w2 -> w1"])
    assert failed(dn.identify(known.simulate(3000, seed=0), sketch, TARGET, orders=ORDERS)) >= {"network"}
    bridged = cases.system({"w2 -> w1": cases.LAG}, ["w1", "w2"])
    assert [check.passed for check in run(bridged, 3000).checks if check.name == "network"] == [True]


@pytest.mark.parametrize("name", NOISE)
@pytest.mark.parametrize("n", [500, 3000])
def test_an_unrelated_excitation_is_named(name, n):
    data = PAPER.simulate(n, seed=n)
    signals = {key: data[key] for key in data.names} | {name: NOISE[name][:n]}
    messages = dn.identify(dn.Data(signals), PAPER.network, TARGET, orders=ORDERS).warnings
    assert any(f"by {name} has no detectable effect" in message for message in messages)


def test_a_spare_excitation_may_be_faint_but_not_unrelated():
    known = cases.system({"w2 -> w1": ([0, 1e-4], [1])}, ["w1", "w2"])
    data = known.simulate(3000, seed=5)
    assert dn.identify(data, known.network, TARGET, orders=ORDERS).warnings == []
    swapped = dn.Data({name: data[name] for name in data.names} | {"r2": NOISE["r2"]})
    assert failed(dn.identify(swapped, known.network, TARGET, orders=ORDERS)) == {"excitation"}


def test_a_weak_band_is_named():
    low_pass = {name: lfilter(*butter(8, 0.4), values) for name, values in NOISE.items()}
    (low,) = re.findall(r"too weak from ([\d.]+) to 0.5 Hz", " ".join(excited_by(low_pass).warnings))
    assert 0.2 < float(low) < 0.3


def test_a_collinear_band_is_named():
    messages = excited_by(
        NOISE | {"r1": NOISE["r2"] + lfilter(*butter(8, 0.4, "high"), NOISE["r1"])}
    ).warnings
    (high,) = re.findall(r"r1, r2 is nearly collinear from [\d.]+ to ([\d.]+) Hz", " ".join(messages))
    assert 0.1 < float(high) < 0.2


def test_a_sharp_resonance_asks_for_a_record_that_is_long_enough():
    known = cases.system({TARGET: cases.resonance(0.997, 1.0, 0.1)}, ["w1"], noise=1e-4)
    (needed,) = re.findall(r"too sharp.*at least (\d+) samples", " ".join(run(known, 1000).warnings))
    assert run(known, int(1.1 * int(needed))).warnings == []


def test_a_fit_that_stops_early_says_so(monkeypatch):
    from scipy import optimize

    real = optimize.leastsq
    monkeypatch.setattr(optimize, "leastsq", lambda *args, **options: real(*args, **options | {"maxfev": 2}))
    assert "convergence" in failed(run(PAPER, 500, method="ilpm-elis"))


def test_validation_accepts_the_same_system_and_rejects_a_changed_one():
    result = run(PAPER, 4000)
    changed = PAPER.replace(modules=dict(PAPER.modules) | {("w1", "w3"): ([0, 0.6, 0.05], [1, 1, 0.6])})
    assert all(result.validate(PAPER.simulate(3000, seed=seed)).passed for seed in (1, 2, 3))
    assert not result.validate(changed.simulate(3000, seed=1)).passed
    with pytest.raises(dn.DynnetError, match="sample time"):
        result.validate(PAPER.replace(sample_time=2.0).simulate(500, seed=1))


def test_a_narrow_window_does_not_hide_a_real_excitation():
    assert not any("excitation" in failed(run(PAPER, 500, seed, bandwidth=24)) for seed in range(6))


@pytest.mark.parametrize("method", ["direct", "ebdm"])
def test_the_excitations_expose_a_direct_method_under_sensor_noise(method):
    noisy = dn.examples.paper(sensor_noise=0.3).simulate(3000, seed=0)
    assert "bias" in failed(dn.identify(noisy, PAPER.network, TARGET, orders=ORDERS, method=method))
    assert run(PAPER, 3000, method=method).warnings == []
    nodes = dn.Data({name: noisy[name] for name in PAPER.network.nodes})
    unchecked = dn.identify(nodes, PAPER.network, TARGET, orders=ORDERS, method=method)
    assert "bias" not in {check.name for check in unchecked.checks}


def test_the_bias_check_picks_out_two_stage_fits_that_are_far_off():
    results = [run(PAPER, 500, seed, method="two-stage") for seed in range(20)]
    errors = [np.abs(deviations(result, PAPER)).max() for result in results if "bias" in failed(result)]
    assert errors
    assert min(errors) > 3


@pytest.mark.parametrize("method", ["ilpm-iv", "direct"])
def test_orders_from_weak_data_draw_a_warning(method):
    known = cases.system({TARGET: cases.resonance(0.9, 1.0, 0.05)}, ["w1"], noise={"w3": 1})
    poor = [run(known, 1000, seed, orders="auto", method=method) for seed in range(6)]
    assert any(result.orders.na < 2 for result in poor)
    assert all("orders" in failed(result) for result in poor)
    assert run(known, 30_000, orders="auto", method=method).warnings == []
