"""Signals that exist only in memory, on their way to the report's kernel as plain arrays."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ..data import Data


def write_handover(data: Data, wanted: Iterable[str], folder: Path) -> dict[str, Any]:
    """Save the `wanted` signals in `folder`, and return the JSON parameter for `read_handover`."""
    names = list(wanted)
    if not all(name in data for name in names):
        # All go over, so that if the missing one is needed, the error can offer the nearest name.
        names = list(data.names)
    path = folder / "signals.npz"
    np.savez(path, *data.stack(names))
    about = {"sample_time": data.sample_time, "notes": list(data.notes), "sources": list(data.sources)}
    return {"handover": str(path), "names": names, **about}


def read_handover(parameter: dict[str, Any]) -> Data:
    """Return the data that `write_handover` saved."""
    with np.load(parameter["handover"], allow_pickle=False) as arrays:
        experiments = [dict(zip(parameter["names"], array.T, strict=True)) for array in arrays.values()]
    data = Data(experiments, parameter["sample_time"])
    return data._with(notes=tuple(parameter["notes"]), sources=tuple(parameter["sources"]))
