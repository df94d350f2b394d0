"""A static drawing of a network, as SVG that takes the text colour of the page around it."""

from collections.abc import Iterable
from dataclasses import dataclass

from ...files import FilePath, write_atomically
from ...network import Network
from ...network.choice import as_network
from ...network.names import Target, known_nodes
from . import marks
from .layout import neighbourhood, place, text_width
from .scene import Highlight, compose, highlighted

_LINE_HEIGHT = 24
_NARROWEST = 520


@dataclass(frozen=True, repr=False)
class Drawing:
    """A picture of a network, which a notebook displays. `svg` is its text."""

    svg: str

    def save(self, path: FilePath) -> None:
        """Write the picture as an SVG file."""
        write_atomically(path, self.svg)

    def _repr_html_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return "<drawing of a network>"


def draw_network(
    network: Network,
    target: Target | None = None,
    inputs: Iterable[str] | None = None,
    highlight: Highlight = None,
) -> Drawing:
    """Draw a network. Of one with more than 48 nodes, draw the target's neighbourhood and say so.

    Parameters
    ----------
    network : Network
    target : str or (str, str), optional
        The module to mark, as ``"from -> to"``.
    inputs : list of str, optional
        The nodes to mark as predictor inputs.
    highlight : list of str, Finding or dict, optional
        A path of nodes to light up, a finding of `check_inputs`, or edges ``(from, to)`` that are each
        "missing", "unsupported" or "undecided".

    Returns
    -------
    Drawing
    """
    return Drawing(network_svg(network, target, inputs, highlight))


def network_svg(
    network: Network,
    target: Target | None = None,
    inputs: Iterable[str] | None = None,
    highlight: Highlight = None,
) -> str:
    """Return `draw_network`'s picture as self-contained SVG text, with every name escaped."""
    as_network(network)
    edge = None if target is None else network.module(target)
    chosen = known_nodes(() if inputs is None else inputs, network.index.position, "inputs")
    nodes = neighbourhood(network, [*(edge or ()), *highlighted(network, highlight)[0], *chosen])
    scene = compose(network, place(network, nodes), edge, chosen, highlight)
    left, top, width, height = scene.bounds
    room = max(width, _NARROWEST, round(text_width(scene.note)))
    footer, rows = _footer(marks.legend(scene.kinds), scene.note, room)
    total = height + rows * _LINE_HEIGHT
    # The two "ignore" classes keep MathJax from reading dollar signs in names as formulas.
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="dynnet-network tex2jax_ignore mathjax_ignore" '
        f'role="img" aria-label="A network of {len(network.nodes)} nodes and {len(network.edges)} modules" '
        f'width="{room}" height="{total}" viewBox="0 0 {room} {total}" '
        f'style="max-width:100%;height:auto" {marks.FONT}>'
        f'<g transform="translate({(room - width) // 2 - left},{-top})">{"".join(scene.parts)}</g>'
        f'<g transform="translate(0,{height})" font-size="12">{footer}</g></svg>'
    )


def _footer(legend: list[tuple[str, str]], note: str, room: float) -> tuple[str, int]:
    """Return the legend in centred rows of at most `room` pixels, then the note; and the number of rows."""
    rows: list[tuple[str, float]] = []
    for sample, words in legend:
        width = 50 + 0.92 * text_width(words)
        row, used = rows.pop() if rows and rows[-1][1] + width <= room else ("", 0.0)
        entry = sample + marks.text(38 + 12j, words, 'opacity="0.75"', anchor="start")
        rows.append((f'{row}<g transform="translate({used:.0f},0)">{entry}</g>', used + width))
    if note:
        rows.append((marks.text(12j, note, 'opacity="0.75"'), 0.0))
    placed = (
        f'<g transform="translate({(room - used) / 2:.0f},{number * _LINE_HEIGHT})">{row}</g>'
        for number, (row, used) in enumerate(rows)
    )
    return "".join(placed), len(rows)
