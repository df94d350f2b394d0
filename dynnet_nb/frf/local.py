"""One window of the LPM, opened up for inspection."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import DynnetError
from .lines import Lines
from .windows import solve_windows, window_start


@dataclass(frozen=True, eq=False)
class LocalFit:
    """The fit in one window of W lines, shown for the longest experiment.

    Attributes
    ----------
    centre : float
        The frequency in Hz of the line that this window estimates.
    frequency : ndarray, shape (W,)
        In Hz.
    output, fitted, transient : complex ndarray, shape (W, outputs)
        The measured spectrum, its fit G U + T, and T alone.
    response : complex ndarray, shape (W, outputs, inputs)
        The polynomial G. Its value at `centre` is the estimate.
    """

    centre: float
    frequency: Array
    output: Array
    fitted: Array
    transient: Array
    response: Array


def window_fit(lines: Lines, frequency: float, bandwidth: int, degree: int) -> LocalFit:
    """Solve the window of the line nearest to `frequency` in Hz."""
    if not np.isfinite(frequency):
        raise DynnetError(f"frequency={frequency!r} is not allowed: give a frequency in Hz.")
    line = np.abs(lines.frequency - frequency).argmin(axis=0, keepdims=True)
    start = window_start(line, bandwidth, len(lines.frequency))
    window, span = solve_windows(lines, start, bandwidth, degree), slice(start[0], start[0] + bandwidth)
    longest = lines.present.sum(axis=1).argmax()
    coefficients = window.coefficients[0]
    output = lines.y[longest, span]
    fitted = output - window.residual[0, longest]
    return LocalFit(
        centre=float(lines.frequency[line[0]]),
        frequency=lines.frequency[span],
        output=output,
        fitted=fitted,
        transient=fitted - window.regressors[0, longest] @ coefficients,
        response=np.einsum(
            "ws,iso->woi", window.powers[0], coefficients.reshape(-1, degree + 1, output.shape[1])
        ),
    )
