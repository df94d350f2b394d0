"""What the data themselves say of the target's response: its FRF, and the band where they determine it."""

import numpy as np

from ..arrays import Array
from ..data.periods import find_period
from ..frf import FRF, Distortion, minimum_bandwidth
from ..frf.bandwidth import search_bandwidth
from ..frf.estimation import estimate_frf
from ..frf.indirect import module_output, two_stages
from ..frf.lines import Lines, to_lines
from ..methods import Estimate, Problem
from ..methods.core.regression import Regression

REACHES = (1, 3, 8)
"""Bins to either side that a window may span. The narrowest is used whose error is below `PRECISE`."""

PRECISE = 0.05
"""Relative error beyond which a wider window is worth its blur."""

DETERMINED = 0.3
"""Relative error up to which an octave's data, and the model, count as determining the response."""


def measured_frf(problem: Problem, estimate: Estimate) -> FRF:
    """Return the target's FRF: the fitted model, corrected at each frequency by what the error there says.

    Fitting the ratio to the model, in windows that widen with frequency, blurs neither a slow pole nor a
    resonance. A bandwidth that the user gives is honoured with the paper's FRF instead.
    """
    settings, signals, step = problem.settings, problem.signals, problem.data.sample_time
    if estimate.frf:
        return estimate.frf
    if settings["bandwidth"] != "auto":
        lpm = (settings[name] for name in ("bandwidth", "degree", "band", "period"))
        return two_stages(problem.data, signals, *lpm).frf

    found = estimate.fits[-1]
    bins = found.pooled.bins
    # Noise excites a direct method too, so it has every line, also of a periodic record.
    driving = problem.data.stack(problem.excitations if problem.indirect else problem.channels)
    period = settings["period"] if problem.indirect else None
    if period == "auto":
        period = find_period(driving) if problem.broadband else None
    output = [y[:, None] for y in module_output(problem.data, signals)]
    lines = to_lines(driving if period else output, output, step, settings["band"], period)
    angle = 2 * np.pi * step * lines.frequency

    def on_lines(values: Array) -> Array:
        return np.interp(np.log(angle), np.log(bins.centres), values)

    ratio, variance, width = _local_ratio(found)
    variance = np.exp(on_lines(np.log(variance + estimate.relative_error**2)))
    response = found.terms[0].model(step).response(lines.frequency) * problem.gains[0]
    longest = found.equation.grids.index(found.equation.longest)
    noise = np.interp(angle, found.equation.longest.angle, found.noise[longest]) * problem.output_size**2
    instruments, redundancy = (
        estimate.instruments,
        np.maximum(on_lines(width) * len(angle) / bins.count.sum(), 1),
    )
    return FRF(
        frequency=lines.frequency,
        response=(response * (1 + on_lines(ratio)))[:, None, None],
        noise_covariance=noise[:, None, None],
        sensitivity=(variance * np.abs(response) ** 2 / noise)[:, None, None],
        redundancy=redundancy,
        bandwidth=instruments.bandwidth or round(float(np.median(redundancy))),
        degree=settings["degree"],
        sample_time=step,
        period=lines.period,
        input_names=(signals.source,),
        output_names=(signals.output,),
        bandwidth_curve=instruments.curve,
        distortion=_distortion(lines, settings["degree"]),
    )


def determined_band(estimate: Estimate, frf: FRF) -> tuple[float, float]:
    """Return the band in Hz where the target's response stands out of the noise, and the model is precise."""
    found = estimate.fits[-1]
    bins, strength = found.pooled.bins, found.strength(found.variance)
    total, here = np.r_[0, np.cumsum(strength)], np.arange(len(strength))
    below, above = (np.searchsorted(bins.centres, bins.centres * factor) for factor in (0.7, 1.4))
    # Both sides must be excited, or the band would reach half an octave past the last line.
    sides = np.minimum(total[here + 1] - total[below], total[np.maximum(above, here + 1)] - total[here])
    heard = sides > min(4, total[-1] / 30)
    precise = estimate.relative_error < max(DETERMINED, 2 * estimate.typical_error)
    good = np.flatnonzero(heard & precise)
    first, last = good[[0, -1]] if good.size else (strength.argmax(),) * 2
    ends = np.array([bins.centres[first], np.r_[bins.edges, np.pi][last + 1]]).clip(*found.equation.band)
    ends /= 2 * np.pi * frf.sample_time
    low, high = ends.clip(*frf.frequency[[0, -1]]) if frf.period else ends
    return float(low), float(high)


def _distortion(lines: Lines, degree: int) -> Distortion | None:
    """Return the levels of noise and nonlinearity in the output, if the record has several periods."""
    if lines.noise is None or len(lines.frequency) < minimum_bandwidth(lines.u.shape[2], degree):
        return None
    width = search_bandwidth(lines, degree).bandwidth
    return estimate_frf(lines, width, degree, [""] * lines.u.shape[2], [""], None).distortion


def _local_ratio(found: Regression) -> tuple[Array, Array, Array]:
    """Return for each bin the target's relative correction, its variance, and the lines in its window."""
    bins, where = found.pooled.bins, found.pooled.where
    target = found.terms[0]
    driven = target.numerators[0] @ target.columns(found.pooled.clean)[: target.nb]
    columns = np.vstack([driven, found.pooled.clean.u[1:], found.residual])
    products = np.zeros((len(bins.edges), len(columns) - 1, len(columns)), dtype=complex)
    np.add.at(products, where, np.einsum("in,jn->nij", columns[:-1].conj(), columns))

    def summed(values: Array, reach: int) -> Array:
        padded = np.pad(values, [(reach, reach)] + [(0, 0)] * (values.ndim - 1))
        return np.sum([padded[k : k + len(values)] for k in range(2 * reach + 1)], axis=0)

    nearest = summed(found.strength(found.variance), 1) / summed(bins.count, 1) + 1e-100
    ratio, variance, width = np.zeros(len(nearest), complex), np.full(len(nearest), np.inf), bins.count.copy()
    for reach in REACHES:
        sums, lines = summed(products, reach), summed(bins.count, reach)
        size = np.sqrt(np.einsum("bii->bi", sums[..., :-1]).real) + 1e-50
        gram = sums[..., :-1] / size[:, :, None] / size[:, None, :] + 1e-9 * np.eye(size.shape[1])
        row = np.linalg.inv(gram)[:, 0] / size / size[:, :1]
        # A stronger range nearby, or leakage, would lend its precision to lines that lack it.
        own = 2 * np.abs(row[:, 0]) * np.maximum(size[:, 0] ** 2 / lines / nearest, 1)
        wider = (variance > PRECISE**2) & (own < variance)
        ratio[wider] = (row * sums[..., -1]).sum(axis=1)[wider]
        variance[wider], width[wider] = own[wider], lines[wider]
    return ratio, variance, width
