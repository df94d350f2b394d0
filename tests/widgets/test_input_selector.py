import pytest

import dynnet_nb as dn
from tests.widgets.support import click, gesture

PAPER = dn.examples.paper_network()


def test_a_click_toggles_an_input_and_the_remedy_mends_it():
    selector = dn.InputSelector()
    assert selector.inputs == dn.suggest_inputs(PAPER, "w1 -> w3")
    gesture(selector, "node", "w2")
    assert selector.verdict == dn.check_inputs(PAPER, "w1 -> w3", ["w1", "w4"])
    assert "w1 -&gt; w2 -&gt; w3" in selector._repr_mimebundle_()["text/html"]
    click(selector, "Apply")
    assert selector.verdict.indirect


def test_each_finding_can_be_lit():
    selector = dn.InputSelector(PAPER, "w1 -> w3", ["w1", "w4"])
    path = selector.canvas.scene["markup"]
    click(selector._cards.children[1], "Show")
    assert selector.verdict.findings[1].kind == "loop"
    assert selector.canvas.scene["markup"] != path


def test_the_buttons_apply_the_smallest_and_the_suggested_set():
    selector = dn.InputSelector()
    click(selector, "Smallest set")
    assert (selector.inputs, selector.verdict.direct) == (["w1", "w2"], False)
    click(selector, "Suggested set")
    assert (selector.inputs, selector.verdict.direct) == (["w1", "w2", "w4"], True)


def test_the_proposed_excitation_makes_the_indirect_method_consistent():
    selector = dn.InputSelector(PAPER.replace(excitations={"r4": "w4"}), "w1 -> w3")
    assert not selector.verdict.indirect
    click(selector, "Add the proposed excitation")
    assert selector.verdict.indirect
    assert selector._excite.disabled


def test_another_target_starts_from_its_own_inputs():
    selector = dn.InputSelector(PAPER, "w1 -> w3", ["w1"])
    gesture(selector, "edge", "w3", "w2")
    assert (selector.verdict.target, selector.inputs) == (("w3", "w2"), ["w3", "w1"])


def test_unmeasured_nodes_are_explained():
    selector = dn.InputSelector(PAPER.replace(unmeasured=["w4"]), "w1 -> w3")
    gesture(selector, "node", "w4")
    assert "w4 is unmeasured" in selector.status.error
    assert selector.inputs == ["w1", "w2"]
    gesture(selector, "edge", "w4", "w3")
    assert selector.verdict is None
    assert "both its ends must be measured" in selector.status.error


def test_an_unknown_input_is_refused():
    selector = dn.InputSelector()
    with pytest.raises(dn.DynnetError, match="'w9' in inputs"):
        selector.inputs = ["w9"]
    assert selector.verdict.indirect


def test_in_a_large_network_the_open_path_is_drawn():
    chain = [(f"w{k}", f"w{k + 1}") for k in range(500)]
    selector = dn.InputSelector(dn.Network([*chain, ("w200", "w230")], {"r": "w0"}), "w200 -> w230")
    gesture(selector, "node", "w229")
    assert selector.canvas.scene["markup"].count("dn-edge dn-problem") == 30
