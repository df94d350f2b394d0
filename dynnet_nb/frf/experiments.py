"""Turn the arrays that a caller passes to `lpm` into checked experiments."""

from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import DynnetError


def as_experiments(u: Any, y: Any) -> tuple[list[Array], list[Array]]:
    """Return `u` and `y` as equally long lists of finite float arrays (N, channels)."""
    inputs, outputs = _experiments(u, "u"), _experiments(y, "y")
    lengths = [len(x) for x in inputs], [len(x) for x in outputs]
    if lengths[0] != lengths[1]:
        raise DynnetError(
            f"u has experiments of {lengths[0]} samples, but y of {lengths[1]}. They must be sampled "
            "together: give the same experiments, each of the same length, with time down the rows."
        )
    return inputs, outputs


def _experiments(value: Any, name: str) -> list[Array]:
    several = isinstance(value, list | tuple) and len(value) > 0 and not np.isscalar(value[0])
    tables = [_table(x, f"{name}[{k}]") for k, x in enumerate(value)] if several else [_table(value, name)]
    if len({x.shape[1] for x in tables}) > 1:
        raise DynnetError(
            f"The experiments of {name} have {[x.shape[1] for x in tables]} channels. Give each the same "
            "channels."
        )
    return tables


def _table(value: Any, name: str) -> Array:
    try:
        table = np.ma.filled(np.ma.asarray(value).astype(float, casting="same_kind"), np.nan)
    except (TypeError, ValueError) as error:
        raise DynnetError(
            f"{name} is no array of real numbers. Give time signals, not spectra or text."
        ) from error
    if table.ndim == 1 or (table.ndim == 2 and len(table) == 1):
        table = table.reshape(-1, 1)
    if table.ndim != 2 or not 0 < table.shape[1] <= len(table):
        raise DynnetError(
            f"{name} has shape {table.shape}. Time runs down the rows: give shape (N,) or (N, channels), "
            "or a list of such arrays for several experiments."
        )
    if not np.isfinite(table).all():
        row, channel = np.argwhere(~np.isfinite(table))[0]
        fault = "NaN" if np.isnan(table[row, channel]) else "infinite"
        raise DynnetError(
            f"{name} is {fault} in row {row} of channel {channel}, but every sample must be finite. "
            "Split the record there into a list of experiments."
        )
    return table
