"""The measurements that the widgets offer, each with its network and settings that suit it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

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
    settings: dict[str, Any] = field(default_factory=dict)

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
    settings={"orders": (2, 2, 1)},
)
EXAMPLES = (
    PAPER,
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
        settings={"band": (1.0, 8.0), "domain": "s", "orders": (3, 2, 0)},
    ),
)
