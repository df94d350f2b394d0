"""Pass a signal through any transfer function: first its numerator and delay, then its poles."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from .hold import hold

if TYPE_CHECKING:
    from .transfer_function import TransferFunction

_MARGIN = 256
"""Samples over which a signal fades out after its end, so that its DFT sees no jump there."""


def filtered(model: TransferFunction, signal: Array, *, causal: bool = False) -> Array:
    """Return the response (N,) of `model` to `signal` (N,), which is zero before its first sample.

    Unstable poles run backwards from the last sample, which keeps the response bounded. It differs from the
    `causal` one by a free response of those poles. An s-domain model takes the signal as constant between
    samples if it is `held`, and else as band-limited. Either way the gain is ``model.sampled_response``.
    """
    if model.domain == "z":
        lag = int(np.argmax(model.numerator != 0))
        moved = np.convolve(_delayed(signal, lag), model.numerator[lag:])[: len(signal)]
    elif model.held:
        sampled = hold(model)
        moved = np.convolve(_delayed(signal, sampled.lag), sampled.numerator())[: len(signal)]
    else:
        moved = _band_limited(model, signal)
    return through_poles(sampled_poles(model), moved, causal=causal)


def sampled_poles(model: TransferFunction) -> Array:
    """Return the poles in the z-plane, whatever the domain."""
    return model.poles if model.domain == "z" else np.exp(model.poles * model.sample_time)


def through_poles(poles: Array, signal: Array, *, causal: bool = False) -> Array:
    """Divide `signal` (N,) by the product of (1 - pole q^-1), one real pole or complex pair at a time."""
    from scipy.signal import lfilter

    for pole in sorted(poles[poles.imag >= 0], key=abs):
        factor = np.array([1, -2 * pole.real, abs(pole) ** 2] if pole.imag else [1, -pole.real])
        if causal or abs(pole) <= 1:
            signal = lfilter([1.0], factor, signal)
        else:
            signal = lfilter(np.eye(len(factor))[-1], factor[::-1], signal[::-1])[::-1]
    return signal


def _delayed(signal: Array, lag: int) -> Array:
    if lag < 0:
        return np.pad(signal, (0, -lag), mode="edge")[-lag:]
    return np.r_[np.zeros(min(lag, len(signal))), signal][: len(signal)]


def _band_limited(model: TransferFunction, signal: Array) -> Array:
    """Apply G(s) times the sampled poles' factors. They cancel the poles of G, so the DFT cannot wrap."""
    from scipy import fft

    step = model.sample_time
    lag = round(model.dead_time / step)
    mirrored = np.pad(signal, (0, _MARGIN), mode="reflect", reflect_type="odd")
    extended = _delayed(mirrored, lag)
    extended[-_MARGIN:] *= np.hanning(2 * _MARGIN)[_MARGIN:]
    length = fft.next_fast_len(len(extended) + _MARGIN, real=True)
    s = 2j * np.pi * fft.rfftfreq(length, step)
    gain = np.polyval(model.numerator, s) * np.exp(-s * (model.dead_time - lag * step))
    for pole in model.poles:
        distance = (pole - s) * step
        gain *= step * np.divide(np.expm1(distance), distance, out=np.ones_like(s), where=distance != 0)
    return fft.irfft(fft.rfft(extended, length) * gain, length)[: len(signal)]
