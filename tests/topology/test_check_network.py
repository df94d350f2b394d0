"""`check_network` on simulated systems, whose edges are known."""

import numpy as np
import pytest

import dynnet_nb as dn
from dynnet_nb.identification.edges import searches_of
from tests.plants.plants import PLANTS
from tests.report.support import HOSTILE
from tests.topology.support import MODULES, NETWORK, record, verdicts, without

DATA = record(NETWORK.replace(correlated_noise=[["a", "c"]]), sensor_noise=0.2, correlation=0.8)


def test_a_true_sketch_passes_under_sensor_noise_and_a_confounder():
    check = dn.check_network(DATA, NETWORK)
    assert check.passed and check.network == NETWORK and len(check.table) == 12
    assert {edge for edge, verdict in verdicts(check).items() if verdict == "present"} == set(NETWORK.edges)


@pytest.mark.parametrize("edge", NETWORK.edges)
def test_a_deleted_edge_is_named_and_put_back(edge):
    check = dn.check_network(DATA, without(NETWORK, edge))
    assert check.missing == [edge] and not check.passed and check.network == NETWORK


def test_a_reversed_edge_is_both_unsupported_and_missing():
    check = dn.check_network(DATA, NETWORK.replace(edges=["b -> a", *NETWORK.edges[1:]]))
    assert (check.missing, check.unsupported, check.network) == ([("a", "b")], [("b", "a")], NETWORK)
    assert "Missing: a -> b." in repr(check) and "Unsupported: b -> a." in repr(check)
    marks = {trace.name: len(trace.x) for trace in check.plot().data}
    assert (marks["missing"], marks["unsupported"], marks["present"]) == (1, 1, 3)


def test_the_level_holds_where_the_excitations_are_weak():
    """Nothing enters w4, though its noise reaches every other node."""
    system, chances = dn.examples.paper(sensor_noise=0.3), []
    for seed in range(50):
        (search,) = searches_of(system.simulate(1000, seed=seed), system.network, ["w4"])
        chances += [test.p for test in search._by_excitations([], ["w1", "w2", "w3"]).values()]
    assert np.mean(np.less(chances, 0.05)) <= 0.08 and 0.02 < np.mean(np.less(chances, 0.5)) <= 0.55


@pytest.mark.parametrize(("name", "edge"), [("column", ("reflux", "bottom")), ("frame_middle", ("x2", "x3"))])
def test_slow_and_resonant_plants(name, edge):
    rng = np.random.default_rng(0)
    plant = PLANTS[name](rng)
    data, network = dn.Data(plant.measure(rng), plant.dt), dn.Network(**plant.network)
    check = dn.check_network(data, network)
    assert check.passed and not check.unsupported
    assert dn.check_network(data, without(network, edge)).missing == [edge]


def test_feedback_that_the_sketch_lacks_is_not_blamed_on_the_excitation():
    rng = np.random.default_rng(0)
    plant = PLANTS["converter"](rng)
    check = dn.check_network(dn.Data(plant.measure(rng), plant.dt), dn.Network(["u -> y"], {"r": "u"}))
    assert check.missing == [("y", "u")] and not check.misplaced


def test_an_excitation_with_dynamics_of_its_own_is_moved():
    added = {name: node for name, node in NETWORK.excitations.items() if node != "b"}
    true = NETWORK.replace(excitations=added, filtered_excitations={"rb": "b"})
    data = record(true, excitation_filters={"rb": ([0.5], [1, -0.6])})
    check = dn.check_network(data, NETWORK)
    assert check.misplaced == ("rb",) and not check.missing and check.network == true
    assert dn.check_network(data, true).passed


def test_a_path_through_an_unmeasured_node_is_no_missing_edge():
    hidden = NETWORK.replace(unmeasured=["b"])
    data = record(hidden)
    assert dn.check_network(data, hidden).passed
    assert dn.check_network(data, without(hidden, ("a", "b"))).missing == [("a", "c")]


def test_a_wrong_known_module_is_contradicted_and_forgotten():
    assert dn.check_network(DATA, NETWORK.replace(known=MODULES)).passed
    check = dn.check_network(DATA, NETWORK.replace(known=MODULES | {"d -> c": 0.7}))
    assert check.contradicted == [("d", "c")] and not check.missing
    assert set(check.network.known) == set(NETWORK.edges) - {("d", "c")}


def test_the_neighbourhood_of_a_large_network_finds_an_edge_from_afar():
    system = dn.examples.random_system(80, seed=0)
    edge, target = ("w70", "w2"), ("w1", "w2")
    longer = system.network.replace(edges=[*system.network.edges, edge])
    data = system.replace(network=longer, modules={**system.modules, edge: ([0, 0.4], [1])}).simulate(
        2000, seed=0
    )
    check = dn.check_network(data, system.network, target)
    assert check.missing == [edge] and check.table["from"].nunique() < 30
    with pytest.raises(dn.DynnetError, match=r"80 measured nodes.*at most 50.*Name a target"):
        dn.check_network(data, system.network)


def test_units_offsets_and_experiments_do_not_matter():
    runs = [record(samples=600, seed=seed) for seed in (1, 2)]
    scale = {"a": 1e-6, "ra": 1e-6, "c": 1e5, "rc": 1e5}
    data = dn.Data([{n: scale.get(n, 1) * (run[n] + 100 * k) for n in run} for k, run in enumerate(runs)])
    assert dn.check_network(data, without(NETWORK, ("d", "c"))).network == NETWORK


@pytest.mark.parametrize("noise", [0, 0.1])
def test_one_sweep_at_a_time_and_a_narrow_multisine(noise):
    names, system = list(NETWORK.excitations), dn.System(NETWORK, MODULES, noise)
    sweeps = dn.chirp(names, 600, band=(0.002, 0.3))
    lines = dn.multisine(names, 1000, periods=2, band=(0.002, 0.08), seed=1)
    for excitations, settle in ((sweeps, 0), (lines, 500)):
        data = system.simulate(excitations=excitations, settle=settle, seed=0)
        assert dn.check_network(data, without(NETWORK, ("d", "c"))).network == NETWORK


def test_steps_that_fall_close_together_are_no_edge():
    time, rng = np.arange(1000), np.random.default_rng(0)
    u, v = 1.0 * (time > 200) - (time > 700), 1.0 * (time > 203) + (time > 500)
    y = np.convolve(u + v, 0.8**time)[:1000] + 0.1 * rng.standard_normal(1000)
    data = dn.Data({"u": u, "v": v, "y": y})
    assert dn.check_network(data, dn.Network(["u -> y", "v -> y"])).passed
    assert dn.check_network(data, dn.Network(["u -> y", "v -> y", "y -> v"])).passed


def test_measured_steps_are_test_signals_without_being_declared(measured):
    """The two sensors share the room's drift, which prediction alone takes for edges between them."""
    data, network = dn.examples.two_heaters(), dn.examples.two_heaters_network().replace(excitations={})
    check = dn.check_network(data, network)
    assert check.passed and check.network == network and "taken as a test signal" in repr(check)
    assert dn.check_network(data, without(network, ("udat_1", "ydat_2"))).missing == [("udat_1", "ydat_2")]


def test_a_dead_sensor_decides_nothing():
    check = dn.check_network(dn.Data({n: DATA[n] * (n != "a") for n in DATA}), NETWORK)
    assert ("a", "b") in check.undecided and "never moves: a." in repr(check)


def test_names_stay_text():
    a, b = HOSTILE["w1"], HOSTILE["w2"]
    check = dn.check_network(dn.Data({a: DATA["ra"], b: DATA["b"]}), dn.Network([], {a: a}, nodes=[a, b]))
    assert check.missing == [(a, b)]
    assert not any(name in text for name in (a, b) for text in (check._repr_html_(), str(check.plot().data)))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ({"a": [1.0]}, {}, "must be a Data"),
        (DATA.crop(0, 60), {}, "60 samples"),
        (dn.Data({name: DATA[name] for name in DATA if name != "d"}), {}, "'d'"),
        (DATA, {"level": 5}, "level=5"),
        (DATA, {"target": "a -> c"}, "not an edge"),
    ],
)
def test_mistakes(data, options, message):
    with pytest.raises(dn.DynnetError, match=message):
        dn.check_network(data, NETWORK, **options)
