"""`System` against the network's equations, stepped through literally or checked by filtering."""

import pickle

import control
import numpy as np
import pytest
from scipy.signal import lfilter

import dynnet_nb as dn

LOOP = dn.Network(["a -> b", "b -> a"], {"r": "a"})
STABLE = {"a -> b": ([0, 0.5], [1, -0.3]), "b -> a": -0.4}


def literal(system, added):
    """Solve each module's difference equation and the nodes' sums together, one sample at a time."""
    at = {node: k for k, node in enumerate(system.network.nodes)}
    w, out = np.zeros_like(added), {edge: np.zeros(len(added)) for edge in system.modules}
    for t in range(len(added)):
        matrix, known = np.eye(len(at)), added[t].copy()
        for (start, end), (b, a) in system.modules.items():
            y = out[start, end]
            y[t] = sum(b[k] * w[t - k, at[start]] for k in range(1, min(len(b), t + 1)))
            y[t] -= sum(a[k] * y[t - k] for k in range(1, min(len(a), t + 1)))
            matrix[at[end], at[start]] -= b[0]
            known[at[end]] += y[t]
        w[t] = np.linalg.solve(matrix, known)
        for (start, end), (b, _) in system.modules.items():
            out[start, end][t] += b[0] * w[t, at[start]]
    return w


def assert_literal(system, n):
    data, network = system.simulate(n, seed=0), system.network
    added = np.zeros((n, len(network.nodes)))
    for name, node in network.excitations.items():
        added[:, network.nodes.index(node)] += data[name]
    np.testing.assert_allclose(data.stack(network.nodes)[0], literal(system, added), atol=1e-9)


def process_noise(system, data, node):
    """Return what is left of a node's equation."""
    entering = [lfilter(*module, data[a]) for (a, b), module in system.modules.items() if b == node]
    added = [data[name] for name, at in system.network.excitations.items() if at == node]
    return data[node] - sum(entering) - sum(added)


@pytest.mark.parametrize(("nodes", "n"), [(2, 1), (4, 101), (9, 64), (40, 50), (150, 30)])
@pytest.mark.parametrize("feedthrough", [False, True])
def test_noise_free_simulation_solves_the_equations(nodes, n, feedthrough):
    system = dn.examples.random_system(nodes, seed=nodes, noise=0)
    if feedthrough:
        system = system.replace(modules={e: (np.trim_zeros(b), a) for e, (b, a) in system.modules.items()})
    assert_literal(system, n)


@pytest.mark.parametrize(
    "modules",
    [
        {"a -> b": ([0, 1], [1, -1.5]), "b -> a": -1.2},
        {"a -> b": ([0, 2], [2, -2]), "b -> a": ([-0.5, 0.45], [1, -1])},
        {"a -> b": 3, "b -> a": 2},
        {"a -> b": ([0] * 700 + [0.9], 1), "b -> a": 1},
    ],
    ids=["unstable", "integrators", "static", "long delay"],
)
def test_any_module_may_sit_in_a_stable_loop(modules):
    system = dn.System(LOOP, modules)
    assert_literal(system, 800)
    assert np.abs(system.simulate(50_000, seed=0)["b"]).max() < 100


def test_two_modules_may_share_an_integrator():
    edges = ["inflow -> level", "outflow -> level", "level -> outflow"]
    tank = dn.Network(edges, {"r": "inflow", "s": "outflow"})
    modules = dict(zip(edges, [([0, 1], [1, -1]), ([0, -1], [1, -1]), 0.3], strict=True))
    assert_literal(dn.System(tank, modules), 200)
    with pytest.raises(dn.DynnetError, match="unstable"):
        dn.System(tank, modules | {"inflow -> level": ([0, 1], [1, -1.001])})


@pytest.mark.parametrize(
    ("forward", "back", "message"),
    [
        (([0, 1], [1]), 1.1, r"unstable: it has a pole at \|z\| = 1.1,"),
        (([0, 1], [1]), -1, "unstable"),
        (([0, 1], [1, -1]), 0, "unstable"),
        (([0, 1e-9], [1, -1.01]), 0, "unstable"),
        (([0] * 700 + [1.05], [1]), 1, "unstable"),
        (([2, 0.1], [1]), 0.5, "ill-posed: the loop through a, b"),
    ],
)
def test_an_unstable_or_ill_posed_network_is_refused(forward, back, message):
    with pytest.raises(dn.DynnetError, match=message):
        dn.System(LOOP, {"a -> b": forward, "b -> a": back})


@pytest.mark.parametrize("radius", [0.999, 1.0, 1.001, 1e12])
def test_stability_of_a_large_ring_is_judged_exactly(radius):
    # Each module is g q^-1 / (1 - q^-1 / 2), so the outermost pole is at z = 1 / 2 + g.
    nodes = [f"w{k}" for k in range(800)]
    ring = dn.Network(zip(nodes, nodes[1:] + nodes[:1], strict=True), {"r": "w0"})
    modules = dict.fromkeys(ring.edges, ([0, radius - 0.5], [1, -0.5]))
    if radius < 1:
        assert_literal(dn.System(ring, modules), 5)
    else:
        with pytest.raises(dn.DynnetError, match="unstable"):
            dn.System(ring, modules)


def test_process_noise_has_the_stated_colour_variance_and_correlation():
    network = LOOP.replace(correlated_noise=[["a", "b"]], nodes=["a", "b", "c", "d"], noise_free=["d"])
    colour = ([1, 0.5], [1, -0.8])
    system = dn.System(
        network, STABLE, {"a": 4, "b": 1, "c": 1}, noise_filters={"b": colour}, correlation={("b", "a"): -0.6}
    )
    data = system.simulate(100_000, seed=1)
    white = [process_noise(system, data, "a"), lfilter(*colour[::-1], process_noise(system, data, "b"))]
    expected = [[4, -1.2, 0, 0], [-1.2, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 0]]
    np.testing.assert_allclose(np.cov([*white, data["c"], data["d"]]), expected, atol=0.05)


def test_sensor_noise_is_added_to_the_same_run_and_does_not_circulate():
    clean = dn.System(LOOP, STABLE, 0.1)
    noisy = clean.replace(sensor_noise={"b": 0.3}, sensor_filters={"b": ([1, 1], [1])})
    first, second = clean.simulate(50_000, seed=2), noisy.simulate(50_000, seed=2)
    np.testing.assert_array_equal(first.stack(["a", "r"]), second.stack(["a", "r"]))
    error = second["b"] - first["b"]
    np.testing.assert_allclose(np.cov(error[1:], error[:-1]), [[0.6, 0.3], [0.3, 0.6]], atol=0.02)


def test_a_filtered_excitation_passes_its_filter_and_unmeasured_nodes_are_left_out():
    network = dn.Network(["a -> b"], filtered_excitations={"set": "a"}, unmeasured=["a"])
    system = dn.System(network, {"a -> b": 2}, excitation_filters={"set": ([0, 1], [1, -0.5])})
    data = system.simulate(50, seed=0)
    assert data.names == ("b", "set")
    np.testing.assert_allclose(data["b"], lfilter([0, 2], [1, -0.5], data["set"]), atol=1e-12)


def test_a_set_point_may_enter_through_a_pi_controller():
    network = dn.Network(["u -> y", "y -> u"], filtered_excitations={"r": "u"})
    plant, controller = control.tf([0.2], [1, -0.9], 1), control.tf([0.6, -0.5], [1, -1], 1)
    system = dn.System(
        network, {"u -> y": plant, "y -> u": -controller}, excitation_filters={"r": controller}
    )
    expected = control.step_response(control.feedback(plant * controller), np.arange(200)).outputs
    assert np.allclose(system.simulate(excitations={"r": np.ones(200)})["y"], expected)
    with pytest.raises(dn.DynnetError, match=r"unstable.*1\.1"):
        system.replace(excitation_filters={"r": ([1], [1, -2.1, 1.1])})


def test_a_settled_multisine_gives_the_frequency_response():
    system = dn.System(LOOP, STABLE, sample_time=0.01)
    data = system.simulate(excitations=dn.multisine("r", 64, sample_time=0.01, seed=0), settle=100)
    measured = np.fft.rfft(data["b"])[1:32] / np.fft.rfft(data["a"])[1:32]
    np.testing.assert_allclose(measured, system.module("a -> b").response(np.arange(1, 32) / 0.64), rtol=1e-9)


def test_given_excitations_are_used_unchanged_and_the_others_drawn():
    step = np.ones(40, dtype=int)
    data = dn.examples.paper().simulate(30, excitations=[{"r1": step}, {"r1": -step}], seed=0)
    assert data.lengths == (30, 30) and (step == 1).all()
    np.testing.assert_array_equal(data["r1"], [step[:30], -step[:30]])
    assert not np.allclose(*data["r2"])


def test_copies_simulate_alike_and_seeds_differ():
    system = dn.examples.paper(sensor_noise=0.1)
    models = {edge: system.module(edge) for edge in system.network.edges}
    expected = system.simulate(20, seed=3)["w3"]
    for other in (pickle.loads(pickle.dumps(system)).replace(), system.replace(modules=models)):
        np.testing.assert_array_equal(other.simulate(20, seed=3)["w3"], expected)
    assert not np.allclose(system.simulate(20, seed=4)["w3"], expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"modules": {"a -> b": 1}}, "lacks b -> a"),
        ({"modules": STABLE | {("a", "b"): 1}}, "a -> b twice"),
        ({"modules": STABLE | {"a -> b": ([1], [0, 1])}}, "not a causal filter"),
        ({"modules": STABLE | {"a -> b": ([np.nan], [1])}}, "not a causal filter"),
        ({"modules": STABLE | {"a -> b": ([1j], [1])}}, "not a causal filter"),
        ({"modules": STABLE | {"a -> b": [0, 0.5]}}, "not a causal filter"),
        ({"modules": STABLE | {"a -> b": dn.TransferFunction([1, 0], [1], domain="s")}}, "more zeros"),
        ({"modules": STABLE | {"a -> b": dn.TransferFunction([1], [1], 0.1)}}, "sample_time=1"),
        ({"noise": -1}, "noise=-1 is not allowed"),
        ({"noise": {"a": 1}, "network": LOOP.replace(noise_free=["a"])}, "applies to b"),
        ({"noise_filters": {"a": ([1], [1, -1])}}, "unstable"),
        ({"correlation": {("a", "b"): 0.5}}, "correlated_noise"),
        (
            {"correlation": -0.9, "network": LOOP.replace(nodes="c", correlated_noise=["a", "b", "c"])},
            "definite",
        ),
        ({"excitation_filters": {"r": 2}}, "applies to none"),
        ({"sample_time": 0}, "above 0"),
        ({"sensor_nois": 1}, "Did you mean 'sensor_noise'"),
    ],
)
def test_a_faulty_system_is_refused(arguments, message):
    with pytest.raises(dn.DynnetError, match=message):
        dn.System(LOOP, STABLE).replace(**arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "n=None"),
        ({"n": 10**10}, "limit"),
        ({"n": 10, "seed": -1}, "seed=-1"),
        ({"n": 11, "excitations": {"r": np.ones(10)}}, "excitations' 10 samples"),
        ({"excitations": {"R": np.ones(10)}}, "Did you mean 'r'"),
        ({"excitations": dn.Data({"r": np.ones(10)}, 0.5)}, "sample time of 0.5 s"),
    ],
)
def test_a_faulty_simulation_is_refused(arguments, message):
    with pytest.raises(dn.DynnetError, match=message):
        dn.System(LOOP, STABLE).simulate(**arguments)
