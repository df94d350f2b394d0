"""`immerse`: the network that is left once every node but the inputs and the output is eliminated."""

from collections.abc import Iterable

from .choice import choose
from .graph import Network
from .names import Target


def immerse(network: Network, target: Target, inputs: Iterable[str] | None = None) -> Network:
    """Eliminate every node but the predictor inputs and the target's output.

    A path through eliminated nodes becomes an edge, and noise that they spread becomes correlated noise.
    The target keeps its dynamics exactly when the inputs have Property 1.

    An excitation becomes a filtered one if its node is eliminated or lies on an eliminated loop. Where
    it then enters several nodes, its own node stays to fan it out, unmeasured and noise-free. A known
    module stays known where no eliminated path changes it, and the nodes of those that the estimate
    rests on are kept.

    Parameters
    ----------
    network : Network
    target : str or (str, str)
        The module, as ``"from -> to"``.
    inputs : list of str, optional
        By default the measured nodes nearest to the output.

    Returns
    -------
    Network
    """
    choice, index = choose(network, target, inputs), network.index
    used = choice.known_part
    choice = choice.using([*choice.inputs, *(used.nodes if used else ())])
    kept = index.ordered([*choice.inputs, choice.output])
    feeds: dict[str, list[str]] = {node: [] for node in network.nodes}  # where a node's r and v end up
    edges, rerouted = [], set()
    for end in kept:
        behind = choice.upstream([end])
        for node in behind:
            feeds[node].append(end)
        starts = {start for node in behind for start in index.predecessors[node]}
        edges += [(start, end) for start in kept if start in starts]
        rerouted |= {(start, end) for node in behind if node != end for start in index.predecessors[node]}
    looped = {start for start, end in edges if start == end}
    added = {name: node for name, node in network.excitations.items() if node in kept and node not in looped}
    entering = {**network.excitations, **network.filtered_excitations}
    filtered = {name: node for name, node in entering.items() if feeds[node] and name not in added}
    fans = index.ordered(node for node in filtered.values() if len(feeds[node]) > 1)
    sources = [*([node] for node in network.nodes if node not in index.noise_free), *network.correlated_noise]
    reached = dict.fromkeys(index.ordered(end for node in group for end in feeds[node]) for group in sources)
    noisy = {node for group in reached for node in group}
    tests = {node: node for node in fans if node in index.test_signals}
    unchanged = [edge for edge in edges if edge not in rerouted and edge[1] not in looped]
    return Network(
        edges=[edge for edge in edges if edge[0] != edge[1]] + [(n, end) for n in fans for end in feeds[n]],
        excitations=added | tests,
        filtered_excitations={
            name: n if n in fans else feeds[n][0] for name, n in filtered.items() if n not in tests
        },
        unmeasured=[*(node for node in fans if node not in tests), *(used.unmeasured if used else ())],
        noise_free=[node for node in (*kept, *fans) if node not in noisy],
        correlated_noise=[g for g in reached if len(g) > 1 and not any(set(g) < set(h) for h in reached)],
        nodes=kept,
        held=[node for node in network.held if node in kept],
        exact=[node for node in network.exact if node in kept],
        known={edge: network.known[edge] for edge in unchanged if edge in network.known},
    )
