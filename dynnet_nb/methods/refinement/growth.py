"""Find what the basis lacks: a slow, resonant or unstable pole, or a long delay."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...models import Orders
from ...models.solver import Misfit, minimise, scaled_lstsq, stack
from ...models.starts import pool, pool_edges
from ...models.structure import Structure
from .basis import TAPS, late_taps, pole_functions
from .regression import Regression

MARGIN = 4.0
"""Added to log(number of places searched): noise alone then passes in about one search out of thirty."""


class Gap(NamedTuple):
    """A correlation between the error and an instrument, at a `lag` in samples or over a `stretch` of lines.

    `score` has mean 1 for noise. `channel` is None for a transient. `product` and `power` (lines,) are
    the weighted conj(Z) E and |Z|^2 at the lines `rows`, in rising frequency.
    """

    score: float
    channel: int | None
    lag: int | None
    stretch: slice
    rows: Array
    product: Array
    power: Array


def missing_functions(regression: Regression, error: Array, noise: Array) -> tuple[bool, Array] | None:
    """Return the functions (k, n) that the `error` (n,) most calls for, after whether a module needs them."""
    equation = regression.equation
    angle = 2 * np.pi * equation.frequency * equation.sample_time
    sources: list[tuple[int | None, Array, Array]] = [
        (c, equation.order, z) for c, z in enumerate(equation.z)
    ]
    if equation.transient:
        sources += [(None, np.arange(len(angle))[part], np.ones(len(angle))) for part in equation.experiments]
    gaps = []
    for channel, rows, z in sources:
        product, power = (z.conj() * error / noise)[rows], (np.abs(z) ** 2 / noise)[rows]
        score, lag = _strongest_lag(angle[rows], product, power, equation.causal)
        gaps.append(Gap(score, channel, lag, slice(0), rows, product, power))
        if not equation.causal:
            score, stretch = _strongest_stretch(product, power)
            gaps.append(Gap(score, channel, None, stretch, rows, product, power))
    gap = max(gaps, key=lambda found: found.score)
    if gap.score < np.log(len(sources) * len(angle)) + MARGIN:
        return None
    if gap.lag is not None:
        return gap.channel is not None, late_taps(regression.blocks[0].functions, angle, gap.lag)
    known = [block.functions for block in regression.blocks if block.channel == gap.channel] or [
        regression.transient
    ]
    return gap.channel is not None, pole_functions(angle, _best_poles(gap, angle[gap.rows], known))


def _strongest_lag(angle: Array, product: Array, power: Array, causal: bool) -> tuple[float, int]:
    """Return the best score of any lag, or any past the first taps if `causal`, and that lag in samples."""
    spacing = np.diff(angle).max(initial=1e-9)
    slot = np.rint(angle / spacing).astype(int)
    size = 1 << int(np.ceil(np.log2(4 * slot[-1] + 4)))
    gridded = np.bincount(slot, product.real) + 1j * np.bincount(slot, product.imag)
    lags = np.fft.fftfreq(size) * 2 * np.pi / spacing
    # Half the square of a real statistic has nearly the tail of the stretches' complex one.
    scores = (np.fft.irfft(gridded, size) * size / 2) ** 2 / (power.sum() + 1e-300)
    if causal:
        scores[lags < TAPS / 2] = 0
    return float(scores.max()), round(lags[scores.argmax()])


def _strongest_stretch(product: Array, power: Array) -> tuple[float, slice]:
    """Return the highest score of stretches of 2, 4, 8, ... lines that overlap by half, and that stretch."""
    best, width = (0.0, slice(0)), 1
    while len(product) > 1:
        product, power = product[:-1] + product[1:], power[:-1] + power[1:]
        scores = np.abs(product) ** 2 / (power + 1e-300)
        peak = int(scores.argmax())
        if scores[peak] > best[0]:
            best = float(scores[peak]), slice(peak * width, (peak + 2) * width)
        product, power, width = product[::2], power[::2], 2 * width
    return best


def _best_poles(gap: Gap, angle: Array, known: list[Array]) -> Array:
    """Fit a second-order term, beside the `known` functions, to the response error that `gap` implies."""
    count, middle = len(angle), (gap.stretch.start + gap.stretch.stop) // 2
    near = np.geomspace(1, count, 60).astype(int)
    edges = np.unique(
        np.clip(np.r_[pool_edges(count, 200), middle, middle - near, middle + near], 0, count - 1)
    )
    power = gap.power + 1e-300
    data = pool(angle, gap.product / power, power, edges)
    root = np.sqrt(data.weight)[:, None]
    nearest = np.minimum(np.searchsorted(angle, data.frequency - 1e-12), count - 1)
    rows = gap.rows[nearest]
    basis = np.linalg.qr(stack(np.vstack([functions[:, rows] for functions in known]).T * root))[0]

    def weigh(response: Array) -> Array:
        weighted = stack(response * root)
        return weighted - basis @ (basis.T @ weighted)

    misfit = Misfit(weigh(data.response[:, None])[:, 0], weigh)
    structure = Structure.on(angle[nearest] / (2 * np.pi), Orders(2, 2), 1.0, "z")
    stretch = angle[gap.stretch]
    width = max(np.ptp(stretch), np.ptp(angle) / count)
    starts = []
    for centre in (0.0, *np.linspace(stretch[0] - width / 2, stretch[-1] + width / 2, 5)):
        for damping in width * np.array([-1, -0.2, 0.04, 0.2, 1]):
            denominator = np.poly(np.exp(-damping + np.array([1j, -1j]) * centre)).real[1:]
            columns = weigh(structure.gradient(np.r_[0, 0, denominator])[:, :2])
            numerator = scaled_lstsq(columns, misfit.target)
            starts.append(
                (np.linalg.norm(misfit.target - columns @ numerator), np.r_[numerator, denominator])
            )
    found = minimise(structure, misfit, min(starts, key=lambda start: start[0])[1], tolerance=1e-4)
    return structure.model(found.parameters).poles
