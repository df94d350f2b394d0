"""The intervals, against models drawn from the parameters' distribution."""

from dataclasses import replace

import numpy as np
import pytest

import dynnet_nb as dn
from tests.identification import cases

HERTZ = np.linspace(0.02, 0.2, 7)


@pytest.fixture(scope="module", params=["z", "s"])
def drawn(request):
    known = cases.system({cases.TARGET: ([0, 0.1, 0.05], [1, -1.6, 0.8])}, ["w1"], noise=0.001)
    result = cases.run(known, 2000, orders=(2, 2, 1), domain=request.param, band=(0, 0.2))
    draws = np.random.default_rng(0).multivariate_normal(result.parameters, result.covariance, 1500)
    return result, [dn.TransferFunction.from_parameters(p, result.orders, 1.0, request.param) for p in draws]


def assert_holds_95_percent(interval, samples):
    inside = (interval.low <= samples) & (samples <= interval.high)
    np.testing.assert_allclose(inside.mean(axis=0), 0.95, atol=0.02)


def test_bode(drawn):
    result, models = drawn
    responses = np.array([model.response(HERTZ) for model in models])
    assert_holds_95_percent(result.magnitude_interval(HERTZ), 20 * np.log10(np.abs(responses)))
    assert_holds_95_percent(result.phase_interval(HERTZ), np.degrees(np.unwrap(np.angle(responses))))


def test_impulse_response(drawn):
    result, models = drawn
    interval = result.impulse_interval(12)
    assert_holds_95_percent(
        type(interval)(*(x[1:] for x in interval)), [model.impulse(12)[1:] for model in models]
    )


def test_impulse_response_that_grows_past_the_root_of_the_largest_float():
    """Tap k of b / (1 - p q^-1) is b p^k, so an error in b alone is the same share of every tap."""
    known = cases.system({cases.TARGET: ([1.0], [1, -0.5])}, ["w1"], noise=0.001)
    result = cases.run(known, 500, orders=(1, 1, 0))
    growing = replace(result, model=dn.TransferFunction([1.0], [1, -10.0]), covariance_root=np.diag([0.1, 0]))
    taps, _, high = growing.impulse_interval(200)
    np.testing.assert_allclose(high / taps, 1.196, rtol=1e-4)


def test_modes(drawn):
    result, models = drawn
    for interval, samples in zip(
        result.mode_intervals(), np.array([model.modes for model in models]).T, strict=True
    ):
        assert_holds_95_percent(interval, samples.T)


def test_poles_and_zeros(drawn):
    result, models = drawn
    outline = result.pole_regions()[1]
    turns = np.diff(np.unwrap(np.angle(outline - np.array([model.poles[1] for model in models])[:, None])))
    assert np.mean(np.abs(turns.sum(axis=1)) > np.pi) == pytest.approx(0.95, abs=0.02)
    stretch, zeros = result.zero_regions()[0].real, np.array([model.zeros[0].real for model in models])
    assert np.mean((stretch.min() < zeros) & (zeros < stretch.max())) == pytest.approx(0.95, abs=0.02)


def test_a_level_in_percent_is_refused(drawn):
    with pytest.raises(dn.DynnetError, match="level=95"):
        drawn[0].parameter_interval(95)
