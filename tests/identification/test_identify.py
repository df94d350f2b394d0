import numpy as np
import pytest
from scipy.signal import cont2discrete

import dynnet_nb as dn
from tests.identification import cases
from tests.identification.cases import ORDERS, TARGET, deviations, failed, fit, run

PAPER = dn.examples.paper()
BOTH = pytest.mark.parametrize("method", ["ilpm-iv", "ilpm-elis"])


def test_noise_free_data_give_the_true_parameters():
    result = run(dn.examples.paper(process_noise=0), 1500)
    np.testing.assert_allclose(result.parameters, [1, 0.05, 1, 0.6], atol=1e-3)
    assert result.warnings == []


def test_the_default_needs_no_further_argument():
    result = dn.identify(PAPER.simulate(5000, seed=0), PAPER.network, ("w1", "w3"))
    assert (result.method, sorted(result.inputs)) == ("ilpm-iv", ["w1", "w2", "w4"])
    assert result.frf.response.shape == (2499, 1, 1)
    assert fit(result, PAPER) > 0.92
    assert result.warnings == []
    assert result.order_table[0].orders == result.orders
    assert repr(result.model).split(") / (")[1][:-1] in repr(result)


@BOTH
@pytest.mark.parametrize("name", cases.STRUCTURES)
def test_handles_each_structure(name, method):
    known = cases.STRUCTURES[name]
    result = run(known, 8000, method=method)
    assert fit(result, known) > 0.95
    assert np.abs(deviations(result, known)).max() < 4
    assert result.warnings == []


@pytest.mark.parametrize(("name", "noise"), [*((name, 0.3) for name in cases.NEIGHBOURS), ("slow", 1e-4)])
def test_needs_no_model_of_a_hard_neighbour(name, noise):
    levels = {"noise": noise, "sensor_noise": noise}
    known = (
        cases.integrating_beside(**levels)
        if name == "integrating"
        else cases.beside(cases.NEIGHBOURS[name], **levels)
    )
    result, easy = run(known, 2000, seed=1), run(cases.beside(cases.LAG, **levels), 2000, seed=1)
    assert np.abs(deviations(result, known)).max() < 4
    assert np.all(result.standard_errors < 2 * easy.standard_errors)
    assert result.warnings == []


TARGETS = {
    "integrator": (([0, 0.1], [1, -1]), ([0, -1], [1])),
    "delay of 10": (([0] * 10 + [0.5], [1, -0.7]), cases.WEAK),
    "delay of 40": (([0] * 40 + [0.5, 0.2], [1, -0.7]), cases.WEAK),
    "unstable": (([0, 1], [1, -1.1]), ([-0.5], [1])),
    "feedthrough": (([1, 0.5, 0.2], [1]), cases.WEAK),
    "two modes": (([0, 0.2, 0.1, 0.3], np.convolve([1, -1.7, 0.94], [1, 0.8, 0.9])), ([0, 0.02], [1])),
}


@pytest.mark.parametrize("name", TARGETS)
def test_finds_the_orders_and_the_phase_of_a_hard_target(name):
    target, feedback = TARGETS[name]
    known = cases.system(
        {TARGET: target, "w3 -> w1": feedback, "w2 -> w3": cases.LAG}, ["w1", "w2"], noise=0.02
    )
    results, truth = [run(known, 2000, seed, orders="auto") for seed in range(2)], known.module(TARGET)
    # By chance, any criterion now and then takes one parameter too many.
    assert any(result.orders.numbers in (cases.orders_of(truth).numbers, [1, 0, 1, 1]) for result in results)
    hertz = np.linspace(0.01, 0.2, 20)
    for result in results:
        np.testing.assert_allclose(result.model.response(hertz), truth.response(hertz), rtol=0.06)
        assert failed(result) == ({"stability"} if name == "unstable" else set())
    if name in ("integrator", "unstable"):
        assert run(known, 2000, stable=True).model.stable
        assert run(known, 2000, stable=False).warnings == []


@BOTH
def test_continuous_time_on_a_band(method):
    truth = dn.TransferFunction([4000.0], [1, 12, 4000], 0.002, "s")
    b, a, _ = cont2discrete((truth.numerator, truth.denominator), 0.002, method="bilinear")
    known = cases.system({TARGET: (b[0], a), "w2 -> w3": cases.LAG, "w1 -> w2": cases.LAG}, ["w1", "w2"])
    result = run(
        known.replace(sample_time=0.002), 20000, orders=(1, 2), domain="s", band=(1, 25), method=method
    )
    np.testing.assert_allclose(result.parameters, [4000, 12, 4000], rtol=0.05)
    assert result.frf.frequency[[0, -1]] == pytest.approx([1, 25])


@BOTH
@pytest.mark.parametrize(
    "design", [{"periods": 6}, {"periods": 2, "lines": "odd"}, {"periods": 2, "orthogonal": True}]
)
def test_periodic_experiments(design, method):
    data = PAPER.simulate(
        seed=1, excitations=dn.multisine(["r1", "r2", "r4"], 600, rms=1.0, seed=1, **design)
    )
    result = dn.identify(data, PAPER.network, TARGET, orders=ORDERS, method=method)
    assert result.frf.period == 600
    assert fit(result, PAPER) > 0.9
    assert np.abs(deviations(result, PAPER)).max() < 4


def test_experiments_of_unequal_length_add_up():
    runs = [PAPER.simulate(n, seed=n, settle=100) for n in (1500, 1451, 49)]
    data = dn.Data([{name: one[name] + 100 * k for name in one.names} for k, one in enumerate(runs)])
    result = dn.identify(data, PAPER.network, TARGET, orders=ORDERS)
    assert np.abs(deviations(result, PAPER)).max() < 3
    np.testing.assert_allclose(result.standard_errors, run(PAPER, 3000).standard_errors, rtol=0.3)


@pytest.mark.parametrize("method", ["ilpm-iv", "ebdm"])
def test_many_short_experiments_leave_no_bias(method):
    known = dn.examples.paper(process_noise=0.1)
    whole = known.simulate(8000, seed=0)
    parts = [{name: whole[name][k : k + 150] + k for name in whole.names} for k in range(7800, -1, -200)]
    result = dn.identify(dn.Data(parts), known.network, TARGET, orders=ORDERS, method=method)
    assert np.abs(deviations(result, known)).max() < 3 and result.standard_errors.max() < 0.04
    assert result.warnings == []


def test_a_direct_method_finds_its_orders_without_excitations():
    data = PAPER.simulate(2000, seed=0)
    nodes = dn.Data({name: data[name] for name in PAPER.network.nodes})
    result = dn.identify(nodes, PAPER.network.replace(excitations={}), TARGET, method="direct")
    assert (result.orders.na, result.orders.delay) == (2, 1)
    assert fit(result, PAPER) > 0.9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"inputs": ["w1", "w4"]}, "w1 -> w2 -> w3"),
        ({"method": "ilpm-ellis"}, "Did you mean 'ilpm-elis'"),
        ({"method": "direct", "bandwidth": 30}, "cannot honour bandwidth=30"),
        ({"orders": "P4D"}, "Choose from P0, P0D"),
        ({"at_rest": "yes"}, "at_rest='yes'"),
        ({"band": (0.2, 0.21)}, "wider band"),
        ({"noise_orders": (1, 1)}, "cannot honour noise_orders"),
        ({"method": "direct", "other_orders": {"w2": (1, 1)}}, "does not match the inputs"),
        ({"orders": "2;2"}, "2,2,1"),
        ({"orders": (150, 150)}, "300 parameters"),
        ({"bandwidth": 10}, "at least 13 lines"),
        ({"stable": "yes"}, "stable='yes'"),
        ({"detrend": "linear"}, "detrend='linear'"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(dn.DynnetError, match=message):
        run(PAPER, 200, **options)


def test_an_unidentifiable_target_is_refused_before_the_data_are_touched():
    with pytest.raises(dn.DynnetError, match="excitation"):
        dn.identify(None, PAPER.network.replace(excitations={"r4": "w4"}), TARGET, method="ilpm-iv")
    with pytest.raises(dn.DynnetError, match="must be a Data"):
        dn.identify({"w1": [1.0]}, PAPER.network, TARGET)


def test_without_excitations_the_inputs_are_taken_as_exact_and_the_result_says_so():
    known = dn.System(dn.Network([TARGET]), {TARGET: cases.G31}, {"w1": 1, "w3": 0.01})
    result = run(known, 1000)
    assert (result.method, result.warnings) == ("direct", [])
    assert "taken as exact" in result.notes[0] and fit(result, known) > 0.95
    with pytest.raises(dn.DynnetError, match="method='direct'"):
        run(known, 1000, method="ilpm-iv")
    confounded = known.network.replace(correlated_noise=[["w1", "w3"]])
    assert failed(dn.identify(known.simulate(1000, seed=0), confounded, TARGET, orders=ORDERS)) == {
        "confounder"
    }


def test_a_set_point_that_never_moves_is_no_excitation():
    known = cases.system({"w3 -> w1": cases.WEAK}, ["w1"], noise=1.0)
    data = known.simulate(excitations={"r1": np.zeros(1000)}, seed=0)
    result = dn.identify(data, known.network, TARGET, orders=ORDERS)
    assert result.method == "direct" and np.abs(deviations(result, known)).max() < 3


def test_exact_inputs_let_the_noise_excite_and_the_claim_is_tested():
    exact = PAPER.network.replace(exact=PAPER.network.nodes)
    data = PAPER.simulate(2000, seed=0)
    plain, claimed = (dn.identify(data, network, TARGET, orders=ORDERS) for network in (PAPER.network, exact))
    assert claimed.warnings == [] and "noise serves as excitation" in claimed.notes[0]
    assert claimed.standard_errors.sum() < plain.standard_errors.sum()
    noisy = dn.examples.paper(sensor_noise=0.3).simulate(5000, seed=0)
    assert "bias" in failed(dn.identify(noisy, exact, TARGET, orders=ORDERS))


SLOW_TARGET = cases.system({TARGET: ([0, 0.02], [1, -0.99]), "w2 -> w3": cases.LAG}, ["w1", "w2"], noise=0.02)


def test_a_slow_pole_is_placed_by_the_default_and_the_papers_bias_is_named():
    for seed in range(2):
        refined, plain = (run(SLOW_TARGET, 2000, seed, method=method) for method in ("ilpm-iv", "ilpm-elis"))
        assert abs(refined.parameters[1] + 0.99) < 0.002 and refined.warnings == []
        assert abs(deviations(plain, SLOW_TARGET)[1]) < 3 or "bias" in failed(plain)
    narrow = run(dn.examples.paper(sensor_noise=0.3), 5000, method="ilpm-elis", bandwidth=24)
    assert "bias" in failed(narrow)
