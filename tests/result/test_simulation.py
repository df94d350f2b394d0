"""The simulated output, the fit and the residual's correlations."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import dynnet_nb as dn
from dynnet_nb.identification.result import with_evidence
from dynnet_nb.identification.result.free_response import free_response
from tests.result.support import result_of

LAG = dn.TransferFunction([0, 0.1], [1, -0.95])
OTHER = dn.TransferFunction([0, 0, 0.5, 0.2], [1, -1.5, 0.8])


def through(model, x):
    return signal.lfilter(model.numerator, model.denominator, x)


def record(seed=0, n=3000, noise=0.1):
    u, w, r, e = np.random.default_rng(seed).standard_normal((4, n + 500))
    y = through(LAG, u + 40) + through(OTHER, w) + r + 7 + noise * e
    return {name: x[500:] for name, x in {"u": u + 40, "w": w, "r": r, "y": y, "e": noise * e}.items()}


@pytest.fixture(scope="module")
def result():
    return result_of(LAG, others={"w": OTHER, "r": dn.TransferFunction([1], [1])}, excitations=["u", "w"])


def test_the_fit_is_that_of_python_control():
    control = pytest.importorskip("control")
    u, e = np.random.default_rng(0).standard_normal((2, 4000))
    y = through(LAG, u) + 0.1 * e
    wrong = dn.TransferFunction([0, 0.09], [1, -0.95])
    simulated = control.forced_response(wrong.to_control(), U=u).outputs
    expected = 100 * (1 - np.linalg.norm(y - simulated) / np.linalg.norm(y - y.mean()))
    assert with_evidence(result_of(wrong), dn.Data({"u": u, "y": y})).fit == pytest.approx(expected, abs=0.05)


def test_each_experiment_has_its_own_start_and_offset_and_the_other_inputs_part(result):
    runs = [record(0, 3000, 0), record(1, 200, 0)]
    data = dn.Data(runs)
    for run, simulated, share in zip(
        runs, result.simulate(data), result.simulate(data, share=True), strict=True
    ):
        np.testing.assert_allclose(simulated, run["y"], atol=1e-8)
        assert np.ptp((share - through(LAG, run["u"] - 40))[170:]) < 1e-3
    assert result.simulate(dn.Data(runs[0])).shape == (3000,)


@pytest.mark.parametrize(
    ("plant", "gain"), [([1, -1], 0.3), ([1, -1.00001], 0.3), ([1, -1.2], 0.6), ([1, -0.2, 1.1], 0)]
)
def test_integrating_and_unstable_modules_in_a_loop(plant, gain):
    r = np.random.default_rng(0).standard_normal(20_000)
    controller = [0, gain] if gain else [0, 0.2, -0.9]
    y = signal.lfilter([0, 1], np.add(plant, controller), r)
    u = signal.lfilter(plant, np.add(plant, controller), r)
    data = dn.Data({"u": u[100:] + 40, "y": y[100:] + 5})
    np.testing.assert_allclose(
        result_of(dn.TransferFunction([0, 1], plant)).simulate(data), data["y"], atol=1e-6
    )
    assert with_evidence(result_of(dn.TransferFunction([0, 0.5], plant)), data).fit == pytest.approx(
        50, abs=0.5
    )


@pytest.mark.parametrize("domain", ["z", "s"])
def test_a_long_dead_time_is_filled_from_the_record_only_if_it_was_not_at_rest(domain):
    plant = dn.TransferFunction([0] * 301 + [1 - np.exp(-0.2)], [1, -np.exp(-0.2)])
    result = result_of(plant if domain == "z" else dn.TransferFunction([1], [5, 1], 1.0, "s", 300, held=True))
    u, e = np.random.default_rng(0).standard_normal((2, 2000))
    u[:5] = 0
    y = through(plant, u)
    np.testing.assert_allclose(result.simulate(dn.Data({"u": u[600:], "y": y[600:]})), y[600:], atol=1e-9)
    assert np.abs(result.simulate(dn.Data({"u": u, "y": y + 0.1 * e})) - y)[30:].max() < 0.01


def test_at_rest_the_start_cannot_stand_in_for_an_early_step():
    u = np.r_[0, np.ones(299)]
    data = dn.Data({"u": u, "y": 0.5 * through(LAG, u) + 20})
    assert with_evidence(result_of(LAG, settings={"at_rest": True}), data).fit < 1


@settings(max_examples=25)
@given(
    st.lists(st.sampled_from([0, -0.7, 0.5, 0.99, 0.9999, 1, 1.001, 0.6 + 0.7j, 0.999 + 0.01j]), max_size=6),
    st.lists(st.sampled_from([1.1, -3, 0.9 + 0.9j]), max_size=2),
)
def test_any_mix_of_free_responses_is_fitted_and_noise_is_not(forward, backward):
    generator, time = np.random.default_rng(0), np.arange(2000)
    poles, x = [*forward, *backward], np.zeros(2000)
    for k, pole in enumerate(poles):
        since = time if k < len(forward) else time[::-1]
        mode = (
            (since == poles[:k].count(0)) if pole == 0 else (pole if k < len(forward) else 1 / pole) ** since
        )
        mode = mode * since ** poles[:k].count(pole) if pole else mode
        x += (mode * (generator.standard_normal(2) @ [1, 1j])).real / np.abs(mode).max()
    poles = np.array(poles + [np.conj(pole) for pole in poles if np.imag(pole)], dtype=complex)
    np.testing.assert_allclose(free_response(x, poles), x, atol=1e-6)
    assert np.sum(free_response(generator.standard_normal(2000), poles) ** 2) < 50


def test_the_plots_need_no_data_after_saving_and_take_a_second_record(result, tmp_path):
    first = record(n=50_000)
    first["y"][31_415] = 200
    with_evidence(result, dn.Data(first, units={"y": "K"})).save(tmp_path / "a.json")
    back = dn.read_result(tmp_path / "a.json")
    measured, simulated, _ = back.plot("output").data
    assert len(measured.x) < 6000 and measured.x[measured.y.argmax()] == 31_415
    assert np.median(np.abs(simulated.y - (first["y"] - first["e"])[measured.x.astype(int)])) < 0.01
    assert f"{back.fit:.1f}%" in simulated.name and back.plot("output").layout.yaxis.title.text == "y (K)"
    assert len(back.plot("residual").data) == 6

    second = record(1, 1000)
    _, simulated, error = back.plot("output", data=dn.Data(second)).data
    np.testing.assert_allclose(simulated.y, back.simulate(dn.Data(second)))
    np.testing.assert_allclose(error.y[100:], second["e"][100:], atol=0.02)
    measured, simulated, _ = back.plot("output", data=dn.Data(second), share=True).data
    assert np.ptp((measured.y - second["e"] - through(LAG, second["u"] - 40))[200:]) < 1e-3


def test_what_cannot_be_simulated_is_named(result):
    old, data = replace(result, others=None), dn.Data(record())
    for call in (
        lambda: old.simulate(data),
        lambda: old.plot("output"),
        lambda: old.plot("residual", data=data),
    ):
        with pytest.raises(dn.DynnetError, match=r"lacks.*earlier version.*Identify again"):
            call()
    with pytest.raises(dn.DynnetError, match="sample time of 2 s"):
        result.simulate(dn.Data(record(), 2.0))
    with pytest.raises(dn.DynnetError, match="'w'"):
        result.simulate(dn.Data({"u": data["u"], "y": data["y"]}))
    with pytest.raises(dn.DynnetError, match="data="):
        result.plot("output", data)


@pytest.mark.parametrize("test", ["step", "slow binary", "white"])
def test_the_bounds_hold_for_a_drifting_residual(test):
    def outside(model, seed):
        u, drift, e = np.random.default_rng(seed).standard_normal((3, 3000))
        u = {"step": np.arange(3000) > 900, "slow binary": np.repeat(u[:15] > 0, 200), "white": u}[test] * 5.0
        y = through(LAG, u) + signal.lfilter([0.02], [1, -0.998], drift) + 0.05 * e
        (found,) = with_evidence(result_of(model), dn.Data({"u": u, "y": y})).evidence.correlations
        return np.abs(found.values) / found.bound

    assert 0.004 < np.mean([np.mean(outside(LAG, seed) > 1) for seed in range(20)]) < 0.02
    assert outside(dn.TransferFunction([0, 0, 0, 0, 0.1], LAG.denominator), 0).max() > 2


def test_known_modules_give_their_part_and_the_signal_of_a_node_without_a_sensor():
    pair = {
        name: (model.numerator, model.denominator) for name, model in {"w -> y": OTHER, "r -> u": LAG}.items()
    }
    network = dn.Network(
        ["r -> u", "u -> y", "w -> y"], unmeasured=["u"], noise_free=["u"], known=pair, exact=["r"]
    )
    r, w = np.random.default_rng(0).standard_normal((2, 900))
    y = through(LAG, through(LAG, r)) + through(OTHER, w)
    data = dn.Data({"r": r[300:], "w": w[300:], "y": y[300:]})
    np.testing.assert_allclose(replace(result_of(LAG), network=network).simulate(data), data["y"], atol=1e-8)
