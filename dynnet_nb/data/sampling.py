"""From time stamps to a sample time: checking that they are even."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from .remedies import Refusal, Remedy

Locator = Callable[[int], str]

_JITTER = 0.05
"""How far a stamp may lie from the even grid, in samples, besides the rounding of its digits."""

_FEWEST_STAMPS = 10
"""So many values do not rise by chance."""

RESAMPLE = Remedy("resample on an even grid", {"resample": True})
SPLIT = Remedy("split there into experiments", {"missing": "split"})


def typical_step(time: Array) -> float:
    """Return the step between most stamps, or 0.0 if time does not advance."""
    steps = np.diff(time)
    steps = steps[(steps > 0) & (steps < 1e300)]
    if len(steps) == 0:
        return 0.0
    # Rounded stamps alternate between two steps, so the median alone would be off.
    median = np.quantile(steps, 0.5, method="lower")
    return float(steps[steps < 2.5 * median].mean())


def advances(time: Array) -> bool:
    """Tell whether stamps rise from nearly every one to the next."""
    steps = np.diff(time[np.isfinite(time)])
    return len(steps) > 0 and bool(np.mean(steps > 0) >= 0.9)


def rises_like_time(values: Array) -> bool:
    """Tell whether values rise evenly, or by steps that jump as no smooth signal's do."""
    steps = np.diff(values)
    if len(values) < _FEWEST_STAMPS or not advances(values) or (steps < 0).any():
        return False
    return is_even(values) or not np.abs(np.diff(steps)).max() < 0.3 * np.ptp(steps)


def repeats(time: Array) -> Array:
    """Return for each step whether it is none, or as tiny as those with which a solver brackets an event."""
    steps = np.abs(np.diff(time))
    return steps <= 1e-6 * np.median(steps[steps > 0]) if (steps > 0).any() else steps == 0


def is_regular(time: Array) -> bool:
    """Tell whether nearly all steps are alike, as in a time column with at most a few faults."""
    steps, step = np.diff(time[np.isfinite(time)]), typical_step(time)
    return len(steps) > 0 and bool(np.mean(np.abs(steps - step) < 0.5 * step) >= 0.8)


def is_even(time: Array) -> bool:
    """Tell whether `even_step` accepts the stamps."""
    try:
        forward = len(time) > 1 and bool(np.isfinite(time).all() and (np.diff(time) > 0).all())
        return forward and even_step(time, 1.0, str) > 0
    except Refusal:
        return False


def is_coarse(time: Array, step: float) -> bool:
    """Tell whether stamps fit `step` but have too few digits to show each sample, as 0, 0, 1, 1, 2."""
    steps = np.diff(time)
    tick = np.ptp(steps)
    both_common = 0.02 < np.mean(steps > steps.min() + tick / 2) < 0.98
    return bool(
        both_common and np.ptp(time - step * np.arange(len(time))) <= 1.001 * tick and steps.min() >= 0
    )


def ignoring(time: Array, unit: float) -> Remedy:
    """Return the remedy for even samples with poor stamps."""
    ticks = np.flatnonzero(np.diff(time) > 0) + 1  # Only where a coarse stamp changes is it right.
    first, last = ticks[[0, -1]] if len(ticks) > 1 else (0, len(time) - 1)
    mean = float((time[last] - time[first]) / (last - first)) * unit
    seconds = simplest(mean, 2 * mean / len(time))
    return Remedy("take the samples as even whatever their stamps", {"time": False, "sample_time": seconds})


def even_step(time: Array, unit: float, locate: Locator) -> float:
    """Return the seconds between rising, even stamps in the given `unit`, or name the row that is off."""
    steps, usual = np.diff(time), typical_step(time)
    if (off := np.abs(steps - usual) > 0.5 * usual).any():
        row = int(off.argmax()) + 1
        gap = steps[row - 1] > usual and is_regular(time)
        raise Refusal(
            f"Time {'has a gap' if gap else 'is uneven'} in {locate(row)}: it goes from {time[row - 1]:.12g} "
            f"to {time[row]:.12g}, where the usual step is {usual:.4g}.",
            *([SPLIT, RESAMPLE] if gap and off.mean() < 0.02 else [RESAMPLE]),
        )
    index, elapsed = np.arange(len(time)) - (len(time) - 1) / 2, time - time[0]
    step = float(index @ elapsed / (index @ index))
    residual = elapsed - elapsed.mean() - step * index
    excess = np.abs(residual) - _JITTER * step
    if (excess > 0).any() and (excess > _rounding(time, step) / 2).any():
        change = np.abs(steps - np.median(steps[: max(3, len(steps) // 4)]))
        row = int(np.argmax(change > change.max() / 2)) + 1
        jitter_only = np.abs(residual).max() < step
        raise Refusal(
            f"Time is uneven in {locate(row)}: the step there is {steps[row - 1]:.4g}, and the average "
            f"is {step:.4g}.",
            RESAMPLE,
            *([ignoring(time, unit)] if jitter_only else []),
        )
    scatter = np.ptp(residual) + 4 * np.spacing(np.abs(time).max())
    return simplest(step * unit, (scatter / (len(time) - 1) + 1e-14 * step) * unit)


def _rounding(time: Array, step: float) -> Array:
    """Return the value of each stamp's last digit, which grows with the stamp if digits are limited."""
    size = np.abs(time)
    single = bool((time.astype(np.float32) == time).all()) and not (time == np.round(time)).all()
    last_digit = np.spacing(size.astype(np.float32) if single else size).astype(float)
    decades = np.floor(np.log10(np.maximum(size, step)))
    for decade in range(int(decades.min()), int(decades.max()) + 1):
        inside = decades == decade
        some = time[inside][:1000]
        for digit in 10.0 ** (np.floor(np.log10(step)) - np.arange(2)):
            if (
                np.abs(some - digit * np.round(some / digit)) <= 1e-6 * digit + 2 * np.spacing(np.abs(some))
            ).all():
                last_digit[inside] += digit
                break
    return last_digit


def simplest(seconds: float, tolerance: float) -> float:
    """Return the sample time within `tolerance` whose value or rate has the fewest digits, such as 1/300."""
    for digits in range(1, 16):
        candidates = float(f"{seconds:.{digits}g}"), 1 / float(f"{1 / seconds:.{digits}g}")
        best = min(candidates, key=lambda candidate: max(abs(candidate - seconds), 1e-15 * seconds))
        if abs(best - seconds) <= tolerance:
            return best
    return seconds
