"""The simulated examples, the fit, and the direct method's verdict on simulated data."""

import numpy as np
import pytest
from scipy.signal import lfilter

import dynnet_nb as dn


def test_the_papers_example_obeys_the_papers_equations():
    data = dn.examples.paper().simulate(100_000, seed=0)
    w1, w2, w3, w4, r1, r2, r4 = data.stack(["w1", "w2", "w3", "w4", "r1", "r2", "r4"])[0].T
    minus, plus = ([0, 0.4, -0.5], [1, 0.3]), ([0, 0.4, 0.5], [1, 0.3])
    v3 = w3 - lfilter([0, 1, 0.05], [1, 1, 0.6], w1) - lfilter([0, 0.09], [1, 0.5], w2)
    v3 -= lfilter([0, 1.184, -0.647, 0.151, -0.082], [1, -0.8, 0.279, -0.048, 0.01], w4)
    sources = [
        lfilter([1, 0.2], [1], w1 - lfilter(*minus, w4) - lfilter(*plus, w2) - r1),
        lfilter([1, 0.3], [1], w2 - lfilter(*minus, w1) - lfilter(*plus, w3) - r2),
        lfilter([1, -0.729, 0.236, -0.019], [1, -0.505, 0.155, -0.01], v3),
        *(w4 - r4, r1, r2, r4),
    ]
    np.testing.assert_allclose(np.var(sources, axis=1), [0.05, 0.08, 1, 0.1, 0.1, 0.1, 0.1], rtol=0.02)
    lagged = np.vstack([np.roll(sources, lag, axis=1) for lag in range(3)])
    np.testing.assert_allclose(np.corrcoef(lagged), np.eye(21), atol=0.015)


def test_the_papers_noise_levels_scale():
    system = dn.examples.paper(sensor_noise=0.3, process_noise=0.5)
    assert system.noise == {"w1": 0.025, "w2": 0.04, "w3": 0.5, "w4": 0.05}
    assert system.sensor_noise == dict.fromkeys(system.network.nodes, 0.3)


def test_impulse_fit():
    truth = dn.TransferFunction([1, -1], [1])
    assert dn.impulse_fit(truth, truth) == 1
    assert dn.impulse_fit(dn.TransferFunction([0.75, -0.75], [1]), truth) == pytest.approx(0.75)
    assert dn.impulse_fit(dn.TransferFunction([0], [1]), dn.TransferFunction([2], [1]), 2) == 1 - 2 / 2**0.5
    assert dn.impulse_fit(dn.TransferFunction([1], [1, -1e9]), truth) == -np.inf


@pytest.mark.parametrize("nodes", [2, 4, 30, 1000])
def test_a_random_system_is_sparse_stable_and_seeded(nodes):
    system, again = (dn.examples.random_system(nodes, seed=5, resonant=0.5) for _ in range(2))
    assert len(system.network.edges) == min(2 * nodes, nodes * (nodes - 1))
    first, second = (s.simulate(300, seed=0).stack(s.network.nodes)[0] for s in (system, again))
    np.testing.assert_array_equal(first, second)
    assert 0.8 < first.std() < 3


def test_the_options_of_a_random_system():
    system = dn.examples.random_system(
        40, seed=1, degree=3, resonant=1, delayed=1, excited=0.5, unmeasured=0.2, correlated=0.3
    )
    network = system.network
    counts = network.edges, network.excitations, network.unmeasured, network.correlated_noise
    assert list(map(len, counts)) == [120, 20, 8, 6]
    for model in map(system.module, network.edges):
        assert 0.9 <= np.abs(model.poles).min() <= 0.97 and not model.numerator[:2].any()
    with pytest.raises(dn.DynnetError, match=r"excited=2 .* from 0 to 1"):
        dn.examples.random_system(4, seed=0, excited=2)


def predictor_fit(system, target, inputs, lags=25):
    """Fit the target by least squares on a long past of the output and inputs: the direct method's limit."""
    data, (source, output) = system.simulate(30_000, seed=0), target
    signals = data.stack([output, source, *(node for node in inputs if node != source)])[0]
    past = np.hstack([signals[lags - lag : -lag] for lag in range(1, lags + 1)])
    taps = np.linalg.solve(past.T @ past, past.T @ signals[lags:, 0]).reshape(lags, -1)
    model = dn.TransferFunction(np.r_[0, taps[:, 1]], np.r_[1, -taps[:, 0]])
    return dn.impulse_fit(model, system.module(target), 10)


@pytest.mark.parametrize(
    ("inputs", "keys", "direct"),
    [
        (["a", "h"], {}, True),
        (["a"], {}, False),
        (["a"], {"noise_free": ["h"]}, True),
        (["a", "h"], {"correlated_noise": [["a", "h"]]}, True),
        (["a", "h"], {"correlated_noise": [["a", "b"]]}, False),
    ],
)
def test_the_verdict_on_the_direct_method_shows_in_simulated_data(inputs, keys, direct):
    lag = [1, -0.6]
    modules = {"a -> b": ([0, 0.7], lag), "b -> a": ([0, -0.3], [1]), "h -> a": 1, "h -> b": ([0, 1], lag)}
    network = dn.Network(list(modules), **keys)
    system = dn.System(network, modules, 1.0, noise_filters={"b": ([0, 1], [1, -0.3])}, correlation=0.8)
    fit = predictor_fit(system, ("a", "b"), inputs)
    assert dn.check_inputs(network, "a -> b", inputs).direct == direct
    assert fit > 0.93 if direct else fit < 0.7
