"""The known answers of the measured rigs."""

import numpy as np
import pytest

import dynnet_nb as dn

pytestmark = pytest.mark.usefixtures("measured")


@pytest.mark.parametrize("file", "AB")
@pytest.mark.parametrize(
    "options",
    [{}, {"domain": "s"}, {"orders": (2, 2, 1)}, {"orders": (1, 2), "domain": "s", "method": "ilpm-elis"}],
)
def test_the_shaft_resonates_apart_from_the_rig(file, options):
    result = dn.identify(
        dn.examples.two_mass(file), dn.examples.two_mass_network(), "theta_mx -> theta_my", **options
    )
    hertz = np.linspace(11, 250, 5000)
    assert 53 < hertz[np.abs(result.model.response(hertz)).argmax()] < 55
    assert 1.0 < abs(result.model.response(15)) < 1.15
    assert result.frf.period == 2500


@pytest.mark.parametrize("method", ["ilpm-iv", "ilpm-elis"])
@pytest.mark.parametrize("experiments", [1, 2, 3, (1, 2, 3)])
def test_the_pendulum_falls(experiments, method):
    data, network = dn.examples.pendulum(experiments), dn.examples.pendulum_network()
    result = dn.identify(
        data, network, "theta -> alpha", orders=(3, 2), domain="s", band=(1, 8), method=method
    )
    left, right = result.model.poles
    assert left.imag == right.imag == 0
    assert -12.8 < left.real < -9.8
    assert 9.8 < right.real < 12.8
    assert 0.72 < abs(result.model.response(3)) < 0.80
    assert any("unstable" in message for message in result.warnings)


@pytest.mark.parametrize("method", ["direct", "ebdm"])
def test_a_direct_method_misses_the_pendulum_and_says_so(method):
    result = dn.identify(
        dn.examples.pendulum(1), dn.examples.pendulum_network(), "theta -> alpha", method=method
    )
    assert abs(result.model.response(2)) > 0.7  # It is 0.58.
    assert any("model is biased" in message for message in result.warnings)
