"""`lpm`: the Local Polynomial Method, from time signals to an `FRF`."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..arrays import Array
from ..errors import DynnetError, got, whole_number
from .bandwidth import bandwidth_limits, checked_bandwidth, search_bandwidth
from .excitation import refuse_constant, refuse_poor, refuse_singular, smooth_spectrum_warnings
from .experiments import as_experiments
from .frf import FRF, BandwidthCurve, Distortion
from .lines import Lines, to_lines
from .local import LocalFit, window_fit
from .sliding import fit_lines
from .windows import window_start

Auto = Literal["auto"]
Band = Sequence[float] | Auto | None

HIGHEST_DEGREE = 20


def lpm(
    u: Any,
    y: Any,
    *,
    sample_time: float = 1.0,
    bandwidth: int | Auto = "auto",
    degree: int = 2,
    band: Band = None,
    period: int | Auto | None = "auto",
) -> FRF:
    """Estimate a frequency response with the Local Polynomial Method.

    Around each DFT line, Y = G U + T is fitted by least squares, with the response G and the
    transient T polynomials in frequency. The input must be independent of the output's noise.

    Parameters
    ----------
    u, y : array_like, shape (N,) or (N, channels), or lists of them
        Input and output. A list holds several experiments, whose lengths may differ.
    sample_time : float
        In seconds.
    bandwidth : int or "auto"
        Lines in a window, of each experiment; excited lines if the record is periodic.
        "auto" takes the lowest leave-one-out error.
    degree : int
        Of the polynomials.
    band : (float, float), optional
        The lines to use, in Hz. By default all but DC and Nyquist.
    period : int, "auto" or None
        The input's period in samples. A periodic record gives its excited lines only, from its last
        whole periods. None treats the record as not periodic.

    Returns
    -------
    FRF
    """
    lines, inputs, outputs = _from_arrays(u, y, sample_time, degree, band, period)
    frf = plain_lpm(lines, bandwidth, degree, inputs, outputs)
    for message in frf.warnings:
        warnings.warn(message, stacklevel=2)
    return frf


def local_fit(
    u: Any,
    y: Any,
    frequency: float,
    *,
    sample_time: float = 1.0,
    bandwidth: int | Auto = "auto",
    degree: int = 2,
    band: Band = None,
    period: int | Auto | None = "auto",
) -> LocalFit:
    """Return the one window of `lpm` that gives the line nearest to `frequency` in Hz."""
    lines, _, _ = _from_arrays(u, y, sample_time, degree, band, period)
    width = checked_bandwidth(bandwidth, lines, degree) or search_bandwidth(lines, degree).bandwidth
    return window_fit(lines, frequency, width, degree)


def _from_arrays(
    u: Any, y: Any, sample_time: float, degree: int, band: Band, period: Any
) -> tuple[Lines, list[str], list[str]]:
    inputs, outputs = as_experiments(u, y)
    if not (isinstance(sample_time, int | float | np.number) and 0 < sample_time < np.inf):
        raise DynnetError(f"sample_time={sample_time!r} is not allowed: give a positive number of seconds.")
    input_names, output_names = (
        [letter] if count == 1 else [f"{letter}{k + 1}" for k in range(count)]
        for letter, count in (("u", inputs[0].shape[1]), ("y", outputs[0].shape[1]))
    )
    lines = checked_lines(inputs, outputs, input_names, float(sample_time), degree, band, period)
    return lines, input_names, output_names


def checked_lines(
    u: list[Array],
    y: list[Array],
    names: Sequence[str],
    sample_time: float,
    degree: int,
    band: Band,
    period: Any,
) -> Lines:
    """Return the spectra of experiments (N, channels), unless the inputs `names` cannot carry an LPM."""
    if whole_number("degree", degree, 0) > HIGHEST_DEGREE or not isinstance(degree, int | np.integer):
        raise DynnetError(
            got(degree=degree) + f" is not allowed: give an integer from 0 to {HIGHEST_DEGREE}."
        )
    refuse_constant(u, names)
    lines = to_lines(u, y, sample_time, band, period)
    bandwidth_limits(lines, degree)
    refuse_poor(u, names, sample_time)
    return lines


def plain_lpm(
    lines: Lines, bandwidth: Any, degree: int, input_names: Sequence[str], output_names: Sequence[str]
) -> FRF:
    """Run `lpm` on spectra, with a `bandwidth` as its caller gave it."""
    width, curve = checked_bandwidth(bandwidth, lines, degree), None
    if width is None:
        width, curve, _ = search_bandwidth(lines, degree)
    return with_excitation_checked(
        estimate_frf(lines, width, degree, input_names, output_names, curve), lines
    )


def with_excitation_checked(frf: FRF, lines: Lines) -> FRF:
    """Return `frf` with the doubts about its inputs, or refuse it if its windows are singular."""
    refuse_singular(lines, frf)
    return replace(frf, warnings=smooth_spectrum_warnings(lines, frf.input_names))


def estimate_frf(
    lines: Lines,
    width: int,
    degree: int,
    input_names: Sequence[str],
    output_names: Sequence[str],
    curve: BandwidthCurve | None,
) -> FRF:
    """Run the LPM on `lines` with windows of `width` lines."""
    fits = fit_lines(lines, width, degree)
    return FRF(
        frequency=lines.frequency,
        response=fits.response,
        noise_covariance=fits.noise,
        sensitivity=fits.sensitivity,
        redundancy=_redundancy(len(lines.frequency), width, degree),
        bandwidth=width,
        degree=int(degree),
        sample_time=lines.sample_time,
        period=lines.period,
        input_names=tuple(input_names),
        output_names=tuple(output_names),
        bandwidth_curve=curve,
        distortion=_distortion(lines, fits.noise),
    )


def _redundancy(count: int, bandwidth: int, degree: int) -> Array:
    """Return how many lines each estimate averages in effect: 1 / leverage of a plain polynomial fit."""
    basis = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, bandwidth), degree))[0]
    line = np.arange(count)
    return 1 / (basis**2).sum(axis=1)[line - window_start(line, bandwidth, count)]


def _distortion(lines: Lines, residual: Array) -> Distortion | None:
    """Distortion repeats with the period: it shows at empty harmonics, else in the LPM's residual."""
    if lines.noise is None:
        return None
    total = np.einsum("foo->fo", residual).real if lines.unexcited is None else lines.unexcited
    return Distortion((np.abs(lines.y) ** 2).mean(axis=0), lines.noise, np.maximum(total - lines.noise, 0))
