"""Checks of the fitted model: convergence, stability, precision, cancellations and sharp resonances."""

import numpy as np

from ...frf import minimum_bandwidth
from ...methods import Estimate, Problem
from ..result import Check, Result
from ..result.uncertainty import response_variance, root_changes

VAGUE = 0.5
"""Standard error of the response, relative to its size, from which a model says too little to be used."""


def model_checks(result: Result, problem: Problem, estimate: Estimate) -> list[Check]:
    """Return one check of each kind."""
    faults = {
        "convergence": (_unconverged(estimate), "The fit converged."),
        "stability": (_unstable(result), "The model is stable."),
        "precision": (_vague(result), "The data determine the model."),
        "cancellation": (_cancellation(result), "No pole and zero nearly cancel."),
        "resolution": (_sharp(result, problem), "The record resolves every resonance."),
    }
    return [Check(name, not fault, fault or sound) for name, (fault, sound) in faults.items()]


def _point(value: complex) -> str:
    return f"{value:.4g}" if value.imag else f"{value.real:.4g}"


def _unconverged(estimate: Estimate) -> str:
    if estimate.converged:
        return ""
    return (
        "The fit did not converge, so neither the model nor its error bars can be trusted. "
        "Lower the orders, or set the band to where the excitation is strong."
    )


def _unstable(result: Result) -> str:
    model = result.model
    if model.stable:
        return ""
    discrete = model.domain == "z"
    pole = max(model.poles, key=abs if discrete else np.real)
    reason = ", and the data clearly reject a stable one" * (result.settings["stable"] is None)
    return (
        f"The model is unstable, with a pole at {'z' if discrete else 's'} = "
        f"{_point(pole)}{' rad/s' * (not discrete)}{reason}. A stable network can hold an unstable module; "
        "if this one cannot be, check the orders and the delay, or pass stable=True."
    )


def _vague(result: Result) -> str:
    frequency = result.frf.frequency[:: len(result.frf.frequency) // 2000 + 1]
    power, variance = np.abs(result.model.response(frequency)) ** 2, response_variance(result, frequency)
    # Capped, so that the few lines beside an integrator or a sharp peak do not speak for the whole band.
    weight = 1 / (np.maximum(power, np.quantile(power, 0.95)) + 1e-150)
    error = np.sqrt(variance @ weight / (power @ weight + 1e-150))
    if error < VAGUE:
        return ""
    return (
        f"The data hardly determine the model: the standard error of its response is {error:.2g} times the "
        "response. The excitation is too weak for this noise. Excite harder, measure for longer, or lower "
        "the orders."
    )


def _cancellation(result: Result) -> str:
    (poles, pole_moves), (zeros, zero_moves) = root_changes(result, "poles"), root_changes(result, "zeros")
    s = 2j * np.pi * result.frf.frequency
    axis = np.exp(s * result.model.sample_time) if result.model.domain == "z" else s
    for pole, move in zip(poles, pole_moves, strict=True):
        if pole.imag < 0 or not zeros.size:
            continue
        nearest = np.abs(zeros - pole).argmin()
        gap, moves = abs(zeros[nearest] - pole), zero_moves[nearest] - move
        spread = np.linalg.norm(moves)
        distance = np.abs(axis - pole)
        # Either the pair hardly changes the response in the band, or the data cannot tell the two apart.
        if gap < 0.02 * distance.min() or gap < min(4 * spread, 0.2 * np.median(distance)):
            return (
                f"The pole at {_point(pole)} and the zero at {_point(zeros[nearest])} nearly cancel, so the "
                "orders are probably too high and the parameters mean little. Lower nb and na by "
                f"{2 if pole.imag else 1}."
            )
    return ""


def _sharp(result: Result, problem: Problem) -> str:
    """The paper asks for a smallest window's worth of lines within a resonance's 3 dB width."""
    if problem.stages is None:
        return ""
    frf = result.frf
    needed = 2 if frf.period else minimum_bandwidth(len(problem.stages.second_stage.input_names), frf.degree)
    for mode in result.model.modes:
        above = int(np.searchsorted(frf.frequency, mode.frequency))
        if not 0 < above < len(frf.frequency) or abs(mode.damping) > 0.3:
            continue
        spacing, width = (
            frf.frequency[above] - frf.frequency[above - 1],
            2 * abs(mode.damping) * mode.frequency,
        )
        if width < needed * spacing:
            seconds = needed / max(width, 1e-3 * spacing)
            what = "Excite every line of a period" if frf.period else "Use a record"
            return (
                f"The resonance at {mode.frequency:.4g} Hz is too sharp for the record: its width of "
                f"{width:.2g} Hz holds {width / spacing:.1f} lines, and it takes {needed}. Its damping and "
                f"peak may be off. {what} of at least {np.ceil(seconds / frf.sample_time):.0f} samples "
                f"({seconds:.3g} s)."
            )
    return ""
