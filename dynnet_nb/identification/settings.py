"""The arguments of `identify`: checked, stored with the result, and turned into an estimator's `Problem`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..data import Data
from ..errors import DynnetError, did_you_mean, whole_number
from ..frf.estimation import checked_lines, plain_lpm
from ..frf.indirect import module_output, two_stages
from ..methods import METHODS, Problem
from ..models import Orders, as_orders
from ..models.solver import check_stable
from ..models.transfer_function import check_domain
from ..network import Signals
from .preparation import prepared

DEFAULTS: dict[str, Any] = {
    "bandwidth": "auto",
    "degree": 2,
    "band": None,
    "period": "auto",
    "domain": "z",
    "stable": None,
    "other_orders": None,
    "noise_orders": None,
}
"""The options that only some methods honour, at the values that every method accepts."""


def checked_settings(method: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options `given` in JSON types. Refuse an unknown `method`, or an option it would ignore."""
    if not isinstance(method, str) or method not in METHODS:
        raise DynnetError(
            f"method={method!r} is unknown. Choose from {', '.join(METHODS)}.{did_you_mean(method, METHODS)}"
        )
    settings = {name: _plain(value) for name, value in given.items()}
    check_domain(settings["domain"])
    check_stable(settings["stable"])
    if not isinstance(settings["detrend"], bool):
        whole_number("detrend", settings["detrend"], 0)
    for name, default in DEFAULTS.items():
        if settings[name] != default and name not in METHODS[method].OPTIONS:
            able = [other for other, module in METHODS.items() if name in module.OPTIONS]
            raise DynnetError(
                f"method={method!r} cannot honour {name}={given[name]!r}. Leave {name} out, or use "
                f"{' or '.join(able)}."
            )
    return settings


def _plain(value: Any) -> Any:
    if isinstance(value, Orders):
        return value.numbers
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    return [_plain(entry) for entry in value] if isinstance(value, list | tuple) else value


def problem_of(data: Data, signals: Signals, method: str, settings: Mapping[str, Any]) -> Problem:
    """Gather the `signals` from `data`, and estimate the target's frequency response as `method` needs it."""
    data, notes = prepared(data, signals, method, settings)
    output = module_output(data, signals)
    others = [name for name in signals.inputs if name != signals.source]
    other_orders, noise_orders = (
        _other_orders(settings["other_orders"], others),
        _noise_orders(settings["noise_orders"]),
    )
    bandwidth, degree, band, period = (settings[name] for name in ("bandwidth", "degree", "band", "period"))
    if METHODS[method].INDIRECT:
        stages = two_stages(data, signals, bandwidth, degree, band, period)
        frf = stages.frf
    else:
        # Noise excites a direct method too, so it uses every line, also of a periodic record.
        names, stages = [signals.source, *others, *signals.bypassing], None
        lines = checked_lines(
            data.stack(names), [y[:, None] for y in output], names, data.sample_time, degree, band, None
        )
        frf = plain_lpm(lines, bandwidth, degree, names, [signals.output]).select()
    return Problem(
        inputs=data.stack([signals.source, *others]),
        output=output,
        instruments=data.stack(signals.instruments if stages else []),
        bypassing=data.stack(signals.bypassing),
        sample_time=data.sample_time,
        frf=frf,
        stages=stages,
        domain=settings["domain"],
        stable=settings["stable"],
        other_orders=other_orders,
        noise_orders=noise_orders,
        notes=notes,
    )


def _other_orders(given: Any, others: list[str]) -> list[Orders] | None:
    if given is None:
        return None
    if not isinstance(given, Mapping) or set(given) != set(others):
        raise DynnetError(
            f"other_orders={given!r} does not match the inputs. Map each input beside the target's own, "
            f"{others}, to the Orders of its module."
        )
    return [as_orders(given[name]) for name in others]


def _noise_orders(given: Any) -> tuple[int, int] | None:
    if given is None:
        return None
    if not isinstance(given, list) or len(given) != 2:
        raise DynnetError(
            f"noise_orders={given!r} is not understood. Give the orders of the noise filter's numerator and "
            "denominator, such as (3, 3)."
        )
    return whole_number("noise_orders[0]", given[0], 0), whole_number("noise_orders[1]", given[1], 0)
