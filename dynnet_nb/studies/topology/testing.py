"""`check_network` and `estimate_network`: search each node's edges, side by side."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from ...data import Data
from ...errors import DynnetError
from ...frf.indirect import check_data
from ...identification.edges import LEVEL, Judgement, Search, searches_of
from ...limits import MAX_SEARCHED_NODES
from ...network import Network
from ...network.choice import as_network, nearest
from ...network.names import Target, as_list, as_name
from ...parallel import run_each
from .outcome import NetworkCheck
from .verdicts import outcome_of

_WORTH_A_PROCESS = 12
"""Fewer nodes than this are done before further processes have started."""


def check_network(
    data: Data,
    network: Network,
    target: Target | None = None,
    *,
    level: float = LEVEL,
    n_jobs: int = -1,
    client: Any = None,
) -> NetworkCheck:
    """Name the edges that the data call for and the sketch lacks, and those that the data do not support.

    Parameters
    ----------
    data : Data
    network : Network
    target : str or (str, str), optional
        Check only the edges into this module's output and its predictor inputs, in a network of any size.
    level : float
        The chance of calling for any edge that is not there.
    n_jobs, client
        As in `identify_all`.

    Returns
    -------
    NetworkCheck
    """
    check_data(data)
    hidden = as_network(network).index.unmeasured
    if target is None:
        nodes = [node for node in network.nodes if node not in hidden]
        _check_size(network, "Name a target to check its neighbourhood.")
    else:
        choice = nearest(network, network.module(target))
        near = dict.fromkeys([choice.output, *choice.inputs, *choice.subtracted])
        nodes = [node for node in near if node not in hidden]
    searches = searches_of(data, network, nodes, _checked_level(level), local=target is not None)
    return outcome_of(network, searches, _run(searches, n_jobs, client), estimated=False)


def estimate_network(
    data: Data,
    excitations: Mapping[str, str] | Iterable[str] | None = None,
    *,
    filtered_excitations: Mapping[str, str] | None = None,
    nodes: Iterable[str] | None = None,
    exact: Iterable[str] = (),
    level: float = LEVEL,
    n_jobs: int = -1,
    client: Any = None,
) -> NetworkCheck:
    """Propose a sketch from the data alone, with the evidence for each edge.

    Parameters
    ----------
    data : Data
    excitations : dict or list of str, optional
        As in `Network`. In a list, each is a test signal and a node, whose edges are found like any other.
    filtered_excitations, exact
        As in `Network`.
    nodes : list of str, optional
        The signals that are nodes. By default all but the excitations.
    level : float
        The chance of calling for any edge that is not there.
    n_jobs, client
        As in `identify_all`.

    Returns
    -------
    NetworkCheck
        Its `network` is the proposal. Read its `notes` for what is assumed, and what is `undecided`.
    """
    check_data(data)
    if not isinstance(excitations, Mapping):
        listed = as_list(() if excitations is None else excitations, "excitations")
        excitations = {as_name(name, "excitations"): name for name in listed}
    tests = [name for name, node in excitations.items() if name == node]
    if nodes is None:
        # A name may match its column without the column's unit, or in another letter case.
        given = [*excitations, *(filtered_excitations or ())]
        entered = [
            *excitations.values(),
            *dict(filtered_excitations or {}).values(),
            *as_list(exact, "exact"),
        ]
        spelling = {data.column(name): name for name in entered}
        taken = {data.column(name) for name in given if name not in tests}
        nodes = [spelling.get(column, column) for column in data.names if column not in taken]
    blank = Network(
        [], excitations, filtered_excitations, nodes=[*as_list(nodes, "nodes"), *tests], exact=exact
    )
    _check_size(blank, "Name a part of them in nodes=[...].")
    searches = searches_of(data, blank, blank.nodes, _checked_level(level), local=False)
    searches = [replace(search, assuming=True) for search in searches]
    return outcome_of(blank, searches, _run(searches, n_jobs, client), estimated=True)


def _check_size(network: Network, remedy: str) -> None:
    nodes = len(network.nodes) - len(network.unmeasured)
    excitations = len(network.excitations) + len(network.filtered_excitations)
    for count, what in ((nodes, "measured nodes"), (excitations, "excitations")):
        if count > MAX_SEARCHED_NODES:
            raise DynnetError(
                f"There are {count:,} {what}, and a test of every edge takes at most {MAX_SEARCHED_NODES}. "
                + remedy
            )
    if nodes < 2:
        raise DynnetError(
            f"An edge joins two measured nodes, and there {'is one' if nodes else 'are none'}. Add signals."
        )


def _checked_level(level: Any) -> float:
    if not isinstance(level, Real) or not 0 < float(level) < 0.5:
        raise DynnetError(
            f"level={level!r:.80} is not allowed: give a chance between 0 and 0.5, such as 0.01."
        )
    return float(level)


def _run(searches: Sequence[Search], n_jobs: int, client: Any) -> dict[str, dict[str, Judgement]]:
    n_jobs = 1 if n_jobs == -1 and len(searches) < _WORTH_A_PROCESS else n_jobs
    return dict(
        run_each(_search_one, ((search,) for search in searches), len(searches), "Nodes", n_jobs, client)
    )


def _search_one(search: Search) -> tuple[str, dict[str, Judgement]]:
    return search.equation.node, search.run()
