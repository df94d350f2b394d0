"""The direct, Empirical Bayes, two-stage and instrumental-variable methods, on systems that we know."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dynnet_nb as dn
from tests.identification.cases import deviations, failed, orders_of
from tests.methods.toolbox import TRUE_ORDERS, timeseries_toolbox

DIRECT, INDIRECT = ("direct", "ebdm"), ("two-stage", "iv")
each_method = pytest.mark.parametrize("method", DIRECT + INDIRECT)
# For what the core does alike for all of them.
each_kind = pytest.mark.parametrize("method", ["ebdm", "iv"])
PAPER, G31 = "w1 -> w3", dn.Orders(2, 2, 1)
LOOP = dn.Network(["u -> y", "y -> u"], excitations={"r": "u"})
FIRST_ORDER = dn.Orders(1, 1, 1)


def loop(forward=([0, 0.5], [1, -0.7]), back=([0, -0.3], [1]), noise=0.1, **more):
    return dn.System(
        LOOP, {"u -> y": forward, "y -> u": back}, noise, noise_filters={"y": ([1], [1, -0.5])}, **more
    )


def recovers(system, data, target, orders, method, within, **options):
    """Check that the truth lies within 4 standard errors, that these are small, and return the result."""
    result = dn.identify(data, system.network, target, orders=orders, method=method, **options)
    error = result.parameters - system.module(target).parameters(orders)
    assert np.all(np.abs(error) < 4 * result.standard_errors), (error, result.standard_errors)
    assert np.all(result.standard_errors < within)
    return result


@each_method
def test_noise_free_data_give_the_exact_module(method):
    system = loop(([0, 1, 0.05], [1, 1, 0.6]), ([0, 0.2], [1]), noise=0)
    result = dn.identify(system.simulate(400, seed=0), LOOP, "u -> y", orders=G31, method=method)
    assert result.parameters == pytest.approx([1, 0.05, 1, 0.6], abs=1e-3)
    assert not result.warnings


@each_kind
def test_experiments_with_own_offsets_and_starts_are_not_joined(method):
    system = dn.examples.paper(process_noise=0.02)
    data = system.simulate(1100, seed=1)
    parts = [
        {name: data[name][a:b] + a for name in data.names} for a, b in ((700, 1100), (0, 300), (400, 651))
    ]
    recovers(system, dn.Data(parts), PAPER, G31, method, 0.05)
    backwards, forwards = (
        dn.identify(dn.Data(order), system.network, PAPER, orders=G31, method=method)
        for order in (parts[::-1], parts)
    )
    assert np.all(np.abs(backwards.parameters - forwards.parameters) < 0.3 * forwards.standard_errors)


@each_kind
def test_a_start_far_from_rest_does_no_harm(method):
    system, kick = loop(), np.r_[1e4, np.zeros(802)]
    data = system.simulate(800, seed=2)
    decay = loop(noise=0).simulate(excitations={"r": kick})
    recovers(
        system, dn.Data({n: data[n] + decay[n][3:] for n in data.names}), "u -> y", FIRST_ORDER, method, 0.03
    )


@each_kind
@settings(max_examples=2)
@given(powers=st.tuples(*[st.integers(-9, 9)] * 3), offset=st.floats(-1e3, 1e3))
def test_units_and_offsets_change_only_the_gain(method, powers, offset):
    network = dn.Network(["u -> y", "y -> u"], filtered_excitations={"r": "u"})
    data, scale = loop().simulate(300, seed=3), dict(zip("uyr", 10.0 ** np.array(powers), strict=True))
    scaled = dn.Data({name: (data[name] + offset) * scale[name] for name in scale}, 0.01)
    plain, other = (
        dn.identify(d, network, "u -> y", orders=FIRST_ORDER, method=method) for d in (data, scaled)
    )
    gain = np.array([scale["y"] / scale["u"], 1])
    assert other.parameters / gain == pytest.approx(plain.parameters, abs=1e-3)
    assert other.standard_errors / gain == pytest.approx(plain.standard_errors, rel=0.05)
    assert other.model.sample_time == 0.01


@each_method
def test_direct_feedthrough_in_the_target_and_beside_it(method):
    network = dn.Network(["a -> y", "b -> y", "a -> b", "y -> a"], excitations={"ra": "a", "rb": "b"})
    modules = {"a -> y": ([0.8, 0.3], [1, -0.5]), "b -> y": 0.7, "a -> b": 0.6, "y -> a": ([0, -0.2], [1])}
    system = dn.System(network, modules, 0.1)
    recovers(system, system.simulate(800, seed=4), "a -> y", dn.Orders(2, 1, 0), method, 0.04)


@each_kind
def test_long_delays_and_a_resonant_neighbour(method):
    network = dn.Network(["a -> y", "b -> y", "a -> b", "y -> a"], excitations={"ra": "a", "rb": "b"})
    modules = {
        "a -> y": ([0] * 12 + [1], [1, -0.5]),
        "b -> y": ([0] * 25 + [0.3, 0.2], [1, -1.2, 0.9]),
        "a -> b": ([0, 0.5], [1]),
        "y -> a": ([0, 0.05], [1]),
    }
    system = dn.System(network, modules, 0.1)
    result = recovers(system, system.simulate(1500, seed=5), "a -> y", dn.Orders(1, 1, 12), method, 0.02)
    assert not result.warnings


@each_method
def test_an_excitation_that_bypasses_the_inputs_is_modelled(method):
    network = LOOP.replace(filtered_excitations={"d": "y"})
    modules = {"u -> y": ([0, 0.5], [1, -0.5]), "y -> u": ([0, 0.5], [1])}
    system = dn.System(network, modules, 0.01, excitation_filters={"d": ([1, 0.5], [1, -0.6])})
    # As noise, d would leave standard errors of 0.03.
    recovers(system, system.simulate(1000, seed=6), "u -> y", FIRST_ORDER, method, 0.01)


@pytest.mark.parametrize("method", INDIRECT)
@pytest.mark.parametrize(
    ("edges", "excitations"),
    [
        (["a -> y", "b -> y"], {"ra": "a"}),
        (["a -> y", "b -> y", "c -> y", "b -> a", "b -> c"], {"ra": "a", "rb": "b"}),
    ],
)
def test_fewer_excitations_than_inputs(method, edges, excitations):
    network = dn.Network(edges, excitations=excitations)
    system = dn.System(network, {e: ([0, 0.5], [1, -0.15 * k]) for k, e in enumerate(edges, 1)}, 0.1)
    inputs = [edge[0] for edge in edges if edge.endswith("y")]
    recovers(system, system.simulate(1000, seed=7), "a -> y", FIRST_ORDER, method, 0.05, inputs=inputs)


@pytest.mark.parametrize("method", INDIRECT)
def test_an_excitation_that_arrives_late(method):
    network = dn.Network(["u -> y"], filtered_excitations={"r": "u"})
    late = {"r": ([0] * 40 + [1], [1, -0.3])}
    system = dn.System(network, {"u -> y": ([0, 1], [1, -0.5])}, 0.1, excitation_filters=late)
    assert not recovers(system, system.simulate(1000, seed=8), "u -> y", FIRST_ORDER, method, 0.02).warnings


@each_kind
def test_a_slow_resonance(method):
    system = loop(([0, 0.001, 0.001], [1, -1.985, 0.99]), ([0, -0.1], [1]), noise=0.001)
    result = recovers(system, system.simulate(3000, seed=9), "u -> y", G31, method, 0.002)
    assert dn.impulse_fit(result.model, system.module("u -> y")) > 0.9


@each_kind
def test_an_unstable_target_is_found_and_forcing_it_stable_is_flagged(method):
    system = loop(([0, 0.5], [1, -1.2]), ([0, -0.6], [1]))
    data = system.simulate(800, seed=10)
    assert not recovers(system, data, "u -> y", FIRST_ORDER, method, 0.02).model.stable
    forced = dn.identify(data, LOOP, "u -> y", orders=FIRST_ORDER, method=method, stable=True)
    assert forced.model.stable and any(check.remedy.get("stable", True) is None for check in forced.checks)


@each_method
def test_too_low_orders_are_flagged(method):
    data = loop(([0, 1, 0.05], [1, 1, 0.6]), ([0, 0.2], [1])).simulate(800, seed=11)
    result = dn.identify(data, LOOP, "u -> y", orders=FIRST_ORDER, method=method)
    assert "residual" in failed(result)


@pytest.mark.parametrize("method", INDIRECT)
def test_a_weak_excitation_is_flagged(method):
    data = loop(excitation_variance=1e-4).simulate(500, seed=12)
    result = dn.identify(data, LOOP, "u -> y", orders=FIRST_ORDER, method=method)
    assert "excitation" in failed(result)


@each_method
def test_sensor_noise_biases_only_the_direct_methods(method):
    system = loop(sensor_noise={"u": 0.5})
    data = system.simulate(2000, seed=13)
    if method in INDIRECT:
        recovers(system, data, "u -> y", FIRST_ORDER, method, 0.03)
        return
    result = dn.identify(data, LOOP, "u -> y", orders=FIRST_ORDER, method=method)
    assert result.model.numerator[1] < 0.4
    assert "bias" in failed(result)


@pytest.mark.parametrize("method", DIRECT)
def test_direct_methods_need_no_excitation_and_warn_of_a_confounder(method):
    system = dn.System(LOOP.replace(excitations={}), loop().modules, 1.0)
    data = system.simulate(1000, seed=14)
    assert not recovers(system, data, "u -> y", FIRST_ORDER, method, 0.06).warnings
    confounded = system.network.replace(correlated_noise=[["u", "y"]])
    result = dn.identify(data, confounded, "u -> y", orders=FIRST_ORDER, method=method)
    assert any("confound" in warning for warning in result.warnings)


@each_method
@pytest.mark.parametrize("option", [{"period": None}, {"bandwidth": 30}])
def test_an_option_that_is_not_honoured_is_refused(method, option):
    with pytest.raises(dn.DynnetError, match="cannot honour"):
        dn.identify(loop().simulate(200, seed=0), LOOP, "u -> y", orders=FIRST_ORDER, method=method, **option)


@each_method
def test_a_record_too_short_for_its_orders_or_delay_is_refused(method):
    data = loop().simulate(100, seed=0)
    with pytest.raises(dn.DynnetError, match="delay of 60 samples"):
        dn.identify(data, LOOP, "u -> y", orders=(1, 1, 60), method=method)
    with pytest.raises(dn.DynnetError, match="100 parameters"):
        dn.identify(data, LOOP, "u -> y", orders=(50, 50, 1), method=method)


@pytest.mark.parametrize("method", ["direct", "iv"])
def test_given_orders_are_used_in_place_of_chosen_ones(method):
    system = dn.examples.paper(process_noise=0.02)
    data, others = system.simulate(600, seed=15), TRUE_ORDERS["other_orders"]
    right = recovers(system, data, PAPER, G31, method, 0.06, other_orders=others)
    assert {name: orders_of(right.others[name]) for name in others} == {
        k: dn.Orders(*v) for k, v in others.items()
    }
    wrong = dn.identify(
        data, system.network, PAPER, orders=G31, method=method, other_orders=others | {"w4": (1, 0, 3)}
    )
    assert wrong.warnings and not right.warnings


@each_kind
def test_error_bars_match_the_spread(method):
    study = dn.monte_carlo(loop(), "u -> y", [method], samples=300, runs=15, n_jobs=1)
    scores = np.array([(study["b1"] - 0.5) / study["b1_se"], (study["a1"] + 0.7) / study["a1_se"]])
    assert 0.6 < np.sqrt(np.mean(scores**2)) < 1.4


def test_the_two_stage_method_is_right_or_warns_of_its_first_stage():
    system = dn.examples.paper(process_noise=0.02)
    result = dn.identify(system.simulate(600, seed=15), system.network, PAPER, orders=G31, method="two-stage")
    assert np.abs(deviations(result, system)).max() < 4 or "bias" in failed(result)


def test_direct_is_as_good_as_timeseries_toolbox():
    estimators = {"ours": {"method": "direct", **TRUE_ORDERS}, "theirs": timeseries_toolbox}
    study = dn.monte_carlo(dn.examples.paper(), PAPER, estimators, samples=500, runs=10, n_jobs=1)
    assert not study["failed"].any(), study["reason"].max()
    ours, theirs = (study[study["estimator"] == label].set_index("run") for label in estimators)
    assert ours["fit"].median() > theirs["fit"].median() - 0.02
    # Ours fits the noise filter to a smoothed spectrum and not jointly, so the two optima are not the same.
    assert np.median(np.abs(ours["b1"] - theirs["b1"]) / ours["b1_se"]) < 1
