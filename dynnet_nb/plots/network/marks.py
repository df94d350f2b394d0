"""The SVG for each kind of thing in a drawing. Every role has a shape or stroke as well as a colour."""

import json
from html import escape

import numpy as np

from ..theme import COLORS
from .layout import label
from .routes import Box, trace

FONT = 'font-family="system-ui, Helvetica, Arial, sans-serif" font-size="13"'
INK = "currentColor"

# Colour, width and dashes of a line; then what the legend calls it.
LINES = {
    "edge": (COLORS["measured"], 1.5, "none", ""),
    "target": (COLORS["frf"], 3.6, "none", "target"),
    "known": (INK, 1.5, "none", "known module"),
    "problem": (COLORS["warning"], 2.8, "8 4", "where it fails"),
    "missing": (COLORS["warning"], 2.8, "8 4", "missing from the sketch"),
    "unsupported": (COLORS["model"], 2.4, "2 4", "not supported by the data"),
    "undecided": (COLORS["measured"], 1.5, "6 5", "undecided"),
    "excitation": (COLORS["excitation"], 1.6, "none", "excitation"),
    "filtered": (COLORS["excitation"], 1.6, "4 3", "filtered excitation"),
    "correlated": (COLORS["truth"], 2.4, "0.1 5.5", "correlated noise"),
}
NODES = {
    "input": "predictor input",
    "output": "output",
    "unmeasured": "unmeasured",
    "noise_free": "no process noise",
    "test_signal": "test signal",
    "exact": "exact",
    "held": "held between samples",
}
# A badge's corner of the node, its colour, and its sign as an SVG path.
_BADGES = {
    "input": (1 - 1j, COLORS["model"], "M-3.4,0L-1,2.6L3.4,-2.6"),
    "test_signal": (-1 - 1j, COLORS["excitation"], "M-4.5,0Q-2.2,-6 0,0T4.5,0"),
    "exact": (-1 + 1j, COLORS["truth"], "M-3.5,-1.8H3.5M-3.5,1.8H3.5"),
    "held": (1 + 1j, COLORS["text"], "M-4.5,2.5H0V-2.5H4.5"),
}


def line(controls: np.ndarray, kind: str) -> str:
    """Return a curve in the style `kind` of `LINES`, with an arrowhead where it has a direction."""
    colour, width, dashes, _ = LINES[kind]
    head, controls = "", controls.copy()
    if kind != "correlated":
        tip, size = controls[-1, 3], 6.5 + 1.8 * width
        points = trace(controls).ravel()
        back = points[abs(abs(points - tip) - size).argmin()] - tip
        back *= size / (abs(back) or 1)
        corners = tip + back * np.array([0, 1 + 0.42j, 0.8, 1 - 0.42j])
        head = f'<polygon points="{_points(corners)}" fill="{colour}"/>'
        controls[-1, 3] += 0.7 * back
        if kind == "known":
            block = points[len(points) * 2 // 5] + 5 * np.array([1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j])
            head += f'<polygon points="{_points(block)}" fill="{colour}"/>'
    path = f'd="M{_points(controls[0, :1])}C{_points(controls[:, 1:].ravel())}" fill="none"'
    glow = 'stroke-opacity="0.16"' if kind in ("problem", "missing", "unsupported") else 'stroke-opacity="0"'
    ends = ' stroke-linecap="round"' if kind == "correlated" else ""
    return (
        f'<path class="dn-halo" {path} stroke="{colour}" stroke-width="12" {glow}/>'
        f'<path {path} stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}"{ends}/>{head}'
    )


def node(box: Box, name: str, roles: set[str]) -> str:
    """Return a node with `roles` out of `NODES` and ``"problem"``."""
    colour = COLORS["frf" if "output" in roles else "model" if "input" in roles else "measured"]
    marked, hidden = bool(roles & {"input", "output"}), "unmeasured" in roles
    corner = 5.0 if "noise_free" in roles else box.height / 2

    def outline(grow: float, style: str) -> str:
        left, top = box.centre.real - box.width / 2 - grow, box.centre.imag - box.height / 2 - grow
        size = f'width="{box.width + 2 * grow:.1f}" height="{box.height + 2 * grow:.1f}"'
        return f'<rect x="{left:.1f}" y="{top:.1f}" {size} rx="{corner + grow:.1f}" {style}/>'

    glow = f'stroke="{COLORS["warning"]}" stroke-width="6" stroke-opacity="{0.25 * ("problem" in roles)}"'
    fill = f'fill="{colour}" fill-opacity="{0 if hidden else 0.2 if marked else 0.1}"'
    stroke = f'stroke="{colour}" stroke-width="{2 if marked else 1.4}"'
    parts = [
        outline(3, f'class="dn-halo" fill="none" {glow}'),
        outline(0, f'class="dn-body" {fill} {stroke} stroke-dasharray="{"4 3" if hidden else "none"}"'),
        outline(-3.5, f'fill="none" stroke="{colour}"') if "output" in roles else "",
        text(box.centre, label(name), 'font-style="italic" opacity="0.7"' if hidden else 'font-weight="500"'),
    ]
    for role, (side, tone, sign) in _BADGES.items():
        if role in roles:
            badge = box.centre + complex(side.real * (box.width - 10), side.imag * (box.height - 8)) / 2
            parts.append(
                f'<g transform="translate({_points([badge])})"><circle r="7" fill="{tone}"/>'
                f'<path d="{sign}" fill="none" stroke="#fff" stroke-width="1.8"/></g>'
            )
    return "".join(parts)


def text(point: complex, content: str, style: str = "", colour: str = INK, anchor: str = "middle") -> str:
    """Return `content`, escaped, centred on `point` or starting there."""
    place = f'x="{point.real:.1f}" y="{point.imag + 4.5:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}" {style}>{escape(content)}</text>' if content else ""


def group(item: list[str], classes: list[str], title: str, content: str) -> str:
    """Wrap `content` with its tooltip, and with the `item` (a kind and its names) that the widgets read."""
    printable = "".join(letter if letter.isprintable() else " " for letter in title)
    names = " ".join(f"dn-{name}" for name in dict.fromkeys([item[0], *classes]))
    data = escape(json.dumps(item))
    return f'<g class="{names}" data-item="{data}"><title>{escape(printable)}</title>{content}</g>'


def legend(kinds: set[str]) -> list[tuple[str, str]]:
    """Return a sample, 34 by 24 pixels, and a description for each of `kinds` that needs explaining."""
    stroke = np.linspace(2 + 12j, 32 + 12j, 4)[None]
    lines = [(line(stroke, kind), style[3]) for kind, style in LINES.items() if kind in kinds and style[3]]
    nodes = [(node(Box(17 + 12j, 28, 17), "", {kind}), NODES[kind]) for kind in NODES if kind in kinds]
    return [*lines[:1], *nodes, *lines[1:]] if "target" in kinds else [*nodes, *lines]


def _points(points: np.ndarray | list[complex]) -> str:
    return " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in points)
