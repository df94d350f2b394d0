"""The error bars of the target."""

import numpy as np

from ...arrays import Array, qr_triangle
from ...models.fitter import Fit, Fitter, orthonormal, sandwich
from ...models.rows import Rows
from .regression import Regression
from .tuning import LEFT_OUT


def covariance_root(found: Regression) -> Array:
    """Return a root of the covariance of the target's B, A and free delay, in the fitter's own terms.

    This is the sandwich formula of instrumental variables: the derivatives on the instruments meet those
    on the measured inputs.
    """
    chooser, target = found.chooser, found.terms[0]
    clean, measured = (
        chooser.fitter.projected(np.concatenate(chooser.jacobian(found.terms, Fitter(rows))))
        for rows in (found.pooled.clean, found.pooled.measured)
    )
    moving = target.na + chooser.plans[0].free_delay
    own = np.r_[: target.nb, len(target.linear) : len(target.linear) + moving]
    return qr_triangle(sandwich(orthonormal(clean), measured, found.spread)[own].T).T


def widening(found: Regression) -> float:
    """Return the factor on the error bars for orders that were chosen from the same data."""
    plan, target = found.chooser.plans[0], found.terms[0]
    return 1.0 if plan.orders else float(np.sqrt(1 + LEFT_OUT * plan.price / target.orders.size))


def response_error(found: Regression, root: Array, angle: Array) -> tuple[Array, Array]:
    """Return the target's response (n,) at `angle`, and its standard error from the covariance's `root`."""
    target, unit = found.terms[0], Fitter(Rows.of_response(angle, 0 * angle, 1 + 0 * angle))
    bare = target.but(linear=target.numerators[0])
    fit = Fit([bare], 0.0, np.zeros(0), [bare.columns(unit.rows)])
    changes = root.T @ unit.jacobian(fit, [found.chooser.plans[0].freedom])[0]
    return bare.output(unit.rows), np.linalg.norm(changes, axis=0)
