"""What the two-stage and IV methods share: the part of the inputs that the excitations explain."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...errors import DynnetError
from .autoregression import growing, whitening_filter
from .box_jenkins import Equation, Lines, Structure
from .descent import NOISE_FLOOR, Errors
from .records import Records, lagged
from .search import Fit, Plan, Search
from .starts import Reduction

# Lags of all excitations together. Time and memory are proportional to it.
_MOST_REGRESSORS = 400
_REWEIGHTINGS = 4
_SIGNIFICANT = 5.0


@dataclass(frozen=True, eq=False)
class Projection:
    """The first stage: each input as a long FIR filter of the excitations.

    Attributes
    ----------
    measured, simulated : Records
        The same samples, with the inputs as measured and as the excitations explain them.
    lags : list of int
        The FIR length for each predictor input.
    chance : float
        The share of the target input's explained power that fitting its noise may account for.
    """

    measured: Records
    simulated: Records
    lags: list[int]
    chance: float

    @property
    def warnings(self) -> tuple[str, ...]:
        """Warn if the excitations are too weak for an indirect method's error bars to hold."""
        if self.chance < 1 / 3:
            return ()
        return (
            f"The excitations hardly show in the target's input: up to {min(self.chance, 1):.0%} of what "
            "they seem to explain is noise, which biases the estimate. Excite harder or record for longer.",
        )


def project(records: Records, measured: int, echo: int = 0) -> Projection:
    """Regress the first `measured` inputs on the excitations. The others are known exactly.

    The search for the filters' length reaches past `echo`, a lag at which feedback may return.
    """
    count = len(records.excitations[0])
    if not count:
        raise DynnetError("This method needs an excitation that reaches the inputs. Use method='direct'.")
    # Bypassing excitations may move the inputs too. The second stage models their path to the output.
    regressors = [
        np.vstack([r, u[measured:]]) for r, u in zip(records.excitations, records.inputs, strict=True)
    ]
    noisy, highest = [u[:measured] for u in records.inputs], _MOST_REGRESSORS // len(regressors[0])
    fit = growing(noisy, regressors, highest, max(echo, _latest_peak(noisy, regressors, highest)))
    lags = [fit.best_lags(k, least=1) for k in range(measured)]
    filters = [fit.solve(length, k) for k, length in enumerate(lags)]
    skip = max(lags) - 1
    kept = records.after([skip] * len(regressors))
    simulated = [u.copy() for u in kept.inputs]
    for table, signals in zip(simulated, regressors, strict=True):
        past = lagged(signals, 0, skip)
        for k, (taps, _) in enumerate(filters):
            table[k] = np.einsum("cl,cln->n", taps, past[:, : lags[k]])
    explained = np.sum([u.var(axis=1) * u.shape[1] for u in simulated], axis=0) + NOISE_FLOOR
    for k, (taps, variance) in enumerate(filters[1:], start=1):
        # What is fitted to an input that no excitation reaches would only imitate the other inputs.
        if explained[k] < variance * (taps.size + _SIGNIFICANT * np.sqrt(2 * taps.size) + _SIGNIFICANT):
            for table in simulated:
                table[k] = 0
    taps, variance = filters[0]
    return Projection(
        kept, replace(kept, inputs=simulated), lags, (taps.size + _SIGNIFICANT) * variance / explained[0]
    )


def _latest_peak(inputs: list[Array], excitations: list[Array], highest: int) -> int:
    """Return the longest lag at which an input's correlation with the excitations clearly peaks."""
    u, r = max(zip(inputs, excitations, strict=True), key=lambda pair: pair[0].shape[1])
    length = u.shape[1]
    spectra, lags = np.fft.rfft(r).conj(), [0]
    for signal in u:
        sizes = np.abs(np.fft.irfft(np.fft.rfft(signal) * spectra, length)).max(axis=0)
        peak = int(sizes[: max(1, min(highest, length // 3))].argmax())
        lags.append(peak if sizes[peak] > _SIGNIFICANT * np.median(sizes) else 0)
    return max(lags)


# From the fits so far, a prefilter and the variance that it leaves, to what is minimised for each structure.
Criterion = Callable[[list[Fit], Array, float], Callable[[Structure], Errors]]


def whitened(lines: Lines, fit: Fit) -> tuple[Array, float]:
    """Return the filter that whitens the fit's output error on `lines`, and the variance that it leaves."""
    error = Equation(lines, fit.structure, np.ones(1))(fit.parameters)[0]
    return whitening_filter(lines.in_time(error.view(complex)))


def fit_with_prefilter(
    criterion: Criterion, lines: Lines, starts: list[Reduction], plan: Plan, stable: bool | None
) -> tuple[Fit, Array]:
    """Alternate between fitting the modules and whitening their error. Return the fit and its prefilter."""

    structure = plan.structure([2] * len(plan.open))
    fits = [Fit(structure, reduction.start(structure), np.inf, False) for reduction in starts]
    noise = min((whitened(lines, fit) for fit in fits), key=lambda pair: pair[1])
    for _ in range(_REWEIGHTINGS):
        fits = [Search(criterion(fits, *noise), starts, stable).best(plan)]
        previous, noise = noise, whitened(lines, fits[0])
        # The orders were chosen against the previous noise level, so choose again if that was far off.
        if noise[1] > previous[1] / 1.5:
            break
    return Search(criterion(fits, *noise), starts, stable).fit(
        fits[0].structure, [fits[0].parameters]
    ), noise[0]
