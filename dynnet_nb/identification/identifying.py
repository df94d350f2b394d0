"""`identify`: from measured signals and a network to one module's model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from ..data import Data
from ..frf.estimation import Auto, Band
from ..methods import METHODS, Estimate, Problem
from ..models import Orders, Process, TransferFunction
from ..network import Network
from ..network.names import Target
from .checks import all_checks
from .preparation import problem_of, used_excitations
from .response import determined_band, measured_frf
from .result import OrderScore, Result
from .result.evidence import with_evidence
from .route import Route, route
from .settings import check_honoured, check_method, checked_settings, structure_of

_STARTS = {
    True: "The data agree with a start at rest, so the fit assumes one.",
    False: "The data show a start that is not at rest, so the fit leaves it free.",
}


def identify(
    data: Data,
    network: Network,
    target: Target,
    *,
    orders: Orders | Sequence[int] | str = "auto",
    method: str = "auto",
    inputs: Iterable[str] | None = None,
    bandwidth: int | Auto = "auto",
    degree: int = 2,
    band: Band = "auto",
    period: int | Auto | None = "auto",
    domain: Literal["z", "s"] = "z",
    stable: bool | None = None,
    at_rest: bool | None = None,
    detrend: bool | int = False,
    other_orders: Mapping[str, Orders | Sequence[int]] | None = None,
    noise_orders: Sequence[int] | None = None,
) -> Result:
    """Identify one module of a network as a transfer function, with its uncertainty and checks.

    Parameters
    ----------
    data : Data
        The measured nodes and excitations, under the network's names.
    network : Network
    target : str or (str, str)
        The module, as ``"from -> to"``.
    orders : "auto", Orders, (nb, na, delay) or the name of a process model
        "auto" scans orders and delays with an information criterion. A name such as "P1D" gives a model in s.
    method : {"auto", "ilpm-iv", "ilpm-elis", "direct", "ebdm", "two-stage", "iv"}
        "auto" is "ilpm-iv" where the excitations allow it. Without them, or where the network says that the
        inputs are exact, it is "direct", with a note. A method refuses an option that it cannot honour.
    inputs : list of str, optional
        The predictor inputs. By default a set for which the method is consistent.
    bandwidth : int or "auto"
        Lines in an LPM window.
    degree : int
        Of the LPM's polynomials.
    band : (float, float), "auto" or None
        The frequencies to use, in Hz. Otherwise each line counts for as much as it is worth, and
        ``result.band`` says where the data determine the model.
    period : int, "auto" or None
        The excitations' period in samples. None treats the record as not periodic.
    domain : {"z", "s"}
        Discrete or continuous time.
    stable : bool or None
        None prefers a stable model unless the data clearly reject it. True forces a stable model, and
        False leaves the poles free.
    at_rest : bool or None
        Whether each experiment starts in steady state. None decides from the data.
    detrend : bool or int
        True allows for a straight line in the signals, and a number for a polynomial of that degree.
        An offset needs neither.
    other_orders : dict, optional
        For the baselines: the orders of the module from each other input.
    noise_orders : (int, int), optional
        For "direct": the orders of the noise filter's numerator and denominator.

    Returns
    -------
    Result
        Read its `warnings`: they are empty if the result is sound.

    Raises
    ------
    DynnetError
        If the network, the excitation or an argument does not allow the target to be identified.
    """
    check_method(method)
    structure = structure_of(orders)
    settings = checked_settings(
        {
            "bandwidth": bandwidth,
            "degree": degree,
            "band": band,
            "period": period,
            "domain": domain,
            "stable": stable,
            "at_rest": at_rest,
            "detrend": detrend,
            "other_orders": other_orders,
            "noise_orders": noise_orders,
        }
    )
    chosen = route(network, target, inputs, method, data)
    check_honoured(chosen.method, settings, chosen.signals)
    problem = problem_of(data, network, chosen, structure, settings)
    estimate = METHODS[chosen.method].estimate(problem)
    result = with_evidence(_result(network, chosen, problem, estimate), data)
    return replace(result, checks=tuple(all_checks(result, data, problem, estimate)))


def _result(network: Network, chosen: Route, problem: Problem, estimate: Estimate) -> Result:
    signals, step, found = problem.signals, problem.data.sample_time, estimate.fits[0]
    target, process = found.terms[0], problem.structure if isinstance(problem.structure, Process) else None
    added = {name: TransferFunction(np.ones(1), np.ones(1), step) for name in signals.subtracted}
    scan = [OrderScore(orders, fit.cost, score) for orders, (score, fit) in found.scan.items()]
    # The passes after the last search may have moved a pole to the background.
    scan.sort(key=lambda row: (row.orders != target.orders, row.criterion))
    frf, notes = measured_frf(problem, estimate), [*chosen.notes, *problem.notes]
    if problem.settings["at_rest"] is None and not problem.broadband:
        notes.append(_STARTS[target.at_rest])
    return Result(
        model=estimate.model,
        covariance=estimate.root @ estimate.root.T,
        orders=process.orders if process else target.orders,
        method=chosen.method,
        target=(signals.source, signals.output),
        inputs=list(signals.inputs),
        excitations=used_excitations(signals),
        frf=frf,
        network=network,
        settings=dict(problem.settings),
        notes=tuple(notes),
        order_table=() if problem.structure else tuple(row for row in scan if np.isfinite(row.criterion)),
        band=determined_band(estimate, frf),
        covariance_root=estimate.root,
        others=estimate.others | added,
        process=process.name if process else None,
    )
