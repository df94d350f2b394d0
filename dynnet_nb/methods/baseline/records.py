"""A problem's signals as the baselines use them: centred, scaled and shifted by the delays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...errors import DynnetError
from ...models import Orders, TransferFunction
from ..problem import Problem

# Fewer samples than this for each unknown leave too little to estimate the noise from.
SAMPLES_PER_UNKNOWN = 3


@dataclass(frozen=True, eq=False)
class Records:
    """One array for each experiment, with time along the last axis.

    Attributes
    ----------
    output : list of ndarray, shape (N,)
    inputs : list of ndarray, shape (inputs, N)
        The target's input, the other predictor inputs, then the bypassing excitations.
    excitations : list of ndarray, shape (excitations, N)
    gain : float
        What the target's numerator must be multiplied by to return to the user's units.
    """

    output: list[Array]
    inputs: list[Array]
    excitations: list[Array]
    gain: float

    @classmethod
    def of(cls, problem: Problem) -> Records:
        """Take each experiment's mean off each signal, and scale each signal to unit variance."""
        inputs = [np.hstack(pair) for pair in zip(problem.inputs, problem.bypassing, strict=True)]
        outputs, output_scale = _standardised([y[:, None] for y in problem.output])
        inputs, input_scales = _standardised(inputs)
        excitations, _ = _standardised(problem.instruments)
        return cls([y[0] for y in outputs], inputs, excitations, float(output_scale[0] / input_scales[0]))

    @property
    def samples(self) -> int:
        """The number of samples in all experiments."""
        return sum(map(len, self.output))

    @property
    def shortest(self) -> int:
        """The number of samples in the shortest experiment."""
        return min(map(len, self.output))

    def delayed(self, delays: Sequence[int]) -> Records:
        """Delay each input, and drop the samples for which that reaches before the record's start."""
        skip = max(delays)
        if 2 * skip >= self.shortest:
            raise DynnetError(
                f"A delay of {skip} samples leaves too little of an experiment of {self.shortest}. "
                "Record for longer, or check the delay."
            )
        inputs = [
            np.array([u[skip - delay : len(u) - delay] for u, delay in zip(table, delays, strict=True)])
            for table in self.inputs
        ]
        return replace(self.after([skip] * len(inputs)), inputs=inputs)

    def after(self, starts: Sequence[int]) -> Records:
        """Return each experiment from its sample in `starts` on."""
        output, inputs, excitations = (
            [x[..., start:] for x, start in zip(signals, starts, strict=True)]
            for signals in (self.output, self.inputs, self.excitations)
        )
        return Records(output, inputs, excitations, self.gain)

    def in_user_units(
        self, parameters: Array, covariance: Array, orders: Orders, sample_time: float
    ) -> tuple[TransferFunction, Array]:
        """Return the target's model and covariance from a fit to these records. The target comes first."""
        scale = np.r_[np.full(orders.nb, self.gain), np.ones(orders.na)]
        block = covariance * np.outer(scale, scale)
        model = TransferFunction.from_parameters(parameters[: orders.size] * scale, orders, sample_time)
        return model, (block + block.T) / 2


def require_samples(samples: int, unknowns: int) -> None:
    """Refuse a fit with too few samples for its unknowns."""
    if samples < SAMPLES_PER_UNKNOWN * unknowns:
        raise DynnetError(
            f"{samples} usable samples are too few: this method has {unknowns} unknowns here, with the "
            f"initial conditions, and needs {SAMPLES_PER_UNKNOWN} samples for each. Record for longer, "
            "lower the orders or use fewer inputs."
        )


def lagged(signals: Array, first: int, last: int) -> Array:
    """Return a view (..., last - first + 1, N - last) whose row j is the signal `first + j` samples ago."""
    windows = np.lib.stride_tricks.sliding_window_view(signals, signals.shape[-1] - last, axis=-1)
    return windows[..., last - first :: -1, :] if last >= first else windows[..., :0, :]


def _standardised(tables: Sequence[Array]) -> tuple[list[Array], Array]:
    centred = [table.T - table.T.mean(axis=1, keepdims=True) for table in tables]
    joined = np.hstack(centred)
    # Dividing by the peak first keeps the squares in range at any scale.
    peak = np.abs(joined).max(axis=1)
    peak[peak == 0] = 1.0
    scale = peak * (joined / peak[:, None]).std(axis=1)
    scale[scale == 0] = 1.0
    return [np.ascontiguousarray(table / scale[:, None]) for table in centred], scale
