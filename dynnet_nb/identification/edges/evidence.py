"""`Evidence`: what one test says of one edge."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array

NEGLIGIBLE = 0.02
"""No plant is linear to this share of its output's RMS, so a smaller effect is no sign of an edge."""

NOTICEABLE = 0.2
"""A test can rule an edge out only if it would show one that carries this share of the output's RMS."""


class Evidence(NamedTuple):
    """One test of whether a signal enters a node, beside the node's other inputs.

    Attributes
    ----------
    p : float
        The chance of so large an effect without the edge.
    size : float
        The share of the output's RMS that only this signal explains, with frequencies weighed by the noise.
    reach : float
        The noncentrality that a noticeable edge would give the test, at the node's `main_frequencies`.
    freedom : float
        The degrees of freedom of its chi-square.
    left : float
        For a test by prediction, the share of the error's RMS that is left once the signal is used.
    """

    p: float = 1.0
    size: float = 0.0
    reach: float = 0.0
    freedom: float = 0.0
    left: float = 1.0

    def shows(self, level: float) -> bool:
        """Whether the edge is there, at this `level` of significance."""
        return self.p < level and self.size > NEGLIGIBLE

    def rules_out(self, level: float, size: float = NOTICEABLE) -> bool:
        """Whether the edge does not show at this `level`, though one of this `size` would."""
        from scipy.special import chdtri, chndtr

        if not self.freedom or self.shows(level):
            return False
        reach = max(self.reach, 0) * (size / NOTICEABLE) ** 2
        return bool(chndtr(chdtri(self.freedom, level), self.freedom, reach) < 0.05)


def main_frequencies(power: Array) -> Array:
    """Mark the fewest entries of a spectrum that hold all its `power` but the share of a noticeable edge."""
    order = np.argsort(power)
    main = np.empty(len(power), bool)
    main[order] = np.cumsum(power[order]) >= NOTICEABLE**2 * power.sum()
    return main
