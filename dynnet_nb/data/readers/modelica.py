"""The results of Dymola, OpenModelica and other Modelica tools, which are matrices in a .mat file."""

import re
from typing import Any

import numpy as np

from ...arrays import Array
from .table import Clock, Column, Table, check_counts

_TRAJECTORIES = 2  # The first block holds the parameters.


def is_result(variables: dict[str, Any]) -> bool:
    """Tell whether the variables of a .mat file are those of a simulation result."""
    return "Aclass" in variables and "trajectory" in "".join(np.ravel(variables["Aclass"])[:12])


def result_table(variables: dict[str, Array]) -> Table:
    """Return the variables that change in time, from matrices whose texts are arrays of single characters."""
    transposed = "binTrans" in _lines(variables["Aclass"])
    matrices = {name: m.T if transposed else m for name, m in variables.items() if not name.startswith("__")}
    if "dataInfo" not in matrices:  # the format's first version
        _, *names = _lines(matrices["names"])
        time, *signals = matrices["data"].T
        return Table(list(map(Column, names, signals)), clock=Clock("Time", time.astype(float), "s"))
    names, data = _lines(matrices["name"]), matrices[f"data_{_TRAJECTORIES}"]
    places = matrices["dataInfo"][:, :2].astype(int).tolist()
    check_counts(samples=len(data), columns=sum(block == _TRAJECTORIES for block, _ in places))
    table = Table([], clock=Clock("Time", data[:, 0].astype(float), "s"))
    for name, description, (block, column) in zip(
        names, _lines(matrices["description"]), places, strict=True
    ):
        if block == _TRAJECTORIES and abs(column) > 1:  # Aliases share a column, with a sign.
            unit = re.search(r"\[([^\[\]|:]*)[^\[\]]*\]$", description)
            table.columns.append(
                Column(name, np.sign(column) * data[:, abs(column) - 1], unit[1] if unit else "")
            )
        else:
            table.skipped[name] = "is the time or a parameter"
    return table


def _lines(characters: Array) -> list[str]:
    return ["".join(row).strip("\0 ") for row in characters.tolist()]
