from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import least_squares
from scipy.signal import lfilter

import dynnet_nb as dn

PLANT = dn.TransferFunction([0, 1, 0.5], [1, -0.9, 0.5])
ORDERS = dn.Orders(2, 2, 1)


def measured_frf(seed, n=1000):
    u, noise = np.random.default_rng(seed).normal(size=(2, n))
    return dn.lpm(u, lfilter(PLANT.numerator, PLANT.denominator, u) + 0.5 * noise, bandwidth=31)


def exact_frf(model):
    frf = measured_frf(0)
    frequency = frf.frequency / model.sample_time
    response = model.response(frequency)[:, None, None]
    noise = 1e-4 * np.abs(response) ** 2
    return replace(
        frf, frequency=frequency, sample_time=model.sample_time, response=response, noise_covariance=noise
    )


def test_minimises_the_papers_cost():
    frf = measured_frf(1)

    def errors(parameters):
        model = dn.TransferFunction.from_parameters(parameters, ORDERS)
        return (
            (frf.response[:, 0, 0] - model.response(frf.frequency)) / np.sqrt(frf.variance[:, 0, 0])
        ).view(float)

    literal, fit = least_squares(errors, PLANT.parameters(ORDERS)), dn.elis(frf, ORDERS)
    np.testing.assert_allclose(fit.model.parameters(ORDERS), literal.x, atol=1e-5)
    assert fit.cost == pytest.approx(2 * literal.cost / len(frf.frequency))


@settings(max_examples=25)
@given(st.lists(st.floats(0.3, 0.98), min_size=1, max_size=3), st.integers(0, 10))
def test_recovers_any_discrete_model(radii, delay):
    poles = np.array(radii) * np.exp(1j * np.array([0.3, 2.5, 1.2])[: len(radii)])
    truth = dn.TransferFunction([0] * delay + [1, 0.4], np.poly([*poles, *poles.conj()]).real)
    model = dn.elis(exact_frf(truth), (2, 2 * len(radii), delay)).model
    np.testing.assert_allclose(model.numerator, truth.numerator, atol=1e-7)
    np.testing.assert_allclose(model.denominator, truth.denominator, atol=1e-7)


@pytest.mark.parametrize("sample_time", [1e-6, 1.0, 3600.0])
def test_recovers_a_continuous_model_at_any_time_scale(sample_time):
    poles = np.array([-0.01 + 0.3j, -0.01 - 0.3j, -0.1 + 2j, -0.1 - 2j, -0.05]) / sample_time
    truth = dn.TransferFunction(
        [1, 0.7 / sample_time], np.poly(poles).real, sample_time, "s", 3 * sample_time
    )
    model = dn.elis(exact_frf(truth), (2, 5, 3), domain="s").model
    np.testing.assert_allclose(model.poles, truth.poles, rtol=1e-7)
    np.testing.assert_allclose(model.numerator, truth.numerator, rtol=1e-7)


@pytest.mark.parametrize(
    "truth",
    [
        dn.TransferFunction([1], np.poly([1.1, 0.5, -0.3])),
        dn.TransferFunction([1], np.poly([0.4, -1, -2]), domain="s"),
    ],
)
def test_an_unstable_model_is_kept_unless_stability_is_forced(truth):
    frf = exact_frf(truth)
    np.testing.assert_allclose(dn.elis(frf, (1, 3), domain=truth.domain).model.poles, truth.poles)
    assert dn.elis(frf, (1, 3), domain=truth.domain, stable=True).model.stable


def test_a_stable_model_is_preferred_where_the_data_allow_it():
    frf = exact_frf(dn.TransferFunction([1], [1, -1.000001]))
    assert dn.elis(frf, (1, 1)).model.stable
    assert not dn.elis(frf, (1, 1), stable=False).model.stable


def test_standard_errors_match_the_scatter_although_lines_are_correlated():
    fits = [dn.elis(measured_frf(seed), ORDERS) for seed in range(80)]
    scatter = np.std([fit.model.parameters(ORDERS) for fit in fits], axis=0)
    np.testing.assert_allclose(
        np.mean([np.sqrt(np.diag(fit.covariance)) for fit in fits], axis=0), scatter, rtol=0.25
    )


def test_bad_arguments_are_refused():
    frf, rng = measured_frf(0, n=40 * 2), np.random.default_rng(0)
    for options, message in [({"domain": "w"}, "domain='w'"), ({"stable": "yes"}, "stable='yes'")]:
        with pytest.raises(dn.DynnetError, match=message):
            dn.elis(frf, ORDERS, **options)
    with pytest.raises(dn.DynnetError, match="100 parameters"):
        dn.elis(frf, (50, 50))
    with pytest.raises(dn.DynnetError, match="select"):
        dn.elis(dn.lpm(rng.normal(size=(99, 2)), rng.normal(size=99)), ORDERS)
