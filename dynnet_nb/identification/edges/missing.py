"""Name the edge that a network most likely lacks, for a check that has failed."""

from ...data import Data
from ...errors import DynnetError
from ...network import Network
from ...network.names import arrows, listing
from .planning import searches_of


def missing_edges(data: Data, network: Network, node: str) -> str:
    """Return a sentence on what enters `node` and is not in the `network`, or "" if the data show nothing."""
    try:
        (search,) = searches_of(data, network, [node])
    except DynnetError:
        # The record is too short, or lacks a signal that the estimate did not need.
        return ""
    equation = search.equation
    drawn = {*equation.inputs, *equation.known_inputs}
    found = {name: j for name, j in search.run().items() if name not in drawn and search.accepts(j)}
    sentences = [
        f"{name} does not enter {node} with gain 1: list it in filtered_excitations."
        for name in equation.added
        if found.pop(name, None)
    ]
    for name, judgement in found.items():
        rivals = f" (or else {listing([arrows((r, node)) for r in judgement.rivals])})" * bool(
            judgement.rivals
        )
        sentences.append(f"The network likely lacks the edge {arrows((name, node))}{rivals}: add it.")
    return " ".join(sentences)
