"""`identify_all(...).to_control()` against the simulator's own response."""

import control
import numpy as np
import pytest

import dynnet_nb as dn

MODULES = {"u -> y": ([0, 0.3], [1, -0.8]), "y -> u": ([-0.8, 0.6], [1, -1]), "y -> z": ([0, 0.5], [1, 0.2])}
LOOP = dn.Network(list(MODULES), {"dither": "u"}, {"set.point": "u"}, known={"y -> u": MODULES["y -> u"]})


def system(noise):
    return dn.System(LOOP, MODULES, noise, excitation_filters={"set.point": ([0.5], [1, -0.4])})


def worst_error(model):
    fresh = system(0).simulate(300, seed=1)
    response = control.forced_response(model, U=[fresh["dither"], fresh["set.point"]]).outputs
    return max(np.std(y - fresh[node]) / np.std(fresh[node]) for y, node in zip(response, "uyz", strict=True))


@pytest.fixture(scope="module")
def found():
    return dn.identify_all(system(0.002).simulate(1000, seed=0), LOOP, orders=(1, 1, 1), n_jobs=1)


def test_identified_known_and_filter_modules_are_joined(found):
    model = found.to_control()
    assert (model.input_labels, model.output_labels) == (["dither", "set_point"], ["u", "y", "z"])
    assert model.dt == 1 and worst_error(model) < 0.05
    assert found.table.loc["y -> u", "reason"] == "Known."


def test_given_modules_replace_the_estimates(found):
    assert worst_error(found.to_control(MODULES | {"set.point -> u": ([0.5], [1, -0.4])})) < 1e-9


def test_a_lacking_module_is_named_and_can_be_given():
    data = system(0.002).simulate(1000, seed=0)
    found = dn.identify_all(data, LOOP, ["u -> y"], orders=(1, 1, 1), n_jobs=1)
    with pytest.raises(dn.DynnetError, match=r"lacks y -> z, set\.point -> u"):
        found.to_control()
    given = {"y -> z": control.tf([0.5], [1, 0.2], 1), "set.point -> u": ([0.5], [1, -0.4])}
    assert worst_error(found.to_control(given)) < 0.05
