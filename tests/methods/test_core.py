"""The shared core, against literal computations in the time domain."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from dynnet_nb.methods.core import prior
from dynnet_nb.methods.core.equation import Equation, Grid
from dynnet_nb.methods.core.noise import noise_spectrum
from dynnet_nb.methods.core.pooling import Bins, pool
from dynnet_nb.methods.core.tuning import TAPS
from dynnet_nb.models import TransferFunction
from dynnet_nb.models.fitter import Fitter, Freedom
from dynnet_nb.models.rational import Rational
from dynnet_nb.models.rows import Rows

U, NOISE = np.random.default_rng(0).normal(size=(2, 400))


def every_line(u, y):
    grid = Grid(len(y))
    return Rows(grid.angle, grid.spectrum(y), grid.spectrum(u[None]), *grid.steps[:, None], [u[None]])


@settings(max_examples=30)
@given(
    st.lists(st.sampled_from([-0.8, 0.3, 0.9, 0.999, 1.01]), max_size=3, unique=True),
    st.integers(0, 30),
    st.booleans(),
)
def test_a_term_reproduces_a_filtered_record_exactly(poles, delay, at_rest):
    b, a = np.r_[np.zeros(delay), 1, -0.4], np.atleast_1d(np.poly(poles))
    # Without a delay, a free start is any state of the filter.
    state = np.arange(max(len(a), len(b)) - 1) + 1.0 if not (at_rest or delay) else None
    y = lfilter(b, a, U) if state is None else lfilter(b, a, U, zi=state)[0]
    term = Rational((0,), 2, delay=delay, at_rest=at_rest).with_poles(np.array(poles))
    fit = Fitter(every_line(U, y)).linear([term])
    assert fit.cost < 1e-12 * (y @ y)
    np.testing.assert_allclose(fit.terms[0].model(1.0).numerator, b, atol=1e-5)


@pytest.mark.parametrize("form", ["z", "s", "held"])
def test_the_derivatives_equal_finite_differences_of_the_users_model(form):
    angle = np.linspace(0.05, 2.5, 40)
    fitter = Fitter(Rows.of_response(angle, np.exp(-2j * angle) / (1 + 1j * angle), np.ones(40)))
    term = Rational((0,), 2, delay=2 if form == "z" else 1.7, form=form).with_poles(
        [0.5, 0.6 + 0.3j, 0.6 - 0.3j]
    )
    fit, free = fitter.linear([term]), form != "z"
    jacobian = fitter.jacobian(fit, [Freedom(delay=(0, 9) if free else None)])[0]
    model, orders = fit.terms[0].model(0.1), term.orders
    parameters = np.r_[model.parameters(orders), [model.dead_time] * free]
    for change, column in zip(fit.terms[0].to_parameters(0.1, free).T, jacobian, strict=True):
        moved = TransferFunction.from_parameters(
            parameters + 1e-7 * change, orders, 0.1, model.domain, model.held
        )
        slope = (
            moved.sampled_response(angle / (0.2 * np.pi)) - model.sampled_response(angle / (0.2 * np.pi))
        ) / 1e-7
        np.testing.assert_allclose(column, slope, atol=1e-4 * np.abs(slope).max())


def test_passes_over_pooled_rows_reach_the_fit_on_every_line():
    rng = np.random.default_rng(1)
    u = rng.normal(size=(1, 5000))
    y = lfilter([0, 1], [1, -0.7], u[0]) + rng.normal(size=5000)
    start, inputs = [Rational((0,), 1, delay=1).with_poles([0.4])], [u]
    literal = Fitter(every_line(u[0], y))
    expected = literal.descend(literal.linear(start), [Freedom()], 1e-9).terms[0].model(1.0)
    equation, terms = Equation([y], inputs, inputs), []
    for _ in range(3):
        flat = [np.ones(len(equation.longest.angle))]
        rows = pool(equation, Bins.around(equation), flat, equation.errors(terms, {}), terms, {}).clean
        terms = Fitter(rows).descend(Fitter(rows).linear(terms or start), [Freedom()], 1e-9).terms
    assert len(rows.angle) < 500
    # The standard errors are about 0.01.
    np.testing.assert_allclose(
        terms[0].model(1.0).parameters(start[0].orders), expected.parameters(start[0].orders), atol=1e-3
    )


@pytest.mark.parametrize("pole", [0.0, 0.95, -0.8])
def test_the_noise_spectrum_follows_a_known_filter(pole):
    y, inputs = lfilter([1], [1, -pole], np.random.default_rng(2).normal(size=20000)), [np.zeros((1, 20000))]
    equation = Equation([y], inputs, inputs)
    bins = Bins.around(equation)
    truth = 1 / np.abs(1 - pole * np.exp(-1j * bins.centres)) ** 2
    ratio = noise_spectrum(bins, equation.y_lines, [], 0) / truth
    assert np.all(np.abs(np.log(ratio[bins.centres > 0.02])) < 0.35)


def test_the_taps_are_the_posterior_mean_of_a_literal_regression():
    rows = every_line(U, lfilter([0, 1], [1, -0.5], U) + NOISE)
    shifted = np.array([np.pad(U, (k, 0))[:400] for k in range(TAPS)])
    lags = {0: prior.lagged(rows, 0)}
    np.testing.assert_allclose(lags[0], Grid(400).spectrum(shifted), atol=1e-10)
    root = prior.tuned(Fitter(rows), lags, {}, [0])[0]
    design, covariance = lags[0].view(float), root @ root.T
    spread = np.eye(design.shape[1]) + design.T @ covariance @ design
    weighted = np.linalg.solve(spread, rows.y.view(float))
    taps = prior.posterior(Fitter(rows), lags, {0: root}, rows.y)[0]
    np.testing.assert_allclose(taps, covariance @ design @ weighted, atol=1e-8)
    whitened = prior.marginal(Fitter(rows), lags, {0: root}).projected(rows.y)
    assert whitened @ whitened == pytest.approx(rows.y.view(float) @ weighted, rel=1e-4)
