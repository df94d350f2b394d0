"""Whether a direct and an indirect estimate agree, and which of them to use."""

import numpy as np

from ..identification.result import Result
from ..network import check_inputs

SIGNIFICANCE = 0.01
# The share by which a direct method's standard errors must be smaller to be worth its assumptions.
_WORTHWHILE = 0.05


def difference_test(first: Result, second: Result) -> float:
    """Return the p-value of a Wald test that two estimates from the same data have the same limit.

    If one is efficient, the difference has the difference of their covariances (Hausman), which is fragile to
    estimate. This takes the larger covariance in each direction, so it errs towards agreement.
    """
    from scipy.special import chdtrc

    total = first.covariance + second.covariance
    # Models of noise-free data still differ by rounding, and by where each search stopped.
    floor = np.diag((1e-4 * np.maximum(np.abs(first.parameters), np.abs(second.parameters))) ** 2)
    size = np.sqrt(np.diag(total + floor)) + 1e-300
    power, axes = np.linalg.eigh((total + floor) / np.outer(size, size))
    whiten = (axes / np.sqrt(np.maximum(power, 1e-14))).T / size
    share, axes = np.linalg.eigh(whiten @ first.covariance @ whiten.T)
    difference = axes.T @ whiten @ (first.parameters - second.parameters)
    return float(chdtrc(len(share), np.sum(difference**2 / np.maximum(share, 1 - share))))


def advise(indirect: Result | None, direct: Result | None) -> tuple[float | None, str, str]:
    """Return the p-value, the method to use and the reason. At least one result must be given."""
    if indirect and direct:
        p_value = difference_test(indirect, direct)
        return p_value, *_between(indirect, direct, p_value)
    only = indirect or direct
    assert only is not None
    caveat = " Sensor noise or a confounder would bias it unseen." if direct else ""
    missing = "indirect" if direct else "direct"
    return None, only.method, f"There is no {missing} result to test against. Use {only.method}.{caveat}"


def _between(indirect: Result, direct: Result, p_value: float) -> tuple[str, str]:
    confounded = not check_inputs(direct.network, direct.target, direct.inputs).direct
    pair, use = f"The estimates of {direct.method} and {indirect.method}", f"Use {indirect.method}"
    chance = f"p = {p_value:.2g}" if p_value > 1e-9 else "p < 1e-9"
    if p_value < SIGNIFICANCE:
        cause = "That points to sensor noise on an input, or a confounder that the network leaves out. Either"
        if confounded:
            cause = "The network shows a confounder, which"
        doubt = " Heed its warnings first: wrong orders also make methods differ." * bool(indirect.warnings)
        differ = f"{pair} differ by more than chance ({chance})"
        return indirect.method, f"{differ}. {cause} biases the direct methods. {use}.{doubt}"
    agree = f"{pair} agree, by a test at the {SIGNIFICANCE:.0%} level ({chance})"
    if confounded:
        return indirect.method, f"{agree}, but the network shows a confounder. {use}."
    if len(direct.warnings) > len(indirect.warnings):
        return indirect.method, f"{agree}, but {direct.method} has more warnings. {use}."
    gain = 1 - float(np.exp(np.mean(np.log(direct.standard_errors / indirect.standard_errors))))
    if not gain > _WORTHWHILE:
        return indirect.method, f"{agree}. {use}: it assumes less, and is about as precise or more so."
    return direct.method, (
        f"{agree}. Use {direct.method}, whose standard errors are {gain:.0%} smaller. A bias within the "
        f"error bars of {indirect.method} would not show here, so prefer that if you doubt the sensors."
    )
