"""`compare`: the test between the direct and the indirect estimate, the advice, and the display."""

from dataclasses import replace

import numpy as np
import pytest

import dynnet_nb as dn
from dynnet_nb.methods import METHODS
from dynnet_nb.studies.agreement import difference_test

LOOP = dn.Network(["u -> y", "y -> u"], excitations={"r": "u"})
MODULES = {"u -> y": ([0, 0.5], [1, -0.7]), "y -> u": ([0, -0.3], [1])}
PAIR = ["ilpm-iv", "direct"]


def compared(methods=PAIR, *, network=LOOP, told=None, orders=(1, 1, 1), options=None, **system):
    data = dn.System(network, MODULES, 1.0, **system).simulate(1500, seed=0)
    return dn.compare(data, told or network, "u -> y", methods, orders, **(options or {}))


@pytest.fixture(scope="module")
def sound():
    return compared(METHODS, orders="auto")


def test_on_sound_data_all_methods_agree_and_the_more_precise_is_advised(sound):
    assert list(sound.results) == list(METHODS) and not sound.reasons
    assert {result.orders for result in sound.results.values()} == {dn.Orders(1, 1, 1)}
    assert not sound.disagree and sound.recommended == "direct" and "Use direct" in sound.advice
    assert sound.table["b1"].to_numpy() == pytest.approx(0.5, abs=0.1)
    assert sound.table.loc["ebdm", "a1_se"] == sound.results["ebdm"].standard_errors[1]


def test_sensor_noise_shows_as_a_disagreement():
    found = compared(sensor_noise={"u": 2.0})
    assert found.disagree and found.recommended == "ilpm-iv" and "sensor noise" in found.advice


def test_a_confounder_shows_whether_or_not_the_network_has_it():
    confounded = LOOP.replace(correlated_noise=[["u", "y"]])
    noise = {"correlation": 0.9, "noise_filters": {"y": ([0, 1], [1])}}
    hidden, known = (compared(network=confounded, told=told, **noise) for told in (LOOP, confounded))
    assert hidden.disagree and "leaves out" in hidden.advice
    assert known.disagree and "shows a confounder" in known.advice


def test_a_confounder_in_the_network_outweighs_agreement():
    found = compared(told=LOOP.replace(correlated_noise=[["u", "y"]]))
    assert not found.disagree and found.recommended == "ilpm-iv"


def test_a_refusal_is_listed_and_no_test_is_claimed():
    found = compared(network=LOOP.replace(excitations={}))
    assert list(found.results) == ["direct"] and "xcit" in found.reasons["ilpm-iv"]
    assert found.p_value is None and not found.disagree and "no indirect result" in found.advice
    assert np.isnan(found.table.loc["ilpm-iv", "b1"]) and found.table.loc["ilpm-iv", "reason"]
    assert "ilpm-iv: No result." in repr(found)


def test_a_crash_of_one_method_is_listed(monkeypatch):
    monkeypatch.setattr(METHODS["ebdm"], "estimate", lambda problem: 1 / 0)
    assert compared(["ebdm", "iv"]).reasons == {"ebdm": "ZeroDivisionError: division by zero"}


def test_tuning_goes_to_its_methods_and_a_band_to_all():
    tuned = compared(options={"bandwidth": 41, "noise_orders": (0, 0)})
    assert tuned.results["ilpm-iv"].settings["bandwidth"] == 41
    assert tuned.results["direct"].settings["noise_orders"] == [0, 0]
    assert all(result.band[1] <= 0.3 for result in compared(options={"band": (0.01, 0.3)}).results.values())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": ["drect"]}, "Did you mean 'direct'"),
        ({"methods": []}, "list of methods"),
        ({"orders": "2;2"}, "not understood"),
        ({"options": {"bandwith": 30}}, "Did you mean 'bandwidth'"),
        ({"methods": ["direct"], "options": {"bandwidth": 30}}, "None of the methods"),
        ({"options": {"inputs": ["nobody"]}}, "nobody"),
    ],
)
def test_mistakes_are_refused(arguments, message):
    with pytest.raises(dn.DynnetError, match=message):
        compared(**arguments)


def test_the_p_value_is_that_of_a_wald_test_with_the_larger_covariance(sound):
    def result(b1, a1, variances):
        model = dn.TransferFunction([0, b1], [1, a1])
        return replace(sound.results["iv"], model=model, covariance=np.diag(variances))

    first, second = result(0.5, 0.1, [0.01, 0.0001]), result(0.7, 0.4, [0.0025, 0.04])
    expected = np.exp(-(0.2**2 / 0.01 + 0.3**2 / 0.04) / 2)
    assert difference_test(first, second) == pytest.approx(expected, rel=1e-4)
    assert difference_test(second, first) == pytest.approx(expected, rel=1e-4)


def test_noise_free_data_do_not_disagree():
    data = dn.System(LOOP, MODULES).simulate(500, seed=0)
    assert not dn.compare(data, LOOP, "u -> y", PAIR, (1, 1, 1)).disagree


def test_the_plot_draws_each_model_and_the_truth(sound):
    figure = sound.plot(dn.TransferFunction(*MODULES["u -> y"]))
    lines = {trace.name: trace for trace in figure.data if trace.showlegend}
    assert list(lines) == [*METHODS, "True system"]
    gain = np.abs(sound.results["iv"].model.response(lines["iv"].x))
    assert lines["iv"].y == pytest.approx(20 * np.log10(gain))


def test_names_stay_text(sound):
    odd = replace(sound, target=("<b>u</b>", "y"), advice="a < b", reasons={"iv": "<i>"})
    html = odd._repr_html_()
    assert "&lt;b&gt;u" in html and "a &lt; b" in html and "<i>" not in html
    assert "&lt;b&gt;u" in odd.plot().layout.title.text
