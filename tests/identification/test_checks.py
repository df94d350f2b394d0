import re

import numpy as np
import pytest
from scipy.signal import butter, lfilter

import dynnet_nb as dn
from tests.identification import cases
from tests.identification.cases import ORDERS, TARGET, deviations, failed, run

PAPER = dn.examples.paper()
NOISE = dict(zip(["r1", "r2", "r4"], np.random.default_rng(102).normal(size=(3, 3000)), strict=True))


def excited_by(excitations):
    return dn.identify(PAPER.simulate(seed=0, excitations=excitations), PAPER.network, TARGET, orders=ORDERS)


@pytest.mark.parametrize("method", ["ilpm-iv", "ilpm-elis"])
def test_orders_that_are_too_low_leave_a_correlated_residual(method):
    for seed in range(2):
        assert "residual" in failed(run(PAPER, 3000, seed, orders=(1, 1, 1), method=method))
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
def test_an_unrelated_excitation_is_named(name):
    n = 1000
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


def test_unexcited_frequencies_narrow_the_band_and_draw_no_warning():
    result = excited_by({name: lfilter(*butter(8, 0.7), values) for name, values in NOISE.items()})
    assert result.warnings == []
    assert result.band[0] < 0.05 and 0.34 < result.band[1] < 0.42
    assert not result.frf.determined[result.frf.frequency > 0.45].any()


def test_a_resonance_sharper_than_a_window_troubles_only_the_papers_estimator():
    known = cases.system({TARGET: cases.resonance(0.997, 1.0, 0.1)}, ["w1"], noise=1e-4)
    result = run(known, 1000)
    assert result.warnings == [] and np.abs(deviations(result, known)).max() < 3
    messages = " ".join(run(known, 1000, method="ilpm-elis").warnings)
    (needed,) = re.findall(r"too sharp.*at least (\d+) samples", messages)
    assert "resolution" not in failed(run(known, 2 * int(needed), method="ilpm-elis"))


def test_the_papers_estimator_says_that_steps_do_not_suit_an_lpm():
    known = cases.system({TARGET: ([0, 0.05], [1, -0.95])}, ["w1"], noise=1e-4)
    data = known.simulate(excitations={"r1": np.repeat([0.0, 1.0, 0.3], 200)}, seed=0)
    result = dn.identify(data, known.network, TARGET, method="ilpm-elis")
    (check,) = [check for check in result.checks if "does not suit an LPM" in check.message]
    mended = dn.identify(data, known.network, TARGET, **check.remedy)
    assert mended.warnings == [] and cases.fit(mended, known) > 0.9


def test_a_pole_far_outside_the_band_is_named():
    known = cases.system({TARGET: cases.resonance(0.98, 2.5, 1.0)}, ["w1"], noise=0.0)
    slow = lfilter(*butter(8, 0.04), NOISE["r1"])
    data = known.simulate(excitations={"r1": slow}, seed=0)
    result = dn.identify(data, known.network, TARGET, orders=(1, 2, 1), band=(0.001, 0.02))
    assert "band" in failed(result) and result.band[1] <= 0.02


def test_the_referee_objects_to_a_gain_that_the_weights_took_for_drift():
    """A slow path carries most of the gain. A model without it fits every fast detail."""
    u = np.repeat([0.0, 1.0], [50, 1950])
    y = (
        lfilter([0, 0.2], [1, -0.5], u)
        + lfilter([0, 0.6 / 300], [1, 1 / 300 - 1], u)
        + 1e-3 * NOISE["r1"][:2000]
    )
    data, network = dn.Data({"u": u, "y": y}), dn.Network(["u -> y"])
    low = dn.identify(data, network, "u -> y", orders=(1, 1, 1))
    assert abs(low.model.response(0)) < 0.6
    (check,) = [check for check in low.checks if not check.passed]
    assert not low.validate(data).passed
    mended = dn.identify(data, network, "u -> y", **check.remedy)
    assert mended.warnings == [] and abs(mended.model.response(0)) == pytest.approx(1, abs=0.01)


def test_validation_accepts_the_same_system_and_rejects_a_changed_one():
    result = run(PAPER, 4000)
    changed = PAPER.replace(modules=dict(PAPER.modules) | {("w1", "w3"): ([0, 0.6, 0.05], [1, 1, 0.6])})
    assert all(result.validate(PAPER.simulate(3000, seed=seed)).passed for seed in (1, 2, 3))
    assert not result.validate(changed.simulate(3000, seed=1)).passed
    with pytest.raises(dn.DynnetError, match="sample time"):
        result.validate(PAPER.replace(sample_time=2.0).simulate(500, seed=1))


def test_a_narrow_window_does_not_hide_a_real_excitation():
    assert not any("excitation" in failed(run(PAPER, 500, seed, bandwidth=24)) for seed in range(6))


def test_the_excitations_expose_a_direct_method_under_sensor_noise():
    method = "ebdm"
    noisy = dn.examples.paper(sensor_noise=0.3).simulate(3000, seed=0)
    assert "bias" in failed(dn.identify(noisy, PAPER.network, TARGET, orders=ORDERS, method=method))
    assert run(PAPER, 3000, method=method).warnings == []
    nodes = dn.Data({name: noisy[name] for name in PAPER.network.nodes})
    unchecked = dn.identify(nodes, PAPER.network, TARGET, orders=ORDERS, method=method)
    assert "bias" not in {check.name for check in unchecked.checks}


@pytest.mark.parametrize("method", ["ilpm-iv", "direct"])
def test_orders_from_weak_data_draw_a_warning(method):
    known = cases.system({TARGET: cases.resonance(0.9, 1.0, 0.05)}, ["w1"], noise={"w3": 1})
    poor = [run(known, 1000, seed, orders="auto", method=method) for seed in range(3)]
    assert any(result.orders.na < 2 for result in poor)
    assert all({"orders", "precision"} & failed(result) for result in poor)
    assert run(known, 30_000, orders="auto", method=method).warnings == []
