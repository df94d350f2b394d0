"""The wording and the roles of signals, on networks small enough to work out by eye."""

import pickle
from itertools import pairwise

import pytest

import dynnet_nb as dn
from dynnet_nb.network import choose_signals

PAPER, TARGET = dn.examples.paper_network(), "w1 -> w3"
TRIANGLE = dn.Network(["a -> c", "a -> b", "b -> c"], {"ra": "a"})


def refusal(function, *arguments, **options):
    with pytest.raises(dn.DynnetError) as caught:
        function(*arguments, **options)
    return str(caught.value)


def test_the_papers_example():
    verdict = dn.check_inputs(PAPER, TARGET)
    assert (verdict.property1, verdict.indirect, verdict.direct, verdict.findings) == (True, True, True, ())
    assert dn.suggest_inputs(PAPER, TARGET) == ["w1", "w2", "w4"]
    assert dn.minimal_inputs(PAPER, TARGET) == ["w1", "w2"]
    assert dn.identifiable_modules(PAPER) == list(PAPER.edges)


def test_an_open_path_is_named_with_its_remedy():
    verdict = dn.check_inputs(PAPER, TARGET, ["w1", "w4"])
    assert list(verdict.clauses.values()) == [True, False, False]
    assert [finding.path for finding in verdict.findings] == [("w1", "w2", "w3"), ("w3", "w2", "w3")]
    assert "The loop w3 -> w2 -> w3 is not blocked. Add w2 to the inputs." in str(verdict)
    assert pickle.loads(pickle.dumps(verdict)) == verdict
    assert refusal(choose_signals, PAPER, TARGET, ["w1", "w4"], indirect=False).startswith(
        "w1 -> w3 cannot be identified from inputs w1, w4: the parallel path w1 -> w2 -> w3 is not blocked.\n"
        "Add w2 to the inputs."
    )


def test_a_path_without_sensors_asks_for_one_and_for_the_excitation_then_needed():
    network = TRIANGLE.replace(unmeasured=["b"])
    assert refusal(dn.suggest_inputs, network, "a -> c").splitlines() == [
        "a -> c cannot be identified from any measured nodes: the parallel path a -> b -> c is not blocked, "
        "and no node on the way is measured.",
        "Measure b and add b to the inputs.",
        "Even then, no usable excitation moves a independently of b, so their effects on c cannot be told "
        "apart. Add an excitation at b.",
    ]
    assert "Measure b" in refusal(dn.minimal_inputs, network, "a -> c")
    assert "Measure b" in refusal(dn.propose_excitations, network, "a -> c")
    assert refusal(dn.propose_sensors, network, "a -> c").endswith("Add an excitation at b. Also measure b.")


def test_candidates_that_cannot_help_get_the_nodes_that_can():
    assert refusal(dn.propose_excitations, TRIANGLE, "a -> c", ["a", "c"]).endswith("Add an excitation at b.")
    network = PAPER.replace(unmeasured=["w2", "w4"])
    assert refusal(dn.propose_sensors, network, TARGET, ["w4"]).endswith("Measure w2.")
    assert "Did you mean 'w4'" in refusal(dn.propose_sensors, network, TARGET, ["W4"])


def test_an_excitation_that_bypasses_the_inputs_is_no_instrument():
    network = dn.Network(["a -> c", "b -> a", "b -> c"], {"rb": "b"})
    excitation, confounder = dn.check_inputs(network, "a -> c", ["a"]).findings
    assert "rb does not count: it reaches c around the inputs, by b -> c." in excitation.message
    assert confounder.path == ("a", "b", "c") and confounder.remedy == "Add b to the inputs."
    signals = choose_signals(network.with_excitations(["a"]), "a -> c", ["a"])
    assert (signals.instruments, signals.bypassing) == (("r_a",), ("rb",))


def test_an_excitation_at_the_output_serves_only_with_gain_1():
    loop = dn.Network(["a -> b", "b -> a"])
    signals = choose_signals(loop.replace(excitations={"r": "b"}), "a -> b")
    assert signals.instruments == signals.subtracted == ("r",)
    filtered = loop.replace(filtered_excitations={"r": "b"})
    assert "reaches b through unknown dynamics" in refusal(choose_signals, filtered, "a -> b")
    assert choose_signals(filtered, "a -> b", indirect=False).bypassing == ("r",)


def test_the_direct_method_keeps_each_bypassing_excitation_that_reaches_an_input():
    hidden = [f"h{k}" for k in range(6)]
    edges = ["a -> c", "h5 -> a", *((node, "c") for node in hidden)]
    network = dn.Network(edges, unmeasured=hidden, noise_free=hidden).with_excitations(["a", *hidden])
    assert choose_signals(network, "a -> c").bypassing == ("r_h0", "r_h1", "r_h2")
    assert choose_signals(network, "a -> c", indirect=False).bypassing == ("r_h0", "r_h1", "r_h2", "r_h5")


def test_a_long_chain_gives_only_the_nearest_excitations():
    nodes = [f"w{k}" for k in range(10_000)]
    network = dn.Network(pairwise(nodes))
    target = ("w9998", "w9999")
    assert choose_signals(network.with_excitations(nodes), target).instruments == (
        "r_w9998",
        "r_w9997",
        "r_w9996",
    )
    assert choose_signals(network.with_excitations(["w0"]), target).instruments == ("r_w0",)


def test_paths_are_not_enumerated():
    layers = [["a"], *([f"x{k}", f"y{k}"] for k in range(200)), ["b"]]
    edges = [(start, end) for first, second in pairwise(layers) for start in first for end in second]
    network = dn.Network(["a -> b", *edges], {"r": "a"})
    assert len(dn.check_inputs(network, "a -> b", ["a"]).findings[0].path) == 202
    assert dn.minimal_inputs(network, "a -> b") == ["a", "x199", "y199"]


def test_names_stay_text_in_the_verdict():
    name = "<img src=x onerror=alert(1)>"
    html = dn.check_inputs(dn.Network([(name, "b")]), (name, "b"))._repr_html_()
    assert "<img" not in html and html.count("&lt;img") >= 4


@pytest.mark.parametrize(
    "function",
    [
        dn.check_inputs,
        dn.suggest_inputs,
        dn.minimal_inputs,
        dn.propose_excitations,
        dn.immerse,
        choose_signals,
    ],
)
def test_faulty_arguments(function):
    assert "lists w1 as unmeasured" in refusal(function, PAPER.replace(unmeasured=["w1"]), TARGET)
    assert "not an edge of the network" in refusal(function, PAPER, "w3 -> w4")
    assert "read_network" in refusal(function, "net.toml", TARGET)


def test_faulty_inputs():
    assert "Did you mean 'w2'" in refusal(dn.check_inputs, PAPER, TARGET, ["w1", "W2"])
    assert "must be measured" in refusal(
        dn.check_inputs, PAPER.replace(unmeasured=["w2"]), TARGET, ["w1", "w2"]
    )
