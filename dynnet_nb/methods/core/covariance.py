"""The error bars of the target."""

from dataclasses import replace

import numpy as np

from ...arrays import Array, qr_triangle
from ...models.fitter import Fit, Fitter, orthonormal, sandwich
from ...models.rows import Rows
from .regression import Regression
from .tuning import FLATTEST, LEFT_OUT, LOWEST_LINES, SPARE_TAPS


def covariance_root(found: Regression) -> Array:
    """Return a root of the covariance of the target's B, A and free delay, in the fitter's own terms.

    This is the sandwich formula of instrumental variables: the derivatives on the instruments meet those
    on the measured inputs.
    """
    chooser, target = found.chooser, found.terms[0]
    # The priors were tuned on the same data. Taking their directions off twice trusts them less.
    doubting = replace(chooser.fitter, nuisance=chooser.fitter.nuisance * 2)

    def derivatives(rows: Rows) -> Array:
        # Orders that were chosen for another module may have left out a little, so it gets spare taps.
        chosen = [t for t, plan in zip(found.terms[1:], chooser.plans[1:], strict=True) if not plan.orders]
        spare = [
            rows.delayed(round(t.delay) + k)[list(t.channels)]
            for t in chosen
            if t.channels
            for k in range(SPARE_TAPS)
        ]
        return doubting.projected(np.concatenate([*chooser.jacobian(found.terms, Fitter(rows)), *spare]))

    clean, measured = derivatives(found.pooled.clean), derivatives(found.pooled.measured)
    moving = target.na + chooser.plans[0].free_delay
    # With the poles first, the triangular root has as many columns that move them, and no others do.
    own = np.r_[len(target.linear) : len(target.linear) + moving, : target.nb]
    root = qr_triangle(sandwich(orthonormal(clean), measured, found.spread)[own].T).T
    root[:, : target.na] *= _flatness(found, root[: target.na, : target.na].T)
    return np.roll(root, target.nb, axis=0)


def _flatness(found: Regression, steps: Array) -> Array:
    """Return by how much a 95% interval along each of the `steps` of A is too short on its flatter side.

    A pole that noise has moved towards the unit circle looks more certain than it is. The profile of the
    cost shows that (Bates and Watts).
    """
    target, parts = found.terms[0], found.chooser.jacobian(found.terms)
    fitter = found.chooser.fitter.beside(np.concatenate(parts[1:]))
    here = fitter.linear([target]).cost
    slopes = fitter.beside(parts[0][: len(target.linear)]).projected(
        parts[0][len(target.linear) :][: target.na]
    )
    factors = []
    for step in 2 * steps:
        rise = min(fitter.linear([target.moved(side * step)]).cost for side in (-1, 1)) - here
        factors.append(np.sum((step @ slopes) ** 2) / max(rise, 1e-100))
    return np.sqrt(np.clip(factors, 1, FLATTEST**2))


def widening(found: Regression) -> float:
    """Return the factor on the error bars for a noise level, and orders, that come from the same data.

    A step's information lies on a few lines, and only their neighbours tell the noise there. Student's t
    allows for that.
    """
    from scipy.special import stdtrit

    plan, strength = found.chooser.plans[0], found.strength(found.variance) + 1e-100
    lines = strength.sum() ** 2 / (strength**2 / found.pooled.bins.count).sum()
    left_out = 0 if plan.orders else LEFT_OUT * plan.price / found.terms[0].orders.size
    return float(stdtrit(2 * lines + LOWEST_LINES, 0.975) / stdtrit(np.inf, 0.975) * np.sqrt(1 + left_out))


def relative_error(found: Regression, root: Array) -> Array:
    """Return the standard error (bins,) of the target's response over its size, given the `root`."""
    angle = found.pooled.bins.centres
    unit = Fitter(Rows.of_response(angle, np.zeros(len(angle)), np.ones(len(angle))))
    bare = found.terms[0].but(linear=found.terms[0].numerators[0])
    fit = Fit([bare], 0.0, np.zeros(0), [bare.columns(unit.rows)])
    changes = root.T @ unit.jacobian(fit, [found.chooser.plans[0].freedom])[0]
    return np.minimum(np.linalg.norm(changes, axis=0) / (np.abs(bare.output(unit.rows)) + 1e-100), 1e50)
