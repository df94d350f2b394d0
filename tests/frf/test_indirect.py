import numpy as np

import dynnet_nb as dn
from tests.frf.literal import literal_lpm

PAPER = dn.examples.paper()


def test_each_stage_is_a_plain_lpm():
    data = PAPER.simulate(501, seed=0)
    stages = dn.indirect_lpm(data, PAPER.network, "w1 -> w3", bandwidth=24)
    (r,), (w,), (y,) = (
        data.stack(names) for names in (stages.signals.instruments, stages.signals.inputs, ["w3"])
    )
    first = literal_lpm([r], [w], 24)[0]
    simulated = np.einsum("foi,fi->fo", first, np.fft.rfft(r, axis=0, norm="ortho")[1:])
    signals = np.fft.irfft(np.vstack([np.zeros(3), simulated]), 501, axis=0, norm="ortho")
    second, variance, _ = literal_lpm([signals], [y], 24)
    source = stages.signals.inputs.index("w1")
    np.testing.assert_allclose(stages.first_stage.response, first, atol=1e-9)
    np.testing.assert_allclose(stages.simulated_inputs[0], simulated, atol=1e-9)
    np.testing.assert_allclose(stages.frf.response[:, 0, 0], second[:, 0, source], atol=1e-7)
    np.testing.assert_allclose(stages.frf.variance[:, 0, 0], variance[:, 0, source], rtol=1e-6)


def test_sensor_noise_biases_the_direct_estimate_but_not_the_indirect():
    system = dn.examples.paper(sensor_noise=0.3)
    data, truth = system.simulate(60000, seed=1), system.module("w1 -> w3")
    indirect = dn.indirect_lpm(data, system.network, "w1 -> w3").frf
    direct = dn.lpm(data.stack(["w1", "w2", "w4"]), data.stack(["w3"]))
    shares = [
        np.mean(frf.response[:, 0, 0] / truth.response(frf.frequency)).real for frf in (indirect, direct)
    ]
    assert abs(shares[0] - 1) < 0.08
    assert shares[1] < 0.6
