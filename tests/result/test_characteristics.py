"""Physical terms, against the continuous plants that the models were sampled from."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dynnet_nb as dn
from dynnet_nb import plots
from dynnet_nb.identification.result import OrderScore
from dynnet_nb.report.answer import answer
from tests.result.support import result_of, sampled


def estimates(result):
    return result.characteristics["estimate"].to_dict()


@settings(max_examples=25)
@given(st.floats(5, 2000), st.floats(0.03, 0.5), st.integers(0, 4000), st.booleans())
def test_a_model_in_z_gives_the_plant_with_its_fractional_dead_time(tau, ratio, hundredths, integrating):
    delay, second = hundredths / 100, [1, 0] if integrating else [1 + ratio * tau, 1]
    found = estimates(result_of(sampled([-3], np.convolve([tau, 1], second), 0.5, delay)))
    assert found.pop("dead time") == pytest.approx(delay, abs=0.06)
    expected = {"integrator gain": -3} if integrating else {"static gain": -3, "time constant 2": second[0]}
    assert found == pytest.approx(expected | {"time constant 1": tau}, rel=1e-5)


def test_a_slow_zero_is_no_part_of_the_dead_time():
    found = estimates(result_of(sampled([-20, 2], [400, 8, 1], 1.0, 3.3)))
    expected = {"static gain": 2, "dead time": 3.3, "frequency 1": 0.05 / (2 * np.pi), "damping 1": 0.2}
    assert found == pytest.approx(expected, rel=0.01)


def test_a_process_model_s_intervals_hold_95_percent_of_draws():
    orders, parameters = dn.Orders(2, 2), np.array([0.01, 0.002, 0.11, 0.001, 7.3])
    generator = np.random.default_rng(0)
    root = 0.005 * parameters[:, None] * generator.standard_normal((5, 5))
    model = dn.TransferFunction.from_parameters(parameters, orders, 1.0, "s", held=True)
    result = result_of(model, orders, root, process="P2DZ")
    draws = parameters + generator.standard_normal((1000, 5)) @ root.T
    values = [
        [b0 / a0, *np.sort(-1 / np.roots([1, a1, a0]))[::-1], b1 / b0, T] for b1, b0, a1, a0, T in draws
    ]
    table = result.characteristics
    assert table["estimate"].tolist() == pytest.approx([2, 100, 10, 5, 7.3])
    inside = (table["low"].to_numpy() < values) & (values < table["high"].to_numpy())
    np.testing.assert_allclose(inside.mean(axis=0), 0.95, atol=0.025)

    models = [dn.TransferFunction.from_parameters(p, orders, 1.0, "s") for p in draws]
    for (_, low, high), samples in (
        (np.array(result.step_interval(60))[:, 9::10], [each.step(60)[9::10] for each in models]),
        (result.phase_interval([0.002, 0.3]), [each.phase([0.002, 0.3]) for each in models]),
    ):
        np.testing.assert_allclose(((low < samples) & (samples < high)).mean(axis=0), 0.95, atol=0.025)


@pytest.mark.parametrize("integrators", [0, 1])
def test_intervals_of_an_oversampled_model_follow_from_the_root(integrators):
    """Each pole's distance from 1, and the gain, is off by an independent 1%."""
    distances = np.array([1e-4, 3e-3, 2e-2])
    orders = dn.Orders(1, 3, 1, integrators)

    def parameters(error):
        moved = distances * (1 + error[1:])
        return np.r_[2 * (1 + error[0]) * moved.prod(), np.poly(1 - moved)[1:]]

    root = np.transpose([(parameters(e) - parameters(-e)) / 2 for e in 0.01 * np.eye(4)])
    model = dn.TransferFunction.from_parameters(parameters(np.zeros(4)), orders)
    result = result_of(model, orders, root)
    table = result.characteristics[:4]
    np.testing.assert_allclose(table["estimate"], [2, *(-1 / np.log(1 - distances))], rtol=1e-4)
    np.testing.assert_allclose((table["high"] - table["low"]) / table["estimate"], 0.0392, rtol=0.02)
    gain, _, high = result.magnitude_interval(1e-7)
    assert high - gain == pytest.approx(0.0196 * 20 / np.log(10), rel=0.01)
    step, _, high = result.step_interval(200_000)
    assert high[-1] / step[-1] - 1 == pytest.approx(0.0196, rel=0.01)


@pytest.mark.parametrize("domain", ["z", "s"])
@pytest.mark.parametrize("rate", [-1e-4, 1e-4])
def test_a_pole_within_its_error_of_an_integrator_is_one(domain, rate):
    shift = domain == "z"
    model = dn.TransferFunction([0.03], np.poly([shift + rate, shift - 0.1]), 1.0, domain)
    moved = np.r_[0, np.poly([shift - 0.1])]
    vague, sure = (
        result_of(model, root=np.diag([3e-4, 0, 0]) + np.outer(moved, [0, e, 0])) for e in (1e-4, 1e-5)
    )
    assert vague.characteristics.loc["integrator gain"].tolist()[:3] == pytest.approx([0.3, 0.29412, 0.30588])
    assert "time constant 2" not in estimates(vague) and "is integrating" in repr(vague)
    assert estimates(sure)["static gain"] == pytest.approx(-0.3 / rate)
    assert sure.stability == ("unstable" if rate > 0 else "stable")


def test_they_lead_every_summary_with_the_columns_units(tmp_path):
    model = dn.TransferFunction([0.7], [150, 1], 1.0, "s", 17.25, held=True)
    result = result_of(model, root=np.diag([1e-5, 1e-5, 0.5]), process="P1D", units={"u": "l/h", "y": "<K>"})
    assert result.characteristics["unit"].tolist() == ["<K>/(l/h)", "s", "s"]
    text, html = repr(result), plots.result_html(result)
    assert text.index("0.7 <K>/(l/h)") < text.index("150 s + 1") < text.index("std. error")
    assert "&lt;K&gt;/(l/h)" in html and html.index("static gain") < html.index("G(s)")
    assert answer(result)["characteristics"]["dead time"] == pytest.approx(
        {"estimate": 17.25, "low": 16.27, "high": 18.23, "unit": "s"}, abs=0.01
    )
    result.export(tmp_path / "a.csv")
    assert "time constant 1,150" in (tmp_path / "a.csv").read_text()
    result.save(tmp_path / "a.json")
    assert repr(dn.read_result(tmp_path / "a.json")) == text
    tank = replace(result, model=dn.TransferFunction([1], [1, 0], domain="s"), orders=dn.Orders(1, 0, 0, 1))
    assert replace(tank, process=None).characteristics.loc["integrator gain", "unit"] == "<K>/(l/h·s)"


def test_a_delay_that_the_scan_chose_has_the_spread_of_its_criterion():
    result = result_of(sampled([2], [100, 1], 1.0, 20))
    delay = result.orders.delay
    rows = [OrderScore(replace(result.orders, delay=delay + k), 0, 7 + (k / 3) ** 2) for k in (0, 1, -1, 8)]
    rows.append(OrderScore(dn.Orders(3, 2, delay + 1), 0, 7))
    estimate, low, high, _ = replace(result, order_table=tuple(rows)).characteristics.loc["dead time"]
    assert (estimate - low, high - estimate) == pytest.approx([0.5 + 1.96 * 3] * 2, rel=1e-3)


def test_a_sliver_of_a_sample_is_shown_as_no_dead_time():
    assert re.search(r"dead time +0 s +0 to 0\.5", repr(result_of(sampled([2], [10, 1], 1.0, 0.01))))


def test_equal_time_constants_get_the_interval_of_the_draws():
    model = dn.TransferFunction([0.01], [1, 0.2, 0.01], 1.0, "s")
    table = result_of(model, root=np.diag([0, 0, 1e-4]), process="P2").characteristics
    slow, fast = -1 / np.sort(np.roots([1, 0.2, 0.01 - 1.96e-4]))[::-1]
    assert table.loc["time constant 1", "high"] == pytest.approx(slow, rel=0.02)
    assert table.loc["time constant 2", "low"] == pytest.approx(fast, rel=0.02)


def test_a_model_that_the_data_leave_open_can_still_be_shown():
    sure = result_of(dn.TransferFunction([0, 1], [1, -0.5]))
    result = replace(sure, covariance_root=None, covariance=np.diag([np.inf, np.inf]))
    assert result.stability == "stable" and result.characteristics.loc["static gain", "high"] > 1e9
    assert result.step_interval(5).high[-1] > 1e9
