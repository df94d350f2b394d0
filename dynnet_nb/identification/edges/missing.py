"""Name the edge that a network most likely lacks, for a check that has failed."""

from ...data import Data
from ...errors import DynnetError
from ...network import Network
from ...network.names import arrows, listing
from .planning import searches_of
from .record import Equation
from .search import Judgement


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
    return " ".join(finding(equation, name, judgement) for name, judgement in found.items())


def finding(equation: Equation, name: str, judgement: Judgement) -> str:
    """Say that `name` enters the node of the `equation`, what else would explain that, and what to do."""
    node = equation.node
    others = [
        f"a gain other than 1 for {rival}" if rival in equation.added else arrows((rival, node))
        for rival in judgement.rivals
    ]
    doubt = f" The excitations cannot tell that from {listing(others)}." * bool(others)
    doubt += " Sensor noise or a shared disturbance would look the same." * (judgement.basis == "noise")
    if name in equation.added:
        return f"{name} likely does not enter {node} with gain 1: list it in filtered_excitations.{doubt}"
    return f"The network likely lacks the edge {arrows((name, node))}: add it.{doubt}"
