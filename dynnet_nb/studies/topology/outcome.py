"""`NetworkCheck`: the verdict on each possible edge, and the sketch that follows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ...network import Network
from ...network.names import Edge, arrows, listing

if TYPE_CHECKING:
    import pandas as pd


class EdgeVerdict(NamedTuple):
    """One row of `NetworkCheck.table`."""

    start: str
    end: str
    in_sketch: bool
    verdict: str
    basis: str
    p: float
    share: float


@dataclass(frozen=True, eq=False, repr=False)
class NetworkCheck:
    """What the data say of each edge that a network could have.

    Attributes
    ----------
    sketch : Network
        What was tested. For `estimate_network` it has no edges.
    network : Network
        The sketch as the data would have it. An undecided edge stays as it was.
    rows : tuple of EdgeVerdict
    notes : tuple of str
        What is assumed, and why edges are undecided.
    misplaced : tuple of str
        Excitations that do not enter their node with gain 1. `network` has them as filtered ones.
    estimated : bool
        Whether this is a proposal of `estimate_network`.
    """

    sketch: Network
    network: Network
    rows: tuple[EdgeVerdict, ...]
    notes: tuple[str, ...]
    misplaced: tuple[str, ...]
    estimated: bool

    def _with(self, *verdicts: str) -> list[Edge]:
        return [(row.start, row.end) for row in self.rows if row.verdict in verdicts]

    @property
    def missing(self) -> list[Edge]:
        """The edges ``(from, to)`` that the data call for and the sketch lacks."""
        return self._with("missing")

    @property
    def unsupported(self) -> list[Edge]:
        """The sketch's edges that leave no trace in the data, though a noticeable one would."""
        return self._with("unsupported")

    @property
    def contradicted(self) -> list[Edge]:
        """The edges whose known module does not fit the data."""
        return self._with("contradicted")

    @property
    def undecided(self) -> list[Edge]:
        """The edges that the data neither prove nor rule out. The table marks some of them as likely."""
        return self._with("likely", "undecided")

    @property
    def passed(self) -> bool:
        """Whether the data hold nothing that the sketch cannot explain. A spare edge does no harm."""
        return not (self.missing or self.contradicted or self.misplaced)

    @property
    def table(self) -> pd.DataFrame:
        """One row for each possible edge: its verdict, the test behind it, its p-value and its share.

        The share is that of the node's RMS which only this edge explains, where noise does not hide it.
        """
        import pandas as pd

        return pd.DataFrame(self.rows, columns=["from", "to", "in sketch", "verdict", "basis", "p", "share"])

    def summary(self) -> tuple[str, list[str]]:
        """Return a headline, and a sentence for each kind of finding followed by the notes."""
        if self.estimated:
            count = len(self.network.edges)
            headline = (
                f"The data suggest {count} edge{'s' * (count != 1)} among {len(self.network.nodes)} nodes."
            )
            kinds = {
                "Present": self._with("present"),
                "Likely, but undecided": self._with("likely"),
                "Undecided": self._with("undecided"),
            }
        else:
            drawn = {(row.start, row.end) for row in self.rows if row.in_sketch}
            doubt = ", as far as they can tell" * bool(self.undecided)
            headline = f"The data agree with the sketch{doubt}."
            if not self.passed or self.unsupported:
                headline = f"The data {'do not support all of' if self.passed else 'contradict'} the sketch."
            kinds = {
                "Missing": self.missing,
                "Not as its known module says": self.contradicted,
                "Unsupported": self.unsupported,
                "Undecided, in the sketch": [edge for edge in self.undecided if edge in drawn],
                "Undecided, not in the sketch": [edge for edge in self.undecided if edge not in drawn],
            }
        found = [f"{kind}: {listing(list(map(arrows, edges)))}." for kind, edges in kinds.items() if edges]
        return headline, [*found, *self.notes]

    def plot(self) -> Any:
        """Return a plotly figure with the verdict and the evidence for each pair of nodes."""
        from ...plots.topology import plot_edges

        return plot_edges(self)

    def __repr__(self) -> str:
        headline, sentences = self.summary()
        return "\n  ".join([headline, *sentences])

    def _repr_html_(self) -> str:
        from ...plots.topology import network_check_html

        return network_check_html(self)
