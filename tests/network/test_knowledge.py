"""What the user knows beyond the arrows: held and exact nodes, known modules, and test signals."""

import json
import pickle

import control
import numpy as np
import pytest
from scipy import signal

import dynnet_nb as dn
from dynnet_nb.network import choose_signals, parse_network

LOOP = dn.Network(["u -> y", "y -> u"], {"r": "u"})
FULL = dn.Network(
    ["d -> y", "u -> y", "y -> u", ("y", "a->b"), "u -> v"],
    {"r": "u", "d": "d"},
    held=["u"],
    exact=["u"],
    known={
        "y -> u": ([-2, 1.9], [1, -1]),
        ("y", "a->b"): 3,
        "u -> v": dn.TransferFunction([2], [3, 1], 0.1, "s", 0.25),
    },
)


def test_every_copy_keeps_the_keys():
    copies = [
        parse_network(FULL.to_toml()),
        dn.Network(**json.loads(json.dumps(FULL.to_dict()))),
        pickle.loads(pickle.dumps(FULL)),
        FULL.replace(),
        dn.Network.from_networkx(FULL.to_networkx()),
        eval(repr(FULL), {"Network": dn.Network}),
    ]
    assert all(copy == FULL and hash(copy) == hash(FULL) for copy in copies)
    for change in ({"held": []}, {"exact": []}, {"known": {**FULL.known, ("y", "u"): -2}}):
        assert FULL.replace(**change) != FULL


def test_only_a_file_that_needs_it_has_format_2():
    assert LOOP.to_toml().startswith("format = 1")
    named_like_a_key = LOOP.replace(excitations={"exact": "u"})
    assert parse_network(named_like_a_key.to_toml()) == named_like_a_key
    for network in (LOOP.replace(held="u"), dn.Network(["u -> y"], {"u": "u"}), FULL):
        assert network.to_toml().startswith("format = 2")


LAG = control.tf([2], [3, 1])
SAMPLED = LAG.sample(0.1)


@pytest.mark.parametrize(
    "module",
    [
        LAG,
        SAMPLED,
        control.ss(LAG),
        control.ss(SAMPLED),
        control.tf(SAMPLED.num, SAMPLED.den, True),
        signal.lti([2], [3, 1]),
        signal.lti([], [-1 / 3], 2 / 3),
        signal.lti([2], [3, 1]).to_ss(),
        signal.dlti(SAMPLED.num[0][0], SAMPLED.den[0][0], dt=0.1),
        dn.TransferFunction([2], [3, 1], domain="s"),
        {"numerator": [2], "denominator": [3, 1], "domain": "s"},
    ],
)
def test_a_system_takes_any_librarys_module_given_or_known(module):
    network, frequency = dn.Network(["u -> y"], {"u": "u"}), np.array([0.01, 0.3, 4])
    given = dn.System(network, {"u -> y": module}, sample_time=0.1)
    known = dn.System(parse_network(network.replace(known={"u -> y": module}).to_toml()), {}, sample_time=0.1)
    for system in (given, known):
        response = system.module("u -> y").response(frequency)
        np.testing.assert_allclose(response, SAMPLED(np.exp(0.2j * np.pi * frequency)))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"held": ["x"]}, "'x' in held is not a node"),
        ({"exact": "u", "unmeasured": "u"}, "both exact and unmeasured"),
        ({"excitations": {"u": "u"}}, "the edge y -> u enters it"),
        ({"filtered_excitations": {"u": "u"}}, "goes in excitations"),
        ({"known": ["y -> u"]}, "each known edge and its module"),
        ({"known": {"y -> v": 1}}, "not an edge.*Did you mean 'y -> u'"),
        ({"known": {"y -> u": 1, ("y", "u"): 2}}, "twice"),
        ({"known": {"y -> u": [0, 0.5]}}, "not a causal filter"),
        ({"known": {"y -> u": "PI"}}, "not a causal filter"),
        ({"known": {"y -> u": np.nan}}, "not a causal filter"),
        ({"known": {"y -> u": control.tf([1, 0, 0], [1, 2], 1)}}, "not a causal filter"),
        ({"known": {"y -> u": control.frd([1, 2], [1, 2])}}, "not a causal filter"),
        ({"known": {"y -> u": control.tf([1, 2, 1], [1, 0])}}, "more zeros than poles"),
        ({"known": {"y -> u": control.rss(2, 2, 1)}}, "several inputs or outputs"),
        ({"known": {"y -> u": {"numerator": [1], "denominater": [1]}}}, "Did you mean 'denominator'"),
    ],
)
def test_a_mistake_is_named(keys, message):
    with pytest.raises(dn.DynnetError, match=message):
        LOOP.replace(**keys)


def test_a_test_signal_is_its_own_exact_instrument():
    network = dn.Network(["u -> y"], {"u": "u"}, held=["u"])
    signals = choose_signals(network, "u -> y")
    assert (signals.instruments, signals.exact, signals.held) == (("u",), True, ("u",))
    u = np.sin(np.arange(50.0))
    data = dn.System(network, {"u -> y": 2}, 1.0, sensor_noise=1.0).simulate(excitations={"u": u}, seed=0)
    assert list(data.names) == ["u", "y"] and np.array_equal(data["u"], u)


def test_inputs_are_exact_only_on_the_users_word_and_without_a_confounder():
    plain = choose_signals(dn.Network(["u -> y"]), "u -> y", indirect=False)
    assert (plain.inputs, plain.instruments, plain.exact) == (("u",), (), False)
    assert choose_signals(LOOP, "u -> y", indirect=False).instruments == ("r",)
    assert choose_signals(LOOP.replace(exact="u"), "u -> y").exact
    assert not choose_signals(LOOP.replace(exact="u", correlated_noise=["u", "y"]), "u -> y").exact


def test_immersion_keeps_what_still_holds():
    network = dn.Network(
        ["t -> a", "t -> y", "a -> y", "y -> a", "y -> b", "b -> a"],
        {"t": "t"},
        held=["a", "b"],
        exact=["b", "y"],
        known={"y -> a": 1, "a -> y": 2},
    )
    immersed = dn.immerse(network, "a -> y", ["a"])
    assert (immersed.held, immersed.exact, list(immersed.known)) == (("a",), ("y",), [("a", "y")])
    assert immersed.excitations == {"t": "t"} and not immersed.unmeasured
