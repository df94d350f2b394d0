"""The limits of the bandwidth, and its choice by leave-one-out error."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import DynnetError, got, whole_number
from ..progress import progress
from .frf import BandwidthCurve
from .leave_one_out import left_out_error
from .lines import Lines

STEP = 1.5
"""Ratio between neighbouring candidates. The error is flat near its minimum, so finer steps gain little."""

PATIENCE = 2
"""Candidates in a row that must be worse for every output before the search turns back."""

GAIN = 3e-4
"""A relative fall of the error that is too small to keep the search going."""

CLEARLY_WORSE = 1.05
"""Error, relative to the lowest, beyond which a bandwidth is not merely another point on a flat minimum."""

POOLED_LINES = 16
"""Errors are averaged over this many lines before the logarithm, which gives each band an equal say."""


class Search(NamedTuple):
    """The outcome of a bandwidth search.

    `bandwidth` is best for all outputs together. `each` (outputs,) is best for each on its own.
    """

    bandwidth: int
    curve: BandwidthCurve
    each: Array


def minimum_bandwidth(inputs: int, degree: int = 2, experiments: int = 1, periodic: bool = False) -> int:
    """Return the fewest lines in a window that leave a residual from which to estimate the noise.

    Each input has ``degree + 1`` unknowns, which equally long `experiments` share. Unless the record
    is `periodic`, each experiment's transient has as many again.
    """
    terms = degree + 1
    return max(terms * inputs // experiments + 1 + (0 if periodic else terms), terms + 1)


def bandwidth_limits(lines: Lines, degree: int) -> tuple[int, int]:
    """Return the smallest and largest bandwidth for `lines`, or refuse a record that is too short."""
    _, count, inputs = lines.u.shape
    share = lines.present.mean(axis=1) if count else np.ones(1)
    lowest = minimum_bandwidth(inputs, degree, int((share == 1).sum()), not lines.transient)
    if count >= lowest:
        return lowest, count
    needs = (
        f"{inputs} input{'s' * (inputs > 1)} at degree {degree} need{'s' * (inputs == 1)} at least {lowest}"
    )
    if lines.period:
        raise DynnetError(
            f"The excitation repeats every {lines.period} samples and excites only {count} "
            f"line{'s' * (count != 1)} in the band, but {needs}. Excite more frequencies, with a multisine "
            "of a longer period or with noise, or widen the band."
        )
    raise DynnetError(
        f"The record is too short: it has {count} excited frequency lines in the band, but {needs}. "
        f"That takes at least {2 * lowest + 1} samples over the full band, and more over a narrower one. "
        "Use a longer record or a wider band."
    )


def checked_bandwidth(bandwidth: Any, lines: Lines, degree: int) -> int | None:
    """Return `bandwidth` as a number of lines that suits `lines`, or None for "auto"."""
    lowest, highest = bandwidth_limits(lines, degree)
    if isinstance(bandwidth, str) and bandwidth == "auto":
        return None
    bandwidth, (experiments, _, inputs) = whole_number("bandwidth", bandwidth, 1), lines.u.shape
    if bandwidth < lowest:
        unknowns = (degree + 1) * (inputs + experiments * lines.transient)
        raise DynnetError(
            got(bandwidth=bandwidth)
            + f" is too small: {inputs} input{'s' * (inputs > 1)} at degree {degree} "
            f"give{'s' * (inputs == 1)} {unknowns} unknowns, so the window needs at least {lowest} lines."
        )
    if bandwidth > highest:
        raise DynnetError(
            got(bandwidth=bandwidth) + f" is too large: the band holds only {highest} lines. Use {lowest} to "
            f"{highest} lines, a wider band, or a record of at least {2 * bandwidth + 1} samples."
        )
    return bandwidth


def widest_for_fitting(lines: Lines, degree: int) -> int:
    """Return the widest window whose FRF suits a parametric fit.

    A fit averages the noise of many windows but keeps their bias, so it wants narrower windows than
    prediction does. A window of W out of F lines, with p unknowns, absorbs p / W of the noise and
    blurs W / F of the band. These balance near sqrt(p F).
    """
    lowest, highest = bandwidth_limits(lines, degree)
    return max(round(1.5 * np.sqrt((lowest - 1) * highest)), lowest)


def search_bandwidth(lines: Lines, degree: int) -> Search:
    """Walk down and up a geometric ladder of bandwidths for as long as any output's error still falls."""
    lowest, highest = bandwidth_limits(lines, degree)
    rungs = int(np.ceil(np.log(highest / lowest) / np.log(STEP))) + 1
    ladder = np.unique(np.geomspace(lowest, highest, rungs).round().astype(int))
    # Bias and variance balance at a width that grows with the record. This only sets where the walk begins.
    middle = int(np.abs(np.log(ladder / (lowest * np.sqrt(highest) / 3))).argmin())
    scores: dict[int, Array] = {}
    for direction in (ladder[middle::-1], ladder[middle + 1 :]):
        misses = 0
        for bandwidth in progress(direction.tolist(), "Bandwidth"):
            score = _score(left_out_error(lines, bandwidth, degree), lines.y)
            misses = (
                misses + 1 if scores and np.all(score >= np.min(list(scores.values()), axis=0) - GAIN) else 0
            )
            scores[bandwidth] = score
            if misses == PATIENCE:
                break
    tried = np.array(sorted(scores))
    table = np.array([scores[bandwidth] for bandwidth in tried])
    logs = table.mean(axis=1)
    curve = BandwidthCurve(tried, np.exp(logs - logs.min()))
    return Search(int(tried[logs.argmin()]), curve, tried[table.argmin(axis=0)])


def narrowed(lines: Lines, degree: int, bandwidth: int) -> tuple[int, BandwidthCurve]:
    """Return `bandwidth`, or the best one if that is narrower and clearly better, and the search's curve."""
    best, curve, _ = search_bandwidth(lines, degree)
    clearly_worse = np.interp(bandwidth, curve.bandwidths, curve.error) > CLEARLY_WORSE
    return min(best, bandwidth) if clearly_worse else bandwidth, curve


def _score(error: Array, y: Array) -> Array:
    """Return each output's mean log error power. Errors at rounding level all count as equal."""
    power = (np.abs(error) ** 2 + 1e-20 * np.abs(y) ** 2).sum(axis=0)
    edges = np.linspace(0, len(power), max(len(power) // POOLED_LINES, 1), endpoint=False).astype(int)
    return np.log(np.add.reduceat(power, edges) + 1e-300).mean(axis=0)
