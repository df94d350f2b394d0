"""Graph searches that stop as soon as they have their answer, and so stay near the target.

A flow algorithm of networkx would first copy the whole graph.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

Neighbours = Mapping[str, Sequence[str]]
Tree = dict[str, str | None]
"""Nodes in order of distance, each with the node from which the search came to it."""

_Place = tuple[str, bool]  # a node, and whether the search has passed through it or only arrived


def spread(
    neighbours: Neighbours, starts: Iterable[str], enter: Callable[[str], bool] = lambda _: True
) -> Iterator[tuple[str, str | None]]:
    """Yield the entries of the `Tree` of `starts` and of what they reach through nodes that allow `enter`."""
    seen = dict.fromkeys(starts)
    queue = deque(seen)
    yield from list(seen.items())
    while queue:
        node = queue.popleft()
        for other in neighbours[node]:
            if other not in seen and enter(other):
                seen[other] = None
                queue.append(other)
                yield other, node


def trace(tree: Tree, node: str) -> tuple[str, ...]:
    """Return the path from `node` back to the start of the search."""
    path = [node]
    while (following := tree[path[-1]]) is not None:
        path.append(following)
    return tuple(path)


@dataclass(frozen=True)
class Linking:
    """A largest set of vertex-disjoint paths from driven nodes to inputs."""

    origins: tuple[str, ...]
    """The driven nodes where the paths start."""
    reached: tuple[str, ...]
    """The inputs where they end."""
    rivals: Mapping[str, tuple[str, ...]]
    """Each input without a path, and the reached inputs that take the paths which it could use."""


def link(predecessors: Neighbours, inputs: Iterable[str], driven: Callable[[str], bool]) -> Linking:
    """Give each of `inputs` in turn a path of its own from the nearest `driven` node, where there is one.

    This is Ford and Fulkerson's method with a capacity of one on each node, searching upstream.
    """
    downstream: Tree = {}  # each node on a path, and the next one towards that path's input
    reached: list[str] = []
    origins, rivals = [], {}
    for node in inputs:
        came_from, end = _augment(predecessors, node, driven, downstream)
        if end is None:
            rivals[node] = tuple(other for other in reached if (other, False) in came_from)
            continue
        route = [end]
        while (earlier := came_from[route[-1]]) is not None:
            route.append(earlier)
        for (here, passed), (before, _) in pairwise(route):
            if not passed and here == before:
                del downstream[here]
            elif not passed:
                downstream[here] = before
        downstream[node] = None
        origins.append(end[0])
        reached.append(node)
    return Linking(tuple(origins), tuple(reached), rivals)


def _augment(
    predecessors: Neighbours, start: str, driven: Callable[[str], bool], downstream: Tree
) -> tuple[dict[_Place, _Place | None], _Place | None]:
    """Search for one more path, which may take over a part of an earlier one and send that elsewhere."""
    came_from: dict[_Place, _Place | None] = {(start, False): None}
    queue = deque(came_from)
    while queue:
        node, passed = place = queue.popleft()
        if passed and driven(node):
            return came_from, place
        if passed:
            steps = [(other, False) for other in predecessors[node]]
            steps += [(node, False)] if node in downstream else []
        else:
            onward = downstream.get(node, node)
            steps = [] if onward is None else [(onward, True)]
        for step in steps:
            if step not in came_from:
                came_from[step] = place
                queue.append(step)
    return came_from, None
