"""The signals that the tests of edges read, and what the sketch says enters each node."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ...arrays import Array
from ...data import Data
from ...errors import DynnetError
from ...network import Network
from ...network.known import Trail, known_part, trails
from ..known import known_parts
from .bands import Band, bands_of

FEWEST_SAMPLES = 100
_PREDICTED_SAMPLES = 50_000
"""The test by the noise reads no more than this, which bounds its time and memory."""


@dataclass(frozen=True)
class Equation:
    """What a sketch says enters one measured node, with the unmeasured nodes eliminated.

    Attributes
    ----------
    node : str
    inputs : tuple of str
        Measured nodes that reach it through an unknown module.
    filtered : tuple of str
        Excitations that do.
    added : tuple of str
        Excitations that are added to it with gain 1.
    known : Network or None
        The known modules that lead into it.
    confounded : bool
        Whether other nodes may share its noise.
    """

    node: str
    inputs: tuple[str, ...]
    filtered: tuple[str, ...]
    added: tuple[str, ...]
    known: Network | None
    confounded: bool

    @property
    def known_inputs(self) -> tuple[str, ...]:
        """The measured nodes that reach it through known modules."""
        starts = (start for start, _ in self.known.edges) if self.known else ()
        return tuple(
            dict.fromkeys(n for n in starts if self.known and n not in (self.node, *self.known.unmeasured))
        )


def equation_of(network: Network, node: str) -> Equation:
    """Return the equation of the measured `node`."""
    index = network.index
    found = list(trails(network, node, lambda trail: trail.node not in index.unmeasured))
    hidden = [trail for trail in found if trail.node in index.unmeasured]
    inputs = [trail.node for trail in found if not trail.known and trail.node not in index.unmeasured]
    # A loop through unmeasured nodes alone changes every module into the node, known or not.
    looped, known = node in inputs, known_part(network, [node])
    if looped:
        inputs, known = [trail.node for trail in found if trail.node not in index.unmeasured], None
    filtered = [
        name
        for trail in [Trail(node, True), *hidden]
        for name in index.excitations.get(trail.node, ())
        if looped or not trail.known or name in network.filtered_excitations
    ]
    return Equation(
        node,
        index.ordered(set(inputs) - {node}),
        tuple(dict.fromkeys(filtered)),
        tuple(name for name in index.excitations.get(node, ()) if name not in filtered),
        known,
        node in index.groups or any(trail.node not in index.noise_free for trail in hidden),
    )


@dataclass(frozen=True, eq=False)
class Record:
    """Excitations, nodes and the unexplained part of some nodes, in time and in bands of frequency.

    `column` gives a signal's place in `tables` and `bands`, and `remainder` that of a node less its known
    part. A signal that never moves has no place.
    """

    column: dict[str, int]
    remainder: dict[str, int]
    excitations: tuple[str, ...]
    tables: list[Array]
    bands: list[Band]


def record_of(
    data: Data, excitations: Iterable[str], nodes: Iterable[str], equations: Sequence[Equation]
) -> Record:
    """Prepare `data` for tests of the edges from `nodes` in the `equations`."""
    sources = list(
        dict.fromkeys([*excitations, *(name for e in equations for name in (*e.filtered, *e.added))])
    )
    names = list(
        dict.fromkeys([*sources, *nodes, *(name for e in equations for name in (e.node, *e.inputs))])
    )
    tables = data.stack(names)
    if max(data.lengths) < FEWEST_SAMPLES:
        raise DynnetError(
            f"The record has {max(data.lengths)} samples in a row, and a test of edges needs at least "
            f"{FEWEST_SAMPLES}. Record for longer."
        )
    moves = np.any([np.ptp(table, axis=0) > 0 for table in tables], axis=0)
    remainders = zip(*(_remainder(data, equation) for equation in equations), strict=True)
    tables = [np.column_stack([t[:, moves], *more]) for t, more in zip(tables, remainders, strict=True)]
    tables = [table for table in tables if len(table) >= FEWEST_SAMPLES]
    column = {name: k for k, name in enumerate(compress(names, moves))}
    moving = tuple(name for name in sources if name in column)
    share = _PREDICTED_SAMPLES / sum(map(len, tables))
    return Record(
        column,
        {equation.node: len(column) + k for k, equation in enumerate(equations)},
        moving,
        [table[: max(int(share * len(table)), FEWEST_SAMPLES)] for table in tables],
        list(bands_of(tables, len(moving))) if moving else [],
    )


def _remainder(data: Data, equation: Equation) -> list[Array]:
    signals = [x[:, 0] - x[:, 1:].sum(axis=1) for x in data.stack([equation.node, *equation.added])]
    if equation.known is None:
        return signals
    parts = known_parts(data, equation.known)[0]
    return [signal - part[equation.node] for signal, part in zip(signals, parts, strict=True)]
