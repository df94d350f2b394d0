"""Measurements as rigs really deliver them."""

import numpy as np
import pytest
from scipy.signal import lfilter

import dynnet_nb as dn
from dynnet_nb.methods import METHODS
from tests.identification.cases import LAG, ORDERS, TARGET, deviations, failed, run, system

PAPER = dn.examples.paper(process_noise=0.1)
N = 1500
RECORD = PAPER.simulate(N, seed=4)
SIGNALS = {name: RECORD[name] for name in RECORD.names}
EXCITATIONS = {name: SIGNALS[name] for name in PAPER.network.excitations}
RAMP = np.linspace(0, 1, N)


def identify(signals, sample_time=1.0, **options):
    return dn.identify(dn.Data(signals, sample_time), PAPER.network, TARGET, **{"orders": ORDERS} | options)


@pytest.fixture(scope="module", params=["ilpm-iv", "ilpm-elis"])
def clean(request):
    return identify(SIGNALS, method=request.param)


def test_offsets_change_nothing(clean):
    result = identify({name: values + 1e6 for name, values in SIGNALS.items()}, method=clean.method)
    np.testing.assert_allclose(result.parameters, clean.parameters, atol=1e-5)
    assert result.warnings == []


@pytest.mark.parametrize(("factor", "sample_time"), [(1e-9, 1e-6), (1e9, 3600)])
def test_units_only_scale_the_model(clean, factor, sample_time):
    scaled = {"w3": SIGNALS["w3"] * factor, "w2": SIGNALS["w2"] / factor, "r4": SIGNALS["r4"] * factor}
    result = identify(SIGNALS | scaled, sample_time, method=clean.method)
    gain = np.array([factor, factor, 1, 1])
    np.testing.assert_allclose(result.parameters / gain, clean.parameters, atol=1e-4)
    np.testing.assert_allclose(result.standard_errors / gain, clean.standard_errors, rtol=1e-2)
    assert result.model.modes[0].frequency * sample_time == pytest.approx(
        clean.model.modes[0].frequency, rel=1e-4
    )
    assert result.warnings == []


@pytest.mark.parametrize("kind", [np.float32, np.int32, np.uint16])
def test_number_types_change_nothing_and_the_callers_arrays_stay(clean, kind):
    counts = {name: np.round(4000 * values + 32768).astype(kind)[None] for name, values in SIGNALS.items()}
    before = {name: values.copy() for name, values in counts.items()}
    np.testing.assert_allclose(identify(counts, method=clean.method).parameters, clean.parameters, atol=2e-3)
    np.testing.assert_equal(counts, before)


@pytest.mark.parametrize("size", [10, 1e6])
def test_a_start_far_from_rest_changes_little(clean, size):
    kick = np.random.default_rng(0).normal(size=(3, 50)) * size
    wound_up = {name: np.r_[first, EXCITATIONS[name]] for name, first in zip(EXCITATIONS, kick, strict=True)}
    data = PAPER.simulate(seed=5, excitations=wound_up).crop(50)
    result = dn.identify(data, PAPER.network, TARGET, orders=ORDERS, method=clean.method)
    assert np.abs(deviations(result, PAPER)).max() < 4
    assert np.all(result.standard_errors < 1.6 * clean.standard_errors)
    assert result.warnings == []


def test_a_burst_of_excitation_is_not_taken_for_a_start_far_from_rest():
    burst = {name: 100 * values * (RAMP < 0.2) for name, values in EXCITATIONS.items()}
    result = dn.identify(PAPER.simulate(seed=5, excitations=burst), PAPER.network, TARGET, orders=ORDERS)
    assert not any("left out" in note for note in result.notes)
    np.testing.assert_allclose(result.parameters, [1, 0.05, 1, 0.6], atol=0.01)


def test_drift_is_removed_on_request(clean):
    drifting = SIGNALS | {"w3": SIGNALS["w3"] + 2000 * RAMP, "w1": SIGNALS["w1"] - 900 * RAMP}
    result = identify(drifting, detrend=True, method=clean.method)
    assert np.all(np.abs(result.parameters - clean.parameters) < 0.2 * clean.standard_errors)
    assert result.warnings == []


def test_drift_needs_no_option():
    result = identify(SIGNALS | {"w3": SIGNALS["w3"] + 50 * RAMP, "w1": SIGNALS["w1"] - 50 * RAMP})
    assert result.warnings == [] and np.abs(deviations(result, PAPER)).max() < 3


def test_detrend_does_not_take_a_step_for_a_trend():
    u = np.repeat([0.0, 1.0], [300, 500])
    y = lfilter([0, 0.1], [1, -0.95], u) + np.linspace(0, 3, 800) + 0.01 * SIGNALS["r1"][:800]
    result = dn.identify(dn.Data({"u": u, "y": y}), dn.Network(["u -> y"]), "u -> y", detrend=True)
    assert result.warnings == [] and abs(result.model.response(0)) == pytest.approx(2, rel=0.01)


@pytest.mark.parametrize(
    ("r1", "message"),
    [
        (np.sin(0.4 * np.arange(N)), "'r1' is a single sine"),
        (np.ones(N), "'r1' is constant"),
        (EXCITATIONS["r2"], "'r1' and 'r2' are identical"),
    ],
)
def test_a_missing_excitation_is_refused(r1, message):
    with pytest.raises(dn.DynnetError, match=message):
        identify(SIGNALS | {"r1": r1})


def test_a_dead_sensor_is_refused():
    with pytest.raises(dn.DynnetError, match="'w2' is constant"):
        identify(SIGNALS | {"w2": np.zeros(N)})


def test_a_short_record_is_refused_with_the_length_that_works():
    with pytest.raises(dn.DynnetError, match="at least 27 samples"):
        identify({name: values[:26] for name, values in SIGNALS.items()})
    assert "precision" in failed(identify({name: values[:27] for name, values in SIGNALS.items()}))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("delay", [N // 2, N - 1, N + 1])
def test_a_delay_that_the_record_cannot_show_is_refused(method, delay):
    with pytest.raises(dn.DynnetError, match=f"delay of {delay} samples"):
        identify(SIGNALS, method=method, orders=(2, 2, delay))


def test_periodic_data_show_a_delay_of_most_of_a_period():
    r = np.tile(np.random.default_rng(0).standard_normal(64), 8)
    noise = 0.01 * np.random.default_rng(1).standard_normal((2, len(r)))
    data = dn.Data({"r": r, "u": r + noise[0], "y": 2 * np.roll(r, 40) + noise[1]})
    network = dn.Network(["u -> y"], excitations={"r": "u"})
    result = dn.identify(data, network, "u -> y", orders=(1, 0, 40))
    np.testing.assert_allclose(result.parameters, 2, atol=0.01)


def looped(delay):
    late = [0] * delay + [0.4], [1, -0.6]
    return system(
        {TARGET: late, "w3 -> w1": ([0, -0.3], [1]), "w2 -> w3": LAG, "w1 -> w2": LAG},
        ["w1", "w2"],
        noise=0.1,
    )


def test_a_long_delay_in_a_loop_leaves_no_bias():
    result = run(looped(400), 2000)
    assert np.abs(deviations(result, looped(400))).max() < 3
    assert result.warnings == []


def test_a_long_delay_in_a_loop_leaves_the_two_stage_method_no_bias_either():
    result = run(looped(100), 10000, method="two-stage")
    assert np.abs(deviations(result, looped(100))).max() < 3
    assert result.warnings == []


def test_clipping_and_a_spike_are_named():
    spiked = SIGNALS["w1"] + 30 * (np.arange(N) == 700)
    messages = identify(SIGNALS | {"w3": np.clip(SIGNALS["w3"], -1.2, 1.2), "w1": spiked}).warnings
    assert any("w3" in message and "clip" in message for message in messages)
    assert any("w1" in message and "spike" in message and "700" in message for message in messages)
