"""Known modules in the estimate: what is taken off the output, and what stands in for a sensor."""

import control
import numpy as np
import pytest
from scipy import signal

import dynnet_nb as dn
from dynnet_nb.identification.known import apply_known, in_z
from dynnet_nb.network import choose_signals
from tests.network.oracle import random_network

PLANT, PI = ([0, 0.1], [1, -0.9]), ([2, -1.8], [1, -1])
LOOP = dn.Network(
    ["e -> u", "u -> y", "y -> e"],
    {"r": "e"},
    unmeasured=["e", "u"],
    noise_free=["e", "u"],
    known={"e -> u": PI, "y -> e": -1},
)


def misfit(error, poles):
    """Return the largest part of `error` that is no free response of `poles` and no constant."""
    return np.abs(signal.lfilter(np.poly([*poles, 1]).real, 1, error)[len(poles) + 30 :]).max()


def test_a_known_controller_gives_the_signal_of_its_output_from_any_start():
    seen = dn.System(LOOP.replace(unmeasured=[]), {"u -> y": PLANT}, {"y": 0.1}).simulate(
        300, seed=0, settle=50
    )
    data = dn.Data({"y": seen["y"] + 80, "r": seen["r"]}, units={"y": "K"})
    plain, poles = apply_known(data, choose_signals(LOOP, "u -> y"))
    np.testing.assert_allclose(poles, [1, 1])
    assert np.abs(np.diff(plain["u"] - seen["u"], 2)[1:]).max() < 1e-9
    assert np.array_equal(plain["y"], data["y"]) and plain.unit("y") == "K"


def test_what_is_left_of_the_output_does_not_depend_on_the_known_modules():
    """With every module into the output known, the target and its excitations are all that is left."""
    computed = looped = 0
    for seed in range(400):
        network, target, _ = random_network(seed, knowing=True)
        rng = np.random.default_rng(seed)
        modules = {edge: (rng.uniform(-0.1, 0.1, 2), [1, rng.uniform(-0.3, 0.3)]) for edge in network.edges}
        network = network.replace(known={edge: modules[edge] for edge in network.known})
        if not dn.check_inputs(network, target).indirect:
            continue
        signals = choose_signals(network, target)
        if not signals.known or len(signals.inputs) > 1 or signals.bypassing:
            continue
        everything = dn.System(network.replace(unmeasured=[]), modules).simulate(120, seed=seed, settle=5)
        plain, poles = apply_known(dn.Data({name: everything[name] for name in signals.columns}), signals)
        left = plain[target[1]] - sum(plain[name] for name in signals.subtracted)
        assert misfit(left - signal.lfilter(*modules[target], everything[target[0]]), poles) < 1e-9
        assert misfit(plain[target[0]] - everything[target[0]], poles) < 1e-9
        computed += target[0] in network.unmeasured
        hidden = [edge for edge in signals.known.edges if set(edge) <= set(network.unmeasured)]
        looped += any(edge[::-1] in hidden for edge in hidden)
    assert computed >= 5 and looped >= 2


@pytest.mark.parametrize(("held", "method"), [(True, "zoh"), (False, "foh")])
def test_a_model_in_s_is_sampled_as_python_control_does(held, method):
    numerator, denominator, frequency = [3, 1, 2], [1, 0.4, 5], np.array([0.01, 0.4, 3])
    sampled = control.tf(numerator, denominator).sample(0.1, method)
    model = in_z(dn.TransferFunction(numerator, denominator, 0.1, "s", 0.2, held))
    z = np.exp(0.2j * np.pi * frequency)
    np.testing.assert_allclose(model.response(frequency), sampled(z) / z**2)


def test_a_module_for_another_sample_time_is_refused():
    network = LOOP.replace(known={**LOOP.known, ("e", "u"): control.tf([2, -1.8], [1, -1], 0.5)})
    data = dn.Data({"y": np.arange(9.0), "r": np.arange(9.0) ** 2})
    with pytest.raises(dn.DynnetError, match=r"e -> u is .* 0\.5 s"):
        apply_known(data, choose_signals(network, "u -> y"))
