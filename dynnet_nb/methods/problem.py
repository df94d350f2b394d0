"""What every estimator takes and gives: ``estimate(problem, orders) -> Estimate``."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ..arrays import Array
from ..frf import FRF, IndirectLPM
from ..models import Orders, TransferFunction

LONG_DELAY = 8
"""In samples. The transient terms take in what a shorter delay does to the record's ends."""


@dataclass(frozen=True, eq=False)
class Problem:
    """The signals around one module. Each list has one array for each experiment, as measured.

    Attributes
    ----------
    inputs : list of ndarray, shape (N, inputs)
        The predictor inputs, the target's own input first.
    output : list of ndarray, shape (N,)
        The output node, less any excitation that is added there with gain 1.
    instruments : list of ndarray, shape (N, excitations)
        Excitations that reach the output only through the inputs.
    bypassing : list of ndarray, shape (N, k)
        Excitations that reach the output around the inputs. They act as further, noise-free inputs.
    sample_time : float
        In seconds.
    frf : FRF
        The target's nonparametric estimate: indirect, or for a direct method straight from the inputs.
    stages : IndirectLPM or None
        The indirect LPM behind `frf`; None for a direct method.
    domain : {"z", "s"}
    stable : bool or None
        True forces a stable model, None prefers one, False leaves the poles free.
    other_orders : sequence of Orders or None
        For the modules from ``inputs[:, 1:]``, in that order. None leaves them to the method.
    noise_orders : (int, int) or None
        Numerator and denominator order of the monic noise filter. None leaves them to the method.
    notes : tuple of str
        What was done to the signals on the user's behalf.
    long_delay : int
        The target's delay in samples, once it is known to be long. Else 0.
    shared : dict
        Work that does not depend on the orders, which the estimator, the order scan and the checks share.
    """

    inputs: list[Array]
    output: list[Array]
    instruments: list[Array]
    bypassing: list[Array]
    sample_time: float
    frf: FRF
    stages: IndirectLPM | None
    domain: str = "z"
    stable: bool | None = None
    other_orders: Sequence[Orders] | None = None
    noise_orders: tuple[int, int] | None = None
    notes: tuple[str, ...] = ()
    long_delay: int = 0
    shared: dict[str, Any] = field(default_factory=dict)

    def with_delay(self, delay: int) -> Self:
        """Return the problem for a target with this `delay`. A short one keeps the shared work."""
        return self if delay < LONG_DELAY else replace(self, long_delay=delay, shared={})


@dataclass(frozen=True, eq=False)
class Estimate:
    """One estimator's answer.

    Attributes
    ----------
    model : TransferFunction
    covariance : ndarray, shape (nb + na, nb + na)
        Of the parameters: numerator, then denominator without its leading 1.
    converged : bool
    warnings : tuple of str
        Doubts that only this method can see, each with a remedy.
    notes : tuple of str
        Choices that the method made, such as the orders it gave the other modules.
    """

    model: TransferFunction
    covariance: Array
    converged: bool = True
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
