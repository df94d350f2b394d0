"""Experiment design: where to add excitations or sensors so that a module becomes identifiable."""

from collections.abc import Collection, Iterable

from ..errors import DynnetError
from .choice import as_network, choose, nearest
from .diagnosis import indirect_findings, property1_findings, refusal
from .graph import Network
from .names import Target, arrows, known_nodes, listing
from .placement import place_excitations, place_sensors


def propose_excitations(
    network: Network, target: Target, candidates: Iterable[str] | None = None
) -> list[str]:
    """Return few nodes to excite so that the indirect method recovers a module.

    Parameters
    ----------
    network : Network
    target : str or (str, str)
        The module, as ``"from -> to"``.
    candidates : list of str, optional
        The nodes where a signal can be added with gain 1. By default all.

    Returns
    -------
    list of str
        Nodes for `Network.with_excitations`, none of which can be spared; empty if none is needed.
        If no choice of the candidates will do, a `DynnetError` says what would.
    """
    choice = choose(network, target, None)
    if not choice.property1:
        raise refusal(choice, list(property1_findings(choice)), chosen=False)
    if choice.indirect:
        return []
    allowed = _allowed(network, candidates)
    nodes = place_excitations(choice, choice.excited, allowed)
    if nodes is None:
        (finding,) = indirect_findings(choice)
        raise DynnetError(
            f"No excitations at the candidates ({listing(allowed)}) make "
            f"{arrows((choice.source, choice.output))} identifiable. {finding}"
        )
    return list(nodes)


def propose_sensors(network: Network, target: Target, candidates: Iterable[str] | None = None) -> list[str]:
    """Return few unmeasured nodes to measure so that the indirect method recovers a module.

    Parameters
    ----------
    network : Network
    target : str or (str, str)
        The module, as ``"from -> to"``. Its ends may be unmeasured.
    candidates : list of str, optional
        The nodes where a sensor can be put. By default all.

    Returns
    -------
    list of str
        Nodes for `Network.with_sensors`, none of which can be spared; empty if none is needed.
        If no choice of the candidates will do, a `DynnetError` says what would.
    """
    edge, allowed = as_network(network).module(target), _allowed(network, candidates)
    nodes = place_sensors(network, edge, allowed)
    if nodes is not None:
        return list(nodes)
    where = "" if candidates is None else f" at the candidates ({listing(allowed)})"
    head = f"No sensors{where} make {arrows(edge)} identifiable."
    if elsewhere := place_sensors(network, edge, network.index.position):
        raise DynnetError(f"{head} Measure {', '.join(elsewhere)}.")
    # Sensors alone fail, so find the excitations that serve with every node measured.
    (finding,) = indirect_findings(nearest(network, edge, frozenset()))
    sensors = place_sensors(network.with_excitations(finding.add_excitations), edge, network.index.position)
    raise DynnetError(f"{head} {finding}" + (f" Also measure {', '.join(sensors)}." if sensors else ""))


def _allowed(network: Network, candidates: Iterable[str] | None) -> Collection[str]:
    nodes = network.index.position
    return nodes if candidates is None else dict.fromkeys(known_nodes(candidates, nodes, "candidates"))
