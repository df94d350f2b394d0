"""A measured frequency response with its uncertainty."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array
from ..errors import import_extra

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False)
class BandwidthCurve:
    """The leave-one-out error of each bandwidth that the automatic choice tried.

    Attributes
    ----------
    bandwidths : ndarray, shape (B,)
        In lines, rising.
    error : ndarray, shape (B,)
        Prediction error power, as a geometric mean over frequency and outputs, relative to the lowest.
    """

    bandwidths: Array
    error: Array


@dataclass(frozen=True, eq=False)
class Distortion:
    """Output levels of a periodic record at the excited lines, as powers of shape (F, outputs).

    Attributes
    ----------
    signal : ndarray
        The output itself.
    noise : ndarray
        What differs from period to period.
    nonlinear : ndarray
        What repeats in each period but is not a linear response to the input.
    """

    signal: Array
    noise: Array
    nonlinear: Array


@dataclass(frozen=True, eq=False, repr=False)
class FRF:
    """A frequency response function on F lines.

    Attributes
    ----------
    frequency : ndarray, shape (F,)
        In Hz.
    response : complex ndarray, shape (F, outputs, inputs)
    noise_covariance : complex ndarray, shape (F, outputs, outputs)
        Of the output noise's DFT, scaled so that white noise of variance 1 gives 1.
    sensitivity : complex ndarray, shape (F, inputs, inputs)
        The covariance of one output's responses for noise of variance 1.
    redundancy : ndarray, shape (F,)
        How many neighbouring lines together hold one independent value. Windows overlap, so it exceeds 1.
    bandwidth : int
        Lines in each window, of each experiment. For a periodic record it counts excited lines.
    degree : int
        Of the local polynomials.
    sample_time : float
        In seconds.
    period : int or None
        In samples, if the record was treated as periodic.
    input_names, output_names : tuple of str
    bandwidth_curve : BandwidthCurve or None
        Present if the bandwidth was chosen automatically.
    distortion : Distortion or None
        Present for a record of two or more periods.
    warnings : tuple of str
        Reasons to doubt the estimate.
    """

    frequency: Array
    response: Array
    noise_covariance: Array
    sensitivity: Array
    redundancy: Array
    bandwidth: int
    degree: int
    sample_time: float
    period: int | None
    input_names: tuple[str, ...]
    output_names: tuple[str, ...]
    bandwidth_curve: BandwidthCurve | None = None
    distortion: Distortion | None = None
    warnings: tuple[str, ...] = ()

    @property
    def variance(self) -> Array:
        """The variance E|error|^2 of each complex response, shape (F, outputs, inputs)."""
        noise = np.einsum("foo->fo", self.noise_covariance).real
        return noise[:, :, None] * np.einsum("fii->fi", self.sensitivity).real[:, None, :]

    @property
    def determined(self) -> Array:
        """Whether each response's 95% band is within half its size, shape (F, outputs, inputs).

        A line of pure noise passes about once in 2000.
        """
        return 1.96**2 * self.variance / 2 < np.abs(self.response / 2) ** 2

    @property
    def covariance(self) -> Array:
        """The covariance of ``response.reshape(F, -1)``, shape (F, outputs * inputs, outputs * inputs)."""
        lines, outputs, inputs = self.response.shape
        joint = np.einsum("fop,fij->foipj", self.noise_covariance, self.sensitivity)
        return joint.reshape(lines, outputs * inputs, outputs * inputs)

    def select(self, output: int = 0, input: int = 0) -> FRF:
        """Return one entry, by position, as an FRF of shape (F, 1, 1)."""
        levels = self.distortion
        if levels is not None:
            levels = Distortion(*(x[:, [output]] for x in (levels.signal, levels.noise, levels.nonlinear)))
        return replace(
            self,
            response=self.response[:, output, input].reshape(-1, 1, 1),
            noise_covariance=self.noise_covariance[:, output, output].reshape(-1, 1, 1),
            sensitivity=self.sensitivity[:, input, input].reshape(-1, 1, 1),
            input_names=(self.input_names[input],),
            output_names=(self.output_names[output],),
            distortion=levels,
        )

    def plot(self, truth: Any = None) -> Figure:
        """Return a Bode plot with a 95% band. `truth` is a model to draw beside a single response."""
        from ..plots import plot_frf

        return plot_frf(self, truth=truth)

    def to_dataframe(self) -> pd.DataFrame:
        """Return one row for each line, output and input: frequency in Hz, complex response, variance."""
        import pandas as pd

        rows = pd.MultiIndex.from_product(
            [self.frequency, self.output_names, self.input_names], names=["frequency", "output", "input"]
        )
        values = {"response": self.response.ravel(), "variance": self.variance.ravel()}
        return pd.DataFrame(values, index=rows).reset_index()

    def to_control(self) -> Any:
        """Return python-control frequency response data (FRD), whose frequencies are in rad/s."""
        control = import_extra("control", "control")
        return control.frd(self.response.transpose(1, 2, 0), 2 * np.pi * self.frequency, dt=self.sample_time)

    def __repr__(self) -> str:
        periodic = f", period {self.period}" if self.period else ""
        return (
            f"FRF from {', '.join(self.input_names)} to {', '.join(self.output_names)}: "
            f"{len(self.frequency)} lines from {self.frequency[0]:.4g} to {self.frequency[-1]:.4g} Hz, "
            f"bandwidth {self.bandwidth}, degree {self.degree}{periodic}"
        )
