"""What `identify` and the report make of a wrong sketch, and of what the user knows."""

import pytest

import dynnet_nb as dn
from dynnet_nb.report.job import Case
from dynnet_nb.report.neighbourhood import neighbourhood
from tests.topology.support import MODULES, NETWORK, record, without

PAPER = dn.examples.paper(process_noise=0.1)
TARGET, DATA = ("w1", "w3"), PAPER.simulate(1500, seed=0)


def identify(network, data=DATA, orders=(2, 2, 1)):
    return dn.identify(data, network, TARGET, orders=orders)


def known(numerator_gain):
    numerator, denominator = PAPER.modules["w4", "w3"]
    modules = {"w2 -> w3": PAPER.modules["w2", "w3"], "w4 -> w3": (numerator_gain * numerator, denominator)}
    return PAPER.network.replace(known=modules)


def test_a_failed_residual_check_names_the_missing_edge():
    (warning,) = identify(without(PAPER.network, ("w4", "w3"))).warnings
    assert "likely lacks the edge w4 -> w3" in warning
    assert identify(PAPER.network).warnings == []


def test_low_orders_are_not_blamed_on_an_edge():
    warnings = identify(PAPER.network, orders=(1, 0, 1)).warnings
    assert warnings and not any("likely lacks" in warning for warning in warnings)


def test_only_the_wrong_known_module_is_blamed():
    right, wrong = identify(known(1)), identify(known(1.5))
    assert right.warnings == [] and any("agree with what is known" in c.message for c in right.checks)
    (message,) = [check.message for check in wrong.checks if check.name == "known" and not check.passed]
    assert "contradict the known module w4 -> w3" in message


def test_known_neighbours_need_no_excitation():
    network = known(1).replace(excitations={"r1": "w1"})
    result = identify(network, PAPER.replace(network=network).simulate(1500, seed=0))
    assert dn.impulse_fit(result.model, PAPER.module(TARGET)) > 0.9 and result.warnings == []
    assert any("rests on your word" in check.message for check in result.checks)


def test_a_known_module_in_s_that_is_held_says_so():
    lag = {"numerator": [0.7], "denominator": [1, 0.7], "domain": "s"}
    data = record(modules=MODULES | {"d -> c": ([0, 0.5034], [1, -0.4966])})
    network = NETWORK.replace(known={"d -> c": lag})
    assert "List it in held" in dn.identify(data, network, "b -> c", orders=(2, 2, 2)).warnings[0]
    assert dn.identify(data, network.replace(held=["d"]), "b -> c", orders=(2, 2, 2)).warnings == []


def test_a_false_claim_of_exact_signals_is_caught():
    data = dn.examples.paper(sensor_noise=0.3, process_noise=0.1).simulate(2000, seed=0)
    result = identify(PAPER.network.replace(exact=PAPER.network.nodes), data)
    assert any(check.name == "bias" and not check.passed for check in result.checks)


@pytest.mark.parametrize(("edge", "doubts"), [(("w4", "w3"), 1), (("w4", "w1"), 0)])
def test_the_report_doubts_the_model_for_an_edge_into_the_output_only(edge, doubts):
    found = neighbourhood(Case(DATA, without(PAPER.network, edge), TARGET), identify(PAPER.network))
    assert found.highlight == {edge: "missing"} and len(found.doubts) == doubts


def test_the_report_says_why_it_tested_no_edges():
    found = neighbourhood(Case(DATA.crop(0, 80), PAPER.network, TARGET), identify(PAPER.network))
    assert "80 samples" in repr(found.parts[0]) and not found.doubts
