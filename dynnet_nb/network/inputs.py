"""Which predictor inputs to use, and which modules can be identified at all."""

import numpy as np

from .choice import Choice, as_network, choose, lacking_sensors, nearest
from .diagnosis import indirect_findings, property1_findings, refusal
from .graph import Network
from .known import trails
from .names import Edge, Target


def suggest_inputs(network: Network, target: Target) -> list[str]:
    """Return the predictor inputs that `identify` uses by default.

    These are the output's in-neighbours, with each unmeasured one replaced by the nearest measured nodes
    behind it, and without those that enter through known modules. If the indirect method fails with them
    it fails with any measured nodes, and a `DynnetError` says why and what to add.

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
    choice = choose(network, target, None)
    if not choice.property1:
        raise refusal(choice, list(property1_findings(choice)), chosen=False)
    return [choice.source, *network.index.ordered(_minimum_cut(choice.using([choice.source])))]


def _minimum_cut(choice: Choice) -> list[str]:
    """Return the fewest measured nodes that block the parallel paths and loops which `choice` leaves open."""
    # SciPy's flow is several times faster than that of networkx.
    from scipy import sparse
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    network, target = choice.network, (choice.source, choice.output)
    passed = [
        trail for trail in trails(network, choice.output, choice.ends, target) if not choice.ends(trail)
    ]
    # Node k becomes an arc from 2 k to 2 k + 1. The output is node 0, so the flow runs from 1 to 0.
    entry = {node: 2 * k for k, node in enumerate((t.node for t in passed if not t.known), start=1)}
    uncuttable = size = 2 * len(entry) + 2
    arcs = [(k, k + 1, 1 if choice.available(node) else uncuttable) for node, k in entry.items()]
    # What reaches the output through known modules alone counts as the output.
    ends = [(choice.output, 0), *((trail.node, 0) for trail in passed if trail.known), *entry.items()]
    arcs += {
        (entry.get(start, 0) + 1, k, uncuttable)
        for node, k in ends
        for start in network.index.predecessors[node]
        if k or ((start, node) != target and (start, node) not in network.known)
    }
    tails, heads, capacities = np.array(arcs, dtype=np.int32).reshape(-1, 3).T
    graph = sparse.csr_array((capacities, (tails, heads)), shape=(size, size))
    residual = graph - maximum_flow(graph, 1, 0).flow
    beyond = set(breadth_first_order((residual > 0).T, 0, return_predecessors=False).tolist())
    return [node for node, k in entry.items() if k + 1 in beyond and k not in beyond]


def identifiable_modules(network: Network) -> list[Edge]:
    """Return each module, as ``(from, to)``, that the indirect method recovers as the network stands.

    For any other edge, `suggest_inputs` raises an error with the reason.
    """
    unmeasured = as_network(network).index.unmeasured
    measured = (edge for edge in network.edges if not lacking_sensors(network, edge, unmeasured))
    return [edge for edge in measured if nearest(network, edge).indirect]
