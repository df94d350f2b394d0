"""Curves between the nodes of a drawing, and free places for labels.

Points are complex, in pixels. A curve is a chain of cubic Bézier pieces: (pieces, 4) control points.
"""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

_STEPS = np.linspace(0, 1, 161)
_GAP = 3.0
_CLEARANCE = 7.0
_BENDS = (0, 18, -18, 36, -36, 55, -55, 80, -80, 110, -110, 150, -150, 210, -210)
# Plain arcs come before lopsided ones and S shapes.
_SHAPES = np.array(sorted(product(_BENDS, repeat=2), key=lambda s: max(map(abs, s)) + abs(s[0] - s[1])))
_DIRECTIONS = np.exp(1j * np.radians([-90, 90, 180, 0, -135, -45, 135, 45, -112, -68, 112, 68, -158, -22]))


class Box(NamedTuple):
    """A rectangle with round ends."""

    centre: complex
    width: float
    height: float


def outside(points: np.ndarray, boxes: Sequence[Box]) -> np.ndarray:
    """Return how far each point lies outside each box, as ``(*points.shape, boxes)``. Inside is negative."""
    centre, width, height = (np.array(values) for values in zip(*boxes, strict=True))
    offset = points[..., None] - centre
    along = np.maximum(abs(offset.real) - np.maximum(width - height, 0) / 2, 0)
    return np.asarray(np.hypot(along, offset.imag) - height / 2)


def trace(controls: np.ndarray, steps: np.ndarray = _STEPS) -> np.ndarray:
    """Return points ``(..., steps)`` along cubic Bézier curves with control points ``(..., 4)``."""
    rest = 1 - steps
    return np.asarray(controls @ np.array([rest**3, 3 * rest**2 * steps, 3 * rest * steps**2, steps**3]))


def route(
    start: Box, end: Box, others: Sequence[Box], beside: Sequence[np.ndarray], bend: int, margin: float
) -> np.ndarray:
    """Return the plainest curve from `start` to `end` that misses the `others`.

    It keeps apart from the curves `beside` it, which join the same two boxes, and bends by `bend` or more.
    Where no arc is free it winds between the others, `margin` pixels from their corners.
    """
    span = end.centre - start.centre or 1.0
    shapes = _SHAPES[abs(_SHAPES).min(axis=1) >= bend]
    best, least = np.zeros(4, complex), np.inf
    for batch in np.split(shapes, [1, 12]):
        inner = start.centre + span * (np.array([1 / 3, 2 / 3]) - 1j * batch / abs(span))
        curves = np.column_stack([np.full(len(batch), start.centre), inner, np.full(len(batch), end.centre)])
        points = trace(curves, np.linspace(0, 1, int(np.clip(abs(span) / 10, 12, 80))))
        fault = np.zeros(len(batch))
        if others:
            fault += np.maximum(_CLEARANCE - outside(points, others), 0).sum(axis=(1, 2))
        for other in beside:
            middle = trace(curves, _STEPS[50:111:15])
            fault += np.maximum(14 - abs(middle[..., None] - trace(other).ravel()).min(axis=2), 0).sum(axis=1)
        if fault.min() < least:
            best, least = curves[np.round(fault, 6).argmin()], fault.min()
        if not least:
            break
    grazes = others and outside(trace(best), others).min() < _CLEARANCE - 1
    if grazes and (corners := _way_round(start, end, others, margin + 8 * len(beside))):
        return _rounded(corners, start, end)
    return _clip(best, start, end)


def _way_round(start: Box, end: Box, others: Sequence[Box], margin: float) -> list[complex]:
    """Return the corners of a shortest line that passes the nearby boxes at `margin`, or [] if none does."""
    distance = outside(np.linspace(start.centre, end.centre, 30), others).min(axis=0)
    centre, width, height = (np.array(values) for values in zip(*others, strict=True))
    half = (width + 1j * height) / 2
    reach = (half + margin * (1 + 1j))[distance < 90]
    corners = centre[distance < 90] + np.array([reach, -reach, reach.conj(), -reach.conj()])
    points = np.r_[start.centre, corners.ravel(), end.centre]
    # A segment misses a rectangle if the x axis, the y axis or its own normal separates them.
    step = (points - points[:, None])[..., None] / 2
    offset, size = points[:, None, None] + step - centre, half + (_CLEARANCE + 2) * (1 + 1j)
    clear = (
        (abs(offset.real) > size.real + abs(step.real))
        | (abs(offset.imag) > size.imag + abs(step.imag))
        | (abs((offset * step.conj()).imag) > size.real * abs(step.imag) + size.imag * abs(step.real))
    )
    length = np.where(clear.all(axis=2), np.round(2 * abs(step[..., 0]), 3) + 25, np.inf)
    remaining = np.r_[np.full(len(points) - 1, np.inf), 0]
    for _ in range(12):
        remaining = np.minimum(remaining, (length + remaining).min(axis=1))
    way = [0] if np.isfinite(remaining[0]) else []
    while way and remaining[way[-1]]:
        way.append(int((length[way[-1]] + remaining).argmin()))
    return list(points[way])


def _rounded(corners: list[complex], start: Box, end: Box) -> np.ndarray:
    """Return a curve along straight stretches between `corners`, from the rim of `start` to that of `end`."""
    corners[0] = _clip(np.linspace(corners[0], corners[1], 4), start, end)[0, 0]
    corners[-1] = _clip(np.linspace(corners[-2], corners[-1], 4), start, end)[0, 3]
    stretches = []
    for first, second in pairwise(corners):
        turn = (second - first) * min(0.45, 40 / (abs(second - first) or 1))
        stretches.append([first + turn, second - turn])
    stretches[0][0], stretches[-1][1] = corners[0], corners[-1]
    pieces = [np.linspace(stretches[0][0], stretches[0][1], 4)]
    for corner, (first, last) in zip(corners[1:-1], stretches[1:], strict=True):
        pieces += [np.array([pieces[-1][3], corner, corner, first]), np.linspace(first, last, 4)]
    return np.array(pieces)


def satellite(
    node: Box, width: float, height: float, boxes: Sequence[Box], ink: np.ndarray
) -> tuple[Box, np.ndarray]:
    """Return a box near `node` that is clear of `boxes` and of the points `ink`, and a line from it."""
    options = []
    for reach, direction in product((26.0, 44.0), _DIRECTIONS):
        level = abs(direction.real)
        shift = (node.width - node.height + (width - height) * level) / 2 * direction.real
        box = Box(node.centre + shift + direction * (reach + (node.height + height) / 2), width, height)
        line = _clip(np.linspace(box.centre, node.centre, 4), box, node)
        stem = Box(complex(line.mean()), 16, 16)
        rim = box.centre + np.linspace(-0.5, 0.5, 7) * max(width - height, 0)
        overlap = np.maximum(height / 2 + 6 - outside(np.append(rim, stem.centre), boxes), 0).sum()
        crossed = np.maximum(6 - outside(ink, [box, stem]), 0).sum()
        options.append((round(20 * overlap + crossed, 6), box, line))
        if not options[-1][0]:
            break
    return min(options, key=lambda option: option[0])[1:]


def _clip(controls: np.ndarray, start: Box, end: Box) -> np.ndarray:
    """Return, as a curve, the part of one Bézier piece that lies between the two boxes."""
    free = _STEPS[(outside(trace(controls), [start, end]) > _GAP).all(axis=1)]
    low, high = (free[0], free[-1]) if len(free) > 1 else (0.4, 0.6)

    def blossom(*steps: float) -> complex:
        points = controls
        for step in steps:
            points = points[:-1] + step * np.diff(points)
        return complex(points[0])

    return np.array([[blossom(*[low] * (3 - k), *[high] * k) for k in range(4)]])
