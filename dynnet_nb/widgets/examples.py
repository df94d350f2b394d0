"""The measurements that the widgets offer, each with its network."""

from collections.abc import Callable
from dataclasses import dataclass

from ..data import Data
from ..models import TransferFunction
from ..network import Network
from ..network.names import Edge
from ..simulation import System, examples


@dataclass(frozen=True, eq=False)
class Example:
    """`data` loads the signals, and `code` is the same call as text. `system` is known for a simulation."""

    title: str
    data: Callable[[], Data]
    code: str
    network: Callable[[], Network]
    target: Edge
    system: Callable[[], System] | None = None
    credit: Callable[[], str] = str

    def truth(self, target: Edge | None) -> TransferFunction | None:
        """Return the true module, if it is known."""
        return self.system().module(target) if self.system and target in self.network().edges else None


PAPER = Example(
    "Paper's example",
    lambda: examples.paper().simulate(4000, seed=1),
    "dn.examples.paper().simulate(4000, seed=1)",
    examples.paper_network,
    ("w1", "w3"),
    system=examples.paper,
)
EXAMPLES = (
    PAPER,
    Example(
        "Two heaters",
        examples.two_heaters,
        "dn.examples.two_heaters()",
        examples.two_heaters_network,
        ("udat_1", "ydat_1"),
        credit=lambda: examples.credit("two-heaters"),
    ),
    Example(
        "Two-mass drive",
        examples.two_mass,
        "dn.examples.two_mass()",
        examples.two_mass_network,
        ("theta_mx", "theta_my"),
        credit=lambda: examples.credit("two-mass"),
    ),
    Example(
        "Inverted pendulum",
        examples.pendulum,
        "dn.examples.pendulum()",
        examples.pendulum_network,
        ("theta", "alpha"),
        credit=lambda: examples.credit("pendulum"),
    ),
)
