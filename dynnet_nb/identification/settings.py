"""The arguments of `identify`: checked, and in the form in which a result stores them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import DynnetError, did_you_mean, got, use, whole_number
from ..methods import METHODS
from ..models import Orders, Process, as_orders
from ..models.process import names_a_process
from ..models.request import Structure, check_stable
from ..models.transfer_function import check_domain
from ..network import Signals
from ..options import OPTIONS

SPECIAL = tuple(name for name in OPTIONS if len({name in method.OPTIONS for method in METHODS.values()}) > 1)
"""The options that only some methods honour."""


def check_method(method: object) -> None:
    """Refuse anything but "auto" and the name of an estimator."""
    names = ["auto", *METHODS]
    if not isinstance(method, str) or method not in names:
        raise DynnetError(
            got(method=method)
            + f" is unknown. Choose from {', '.join(names)}.{did_you_mean(str(method), names)}"
        )


def structure_of(orders: Any) -> Structure:
    """Return what the argument `orders` asks for."""
    if isinstance(orders, Process) or names_a_process(orders):
        return Process.parse(str(orders))
    return None if isinstance(orders, str) and orders == "auto" else as_orders(orders)


def checked_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options `given` in JSON types."""
    settings = {name: _plain(value) for name, value in given.items()}
    check_domain(settings["domain"])
    whole_number("degree", settings["degree"], 0)
    check_stable(settings["stable"])
    if not isinstance(settings["detrend"], bool):
        whole_number("detrend", settings["detrend"], 0)
    if not isinstance(settings["at_rest"], bool | None):
        raise DynnetError(
            got(at_rest=settings["at_rest"]) + " is not understood. Say True if each experiment starts in "
            "steady state, False if not, or None to have the data decide."
        )
    if (orders := settings["noise_orders"]) is not None:
        if not isinstance(orders, list) or len(orders) != 2:
            raise DynnetError(
                got(noise_orders=orders) + " is not understood. Give the orders of the noise filter's "
                "numerator and denominator, such as (3, 3)."
            )
        settings["noise_orders"] = [whole_number("noise_orders", order, 0) for order in orders]
    return settings


def unhonoured(method: str, settings: Mapping[str, Any]) -> list[str]:
    """Return the options in `settings` that are set, and that `method` would ignore."""
    return [n for n in SPECIAL if settings[n] != OPTIONS[n].default and n not in METHODS[method].OPTIONS]


def check_honoured(method: str, settings: Mapping[str, Any], signals: Signals) -> None:
    """Refuse an option that `method` would ignore, and orders for modules that the equation lacks."""
    for name in unhonoured(method, settings):
        able = next(other for other, module in METHODS.items() if name in module.OPTIONS)
        raise DynnetError(
            got(method=method) + " cannot honour " + got(**{name: settings[name]}) + ". Leave it out, or use "
            + use(method=able) + "."
        )  # fmt: skip
    given, others = settings["other_orders"], [name for name in signals.inputs if name != signals.source]
    if given is not None and (not isinstance(given, Mapping) or set(given) != set(others)):
        raise DynnetError(
            got(other_orders=given) + " does not match the inputs. Map each input beside the target's own, "
            f"{others}, to the Orders of its module."
        )


def _plain(value: Any) -> Any:
    if isinstance(value, Orders):
        return value.numbers
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    return [_plain(entry) for entry in value] if isinstance(value, list | tuple) else value
