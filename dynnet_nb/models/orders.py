"""The structure of a transfer function: how many coefficients, and what delay."""

from collections.abc import Sequence
from dataclasses import dataclass

from .. import limits
from ..errors import DynnetError, whole_number


@dataclass(frozen=True, order=True)
class Orders:
    """The structure of a model.

    Parameters
    ----------
    nb : int
        Number of numerator coefficients, at least 1.
    na : int
        Number of poles, beside the integrators.
    delay : int
        Delay in samples.
    integrators : int
        Poles that are fixed at z = 1, or at s = 0. The model's denominator holds them, the parameters do not.

    Examples
    --------
    ``Orders(2, 2, 1)`` is (b1 q^-1 + b2 q^-2) / (1 + a1 q^-1 + a2 q^-2).
    """

    nb: int
    na: int
    delay: int = 0
    integrators: int = 0

    def __post_init__(self) -> None:
        ranges = {"nb": (1, limits.MAX_ORDER), "na": (0, limits.MAX_ORDER), "delay": (0, limits.MAX_DELAY)}
        ranges["integrators"] = (0, limits.MAX_ORDER)
        for name, (lowest, highest) in ranges.items():
            value = whole_number(name, getattr(self, name), lowest)
            if value > highest:
                raise DynnetError(f"{name}={value} is above the limit of {highest}. Choose a lower value.")
            object.__setattr__(self, name, value)

    @property
    def size(self) -> int:
        """The number of free parameters, nb + na."""
        return self.nb + self.na

    @property
    def numbers(self) -> list[int]:
        """[nb, na, delay], and the integrators if there are any, as `as_orders` takes them."""
        return [self.nb, self.na, self.delay] + [self.integrators] * bool(self.integrators)

    def __str__(self) -> str:
        integrators = f", integrators={self.integrators}" if self.integrators else ""
        return f"Orders({self.nb}, {self.na}, {self.delay}{integrators})"


def as_orders(orders: Orders | Sequence[int] | str) -> Orders:
    """Accept `Orders`, ``(nb, na[, delay[, integrators]])``, or those numbers as text with commas."""
    if isinstance(orders, Orders):
        return orders
    try:
        values = [int(part) for part in orders.split(",")] if isinstance(orders, str) else list(orders)
    except (TypeError, ValueError):
        values = []
    if len(values) not in (2, 3, 4):
        raise DynnetError(
            f"orders={orders!r} is not understood: orders are nb, na, and optionally a delay and "
            "integrators. Write Orders(2, 2, 1) in Python, or 2,2,1 in a command."
        )
    return Orders(*values)
