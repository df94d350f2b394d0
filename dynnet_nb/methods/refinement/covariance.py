"""The covariance of an instrumental-variable estimate."""

import numpy as np

from ...arrays import Array
from ...models.solver import Misfit, inverse_root, minimise
from ...models.structure import Structure
from .moments import Instruments, Moments, scatter

REACH = 2.0
"""Standard deviations at which the equations' curvature is probed: the ends of a 95% interval."""

BENDING = (0.7, 2.0)
"""Limits on the factor by which curvature changes a variance. A curved valley would otherwise swamp it."""


def covariance_of(moments: Moments, structure: Structure, parameters: Array, spare: int) -> Array:
    """Return the sandwich covariance, from the residual, the other modules' prior and the jackknife's echo.

    `spare` instruments beside the gradient's act like as many real values of the measured input itself.
    """
    regression = moments.flexible.regression
    gradient = structure.gradient(parameters)
    u, z = regression.equation.u[0], regression.equation.z[0]
    found = moments.instruments(np.ascontiguousarray(gradient.T) * (z + spare / (2 * len(z)) * (u - z)))
    slope = moments.misfit(found.values).weigh(gradient)
    residual = moments.residual(structure.response(parameters))

    used = len(parameters) + np.trace(moments.others[1] @ regression.grams[1])
    used += len(regression.transient) * len(regression.equation.experiments)
    spread = scatter(found.values, residual) / max(1 - used / (2 * len(residual)), 0.1)
    spread += found.doubt.T @ found.doubt
    spread += _echo(moments, found, gradient, residual)

    root = inverse_root(slope)
    if len(slope) < len(parameters):
        # Some combination of the parameters leaves no trace in the data.
        return root @ root.T
    values, vectors = np.linalg.eigh(spread)
    root = root @ (slope @ root).T @ (vectors * np.sqrt(np.maximum(values, 1e-12 * values[-1])))
    root = _bent(moments, found, structure, parameters, root)
    return root @ root.T


def _echo(moments: Moments, found: Instruments, gradient: Array, residual: Array) -> Array:
    """Return the variance that leaving lines out adds.

    Line k's instrument holds the noise of line m, and the other way round. Where an input's noise is
    correlated with the error, those two terms of the sum are correlated too.
    """
    regression = moments.flexible.regression
    equation = regression.equation
    edges = np.linspace(0, len(residual), int(np.sqrt(len(residual)) / 2) + 2).astype(int)
    echo, shared = np.zeros_like(found.values), np.empty_like(residual)
    for channel, (u, z, leverage) in enumerate(zip(equation.u, equation.z, equation.leverage, strict=True)):
        share = -regression.response(found.coefficients, channel) if channel else found.mix.T @ gradient.T
        products = ((u - z).conj() * regression.weight * residual)[equation.order]
        shared[equation.order] = np.repeat(
            np.add.reduceat(products, edges[:-1]) / np.diff(edges), np.diff(edges)
        )
        echo += share.conj() * (shared * np.sqrt(leverage))
    values, vectors = np.linalg.eigh((echo @ echo.T).real / 2)
    return vectors * np.maximum(values, 0) @ vectors.T


def _bent(
    moments: Moments, found: Instruments, structure: Structure, parameters: Array, root: Array
) -> Array:
    """Correct the covariance's `root` for curvature, by solving again for errors on either side."""
    frequency, misfit = moments.pooled_misfit(found.values)
    coarse = structure.at(frequency)
    centre = misfit.weigh(coarse.response(parameters)[:, None])[:, 0]
    steps = misfit.weigh(coarse.gradient(parameters)) @ root
    shifts = [
        minimise(coarse, Misfit(centre + side * step, misfit.weigh), parameters, 1e-2).parameters - parameters
        for step in steps.T
        for side in (-REACH, REACH)
    ]
    size = np.abs(root).max(axis=1, keepdims=True) + 1e-300
    standardised = np.linalg.pinv(root / size) @ (np.transpose(shifts) / size)
    axes, lengths, _ = np.linalg.svd(standardised / (REACH * np.sqrt(2)), full_matrices=False)
    return root @ axes * np.sqrt(np.clip(lengths**2, *BENDING))
