"""`compare`: several methods on one data set, and whether the direct and indirect ones disagree."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..data import Data
from ..errors import DynnetError
from ..identification.result import Result
from ..identification.settings import SPECIAL
from ..methods import METHODS
from ..models import TransferFunction
from ..network import Network
from ..network.choice import as_network
from ..network.names import Edge, Target, arrows
from ..progress import progress
from .agreement import SIGNIFICANCE, advise
from .attempt import DEFAULTS, attempt, check_options, is_auto

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

# The first of each kind that gives a result stands for it in the test: the least biased come first.
_INDIRECT = ("ilpm-iv", "iv", "two-stage", "ilpm-elis")
_DIRECT = ("direct", "ebdm")
# These set how one method works. The other options change the question, so each method must honour them.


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
        from ..plots import plot_comparison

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
        from ..plots import comparison_html

        return comparison_html(self)

    def _ipython_display_(self) -> None:
        from ..plots import show_comparison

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
        Other arguments of `identify`. `bandwidth`, `degree`, `period`, `other_orders` and `noise_orders`
        go to the methods that have them. The rest go to all, and one that cannot honour them gives no result.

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
            if key not in SPECIAL or key in METHODS[method].OPTIONS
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
    return Comparison(edge, results, reasons, *advise(indirect, direct))


def _checked(methods: list[str], options: dict[str, Any]) -> list[str]:
    if not methods or "method" in options:
        raise DynnetError("compare takes a list of methods, such as methods=['ilpm-iv', 'direct'].")
    for method in methods:
        check_options(options | {"method": method})
        if method not in METHODS:
            raise DynnetError(f"compare needs each method by its own name. Choose from {', '.join(METHODS)}.")
    for key in SPECIAL:
        given = key in options and repr(options[key]) != repr(DEFAULTS[key])
        if given and not any(key in METHODS[method].OPTIONS for method in methods):
            raise DynnetError(f"None of the methods {', '.join(methods)} uses {key}. Leave it out.")
    return list(dict.fromkeys(methods))
