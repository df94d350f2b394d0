"""The constants of the estimators, each with its reason. Those of the order search are in `models`."""

import numpy as np

LONGEST_DELAY = 1000
"""Samples of delay that a scan may find, and at most a quarter of the record. A longer one must be given."""

RELATIVE_WIDTH = 0.07
"""Of a bin, as a share of its frequency. Near a resonance it is twice this share of the distance to it."""

WIDEST = np.pi / 48
"""Of a bin, in radians a sample, so that the `TAPS` turn little within it. A long delay narrows it."""

TAPS = 24
"""Length of an impulse response that stands in for a module. A slower one gets orders of its own."""

MANY_EXPERIMENTS = 6
"""More are joined where that holds. With a transient for each, the time grows as their number cubed."""

STIFFNESS = (0.3, 5.0, 300.0)
"""Weights of the noise spectrum's curvature, among which the marginal likelihood chooses."""

LOWEST_LINES = 8
"""A fit can absorb the noise of these few lines, so the spectrum is not let fall towards zero frequency."""

FLOOR = 3e-4
"""No line counts as more precise than this share of the output. Else noise-free data would never settle."""

FIRST_LINES = 400
"""The first weights are nearly flat in a record this short, since there the strong lines are all it has."""

FILTER_STEPS = (0.1, 0.5)
"""The share by which a pass may change the noise filter, for slow inputs and for white ones.

Left free, it would absorb a step's few lines. Held tight, it would stall where noise drives the loop.
"""

GROUP = 8
"""Independent rows that share one noise level when a candidate is judged."""

TAILS = 12.0
"""Degrees of freedom of Student's t for a row's error. One wild bin cannot then buy a pair of poles."""

PASSES = 8
"""Most records settle in three or four."""

SPARE_INSTRUMENTS = 10
"""Lags of the target's instrument, beside its derivatives. With none, weak data give some wild fits."""

TRUSTED_SAMPLES = 1000
"""A longer record widens the tuned prior. Its shrinkage biases the target, which only weak data repay."""

UNEXCITED = 0.002
"""Share of an excitation's power, at each end of its spectrum, that an LPM leaves out."""

LARGEST_TAP = 5.0
"""Between signals of size 1. Larger taps could only fit the record's edges in a band that nothing excites."""

GAIN_LINES = 250
"""An instrument's gain is estimated over at least this many lines, so that no single line sways it."""

FAINTEST = 0.02
"""The lowest such gain. An instrument of zero would hide how little the data say."""

BLURRED = 0.01
"""Share of an LPM's error that must be blur, before a model is tried. A long record detects far less."""

CLEARLY_BETTER = 0.9
"""A model's share of an LPM's error, below which it gives the instrument. It fits some noise too."""

ECHOES = 4
"""Delayed terms that a model of an input may have. In a stable loop each is weaker than the last."""

TAPS_SUFFICE = 0.01
"""The chance below which a misfit shows that the `TAPS` are too few. A false alarm only costs time."""

LEFT_OUT = 0.25
"""What the terms that a scan leaves out add to the error, as a share of the price that they did not pay."""

APPROXIMATE = 1e-4
"""The chance below which a process model counts as an approximation. A false alarm costs much precision."""

FLATTEST = 1.6
"""The most by which the cost's profile widens an interval. Past that the cost is no parabola on any side."""

SPARE_TAPS = 6
"""That the covariance allows another module beyond its chosen orders. With none, coverage falls to 80%."""
