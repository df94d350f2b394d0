"""What the data say of a network's edges: a chart of every pair of nodes, and a summary with a drawing."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

import plotly.graph_objects as go

from .network.drawing import network_svg
from .summary import as_text, box_html, list_html
from .theme import COLORS, shorten, style, text

if TYPE_CHECKING:
    from ..studies.topology import NetworkCheck

_MARKS = {
    "present": ("circle", "model"),
    "missing": ("diamond", "warning"),
    "contradicted": ("square", "warning"),
    "unsupported": ("x", "frf"),
    "likely": ("circle-open", "excitation"),
    "undecided": ("square-open", "measured"),
    "absent": ("line-ew-open", "measured"),
}
_DRAWN = {"missing": "missing", "contradicted": "unsupported", "unsupported": "unsupported"}


def plot_edges(check: NetworkCheck) -> go.Figure:
    """Mark each edge's verdict, from the columns to the rows. A mark's size shows the edge's share."""
    ordered = check.sketch.index.ordered
    starts, ends = ordered(row.start for row in check.rows), ordered(row.end for row in check.rows)
    cell = max(16, min(48, 720 // max(len(starts), len(ends), 1)))
    figure = go.Figure()
    for verdict, (symbol, role) in _MARKS.items():
        if not (rows := [row for row in check.rows if row.verdict == verdict]):
            continue
        shown = verdict in ("present", "missing", "contradicted", "likely")
        figure.add_scatter(
            x=[starts.index(row.start) for row in rows],
            y=[ends.index(row.end) for row in rows],
            name=verdict,
            mode="markers",
            marker={
                "symbol": symbol,
                "color": COLORS[role],
                "size": [cell * (0.3 + 0.45 * min(row.share, 1) if shown else 0.3) for row in rows],
                "opacity": 1,
                "line": {"width": 2 * symbol.endswith("open")},
            },
            hovertext=[
                f"{text(row.start)} → {text(row.end)}: {verdict}<br>"
                f"by the {row.basis}, p = {row.p:.1g}, share {100 * row.share:.0f}&#37;"
                for row in rows
            ],
            hoverinfo="text",
        )
    for update, title, nodes in ((figure.update_xaxes, "From", starts), (figure.update_yaxes, "To", ends)):
        ticks = {"tickvals": list(range(len(nodes))), "ticktext": [text(shorten(node)) for node in nodes]}
        span = [-0.6, len(nodes) - 0.4]
        update(title_text=title, range=span[:: -1 if title == "To" else 1], **ticks)
    style(figure, "Edges by verdict; larger marks explain more", max(190 + cell * len(ends), 300))
    return figure.update_layout(legend_itemsizing="constant", margin_b=100)


def highlight_of(check: NetworkCheck) -> dict[tuple[str, str], str]:
    """Return the edges in question, as the network's drawing marks them."""
    marks = _DRAWN | {"likely": "undecided"} if check.estimated else _DRAWN
    return {(row.start, row.end): marks[row.verdict] for row in check.rows if row.verdict in marks}


def findings_html(check: NetworkCheck) -> str:
    """Return the headline, the findings and the notes."""
    headline, sentences = check.summary()
    role = "warning" if not check.passed else "measured" if check.undecided or check.unsupported else "truth"
    return box_html(f"<b>{escape(headline)}</b>{list_html(sentences)}", role)


def network_check_html(check: NetworkCheck) -> str:
    """Return the findings, and the network with the edges in question marked."""
    network = check.network if check.estimated else check.sketch
    return as_text(findings_html(check) + network_svg(network, highlight=highlight_of(check)))
