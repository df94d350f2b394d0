"""`identify_all`: every module of a network that the data can give, and the reason for each other one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ..data import Data
from ..errors import DynnetError
from ..identification.result import Result
from ..methods import METHODS
from ..network import Network, choose_signals
from ..network.choice import as_network
from ..network.names import Edge, Target, arrows
from ..parallel import run_each
from .attempt import DEFAULTS, attempt, check_options

if TYPE_CHECKING:
    import pandas as pd

_OF_ONE_MODULE = ("inputs", "other_orders")
_ALL_SHOWN = 20
_SHOWN_OF_A_KIND = 4


@dataclass(frozen=True, eq=False, repr=False)
class NetworkResult:
    """The modules of one network. ``found["w1 -> w3"]`` gives one `Result`, or raises its reason.

    Attributes
    ----------
    network : Network
    results : dict of (str, str) to Result
    reasons : dict of (str, str) to str
        Why each other module has no result.
    """

    network: Network
    results: dict[Edge, Result]
    reasons: dict[Edge, str]

    def __getitem__(self, target: Target) -> Result:
        edge = self.network.module(target)
        if edge not in self.results:
            raise DynnetError(self.reasons.get(edge, f"{arrows(edge)} was not among the targets."))
        return self.results[edge]

    @property
    def table(self) -> pd.DataFrame:
        """One row for each module: whether it was identified, orders, inputs, model, warnings and reason."""
        import pandas as pd

        columns = ["identified", "orders", "inputs", "model", "warnings", "reason"]
        rows = {arrows(edge): (False, "", "", "", "", why) for edge, why in self.reasons.items()}
        for edge, found in self.results.items():
            texts = str(found.orders), ", ".join(found.inputs), repr(found.model), " ".join(found.warnings)
            rows[arrows(edge)] = (True, *texts, "")
        ordered = {name: rows[name] for name in map(arrows, self.network.edges) if name in rows}
        return pd.DataFrame.from_dict(ordered, orient="index", columns=columns).rename_axis("module")

    def summary(self) -> tuple[str, list[tuple[str, str]]]:
        """Return a headline, and a remark on some modules of each kind: sound, warned, without a result."""
        results = {arrows(edge): found for edge, found in self.results.items()}
        kinds = [
            [(name, repr(found.model)) for name, found in results.items() if not found.warnings],
            [(name, f"Warning: {found.warnings[0]}") for name, found in results.items() if found.warnings],
            [(arrows(edge), f"No result. {why}") for edge, why in self.reasons.items()],
        ]
        total = sum(map(len, kinds))
        headline = f"{len(results)} of {total} modules identified, {len(kinds[1])} with warnings."
        if total <= _ALL_SHOWN:
            return headline, [row for kind in kinds for row in kind]
        rows = [row for kind in kinds for row in kind[:_SHOWN_OF_A_KIND]]
        return f"{headline} Here are {len(rows)}, and .table has them all.", rows

    def __repr__(self) -> str:
        headline, rows = self.summary()
        return "\n".join([headline, *(f"  {module}: {remark}" for module, remark in rows)])

    def _repr_html_(self) -> str:
        from ..plots.summary import network_result_html

        return network_result_html(self)


def identify_all(
    data: Data,
    network: Network,
    targets: Iterable[Target] | None = None,
    *,
    orders: Any = "auto",
    n_jobs: int = -1,
    client: Any = None,
    **options: Any,
) -> NetworkResult:
    """Identify each module of a network on its own, from the few signals around it.

    Parameters
    ----------
    data : Data
    network : Network
    targets : list of str, optional
        Modules, as ``"from -> to"``. By default every edge.
    orders : Orders, "auto" or dict
        For every module, or by module. One that the dict leaves out gets "auto".
    n_jobs : int
        Processes on this machine, or -1 for one on each core.
    client : distributed.Client, cluster or str, optional
        A Dask cluster to run on instead, or its scheduler's address.
    **options
        Other arguments of `identify`, such as `method` and `band`, for every module.

    Returns
    -------
    NetworkResult
    """
    if not isinstance(data, Data):
        raise DynnetError(f"data is a {type(data).__name__}. Wrap it in Data(signals, sample_time).")
    module = as_network(network).module
    wanted = network.edges if targets is None else [targets] if isinstance(targets, str) else targets
    edges = list(dict.fromkeys(map(module, wanted)))
    given = (
        {module(t): o for t, o in orders.items()}
        if isinstance(orders, Mapping)
        else dict.fromkeys(edges, orders)
    )
    for name in _OF_ONE_MODULE:
        if options.get(name) is not None:
            raise DynnetError(
                f"{name} belongs to one module. Leave it out here, or call identify for that one."
            )
    for value in ["auto", *given.values()]:
        check_options(options | {"orders": value})

    indirect = METHODS[options.get("method", DEFAULTS["method"])].INDIRECT
    outcomes: dict[Edge, Result | str] = {}
    columns: dict[Edge, list[str]] = {}
    for edge in edges:
        try:
            columns[edge] = _columns(data, network, edge, indirect)
        except DynnetError as error:
            outcomes[edge] = str(error)
    tasks = (
        (_part(data, names), network, edge, options | {"orders": given.get(edge, "auto")})
        for edge, names in columns.items()
    )
    for edge, outcome in run_each(_identify_one, tasks, len(columns), "Modules", n_jobs, client):
        # Each worker sends back a copy of the network, which hundreds of results need not keep.
        outcomes[edge] = replace(outcome, network=network) if isinstance(outcome, Result) else outcome
    results = {edge: outcome for edge in edges if isinstance(outcome := outcomes[edge], Result)}
    reasons = {edge: outcome for edge in edges if isinstance(outcome := outcomes[edge], str)}
    return NetworkResult(network, results, reasons)


def _columns(data: Data, network: Network, edge: Edge, indirect: bool) -> list[str]:
    """Name the signals that one module needs, so that a worker is sent no others."""
    signals = choose_signals(network, edge, indirect=indirect)
    names = [signals.output, *signals.inputs, *signals.instruments, *signals.subtracted, *signals.bypassing]
    # With a column missing, send all, so that the message can name the nearest.
    return list(dict.fromkeys(names)) if all(name in data for name in names) else list(data.names)


def _part(data: Data, names: list[str]) -> Data:
    return Data([dict(zip(names, table.T, strict=True)) for table in data.stack(names)], data.sample_time)


def _identify_one(
    data: Data, network: Network, edge: Edge, options: dict[str, Any]
) -> tuple[Edge, Result | str]:
    return edge, attempt(data, network, edge, options)
