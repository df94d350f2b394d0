"""Cut a data set down to what one estimate uses, without a start that would swamp the rest."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Array
from ..data import Data
from ..frf.indirect import check_nodes
from ..methods import METHODS
from ..network import Signals

FAR_FROM_REST = 12.0
"""Distance from a node's later level, in its later standard deviations, that marks a start far from rest."""


def used_excitations(signals: Signals, method: str) -> list[str]:
    """Return the excitations that `method` reads."""
    instruments = signals.instruments if METHODS[method].INDIRECT else ()
    return list(dict.fromkeys([*instruments, *signals.subtracted, *signals.bypassing]))


def prepared(
    data: Data, signals: Signals, method: str, settings: Mapping[str, Any]
) -> tuple[Data, tuple[str, ...]]:
    """Return the signals in use, detrended on request and from where they have settled, and notes on that."""
    check_nodes(data, signals)
    nodes = [*signals.inputs, signals.output]
    names = [*nodes, *used_excitations(signals, method)]
    tables = data.stack(names)
    # A given period says that the caller counts on whole periods.
    whole = settings["period"] not in ("auto", None)
    starts = [0 if whole else _settling(table, len(nodes)) for table in tables]
    kept = [
        dict(zip(names, table[start:].T, strict=True)) for table, start in zip(tables, starts, strict=True)
    ]
    used = Data(kept, data.sample_time)
    note = (
        f"The record starts far from rest, so its first {' / '.join(map(str, starts))} samples were left out."
    )
    return used.detrend(int(settings["detrend"])) if settings["detrend"] else used, (note,) * any(starts)


def _settling(table: Array, nodes: int) -> int:
    """Return how many leading samples of `table` (N, channels) hold a transient far above the rest."""
    quarter, later = len(table) // 4, table[len(table) // 2 :]
    if quarter < 25:
        return 0
    size, spread = np.abs(table[:quarter] - later.mean(axis=0)), later.std(axis=0)
    outside = size > FAR_FROM_REST * spread
    rows = np.flatnonzero(outside.any(axis=1))
    # A burst of excitation is the experiment itself, and a transient is there from the first samples on.
    if not rows.size or rows[0] > 10 or rows[-1] == quarter - 1 or outside[:, nodes:].any():
        return 0
    # Half as long again lets the rest of it sink into the signal.
    return 3 * (int(rows[-1]) + 2) // 2
