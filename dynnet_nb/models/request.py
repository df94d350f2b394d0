"""What a user may ask of a model, as a blank term and a plan for its search."""

import numpy as np

from ..errors import DynnetError, got
from .orders import Orders
from .process import Process
from .rational import Form, Rational
from .search import Plan

Structure = Orders | Process | None
"""None leaves the orders to the search."""


def check_stable(stable: object) -> None:
    """Refuse anything but True, False and None."""
    if stable is not None and not isinstance(stable, bool | np.bool_):
        raise DynnetError(
            got(stable=stable) + " is not understood. Use True to force a stable model, False to leave the "
            "poles free, or None to prefer a stable one."
        )


def check_size(orders: Orders, lines: int, longest_delay: float) -> None:
    """Refuse more parameters, or a longer delay, than a record of so many `lines` can fix."""
    if orders.size >= 2 * lines:
        raise DynnetError(
            f"{orders} has {orders.size} parameters, which takes at least {orders.size // 2 + 1} frequency "
            f"lines, but there are {lines}. Lower the orders, widen the band or use a longer record."
        )
    if orders.delay > longest_delay:
        raise DynnetError(
            f"A delay of {orders.delay} samples is half the record or more: its lines show at most "
            f"{longest_delay}. Record for longer, or check the delay."
        )


def planned(
    channel: int, structure: Structure, form: Form, stable: bool | None, delays: tuple[int, int]
) -> tuple[Rational, Plan]:
    """Return the module from `channel`. Its delay lies within `delays` unless the `structure` fixes it."""
    if isinstance(structure, Process):
        free = structure.dead_time
        real = not structure.underdamped
        plan = Plan(structure.orders, (0, delays[1] * free), stable, real=real, free_delay=free)
    else:
        plan = Plan(structure, (structure.delay,) * 2 if structure else delays, stable)
    return Rational((channel,), 1, delay=plan.delays[0], form=form), plan
