"""`identify_all`: every module of a network that the data can give, and the reason for each other one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, Any

from ..data import Data
from ..errors import DynnetError
from ..frf.indirect import check_data
from ..identification.known import known_models, model_of
from ..identification.result import Result
from ..models import TransferFunction
from ..network import Network, choose_signals
from ..network.choice import as_network
from ..network.modules import as_module
from ..network.names import Edge, Target, arrows, listing
from ..network.search import spread
from ..parallel import run_each
from .assembly import assemble, with_filters_as_modules
from .attempt import attempt, check_options

if TYPE_CHECKING:
    import pandas as pd

_OF_ONE_MODULE = ("inputs", "other_orders")
_SENT_WHOLE = 30
"""A record of this few signals goes to each worker whole, so that a check can name a missing edge."""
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
    known : dict of (str, str) to TransferFunction
        The network's known modules.
    filters : dict of (str, str) to Result or str
        The dynamics from each filtered excitation to its node, or why the data do not give them.
    sample_time : float
    """

    network: Network
    results: dict[Edge, Result]
    reasons: dict[Edge, str]
    known: dict[Edge, TransferFunction] = field(default_factory=dict)
    filters: dict[Edge, Result | str] = field(default_factory=dict)
    sample_time: float = 1.0

    def __getitem__(self, target: Target) -> Result:
        edge = self.network.module(target)
        if edge not in self.results:
            why = "is known, so it was not identified" if edge in self.known else "was not among the targets"
            raise DynnetError(self.reasons.get(edge, f"{arrows(edge)} {why}."))
        return self.results[edge]

    def to_control(self, modules: Mapping[Any, Any] | None = None) -> Any:
        """Return the whole network as one python-control system, from the excitations to the nodes.

        It is a discrete-time `StateSpace` with named signals, and it holds the known modules too.

        Parameters
        ----------
        modules : dict, optional
            Modules that are lacking or to be replaced, in any form that a known one may have. The dynamics of
            a filtered excitation go under ``"excitation -> node"``.
        """
        whole = with_filters_as_modules(self.network)
        found = {e: r.model for e, r in (self.filters | self.results).items() if isinstance(r, Result)}
        models = self.known | found
        for target, given in dict(modules or {}).items():
            what = f"The module {arrows(edge := whole.module(target))}"
            held = edge[0] in whole.held or getattr(given, "held", False)
            models[edge] = model_of(as_module(given, what), self.sample_time, held, what)
        if lacking := [arrows(edge) for edge in whole.edges if edge not in models]:
            raise DynnetError(
                f"The model of the whole network lacks {listing(lacking)}. Its reasons and filters say why. "
                f"Declare each as known in the network, or give it: to_control({{{lacking[0]!r}: module}})."
            )
        if not whole.excitations:
            raise DynnetError(
                "The network has no excitation, so its model would have no input. Add one where you want to "
                "drive it; {'u': 'u'} makes a node that nothing enters an input."
            )
        return assemble(self.network, models, self.sample_time)

    @property
    def table(self) -> pd.DataFrame:
        """One row for each module: whether it was identified, orders, inputs, model, warnings and reason."""
        import pandas as pd

        columns = ["identified", "orders", "inputs", "model", "warnings", "reason"]
        rows = {arrows(edge): (False, "", "", "", "", why) for edge, why in self.reasons.items()}
        rows = {arrows(edge): (False, "", "", repr(m), "", "Known.") for edge, m in self.known.items()} | rows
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
        Modules, as ``"from -> to"``. By default every edge that is not known, and the dynamics of the
        filtered excitations.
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
    check_data(data)
    module = as_network(network).module
    unknown = [edge for edge in network.edges if edge not in network.known]
    wanted = unknown if targets is None else [targets] if isinstance(targets, str) else targets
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

    known, whole = known_models(data, network), with_filters_as_modules(network)
    filters = list(network.filtered_excitations.items()) if targets is None else []
    networks = dict.fromkeys(edges, network) | dict.fromkeys(filters, whole)
    tasks = (
        (_part(data, around, edge), around, edge, options | {"orders": given.get(edge, "auto")})
        for edge, around in networks.items()
    )
    outcomes: dict[Edge, Result | str] = {}
    for edge, outcome in run_each(_identify_one, tasks, len(networks), "Modules", n_jobs, client):
        # Each worker sends back a copy of the network, which hundreds of results need not keep.
        outcomes[edge] = replace(outcome, network=networks[edge]) if isinstance(outcome, Result) else outcome
    results = {edge: outcome for edge in edges if isinstance(outcome := outcomes[edge], Result)}
    reasons = {edge: outcome for edge in edges if isinstance(outcome := outcomes[edge], str)}
    return NetworkResult(
        network, results, reasons, known, {e: outcomes[e] for e in filters}, data.sample_time
    )


def _part(data: Data, network: Network, edge: Edge) -> Data:
    """Return the signals that one module of a large network can need, so that a worker is sent no others."""
    if len(data.names) <= _SENT_WHOLE:
        return data
    names = [node for node in edge if node not in network.index.unmeasured] or list(data.names[:1])
    for indirect in (True, False):
        with suppress(DynnetError):
            names += choose_signals(network, edge, indirect=indirect).columns
    # With a column missing, send all, so that the message can name the nearest.
    if not all(name in data for name in names):
        return data
    # The check of an excitation looks for its effect at the first measured node that it reaches.
    entries = {**network.excitations, **network.filtered_excitations}
    for entry in [entries[name] for name in names if name in entries]:
        names += islice((node for node, _ in spread(network.index.successors, [entry]) if node in data), 1)
    names = list(dict.fromkeys(names))
    experiments = [dict(zip(names, table.T, strict=True)) for table in data.stack(names)]
    return Data(
        experiments, data.sample_time, units={name: data.unit(name) for name in names if data.unit(name)}
    )


def _identify_one(
    data: Data, network: Network, edge: Edge, options: dict[str, Any]
) -> tuple[Edge, Result | str]:
    return edge, attempt(data, network, edge, options)
