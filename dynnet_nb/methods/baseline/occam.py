"""A price on sharp resonances in the filters that are not the target."""

from collections.abc import Callable

import numpy as np

from ...arrays import Array
from .box_jenkins import Lines, Structure, monic
from .descent import Errors

# A spare pair of poles near the unit circle can pick out the largest of F noisy lines, once through its zeros
# and once through its initial conditions. Each gains about 2 log F, and its power gain grows to about F.
_PRICE = 4.0


def with_occam_factor(errors: Errors, lines: Lines, structure: Structure) -> Errors:
    """Add `_PRICE` times the log of the power gain of 1 / C and of each other module's 1 / F to the cost.

    The price does not grow with the record, so a resonance that is really there outweighs it.
    """
    rate = _PRICE / (2 * lines.samples)

    def priced(parameters: Array) -> tuple[Array, Callable[[], Array]]:
        residual, jacobian = errors(parameters)
        inverses = [1 / lines.values(monic(tail)) for tail in _denominators(structure, parameters)]
        powers = [np.abs(inverse) ** 2 for inverse in inverses]
        # log |C| has mean 0 over the whole circle but not over the lines, which a root at 0 Hz would exploit.
        level = -np.log(powers[-1]).mean() / 2 if structure.noise[0] else 0.0
        factor = np.exp(level + rate * sum(np.log(power.mean()) for power in powers))

        def priced_jacobian() -> Array:
            slopes = np.zeros(len(parameters))
            for tail, inverse, power in zip(_denominators(structure, slopes), inverses, powers, strict=True):
                tail[:] = -2 * rate * (lines.shifts(len(tail) + 1)[1:] @ (inverse * power)).real / power.sum()
            c = structure.split(slopes)[-1][0]
            if c.size:
                c += (lines.shifts(len(c) + 1)[1:] @ inverses[-1]).real / len(inverses[-1])
            return factor * (jacobian() + np.outer(slopes, residual))

        return factor * residual, priced_jacobian

    return priced


def _denominators(structure: Structure, parameters: Array) -> list[Array]:
    _, *others, (c, _) = structure.split(parameters)
    return [tail for tail in (*(f for _, f in others), c) if tail.size]
