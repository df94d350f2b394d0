"""The baselines' fast linear algebra against slow, literal versions."""

from functools import partial

import numpy as np
import pytest
from dynnet_nb.methods.baseline.autoregression import regress
from dynnet_nb.methods.baseline.box_jenkins import Equation, Lines, Structure
from dynnet_nb.methods.baseline.descent import damped_solve, descend, is_stable, mirrored
from dynnet_nb.methods.baseline.marginal import Marginal
from dynnet_nb.methods.baseline.occam import with_occam_factor
from dynnet_nb.methods.baseline.records import Records
from dynnet_nb.methods.baseline.search import Plan, Search
from dynnet_nb.methods.baseline.starts import reductions
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import dynnet_nb as dn

STRUCTURE = Structure(((2, 2), (1, 1)), (1, 2))
STABLE = np.array([0.5, 0.2, -0.9, 0.5, 0.3, 0.4, 0.6, -0.3, 0.1])
UNSTABLE = np.r_[0.5, 0.2, -1.7, 0.6, STABLE[4:]]


def noise_records(*lengths):
    generator = np.random.default_rng(0)
    tables = [generator.standard_normal((3, n)) + 5 for n in lengths]
    return Records([t[0] for t in tables], [t[1:] for t in tables], [t[:0] for t in tables], 1.0)


def test_the_error_equals_filtering_in_time_with_free_initial_conditions():
    records, lines = noise_records(101, 61), Lines(noise_records(101, 61))
    found = lines.in_time(Equation(lines, STRUCTURE)(STABLE)[0].view(complex))
    f1, f2, c, d = [1, -0.9, 0.5], [1, 0.4], [1, 0.6], [1, -0.3, 0.1]
    for y, u, error in zip(records.output, records.inputs, found, strict=True):
        plain = lfilter(d, c, y - lfilter([0.5, 0.2], f1, u[0]) - lfilter([0.3], f2, u[1]))
        decays = lfilter([1], np.convolve(np.convolve(f1, f2), c), np.eye(5, len(y)))
        free = np.vstack([decays, np.ones(len(y))]).T
        assert error == pytest.approx(plain - free @ np.linalg.lstsq(free, plain)[0], abs=1e-7)


@pytest.mark.parametrize("parameters", [STABLE, UNSTABLE])
def test_the_jacobian_gives_the_gradient_of_the_cost(parameters):
    lines = Lines(noise_records(100, 61))
    equation = with_occam_factor(Equation(lines, STRUCTURE), lines, STRUCTURE)
    error, jacobian = equation(parameters)
    costs = [[np.sum(equation(parameters + s * unit)[0] ** 2) for s in (1e-6, -1e-6)] for unit in np.eye(9)]
    assert 2 * jacobian() @ error == pytest.approx(
        np.subtract(*np.transpose(costs)) / 2e-6, rel=1e-4, abs=1e-3
    )


def test_the_marginal_likelihood_equals_that_of_the_full_covariance_matrix():
    records, taps, kernels = noise_records(60), 6, np.array([[-1.0, -0.4], [0.5, -0.2]])
    marginal = Marginal(records, dn.Orders(1, 1), taps, kernels)
    residual = marginal(np.array([0.5, -0.6]))[0]

    (y,), (u,) = records.output, records.inputs
    v, times, lags = y - lfilter([0.5], [1, -0.6], u[0]), np.arange(taps, 60), np.arange(taps)
    covariance = np.eye(len(times))
    for past, (scale, decay) in zip(
        (v[times[:, None] - lags - 1], u[1][times[:, None] - lags]), kernels, strict=True
    ):
        covariance += past @ np.exp(scale + decay * np.maximum.outer(lags, lags)) @ past.T
    rest = np.linalg.svd(np.array([np.ones(len(times)), 0.6 ** (times - taps)]))[2][2:]
    covariance, kept = rest @ covariance @ rest.T, rest @ v[times]
    literal = len(kept) * np.log(kept @ np.linalg.solve(covariance, kept)) + np.linalg.slogdet(covariance)[1]
    assert marginal.rows * np.log(residual @ residual) == pytest.approx(literal)


def test_the_tuned_kernels_are_a_minimum():
    data = dn.examples.paper().simulate(400, seed=0)
    inputs = np.array([data[name][:-1] for name in ("w1", "w2", "w4")])
    records, parameters = Records([data["w3"][1:]], [inputs], [inputs[:0]], 1.0), np.array([1, 0.05, 1, 0.6])
    blank = Marginal(records, dn.Orders(2, 2), 20)
    kernels = blank.tuned(parameters)

    def cost(values):
        return blank.rows * np.log(np.sum(Marginal(records, blank.orders, 20, values)(parameters)[0] ** 2))

    factors = [1 + sign * 0.1 * unit.reshape(3, 2) for unit in np.eye(6) for sign in (1, -1)]
    assert min(cost(kernels * factor) for factor in factors) > cost(kernels) - 0.02


def test_a_regression_in_blocks_equals_one_least_squares_solve():
    records = noise_records(5000, 70)
    taps, variance = regress([y[None] for y in records.output], records.inputs, 4).solve(3)
    rows = [
        [*(u[k, t - lag] for k in range(2) for lag in range(3)), n == 0, n == 1, y[t]]
        for n, (y, u) in enumerate(zip(records.output, records.inputs, strict=True))
        for t in range(3, len(y))
    ]
    table = np.array(rows, dtype=float)
    solution, left = np.linalg.lstsq(table[:, :-1], table[:, -1])[:2]
    assert taps.ravel() == pytest.approx(solution[:6])
    assert variance == pytest.approx(left[0] / (len(table) - 8))


@given(
    st.lists(st.floats(0.05, 3).filter(lambda r: abs(r - 1) > 0.05), min_size=1, max_size=3),
    st.floats(0.3, 0.9),
)
def test_mirroring_makes_a_polynomial_stable_and_keeps_the_shape_of_its_gain(radii, angle):
    roots = np.array(radii) * np.exp(1j * angle * np.arange(1, len(radii) + 1))
    polynomial = np.poly(np.r_[roots, roots.conj()]).real
    inside = mirrored(polynomial)
    assert is_stable(polynomial) == (max(radii) < 1) and is_stable(inside)
    ratio = np.abs(np.fft.rfft(polynomial, 32) / np.fft.rfft(inside, 32))
    assert ratio == pytest.approx(np.prod(np.maximum(radii, 1)) ** 2, rel=1e-6)


def test_a_cold_start_does_as_well_as_a_start_at_the_truth():
    system, plan = dn.examples.paper(), Plan([1, 1, 1], [(2, 2), (1, 1), (4, 4), (3, 3)], 3)
    filters = [system.modules[source, "w3"] for source in ("w1", "w2", "w4")] + [system.noise_filters["w3"]]
    truth, excess = np.concatenate([polynomial[1:] for pair in filters for polynomial in pair]), []
    for seed in range(10):
        data = system.simulate(500, seed=seed)
        inputs = np.array([data[name] for name in ("w1", "w2", "w4")])
        records = Records([data["w3"]], [inputs], [inputs[:0]], 1.0).delayed(plan.delays)
        lines = Lines(records)
        search = Search(partial(Equation, lines), reductions(records, lines, 2), None)
        cold = search.best(plan)
        warm = search.fit(cold.structure, [truth])
        excess.append(cold.cost - warm.cost)
        # These orders are higher than 500 samples pin down, so the other filters have several shallow minima.
        # The target must not care: it moves by less than its standard deviation over runs.
        assert np.all(np.abs(cold.parameters - warm.parameters)[:4] < [0.08, 0.17, 0.08, 0.05])
    assert abs(np.median(excess)) < 0.5


def test_a_singular_start_is_given_up_without_an_error():
    def errors(point):
        return damped_solve(np.ones((2, 2)), point, 0), lambda: np.eye(2)

    found = descend(errors, np.ones(2), 100, lambda point: point)
    assert found.cost == np.inf and not found.converged
