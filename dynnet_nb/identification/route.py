"""Which estimator runs for ``method="auto"``, on which signals, and what it then assumes."""

from collections.abc import Iterable
from typing import NamedTuple

from ..data import Data
from ..frf.excitation import constant_channels
from ..methods import METHODS
from ..network import Network, Signals, choose_signals
from ..network.choice import choose
from ..network.names import Target, listing
from ..network.search import spread


class Route(NamedTuple):
    """The `method` to run, its `signals`, and `notes` on why."""

    method: str
    signals: Signals
    notes: tuple[str, ...] = ()


def route(
    network: Network,
    target: Target,
    inputs: Iterable[str] | None = None,
    method: str = "auto",
    data: Data | None = None,
) -> Route:
    """Choose the method and its signals, or raise a `DynnetError` that says why none will do."""
    inputs = inputs if inputs is None or isinstance(inputs, str) else list(inputs)
    if method != "auto":
        return Route(method, choose_signals(network, target, inputs, indirect=METHODS[method].INDIRECT))
    choice = choose(network, target, inputs)
    if not choice.indirect and choice.property1 and choice.separates(choice.excited_or_noisy):
        return _as_exact(network, target, inputs)
    signals = choose_signals(network, target, inputs)
    if _never_move(signals.instruments, data):
        return _as_exact(network.replace(excitations={}, filtered_excitations={}), target, inputs)
    if network.exact and not set(signals.inputs) <= set(signals.instruments):
        direct = choose_signals(network, target, inputs, indirect=False)
        if direct.exact:
            note = (
                f"The network gives {listing(direct.inputs)} as exact and shows no confounder, so the noise "
                "serves as excitation too."
            )
            return Route("ebdm" if len(direct.inputs) > 1 else "direct", direct, (note,))
    return Route("ilpm-iv", signals)


def reached(network: Network, starts: Iterable[str], signals: Signals) -> frozenset[str]:
    """Return the inputs that the nodes `starts` reach."""
    return frozenset(signals.inputs).intersection(
        node for node, _ in spread(network.index.successors, starts)
    )


def _as_exact(network: Network, target: Target, inputs: Iterable[str] | None) -> Route:
    signals = choose_signals(network, target, inputs, indirect=False)
    loop = f", and a delay of a sample or more into {signals.output}" * bool(
        reached(network, [signals.output], signals)
    )
    note = (
        f"No excitation singles out this module, so the inputs ({', '.join(signals.inputs)}) are taken as "
        f"exact. That assumes no sensor noise on them, no disturbance that they share with {signals.output}"
        f"{loop or ', and no feedback that the network lacks'}."
    )
    return Route("direct", signals, (note,))


def _never_move(names: tuple[str, ...], data: Data | None) -> bool:
    """Whether the excitations are recorded and all constant, as a set-point is in routine operation."""
    if not isinstance(data, Data) or not all(name in data for name in names):
        return False
    return len(constant_channels(data.stack(names), names)) == len(names)
