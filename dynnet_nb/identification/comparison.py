"""`compare`: several methods on one data set, and whether the direct and indirect ones disagree."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..data import Data
from ..errors import DynnetError
from ..methods import METHODS
from ..models import TransferFunction
from ..network import Network, check_inputs
from ..network.choice import as_network
from ..network.names import Edge, Target, arrows
from ..progress import progress
from .attempt import DEFAULTS, attempt, check_options, is_auto
from .result import Result

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

SIGNIFICANCE = 0.01

# The first of each kind that gives a result stands for it in the test. The last two keep a bias in short records.
_INDIRECT = ("ilpm-iv", "iv", "two-stage", "ilpm-elis")
_DIRECT = ("direct", "ebdm")
# These set how one method works. The other options change the question, so each method must honour them.
_TUNING = ("bandwidth", "degree", "period", "other_orders", "noise_orders")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Several methods' estimates of one module, with the same orders.

    Attributes
    ----------
    target : (str, str)
    results : dict of str to Result
        By method.
    reasons : dict of str to str
        Why each other method failed or refused.
    p_value : float or None
        The chance of so large a difference between the direct and the indirect estimate if both were
        consistent. None unless there is a result of each kind.
    recommended : str
        The method to use.
    advice : str
        What the test shows, and why that method.
    """

    target: Edge
    results: dict[str, Result]
    reasons: dict[str, str]
    p_value: float | None
    recommended: str
    advice: str

    @property
    def disagree(self) -> bool:
        """Whether the direct and indirect estimates were tested, and differ at the 1% level."""
        return self.p_value is not None and self.p_value < SIGNIFICANCE

    @property
    def table(self) -> pd.DataFrame:
        """One row for each method: its kind, parameters, standard errors (``b1_se``), warnings and reason."""
        import pandas as pd

        rows = {}
        for method in [*self.results, *self.reasons]:
            result = self.results.get(method)
            rows[method] = {
                "kind": "indirect" if METHODS[method].INDIRECT else "direct",
                **(parameter_columns(result) if result else {}),
                "warnings": " ".join(result.warnings) if result else "",
                "reason": self.reasons.get(method, ""),
            }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")

    def plot(self, truth: TransferFunction | None = None) -> Figure:
        """Return one Bode plot of all the models with their 95% intervals, and the `truth` if it is given."""
        from ..plots.comparison import plot_comparison

        return plot_comparison(self, truth)

    def __repr__(self) -> str:
        first = next(iter(self.results.values()))
        lines = [f"{arrows(self.target)}, {first.orders}", ""]
        lines.append(f"{'':10}" + "".join(f"{name:>22}" for name in first.parameter_names))
        for method, result in self.results.items():
            pairs = zip(result.parameters, result.standard_errors, strict=True)
            lines.append(
                f"{method:10}" + "".join(f"{f'{value:.4g} ± {error:.2g}':>22}" for value, error in pairs)
            )
        remarks = [self.advice, *self.remarks()]
        return "\n".join(
            [*lines, "", *(textwrap.fill(text, 100, subsequent_indent="  ") for text in remarks)]
        )

    def remarks(self) -> list[str]:
        """Return each warning and each reason for a failure, after the methods that gave it."""
        sources: dict[str, list[str]] = {}
        for method, result in self.results.items():
            for warning in result.warnings:
                sources.setdefault(warning, []).append(method)
        for method, why in self.reasons.items():
            sources.setdefault(f"No result. {why}", []).append(method)
        return [f"{', '.join(methods)}: {text}" for text, methods in sources.items()]

    def _repr_html_(self) -> str:
        from ..plots.comparison import comparison_html

        return comparison_html(self)

    def _ipython_display_(self) -> None:
        from ..plots.comparison import show_comparison

        show_comparison(self)


def parameter_columns(result: Result) -> dict[str, float]:
    """Return each parameter under its name, then each standard error under the name with ``_se``."""
    names = [*result.parameter_names, *(f"{name}_se" for name in result.parameter_names)]
    return dict(zip(names, np.r_[result.parameters, result.standard_errors].tolist(), strict=True))


def compare(
    data: Data,
    network: Network,
    target: Target,
    methods: Iterable[str] = tuple(METHODS),
    orders: Any = "auto",
    **options: Any,
) -> Comparison:
    """Identify one module with several methods, and test the direct against the indirect estimate.

    Parameters
    ----------
    data : Data
    network : Network
    target : str or (str, str)
        The module, as ``"from -> to"``.
    methods : list of str
        By default all six.
    orders : Orders or "auto"
        The same for every method. With "auto", the first that gives a result chooses, indirect ones first.
    **options
        Other arguments of `identify`. `bandwidth`, `degree`, `period`, `other_orders` and `noise_orders` go to
        the methods that have them. The rest go to all, and a method that cannot honour one gives no result.

    Returns
    -------
    Comparison
    """
    edge = as_network(network).module(target)
    names = _checked([methods] if isinstance(methods, str) else list(methods), options | {"orders": orders})
    outcomes: dict[str, Result | str] = {}
    for method in progress(sorted(names, key=(*_INDIRECT, *_DIRECT).index), "Methods", len(names)):
        own = {
            key: value
            for key, value in options.items()
            if key not in _TUNING or key in METHODS[method].OPTIONS
        }
        outcome = outcomes[method] = attempt(data, network, edge, own | {"method": method, "orders": orders})
        if isinstance(outcome, Result) and is_auto(orders):
            orders = outcome.orders
    results = {name: outcome for name in names if isinstance(outcome := outcomes[name], Result)}
    reasons = {name: outcome for name in names if isinstance(outcome := outcomes[name], str)}
    if not results:
        raise DynnetError("\n".join(dict.fromkeys(reasons.values())))
    indirect, direct = (
        next((results[m] for m in kind if m in results), None) for kind in (_INDIRECT, _DIRECT)
    )
    p_value = difference_test(indirect, direct) if indirect and direct else None
    return Comparison(edge, results, reasons, p_value, *_advise(indirect, direct, p_value))


def _checked(methods: list[str], options: dict[str, Any]) -> list[str]:
    if not methods or "method" in options:
        raise DynnetError("compare takes a list of methods, such as methods=['ilpm-iv', 'direct'].")
    for method in methods:
        check_options(options | {"method": method})
    for key in _TUNING:
        given = key in options and repr(options[key]) != repr(DEFAULTS[key])
        if given and not any(key in METHODS[method].OPTIONS for method in methods):
            raise DynnetError(f"None of the methods {', '.join(methods)} uses {key}. Leave it out.")
    return list(dict.fromkeys(methods))


def difference_test(first: Result, second: Result) -> float:
    """Return the p-value of a Wald test that two estimates from the same data have the same limit.

    If one is efficient, the difference has the difference of their covariances (Hausman), which is fragile to
    estimate. This takes the larger covariance in each direction, so it errs towards agreement.
    """
    from scipy.special import chdtrc

    total = first.covariance + second.covariance
    # Models of noise-free data still differ by rounding, and by where each search stopped.
    floor = np.diag((1e-4 * np.maximum(np.abs(first.parameters), np.abs(second.parameters))) ** 2)
    size = np.sqrt(np.diag(total + floor)) + 1e-300
    power, axes = np.linalg.eigh((total + floor) / np.outer(size, size))
    whiten = (axes / np.sqrt(np.maximum(power, 1e-14))).T / size
    share, axes = np.linalg.eigh(whiten @ first.covariance @ whiten.T)
    difference = axes.T @ whiten @ (first.parameters - second.parameters)
    return float(chdtrc(len(share), np.sum(difference**2 / np.maximum(share, 1 - share))))


def _advise(indirect: Result | None, direct: Result | None, p_value: float | None) -> tuple[str, str]:
    if indirect is None or direct is None or p_value is None:
        only = indirect or direct
        assert only is not None
        caveat = (
            "Sensor noise or a confounder would bias it unseen."
            if direct
            else "It needs no noise-free sensors."
        )
        missing = "indirect" if direct else "direct"
        return only.method, f"There is no {missing} result to test against. Use {only.method}. {caveat}"
    confounded = not check_inputs(direct.network, direct.target, direct.inputs).direct
    pair, chance = (
        f"{direct.method} and {indirect.method}",
        f"p = {p_value:.2g}" if p_value > 1e-9 else "p < 1e-9",
    )
    if p_value < SIGNIFICANCE:
        cause = (
            "The network shows a confounder, which"
            if confounded
            else (
                "That points to sensor noise on an input, or to a confounder that the network leaves out. Either"
            )
        )
        doubt = (
            " Heed its warnings first: wrong orders also make methods differ." if indirect.warnings else ""
        )
        return indirect.method, (
            f"{pair} differ by more than chance ({chance}). {cause} biases the direct methods. "
            f"Use {indirect.method}.{doubt}"
        )
    agree = f"{pair} agree within their error bars ({chance})"
    if confounded:
        return indirect.method, f"{agree}, but the network shows a confounder. Use {indirect.method}."
    if len(direct.warnings) > len(indirect.warnings):
        return indirect.method, f"{agree}, but {direct.method} has more warnings. Use {indirect.method}."
    ratio = float(np.exp(np.mean(np.log(direct.standard_errors / indirect.standard_errors))))
    if not ratio < 1:
        return indirect.method, f"{agree}. Use {indirect.method}: it assumes less and is no less precise."
    return direct.method, (
        f"{agree}. Use {direct.method}, whose standard errors are {1 - ratio:.0%} smaller. A bias within the error "
        f"bars of {indirect.method} would not show here, so prefer that if you doubt the sensors."
    )
