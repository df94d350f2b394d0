"""`Scene`: the marks of one network at given positions. The static drawing and the widgets both show it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...network import Finding, Network
from ...network.names import Edge, known_nodes
from ..theme import COLORS
from . import marks
from .layout import NODE_HEIGHT, label, node_width, text_width
from .routes import Box, route, satellite, trace

Highlight = Sequence[str] | Finding | Mapping[Edge, str] | None
"""A path, a finding, or what the data say of some edges: "missing", "unsupported" or "undecided"."""

_MARGIN = 14.0
_EXCITATIONS_AT_A_NODE = 4


@dataclass
class Scene:
    """SVG marks, the room that they take, the kinds of mark in use, and a note on what is left out."""

    boxes: dict[str, Box]
    parts: list[str] = field(default_factory=list)
    curves: list[np.ndarray] = field(default_factory=list)
    labels: list[Box] = field(default_factory=list)
    kinds: set[str] = field(default_factory=set)
    note: str = ""

    @property
    def ink(self) -> np.ndarray:
        """Points along all curves."""
        return trace(np.vstack([np.empty((0, 4)), *self.curves]), np.linspace(0, 1, 30)).ravel()

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, width and height in pixels."""
        boxes = [*self.boxes.values(), *self.labels]
        corners = [
            box.centre + side * complex(box.width, box.height) for box in boxes for side in (-0.5, 0.5)
        ]
        points = np.append(self.ink, corners or [0j])
        left, top = round(points.real.min() - _MARGIN), round(points.imag.min() - _MARGIN)
        return left, top, round(points.real.max() + _MARGIN - left), round(points.imag.max() + _MARGIN - top)


def highlighted(network: Network, highlight: Highlight) -> tuple[tuple[str, ...], dict[Edge, str]]:
    """Return the nodes to light up, and each such edge's kind of line. A path may run against an edge."""
    if isinstance(highlight, Mapping):
        return (), dict(highlight)
    if isinstance(highlight, Finding):
        ends = (node for edge in highlight.edges for node in edge)
        return tuple(dict.fromkeys([*highlight.path, *ends])), dict.fromkeys(highlight.edges, "problem")
    nodes = known_nodes(highlight or (), network.index.position, "highlight")
    steps = pairwise(highlight if len(nodes) > 1 and highlight else ())
    return nodes, {(a, b) if b in network.index.successors[a] else (b, a): "problem" for a, b in steps}


def compose(
    network: Network,
    positions: Mapping[str, complex],
    target: Edge | None,
    inputs: Collection[str],
    highlight: Highlight,
) -> Scene:
    """Draw the nodes that have `positions`, and everything between and at them."""
    scene = Scene({node: Box(point, node_width(node), NODE_HEIGHT) for node, point in positions.items()})
    lit_nodes, lit_edges = highlighted(network, highlight)
    kinds = dict.fromkeys(network.known, "known") | lit_edges
    if target and kinds.get(target) != "unsupported":
        kinds[target] = "target"
    _add_links(scene, network, kinds)
    members = {
        "input": inputs,
        "output": target[1:] if target else (),
        "unmeasured": network.index.unmeasured,
        "noise_free": network.noise_free,
        "test_signal": network.index.test_signals,
        "exact": network.exact,
        "held": network.held,
        "problem": lit_nodes,
    }
    for node, box in scene.boxes.items():
        roles = [role for role, nodes in members.items() if node in nodes]
        scene.kinds.update(set(roles) - {"problem"})
        title = ", ".join([node, *(marks.NODES[role] for role in roles if role in marks.NODES)])
        scene.parts.append(marks.group(["node", node], roles, title, marks.node(box, node, set(roles))))
    _add_excitations(scene, network)
    if len(positions) < len(network.nodes):
        _add_counts(scene, network)
    return scene


def _add_links(scene: Scene, network: Network, kinds: Mapping[Edge, str]) -> None:
    boxes, successors = scene.boxes, network.index.successors
    links = [("edge", start, end) for start in boxes for end in successors[start] if end in boxes]
    groups = ([node for node in group if node in boxes] for group in network.correlated_noise)
    links += dict.fromkeys(("correlated", *pair) for group in groups for pair in pairwise(group))
    links += [
        ("absent", start, end)
        for (start, end), kind in kinds.items()
        if kind != "problem" and {start, end} <= boxes.keys() and end not in successors[start]
    ]
    routed: dict[frozenset[str], list[np.ndarray]] = {}
    drawn = []
    for item, start, end in links:
        others = [box for node, box in boxes.items() if node not in (start, end)]
        beside = routed.setdefault(frozenset((start, end)), [])
        bend = 18 if item == "edge" and start in successors[end] else 0
        # Edges that wind round the same node take different lanes.
        lane = sum(len(curve) > 1 for curve in scene.curves) % 4
        beside.append(route(boxes[start], boxes[end], others, beside, bend, margin=13 + 6 * lane))
        kind = item if item == "correlated" else kinds.get((start, end), "edge")
        title = f"correlated noise at {start} and {end}" if item == "correlated" else f"{start} → {end}"
        mark = marks.group([item, start, end], [kind], title, marks.line(beside[-1], kind))
        drawn.append((kind != item, mark))
        scene.curves.append(beside[-1])
        scene.kinds.add(kind)
    scene.parts += [mark for _, mark in sorted(drawn, key=lambda entry: entry[0])]


def _add_excitations(scene: Scene, network: Network) -> None:
    for node, box in scene.boxes.items():
        names = [name for name in network.index.excitations.get(node, []) if name != node]
        for number, name in enumerate(names[:_EXCITATIONS_AT_A_NODE], 1):
            rest = len(names) - number if number == _EXCITATIONS_AT_A_NODE else 0
            caption = label(name) + (f" and {rest} more" if rest else "")
            room = [*scene.boxes.values(), *scene.labels]
            spot, curve = satellite(box, text_width(caption) + 6, 18, room, scene.ink)
            kind = "excitation" if name in network.excitations else "filtered"
            words = marks.text(spot.centre, caption, 'font-weight="600"', COLORS["excitation"])
            title = f"{marks.LINES[kind][3]} {name} at {node}"
            scene.parts.append(
                marks.group(["excitation", name, node], [kind], title, marks.line(curve, kind) + words)
            )
            scene.labels.append(spot)
            scene.curves.append(curve)
            scene.kinds.add(kind)


def _add_counts(scene: Scene, network: Network) -> None:
    index = network.index
    for node, box in scene.boxes.items():
        if hidden := len({*index.predecessors[node], *index.successors[node]} - scene.boxes.keys()):
            corner = box.centre + complex(box.width - 6, box.height + 2) / 2
            scene.parts.append(
                marks.text(corner, f"+{hidden}", 'font-size="11" opacity="0.75"', anchor="start")
            )
            scene.labels.append(Box(corner + 10, 24, 12))
    scene.note = (
        f"A neighbourhood: {len(scene.boxes)} of {len(network.nodes):,} nodes. "
        "+n counts a node's neighbours that are not drawn."
    )
