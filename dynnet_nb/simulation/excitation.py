"""`multisine`: periodic excitations for a rig or a simulation."""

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
    signals = [as_name(name, "names") for name in as_list(names, "names")]
    if not signals or len(set(signals)) < len(signals):
        raise DynnetError(f"names={signals!r:.80} is not allowed: give each excitation's name once.")
    period, periods = whole_number("period", period, 3), whole_number("periods", periods, 1)
    experiments = len(signals) if orthogonal else 1
    if period * periods > min(MAX_SAMPLES, MAX_VALUES // (experiments * len(signals))):
        raise DynnetError(f"{period * periods:,} samples are past the limit. Lower period or periods.")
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
