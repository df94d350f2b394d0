import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import dynnet_nb as dn
from dynnet_nb.models import Process, filtered

PLANTS = {
    "lag": ([2], [5, 1]),
    "repeated": ([1], np.poly([-0.5] * 3)),
    "integrating": ([1, 0.3], [1, 1, 0, 0]),
    "resonant with feedthrough": ([2, 0.1, 1], [1, 0.2, 4]),
    "stiff": ([1, 1e-3], np.poly([-1e-3, -2e-3, -300])),
    "unstable": ([-1, 0, 0], [1, 0, -0.5]),
    "gain": ([3], [1]),
}


@pytest.mark.parametrize("name", PLANTS)
@settings(max_examples=5)
@given(tenths=st.integers(0, 130))
def test_a_held_input_gives_what_scipy_finds_on_a_finer_grid(name, tenths):
    u = np.random.default_rng(0).standard_normal(40)
    model = dn.TransferFunction(*PLANTS[name], 0.1, "s", tenths / 100, held=True)
    fine = np.r_[np.zeros(tenths), np.repeat(u, 10)]
    expected = signal.lsim(PLANTS[name], fine, np.arange(len(fine)) / 100, interp=False)[1][:400:10]
    np.testing.assert_allclose(filtered(model, u, causal=True), expected, atol=1e-8 * np.abs(expected).max())


@pytest.mark.parametrize("held", [False, True])
@pytest.mark.parametrize("name", ["lag", "repeated", "resonant with feedthrough", "unstable", "gain"])
def test_a_sine_comes_out_as_the_sampled_response_says(name, held):
    model = dn.TransferFunction(*PLANTS[name], 0.5, "s", 1.7, held)
    wave = np.exp(2j * np.pi * 0.31 * 0.5 * np.arange(2000))
    expected = (model.sampled_response(0.31) * wave).real
    found = filtered(model, wave.real)
    np.testing.assert_allclose(found[900:1100], expected[900:1100], atol=2e-3 * np.abs(expected).max())


def test_the_sampled_response_survives_a_hundred_thousandfold_oversampling():
    model = dn.TransferFunction(
        np.poly([-2, -3, -5]), np.poly([-1, -1, -4, -6, 0]), 1e-5, "s", 0.123456, True
    )
    hertz = np.geomspace(0.01, 3, 9)
    half_a_sample = np.exp(-1j * np.pi * hertz * 1e-5)
    np.testing.assert_allclose(
        model.sampled_response(hertz), model.response(hertz) * half_a_sample, rtol=1e-7
    )


def test_an_unstable_module_in_a_loop_gives_the_loop_s_bounded_signal():
    r = np.r_[np.random.default_rng(1).standard_normal(3000), np.zeros(100)]
    y = signal.lfilter([0, 1], [1, -0.5], r)
    np.testing.assert_allclose(filtered(dn.TransferFunction([0, 1], [1, -1.5]), r - y), y, atol=1e-9)


@settings(max_examples=40)
@given(st.lists(st.floats(-0.9, 0.99), max_size=3), st.integers(0, 2), st.sampled_from("zs"))
def test_integrators_are_exact_and_are_no_parameters(poles, count, domain):
    orders = dn.Orders(1, len(poles), 2, integrators=count)
    parameters = np.r_[0.3, np.atleast_1d(np.poly(np.array(poles) - (domain == "s")))[1:]]
    model = dn.TransferFunction.from_parameters(parameters, orders, 0.1, domain)
    assert model.integrators == np.count_nonzero(model.poles == (domain == "z")) == count
    assert model.stability == ("integrating" if count else "stable")
    np.testing.assert_allclose(model.parameters(orders), parameters, atol=1e-14)


def test_process_names():
    assert Process.parse("p2zd") == Process(2, dead_time=True, zero=True)
    assert Process.parse("P1ID").orders == dn.Orders(1, 1, 0, integrators=1)
    for name in ("P4", "P1U", "P0Z", "P1DD", "FOPDT"):
        with pytest.raises(dn.DynnetError, match=r"P1D, .*P2DU"):
            Process.parse(name)
