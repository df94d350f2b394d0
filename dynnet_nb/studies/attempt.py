"""For callers of `identify` that go on after a failure: check the options first, and keep the reason."""

import inspect
from collections.abc import Mapping
from typing import Any

from ..data import Data
from ..errors import DynnetError, did_you_mean
from ..identification.identifying import identify
from ..identification.result import Result
from ..identification.settings import check_method, structure_of
from ..network import Network
from ..network.names import Target

DEFAULTS = {
    name: parameter.default
    for name, parameter in inspect.signature(identify).parameters.items()
    if parameter.kind is parameter.KEYWORD_ONLY
}


def check_options(options: Mapping[str, Any]) -> None:
    """Refuse at once a name, a method or orders that would make every call of `identify` fail."""
    for name in options:
        if name not in DEFAULTS:
            raise DynnetError(f"{name!r} is not an option of identify.{did_you_mean(name, DEFAULTS)}")
    check_method(options.get("method", DEFAULTS["method"]))
    structure_of(options.get("orders", "auto"))


def is_auto(orders: Any) -> bool:
    """Whether `orders` is the word "auto"."""
    return isinstance(orders, str) and orders == "auto"


def reason(error: Exception) -> str:
    """Return a refusal's message, or any other error's type and message."""
    return str(error) if isinstance(error, DynnetError) else f"{type(error).__name__}: {error}"


def attempt(data: Data, network: Network, target: Target, options: Mapping[str, Any]) -> Result | str:
    """Return what `identify` gives, or the reason why it gave nothing."""
    try:
        return identify(data, network, target, **options)
    except Exception as error:
        return reason(error)
