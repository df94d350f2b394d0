import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import dynnet_nb as dn

COEFFICIENTS = st.lists(st.floats(0.05, 0.24), min_size=1, max_size=4)
HERTZ = np.linspace(1, 45, 9)


@settings(max_examples=30)
@given(COEFFICIENTS, COEFFICIENTS, st.integers(0, 10), st.sampled_from([1, 1e-18]))
def test_discrete_models_are_handed_on_whole(b, a, delay, gain):
    model = dn.TransferFunction([0] * delay + [gain * x for x in b], [1, *a], 0.01)
    expected = signal.freqz(model.numerator, model.denominator, HERTZ, fs=100)[1]
    scipy_model, control_model = model.to_scipy(), model.to_control()
    assert scipy_model.dt == control_model.dt == 0.01
    z = np.exp(2j * np.pi * HERTZ * 0.01)
    by_scipy = np.polyval(scipy_model.num, z) / np.polyval(scipy_model.den, z)
    for response in (model.response(HERTZ), by_scipy, control_model(z)):
        np.testing.assert_allclose(response, expected, rtol=1e-9, atol=1e-12 * gain)


def test_scipy_simulates_the_delay():
    model = dn.TransferFunction([0, 0, 0, 2, 1], [1, -0.5], 0.1)
    np.testing.assert_allclose(signal.dimpulse(model.to_scipy(), n=8)[1][0][:, 0], model.impulse(8))


def test_continuous_model_agrees_with_scipy():
    model = dn.TransferFunction([3, 1, 500], [1, 8, 1600], 0.01, "s")
    np.testing.assert_allclose(model.response(HERTZ), model.to_scipy().freqresp(2 * np.pi * HERTZ)[1])
    np.testing.assert_allclose(model.response(HERTZ), model.to_control()(2j * np.pi * HERTZ))
    np.testing.assert_allclose(model.impulse(50), signal.impulse(model.to_scipy(), T=np.arange(50) / 100)[1])
    assert model.modes == [pytest.approx((40 / (2 * np.pi), 0.1))]


def test_a_continuous_delay_is_approximated_only_on_request():
    model = dn.TransferFunction([5], [1, 5], 0.01, "s", dead_time=0.02)
    with pytest.raises(dn.DynnetError, match="pade"):
        model.to_control()
    np.testing.assert_allclose(model.to_control(pade=8)(2j * np.pi * HERTZ), model.response(HERTZ), rtol=1e-4)


def test_discrete_modes_are_those_of_the_sampled_system():
    pole = np.exp(0.01 * 2 * np.pi * 7 * (-0.05 + 1j * np.sqrt(1 - 0.05**2)))
    model = dn.TransferFunction([1], np.poly([pole, pole.conjugate(), 0.5]).real, 0.01)
    assert model.modes == [pytest.approx((7, 0.05))]


def test_reads_as_a_formula():
    assert (
        repr(dn.TransferFunction([0, -1, 0.05], [1, 1, -0.6]))
        == "(-q^-1 + 0.05 q^-2) / (1 + q^-1 - 0.6 q^-2)"
    )
    assert repr(dn.TransferFunction([2, 0, 0], [1, 0, -4], domain="s")) == "(2 s^2) / (s^2 - 4)"


@pytest.mark.parametrize("orders", [(0, 2), (2, -1), (2, 2, -1), (2.5, 2), (True, 1), (1000, 1), ("2", 2)])
def test_bad_orders_are_refused(orders):
    with pytest.raises(dn.DynnetError):
        dn.Orders(*orders)
