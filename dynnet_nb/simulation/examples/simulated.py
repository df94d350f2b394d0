"""The example of arXiv 2105.10901."""

from ...network import Network
from ..specification import as_level
from ..system import System

_MODULES = {
    "w1 -> w3": ([0, 1, 0.05], [1, 1, 0.6]),
    "w2 -> w3": ([0, 0.09], [1, 0.5]),
    "w4 -> w3": ([0, 1.184, -0.647, 0.151, -0.082], [1, -0.8, 0.279, -0.048, 0.01]),
    "w4 -> w1": ([0, 0.4, -0.5], [1, 0.3]),
    "w2 -> w1": ([0, 0.4, 0.5], [1, 0.3]),
    "w1 -> w2": ([0, 0.4, -0.5], [1, 0.3]),
    "w3 -> w2": ([0, 0.4, 0.5], [1, 0.3]),
}
_NOISE = {"w1": 0.05, "w2": 0.08, "w3": 1.0, "w4": 0.1}
_NOISE_FILTERS = {
    "w1": ([1], [1, 0.2]),
    "w2": ([1], [1, 0.3]),
    "w3": ([1, -0.505, 0.155, -0.01], [1, -0.729, 0.236, -0.019]),
}


def paper_network() -> Network:
    """Return the paper's network of four nodes and three excitations. Its target is ``"w1 -> w3"``."""
    return Network(list(_MODULES), excitations={"r1": "w1", "r2": "w2", "r4": "w4"}, nodes=list(_NOISE))


def paper(*, sensor_noise: float = 0.0, process_noise: float = 1.0) -> System:
    """Return the paper's example, with white excitations of variance 0.1 and a sample time of 1 s.

    Parameters
    ----------
    sensor_noise : float
        Variance of white sensor noise on each node. The paper has none.
    process_noise : float
        Factor on the paper's variances of process noise: 0.05, 0.08, 1 and 0.1 at w1 to w4.

    Returns
    -------
    System
    """
    factor = as_level(process_noise, "process_noise")
    return System(
        paper_network(),
        _MODULES,
        {node: factor * variance for node, variance in _NOISE.items()},
        noise_filters=_NOISE_FILTERS,
        sensor_noise=sensor_noise,
        excitation_variance=0.1,
    )
