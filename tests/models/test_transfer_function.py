import re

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


ROOTS = st.lists(st.complex_numbers(min_magnitude=0.05, max_magnitude=2), max_size=2)


@settings(max_examples=40)
@given(ROOTS, ROOTS, st.sampled_from([-2, 2]), st.integers(0, 30), st.integers(0, 2), st.sampled_from("zs"))
def test_the_phase_at_sparse_frequencies_is_that_of_a_dense_grid(zeros, poles, gain, delay, count, domain):
    edge = (lambda root: abs(root) - 1) if domain == "z" else np.real
    b, a = ([r for r in roots if abs(edge(r)) > 0.02] for roots in (zeros, poles))
    b, a = (np.atleast_1d(np.poly(np.r_[roots, np.conj(roots)]).real) for roots in (b, a))
    orders = dn.Orders(len(b), len(a) - 1, delay, count)
    model = dn.TransferFunction.from_parameters(np.r_[gain * b, a[1:]], orders, 1.0, domain)
    hertz = np.linspace(1e-4, 0.49, 5000)
    dense = np.degrees(np.unwrap(np.angle(model.response(hertz))))
    np.testing.assert_allclose(
        model.phase(hertz[::-2499]) - model.phase(hertz[0]), dense[::-2499] - dense[0], atol=1e-6
    )
    assert abs(model.phase(hertz[0]) + 90 * count) == pytest.approx(180 * (gain < 0), abs=15)


@settings(max_examples=40)
@given(
    st.lists(st.floats(-3, -0.5), min_size=1, max_size=3),
    st.booleans(),
    st.integers(0, 1),
    st.sampled_from("zs"),
)
def test_a_formula_can_be_typed_in_as_it_is_shown(exponents, resonant, count, domain):
    poles = -(10.0 ** np.array(exponents))
    poles = np.r_[poles[0] * np.array([0.01 + 1j, 0.01 - 1j]), poles[1:]] if resonant else poles
    a = np.poly(np.exp(poles) if domain == "z" else poles).real
    model = dn.TransferFunction.from_parameters(
        np.r_[1 / 3, a[1:]], dn.Orders(1, len(poles), 2, count), 1.0, domain
    )
    s = 1j * np.r_[np.abs(poles), 0.002, 1]
    typed = re.sub(r"(?<=[\w)]) (?=[\w(])", "*", repr(model)).replace("^", "**")
    value = eval(typed, {"q": np.exp(s), "s": s, "exp": np.exp})
    np.testing.assert_allclose(value, model.response(s.imag / (2 * np.pi)), rtol=3e-3)
