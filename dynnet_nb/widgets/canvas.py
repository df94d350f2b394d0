"""The drawing surface. Python draws the scene; the page pans, zooms and reports what the user does."""

from collections.abc import Callable, Collection, Mapping

import anywidget
import traitlets as t

from ..network import Network
from ..network.names import Edge
from ..plots.network.marks import legend
from ..plots.network.scene import Highlight, compose
from .controls import static
from .sketch import NODE_MARKS


class Canvas(anywidget.AnyWidget):
    """Shows a network, and calls ``act(action, *arguments)`` for each gesture.

    An item is a kind and its names: ``["node", name]``, ``["edge", from, to]``, ``["correlated", a, b]``,
    ``["excitation", name, node]``, or ``["absent", from, to]`` for an edge that only the data call for.
    `selection` is one of these, or empty.
    """

    # anywidget loads one module, so the parts are joined here.
    _esm = "\n".join(static(f"canvas{part}.js") for part in ("_view", "_editing", ""))
    _css = static("canvas.css")

    editable = t.Bool(False).tag(sync=True)
    marks = t.Dict(NODE_MARKS).tag(sync=True)
    scene = t.Dict().tag(sync=True)
    selection: t.List[str] = t.List(t.Unicode()).tag(sync=True)
    columns: t.List[str] = t.List(t.Unicode()).tag(sync=True)

    def __init__(self, act: Callable[..., object], editable: bool = False) -> None:
        super().__init__(editable=editable)
        self.on_msg(lambda _, gesture, __: act(*gesture["call"]))

    def draw(
        self,
        network: Network,
        positions: Mapping[str, complex],
        target: Edge | None,
        inputs: Collection[str] = (),
        highlight: Highlight = None,
        fit: bool = False,
    ) -> None:
        """Show the nodes that have `positions`. With `fit` the view is centred on them again."""
        scene = compose(network, positions, target, inputs, highlight)
        self.scene = {
            "markup": "".join(scene.parts),
            "bounds": scene.bounds,
            "legend": legend(scene.kinds),
            "note": scene.note,
            "fits": self.scene.get("fits", 0) + fit,
        }
