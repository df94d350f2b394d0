"""How close an estimated module is to the true one."""

from typing import Any

import numpy as np

from ..errors import DynnetError, whole_number


def impulse_fit(model: Any, truth: Any, taps: int = 100) -> float:
    """Return the paper's fit of two impulse responses, 1 - |g0 - g| / |g0 - mean(g0)|.

    Parameters
    ----------
    model, truth : TransferFunction
        The estimate g and the true module g0, with the same sample time.
    taps : int
        Samples of the impulse responses to compare.

    Returns
    -------
    float
        1 for a perfect model, about 0 for a model of zeros, and without a lower limit.
    """
    taps = whole_number("taps", taps, 2)
    true = truth.impulse(taps)
    spread = np.linalg.norm(true - true.mean())
    if spread == 0:
        raise DynnetError(f"The true impulse response is constant over taps={taps}. Compare more taps.")
    with np.errstate(over="ignore", invalid="ignore"):
        error = np.linalg.norm(true - model.impulse(taps))
    return float(1 - error / spread) if np.isfinite(error) else -np.inf
