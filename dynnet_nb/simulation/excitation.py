"""`multisine`, `prbs` and `chirp`: excitations for a rig or a simulation."""

from collections.abc import Iterable, Mapping

import numpy as np

from ..arrays import Array
from ..data import Data
from ..errors import DynnetError, whole_number
from ..limits import MAX_SAMPLES, MAX_VALUES
from ..network.names import as_list, as_name
from ..progress import progress
from .specification import as_level, as_levels
from .system import Seed, random_generator


def multisine(
    names: str | Iterable[str],
    period: int,
    *,
    periods: int = 1,
    sample_time: float = 1.0,
    band: tuple[float, float] | None = None,
    lines: str = "full",
    rms: float | Mapping[str, float] = 1.0,
    orthogonal: bool = False,
    crest_iterations: int = 100,
    seed: Seed = None,
) -> Data:
    """Design random-phase multisines: equal power on chosen frequency lines, and low peaks.

    Parameters
    ----------
    names : str or list of str
        One name for each excitation.
    period : int
        Samples in one period. The lines lie ``1 / (period * sample_time)`` Hz apart.
    periods : int
        How often the period repeats.
    sample_time : float
        In seconds.
    band : (float, float), optional
        Lowest and highest frequency in Hz, both included. 0 Hz and the Nyquist frequency are never excited.
    lines : {"full", "odd"}
        Every line in the band, or the odd ones, which leaves the even ones to show nonlinear distortion.
    rms : float or dict
        Root mean square of each signal, in its own unit.
    orthogonal : bool
        False gives one experiment with independent phases. True gives as many experiments as names, whose
        spectra form a scaled unitary matrix on each line.
    crest_iterations : int
        Rounds of clipping that lower the crest factor, peak over RMS. With 0 the phases stay as drawn.
    seed : int, optional

    Returns
    -------
    Data
        Signals of ``period * periods`` samples, for `System.simulate` or to save as CSV.
    """
    signals = _names(names)
    experiments = len(signals) if orthogonal else 1
    period, periods = _lengths(period, periods, experiments * len(signals))
    excited = _excited(period, as_level(sample_time, "sample_time", positive=True), band, lines)
    levels = as_levels(rms, "rms", signals, default=1.0)
    rounds, generator = whole_number("crest_iterations", crest_iterations, 0), random_generator(seed)
    records: list[dict[str, Array]] = [{} for _ in range(experiments)]
    for column, name in enumerate(progress(signals, "multisine")):
        turns = np.exp(2j * np.pi * column * np.arange(experiments) / experiments)[:, None]
        phases = generator.uniform(0, 2 * np.pi, len(excited))
        for record, wave in zip(records, _low_crest(phases, turns, excited, period, rounds), strict=True):
            record[name] = np.tile(levels[name] * wave, periods)
    return Data(records, sample_time)


def prbs(
    names: str | Iterable[str],
    period: int,
    *,
    periods: int = 1,
    sample_time: float = 1.0,
    hold: int = 1,
    amplitude: float | Mapping[str, float] = 1.0,
    seed: Seed = None,
) -> Data:
    """Design pseudo-random binary sequences, which switch between two levels.

    Parameters
    ----------
    names : str or list of str
        One name for each excitation. They share one maximum-length sequence, shifted as far apart as can be.
    period : int
        Samples in one period. ``(2**k - 1) * hold`` holds a whole sequence, whose spectrum is smooth. Any
        other length is cut from the next longer one.
    periods : int
        How often the period repeats.
    sample_time : float
        In seconds.
    hold : int
        Samples for which each level lasts at least. The power lies below ``0.44 / (hold * sample_time)`` Hz.
    amplitude : float or dict
        Each signal is plus or minus this, in its own unit.
    seed : int, optional
        Chooses where in the sequence the signals start.

    Returns
    -------
    Data
        Signals of ``period * periods`` samples, for `System.simulate` or to save as CSV.
    """
    from scipy.signal import max_len_seq

    signals = _names(names)
    period, periods = _lengths(period, periods, len(signals))
    hold, levels = whole_number("hold", hold, 1), as_levels(amplitude, "amplitude", signals, default=1.0)
    bits = -(-period // hold)
    if bits < 3 * len(signals):
        raise DynnetError(
            f"period={period} is too short for hold={hold}: it needs three levels for each signal. "
            f"Lower hold, or give a period of at least {3 * len(signals) * hold}."
        )
    sequence = 2.0 * max_len_seq(bits.bit_length())[0] - 1
    first, spacing = random_generator(seed).integers(len(sequence)), len(sequence) // len(signals)
    waves = (
        np.repeat(np.roll(sequence, first + k * spacing)[:bits], hold)[:period] for k in range(len(signals))
    )
    return Data(
        {n: np.tile(levels[n] * wave, periods) for n, wave in zip(signals, waves, strict=True)}, sample_time
    )


def chirp(
    names: str | Iterable[str],
    period: int,
    *,
    periods: int = 1,
    sample_time: float = 1.0,
    band: tuple[float, float] | None = None,
    sweep: str = "logarithmic",
    amplitude: float | Mapping[str, float] = 1.0,
) -> Data:
    """Design a swept sine that starts and ends at zero.

    Parameters
    ----------
    names : str or list of str
        One name for each excitation. Two equal sweeps at once could not be told apart, so each name gets an
        experiment of its own, in which the others rest.
    period : int
        Samples in one sweep.
    periods : int
        How often the sweep repeats.
    sample_time : float
        In seconds.
    band : (float, float), optional
        Lowest and highest frequency in Hz. By default from one cycle in a sweep up to the Nyquist frequency.
    sweep : {"logarithmic", "linear"}
        Equal time for each decade, or for each hertz.
    amplitude : float or dict
        The peak of each signal, in its own unit.

    Returns
    -------
    Data
        Signals of ``period * periods`` samples, for `System.simulate` or to save as CSV.
    """
    if sweep not in ("logarithmic", "linear"):
        raise DynnetError(f"sweep={sweep!r} is not allowed: give 'logarithmic' or 'linear'.")
    signals = _names(names)
    period, periods = _lengths(period, periods, len(signals) ** 2)
    levels = as_levels(amplitude, "amplitude", signals, default=1.0)
    lines = _excited(period, as_level(sample_time, "sample_time", positive=True), band, "full")
    cycles = (np.geomspace if sweep == "logarithmic" else np.linspace)(lines[0], lines[-1], period)
    # A whole number of cycles lets one sweep join the next without a jump.
    phase = np.r_[0, np.cumsum(cycles[:-1])] / cycles.sum() * np.round(cycles.mean())
    wave = np.tile(np.sin(2 * np.pi * phase), periods)
    return Data(
        [{name: levels[name] * (name == swept) * wave for name in signals} for swept in signals], sample_time
    )


def _names(names: str | Iterable[str]) -> list[str]:
    signals = [as_name(name, "names") for name in as_list(names, "names")]
    if not signals or len(set(signals)) < len(signals):
        raise DynnetError(f"names={signals!r:.80} is not allowed: give each excitation's name once.")
    return signals


def _lengths(period: int, periods: int, columns: int) -> tuple[int, int]:
    period, periods = whole_number("period", period, 3), whole_number("periods", periods, 1)
    if period * periods > min(MAX_SAMPLES, MAX_VALUES // columns):
        raise DynnetError(f"{period * periods:,} samples are past the limit. Lower period or periods.")
    return period, periods


def _excited(period: int, sample_time: float, band: tuple[float, float] | None, lines: str) -> Array:
    """Return the numbers of the DFT lines to excite."""
    if lines not in ("full", "odd"):
        raise DynnetError(f"lines={lines!r} is not allowed: give 'full' or 'odd'.")
    numbers = np.arange(1, (period - 1) // 2 + 1, 2 if lines == "odd" else 1)
    if band is None:
        return numbers
    edges = [as_level(edge, "band") for edge in as_list(band, "band")]
    spacing, nyquist, slack = 1 / (period * sample_time), 0.5 / sample_time, 1e-6
    if len(edges) != 2 or not edges[0] <= edges[1] <= nyquist + slack * spacing:
        raise DynnetError(
            f"band={band!r} is not allowed: give (low, high) in Hz, up to the Nyquist frequency, "
            f"which is {nyquist:g} Hz at sample_time={sample_time:g}."
        )
    numbers = numbers[(numbers >= edges[0] / spacing - slack) & (numbers <= edges[1] / spacing + slack)]
    if not numbers.size:
        raise DynnetError(
            f"band={band!r} holds no line to excite: at period={period} they lie {spacing:g} Hz apart. "
            "Widen the band or lengthen the period."
        )
    return numbers


def _low_crest(phases: Array, turns: Array, excited: Array, period: int, rounds: int) -> Array:
    """Return ``(experiments, period)`` waves of RMS 1 with the spectra ``turns * exp(i phases)``.

    Each round clips the peaks and keeps the phases of the clipped waves. The clipping level starts low and
    rises towards the peak, and the best round wins.
    """
    spectra = np.zeros((len(turns), period // 2 + 1), complex)

    def waves(phases: Array) -> Array:
        spectra[:, excited] = turns * np.exp(1j * phases) * period / np.sqrt(2 * len(excited))
        return np.fft.irfft(spectra, period)

    best = current = waves(phases)
    for share in np.linspace(0.6, 0.95, rounds):
        level = share * np.abs(current).max()
        clipped = np.fft.rfft(np.clip(current, -level, level))[:, excited]
        current = waves(np.angle((turns.conj() * clipped).sum(axis=0)))
        if np.abs(current).max() < np.abs(best).max():
            best = current
    return best
