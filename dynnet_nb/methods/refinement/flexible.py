"""Fit every module into the output without orders, growing the basis until no dynamics are missing."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...progress import progress
from .basis import TAPS, Block, decaying_kernels, pole_functions, taps
from .equation import Equation
from .growth import missing_functions
from .noise import smooth_power
from .prior import posterior, tune
from .regression import Regression, whitener

ROUNDS = 16
"""Each round renews the weights, and adds at most one pair of poles or one group of taps."""

FLOOR = 1e-10
"""Error power, relative to the output's, below which data count as noise-free."""

SETTLED = 0.25
"""Mean change of the log weights below which another round gains nothing."""

KERNELS = decaying_kernels()


class Flexible(NamedTuple):
    """The final `regression`, the root (M, M) of its coefficients' `prior`, and their posterior mean (M,)."""

    regression: Regression
    prior: Array
    coefficients: Array


def fit_flexible(equation: Equation, poles: Array | None = None) -> Flexible:
    """Alternate between the regularised fit, the error's spectrum, and the search for missing dynamics.

    `poles` in the z-plane are in the basis from the start.
    """
    from scipy.linalg import block_diag

    count = len(equation.y)
    angle = 2 * np.pi * equation.frequency * equation.sample_time
    powers = taps(angle)
    transient = powers[: np.clip(count // len(equation.experiments) // 30, 3, TAPS) * equation.transient]
    floor = FLOOR * _by_frequency(equation, np.abs(equation.y) ** 2 + 1e-300)
    blocks = [Block(channel, powers, KERNELS) for channel in range(len(equation.u))]
    regression = Regression(equation, blocks, transient, np.maximum(equation.noise, floor))
    if poles is not None:
        regression = _grown(regression, True, pole_functions(angle, poles))
    roots: list[Array] = []
    for _ in progress(range(ROUNDS), "Refinement"):
        output = regression.project((equation.y * regression.weight)[None])
        own, cross = regression.grams
        white = whitener(own)
        design, data = white.T @ cross, white.T @ regression.correlate(equation.z, output)[:, 0]
        # A new block starts wide open, so that the blocks tuned before it do not take over its part.
        roots += [_vague(design[:, span], data) for span in regression.spans[len(roots) :]]
        roots = tune(design, data, [block.kernels for block in regression.blocks], regression.spans, roots)
        prior = block_diag(*roots)
        coefficients, used = posterior(design, data, prior)

        error = regression.subtract(output, coefficients[:, None], equation.u)[0] / regression.weight
        used += len(regression.transient) * len(equation.experiments)
        noise = _by_frequency(equation, np.abs(error) ** 2 / max(1 - used / (2 * count), 0.1) + floor)
        fitted = Flexible(regression, prior, coefficients)
        missing = missing_functions(regression, error, noise) if used < count / 2 else None
        if missing is None and np.abs(np.log(noise / regression.noise)).mean() < SETTLED:
            break
        regression = replace(regression, noise=noise)
        if missing is not None:
            regression = _grown(regression, *missing)
    return fitted._replace(regression=replace(fitted.regression, noise=noise))


def _by_frequency(equation: Equation, power: Array) -> Array:
    smooth = np.empty_like(power)
    smooth[equation.order] = smooth_power(power[equation.order])
    return smooth


def _vague(design: Array, data: Array) -> Array:
    return np.eye(design.shape[1]) * 10 * np.linalg.norm(data) / (np.linalg.norm(design, axis=0) + 1e-150)


def _grown(regression: Regression, in_module: bool, functions: Array) -> Regression:
    """Add `functions` to the transient and, if they belong `in_module`, to every channel.

    Correlated inputs can make the wrong channel ask for them. The priors then mute them where they are idle.
    """
    blocks, transient = regression.blocks, regression.transient
    if in_module:
        kernel = np.eye(len(functions))[None]
        blocks = [
            *blocks,
            *(Block(channel, functions, kernel) for channel in range(len(regression.equation.u))),
        ]
    if regression.equation.transient:
        transient = np.vstack([transient, functions])
    return replace(regression, blocks=blocks, transient=transient)
