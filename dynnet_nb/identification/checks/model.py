"""Checks of the fitted model: convergence, stability, precision, orders, and unseen poles."""

import numpy as np

from ...errors import use
from ...frf import minimum_bandwidth
from ...methods import Estimate, Problem
from ..result import Check, Result
from ..result.uncertainty import root_changes
from .tuning import FAR, UNSEEN, VAGUE


def model_checks(result: Result, problem: Problem, estimate: Estimate) -> list[Check]:
    """Return one check of each kind that applies."""
    faults = {
        "convergence": (_unconverged(estimate), "The fit converged."),
        "stability": (_unstable(result), "No pole grows, unless that was expected."),
        "precision": (_vague(estimate), "The data determine the model."),
        "band": (_outside(result), "No pole lies far outside the band."),
    }
    if result.order_table:
        faults["orders"] = _weak(result, estimate), "The data are strong enough to choose the orders."
    elif not result.process:
        faults["cancellation"] = _cancellation(result), "No pole and zero nearly cancel."
    if estimate.frf:
        faults["resolution"] = _sharp(result, problem), "The windows resolve every resonance."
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
    if result.stability != "unstable" or result.settings["stable"] is False:
        return ""
    discrete = model.domain == "z"
    pole = max(model.poles, key=abs if discrete else np.real)
    return (
        f"The model is unstable, with a pole at {'z' if discrete else 's'} = {_point(pole)}"
        f"{' rad/s' * (not discrete)}, and the data clearly reject a stable one. A stable network can hold "
        "an unstable module. If you expect that, say so with "
        + use(stable=False)
        + "; if not, check the network, or force a stable model with "
        + use(stable=True)
        + "."
    )


def _vague(estimate: Estimate) -> str:
    error = estimate.typical_error
    if error < VAGUE:
        return ""
    return (
        f"The data hardly determine the model: the standard error of its response is {error:.2g} times the "
        "response. The excitation is too weak for this noise. Excite harder, measure for longer, or lower "
        "the orders."
    )


def _weak(result: Result, estimate: Estimate) -> str:
    """Weak data favour a simple model with narrow bars: a further pole and zero must explain their price."""
    found = estimate.fits[0]
    unseen = np.sqrt(2 * found.chooser.plans[0].price / (found.explained + 1e-300))
    if unseen < UNSEEN:
        return ""
    return (
        f"The data are too weak to choose the orders: {result.orders} may leave out dynamics as large as "
        f"{min(unseen, 1):.0%} of the response, which the error bars do not include. Give the orders from "
        "what you know of the module, excite harder, or measure for longer."
    )


def _outside(result: Result) -> str:
    """A pole that the data cannot tell from an integrator is shown as one, and needs no warning."""
    step, (low, high) = result.model.sample_time, result.band
    poles = np.log(result.model.poles + 1e-30j) if result.model.domain == "z" else result.model.poles * step
    for pole in sorted(poles[poles.imag >= 0], key=abs)[result.stability == "integrating" :]:
        hertz = abs(pole) / (2 * np.pi * step)
        mode = 2 * abs(pole.real) < abs(pole)
        # A fast real pole only stands in for a fraction of a sample's delay.
        if 0 < hertz < low / FAR or (hertz > high * np.sqrt(FAR) and mode):
            return (
                f"The model has a {'mode' if mode else 'pole'} at {hertz:.3g} Hz, far outside the band from "
                f"{low:.3g} to {high:.3g} Hz where the data determine it. The model holds in that band, but "
                "this is an extrapolation. Lower the orders, or run a test that reaches that frequency."
            )
    return ""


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
    frf = result.frf
    needed = 2 if frf.period else minimum_bandwidth(len(problem.channels), frf.degree)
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
