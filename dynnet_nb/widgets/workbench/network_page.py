"""The workbench's page for the network: the editor, what the data say of the sketch, and the columns."""

from collections.abc import Callable
from functools import partial

from ...data import Data
from ...errors import DynnetError
from ...limits import MAX_SEARCHED_NODES
from ...network import Network
from ...studies.topology import NetworkCheck, check_network, estimate_network
from ..controls import button
from ..editor import NetworkEditor
from ..panel import Section
from .column_map import ColumnMap


class NetworkPage(Section):
    """Adds two buttons to the `editor`. `data` returns the signals under the network's names."""

    def __init__(self, editor: NetworkEditor, columns: ColumnMap, data: Callable[[], Data]) -> None:
        super().__init__(editor, columns)
        self._editor, self._columns, self._data = editor, columns, data
        editor.tools.children += (
            button("Check against data", self._check, "Light up missing and unsupported edges"),
            button("Suggest from data", self._suggest, "Propose edges between the nodes, or all columns"),
        )

    def _check(self) -> None:
        """Check every edge, or of a large network those around the target."""
        around = self._editor.target if len(self._editor.network.nodes) > MAX_SEARCHED_NODES else None
        self._ask("Checking…", partial(check_network, target=around), partial(self._checked, bool(around)))

    def _suggest(self) -> None:
        self._ask("Searching…", _estimate, self._suggested)

    def _ask(
        self, work: str, study: Callable[[Data, Network], NetworkCheck], show: Callable[..., None]
    ) -> None:
        data, network = self._data(), self._editor.network

        def answered(outcome: NetworkCheck) -> None:
            if network != self._editor.network:
                raise DynnetError("The sketch has changed in the meantime. Press the button again.")
            show(outcome)

        self._editor.status.run(work, partial(self._columns.explaining, study, data, network), answered)

    def _checked(self, local: bool, check: NetworkCheck) -> None:
        doubted = dict.fromkeys([*check.unsupported, *check.contradicted], "unsupported")
        self._editor.light(doubted | dict.fromkeys(check.missing, "missing"))
        mend = {"Mend the sketch": partial(setattr, self._editor, "network", check.network)}
        text, details = check.summary()
        text += " It is large, so only the edges around the target were checked." * local
        text += " Click a missing edge to add it." * bool(check.missing)
        kind = "good" if check.passed and not doubted else "warning"
        self._editor.status.say(kind, text, mend if check.network != check.sketch else {}, details)

    def _suggested(self, found: NetworkCheck) -> None:
        """Add the edges that were found, and keep all that the user has drawn."""
        network = self._editor.network
        edges, nodes = (
            [*dict.fromkeys([*getattr(network, key), *getattr(found.network, key)])]
            for key in ("edges", "nodes")
        )
        self._editor.load(network.replace(edges=edges, nodes=nodes), self._editor.target)
        likely = [(row.start, row.end) for row in found.rows if row.verdict == "likely"]
        self._editor.light(dict.fromkeys(likely, "undecided"))
        text, details = found.summary()
        text += " A dashed one is likely, but not proven." * bool(likely)
        if not (network.excitations or network.filtered_excitations):
            text += " For a surer answer, undo, mark each signal that you applied, and ask again."
        elif edges and not self._editor.target:
            text += " Click the edge to identify."
        self._editor.status.say("info", text, details=details)


def _estimate(data: Data, network: Network) -> NetworkCheck:
    """Search among the sketch's nodes, or among all columns if it has hardly begun."""
    nodes = [node for node in network.nodes if node not in network.unmeasured]
    if (count := len(nodes if nodes[1:] else data.names)) > MAX_SEARCHED_NODES:
        raise DynnetError(
            f"There are {count:,} signals, and a search takes at most {MAX_SEARCHED_NODES}. "
            "Put only those that matter in the sketch as nodes, and press the button again."
        )
    added, filtered = network.excitations, network.filtered_excitations
    return estimate_network(
        data, added, filtered_excitations=filtered, nodes=nodes if nodes[1:] else None, exact=network.exact
    )
