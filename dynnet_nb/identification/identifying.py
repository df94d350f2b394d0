"""`identify`: from measured signals and a network to one module's model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from ..data import Data
from ..frf.estimation import Auto, Band
from ..methods import METHODS
from ..models import Orders, as_orders
from ..models.fitting import check_orders
from ..network import Network, choose_signals
from ..network.names import Target
from .checks.bias import bias_checks
from .checks.excitation import excitation_checks
from .checks.model import model_checks
from .checks.residual import residual_checks
from .checks.signals import data_checks, drift_check, drifting
from .order_scan import order_checks, scan_orders
from .preparation import used_excitations
from .result import Check, Result
from .settings import checked_settings, problem_of


def identify(
    data: Data,
    network: Network,
    target: Target,
    *,
    orders: Orders | Sequence[int] | str = "auto",
    method: str = "ilpm-iv",
    inputs: Iterable[str] | None = None,
    bandwidth: int | Auto = "auto",
    degree: int = 2,
    band: Band = None,
    period: int | Auto | None = "auto",
    domain: Literal["z", "s"] = "z",
    stable: bool | None = None,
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
    orders : Orders, (nb, na, delay) or "auto"
        "auto" scans orders and delays with an information criterion.
    method : {"ilpm-iv", "ilpm-elis", "direct", "ebdm", "two-stage", "iv"}
        A method refuses an option that it cannot honour.
    inputs : list of str, optional
        The predictor inputs. By default a set for which the method is consistent.
    bandwidth : int or "auto"
        Lines in an LPM window.
    degree : int
        Of the LPM's polynomials.
    band : (float, float), optional
        The frequencies to use, in Hz.
    period : int, "auto" or None
        The excitations' period in samples. None treats the record as not periodic.
    domain : {"z", "s"}
        Discrete or continuous time.
    stable : bool or None
        None prefers a stable model unless the data clearly reject it. True forces a stable model, and
        False leaves the poles free.
    detrend : bool or int
        True removes a straight line from each signal first, and a number a polynomial of that degree.
        An offset needs no removal.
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
    settings = checked_settings(
        method,
        {
            "bandwidth": bandwidth,
            "degree": degree,
            "band": band,
            "period": period,
            "domain": domain,
            "stable": stable,
            "detrend": detrend,
            "other_orders": other_orders,
            "noise_orders": noise_orders,
        },
    )
    given = None if isinstance(orders, str) and orders == "auto" else as_orders(orders)
    estimator = METHODS[method]
    signals = choose_signals(network, target, inputs, indirect=estimator.INDIRECT)
    problem = problem_of(data, signals, method, settings)

    table = () if given else scan_orders(problem)
    chosen = given or table[0].orders
    check_orders(chosen, problem.frf)
    problem = problem.with_delay(chosen.delay)
    estimate = estimator.estimate(problem, chosen)

    result = Result(
        model=estimate.model,
        covariance=(estimate.covariance + estimate.covariance.T) / 2,
        orders=chosen,
        method=method,
        target=(signals.source, signals.output),
        inputs=list(signals.inputs),
        excitations=used_excitations(signals, method),
        frf=problem.frf,
        network=network,
        settings=settings,
        notes=(*problem.notes, *estimate.notes),
        order_table=table,
    )
    checks = [
        *data_checks(data, signals, problem),
        *excitation_checks(problem, data, network),
        *residual_checks(result, problem),
        *order_checks(result, problem),
        *bias_checks(result, problem, data),
        *model_checks(result, problem, estimate),
        *(Check("method", False, message) for message in estimate.warnings),
    ]
    if not detrend and (trends := drifting(data, signals)):
        level = problem_of(data, signals, method, settings | {"detrend": True}).with_delay(chosen.delay)
        checks.append(drift_check(result, estimator.estimate(level, chosen), trends))
    return replace(result, checks=tuple(checks))
