"""Set up the search of some nodes' edges: which signals take part, and how strict each test is."""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from ...arrays import Array
from ...data import Data
from ...data.spectra import spectrum
from ...network import Network
from ...network.search import spread
from .prediction import is_stepped
from .record import Equation, equation_of, record_of
from .search import Search

LEVEL = 0.01
"""The chance of calling for any edge that is not there, among all those tested together."""

_NEAR = 12
"""The nodes nearest to those searched that are always candidates, and the most excitations added for them."""

_FAR = 3
"""The most coherent of all other nodes that join them, for each node searched."""

_COHERENCE_BANDS = 64


def searches_of(
    data: Data, network: Network, nodes: Iterable[str], level: float = LEVEL, *, local: bool = True
) -> list[Search]:
    """Return the search for each of the measured `nodes`, other than test signals.

    If `local`, a large network offers only some of its nodes as candidates. The noise's word counts where
    the signals are declared exact, or where no excitation moves, unless the sketch shows a confounder.
    """
    network = _with_stepped_sources(data, network)
    index = network.index
    equations = [equation_of(network, node) for node in nodes if node not in index.test_signals]
    if not equations:
        return []
    measured = [node for node in network.nodes if node not in index.unmeasured]
    pool, excitations = measured, [*network.excitations, *network.filtered_excitations]
    if local:
        pool, excitations = _nearby(data, network, equations, [node for node in measured if node in data])
    record = record_of(data, excitations, pool, equations)
    strict = level / max(len(equations) * (len(pool) - 1), 1)

    def search(equation: Equation) -> Search:
        sound = not equation.confounded and index.exact.issuperset([equation.node, *equation.known_inputs])
        exact = index.exact.union(excitations) if sound else frozenset()
        assuming = not equation.confounded and not record.excitations
        return Search(record, equation, (*pool, *equation.added), exact, assuming, level, strict)

    return [search(equation) for equation in equations]


def _with_stepped_sources(data: Data, network: Network) -> Network:
    """Declare as a test signal each node that nothing enters and that moves in a few steps."""
    index = network.index
    free = (n for n in network.nodes if not (index.predecessors[n] or index.excitations.get(n)))
    recorded = (n for n in free if n not in index.unmeasured and n not in index.groups and n in data)
    stepped = {n: n for n in recorded if is_stepped([table[:, 0] for table in data.stack([n])])}
    return network.replace(excitations={**network.excitations, **stepped}) if stepped else network


def _nearby(
    data: Data, network: Network, equations: Sequence[Equation], measured: Sequence[str]
) -> tuple[list[str], list[str]]:
    """Return the candidates for the `equations`, and the excitations that move them."""
    index, recorded = network.index, set(measured)
    around = {node: [*index.predecessors[node], *index.successors[node]] for node in network.nodes}
    own = [name for e in equations for name in (e.node, *e.inputs, *e.known_inputs)]
    near = (node for node, _ in spread(around, own) if node in recorded)
    pool = dict.fromkeys([*own, *islice(near, _NEAR)])
    far = [node for node in measured if node not in pool]
    if len(far) > _FAR:
        outputs = [_whitened(data, equation.node) for equation in equations]
        spectra = (_whitened(data, node) for node in far)
        coherence = np.array(
            [[np.sum(np.abs(np.sum(y.conj() * x, axis=1)) ** 2) for y in outputs] for x in spectra]
        )
        far = [far[k] for k in np.argsort(-coherence, axis=0)[:_FAR].ravel()]
    pool |= dict.fromkeys(far)
    behind = (
        name for node, _ in spread(index.predecessors, pool) for name in index.excitations.get(node, ())
    )
    return list(pool), list(islice((name for name in behind if name in data), len(pool) + _NEAR))


def _whitened(data: Data, name: str) -> Array:
    """Return the phases (bands, lines) of a signal's spectrum, in its longest experiment."""
    lines = spectrum(np.diff(max(data.stack([name]), key=len), axis=0))[1][:, 0]
    width = max(len(lines) // _COHERENCE_BANDS, 1)
    return np.exp(1j * np.angle(lines[: len(lines) // width * width])).reshape(-1, width)
