"""A network's modules joined into one python-control system."""

from collections.abc import Mapping
from typing import Any

from ..errors import import_extra
from ..identification.known import in_z
from ..models import TransferFunction
from ..network import Network
from ..network.names import Edge
from ..simulation.state_space import closed_loop_matrices


def with_filters_as_modules(network: Network) -> Network:
    """Return `network` with each filtered excitation as a test signal, and its dynamics as an edge."""
    filtered = network.filtered_excitations
    return network.replace(
        edges=[*network.edges, *filtered.items()],
        excitations={**network.excitations, **{name: name for name in filtered}},
        filtered_excitations={},
    )


def assemble(network: Network, models: Mapping[Edge, TransferFunction], sample_time: float) -> Any:
    """Return the state-space system from the excitations to the nodes.

    `models` has one for each edge of ``with_filters_as_modules(network)``.
    """
    control, whole = import_extra("control", "control"), with_filters_as_modules(network)
    sampled = {edge: in_z(model) for edge, model in models.items()}
    a, b, c, d = closed_loop_matrices(whole, {e: (m.numerator, m.denominator) for e, m in sampled.items()})
    entering = [whole.index.position[node] for node in whole.excitations.values()]
    nodes = len(network.nodes)
    matrices = a, b[:, entering], c[:nodes], d[:nodes][:, entering]
    # python-control keeps the dot for the signals of a subsystem.
    inputs, outputs = (
        [name.replace(".", "_") for name in names] for names in (whole.excitations, network.nodes)
    )
    return control.ss(*(matrix.toarray() for matrix in matrices), sample_time, inputs=inputs, outputs=outputs)
