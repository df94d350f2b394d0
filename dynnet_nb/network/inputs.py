"""Which predictor inputs to use, and which modules can be identified at all."""

from .choice import as_network, choose, nearest
from .diagnosis import indirect_findings, property1_findings, refusal
from .graph import Network
from .names import Edge, Target


def suggest_inputs(network: Network, target: Target) -> list[str]:
    """Return the predictor inputs that `identify` uses by default.

    These are the output's in-neighbours, with each unmeasured one replaced by the nearest measured nodes
    behind it. If the indirect method fails with them it fails with any measured nodes, and a
    `DynnetError` says why and what to add.

    Parameters
    ----------
    network : Network
    target : str or (str, str)
        The module, as ``"from -> to"``.

    Returns
    -------
    list of str
        The module's own input, then the others.
    """
    choice = choose(network, target, None)
    if not choice.indirect:
        raise refusal(choice, list(indirect_findings(choice)), chosen=False)
    return list(choice.inputs)


def minimal_inputs(network: Network, target: Target) -> list[str]:
    """Return a smallest list of measured nodes with Property 1, or raise a `DynnetError` if none has it.

    Fewer inputs leave more noise in the output and fewer excitations usable, so check the list with
    `check_inputs`. Among the smallest lists, this is the one nearest to the output.

    Parameters
    ----------
    network : Network
    target : str or (str, str)
        The module, as ``"from -> to"``.

    Returns
    -------
    list of str
        The module's own input, then a minimum vertex cut of the parallel paths and the loops.
    """
    import networkx as nx

    choice = choose(network, target, None)
    if not choice.property1:
        raise refusal(choice, list(property1_findings(choice)), chosen=False)
    source, output, index = choice.source, choice.output, network.index
    between = [node for node in choice.using([source]).bypass if node != output]
    # Each node becomes an arc from "in" to "out", which can be cut only if the node is measured.
    flow: nx.DiGraph[tuple[str, str]] = nx.DiGraph()
    first, last = (source, "out"), (output, "in")
    flow.add_nodes_from([first, last])
    for node in between:
        flow.add_edge((node, "in"), (node, "out"), **({} if node in index.unmeasured else {"capacity": 1}))
    for node in (*between, output):
        starts = (first if start == output else (start, "out") for start in index.predecessors[node])
        flow.add_edges_from((start, (node, "in")) for start in starts)
    flow.remove_edge(first, last)
    _, (_, beyond) = nx.minimum_cut(flow, first, last, flow_func=nx.flow.edmonds_karp)
    cut = (node for node in between if (node, "out") in beyond and (node, "in") not in beyond)
    return [source, *index.ordered(cut)]


def identifiable_modules(network: Network) -> list[Edge]:
    """Return each module, as ``(from, to)``, that the indirect method recovers as the network stands.

    For any other edge, `suggest_inputs` raises an error with the reason.
    """
    unmeasured = as_network(network).index.unmeasured
    return [edge for edge in network.edges if unmeasured.isdisjoint(edge) and nearest(network, edge).indirect]
