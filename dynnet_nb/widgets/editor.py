"""`NetworkEditor`: draw a network with the mouse or the keyboard."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import ipywidgets as w
import traitlets as t

from ..files import decode, detect_encoding, naming, read_bytes
from ..limits import MAX_DOCUMENT_BYTES
from ..network import Network, parse_network, read_network
from ..network.choice import as_network
from ..network.names import Edge, Target
from ..plots.network.drawing import network_svg
from ..simulation import examples
from .canvas import Canvas
from .controls import button, row, wide
from .editor_form import EditorForm
from .module_form import ModuleForm
from .panel import Panel
from .saver import Saver
from .sketch import Sketch
from .transfer import Upload

PRESETS: dict[str, Callable[[], tuple[Network, Edge | None]]] = {
    "Empty": lambda: (Network([]), None),
    "The paper's example": lambda: (examples.paper_network(), ("w1", "w3")),
    "One input, one output": lambda: (Network(["u -> y"]), ("u", "y")),
    "A feedback loop": lambda: (Network(["u -> y", "y -> u"], {"r": "u"}), ("u", "y")),
    "Two heaters": lambda: (examples.two_heaters_network(), ("udat_1", "ydat_1")),
    "Two-mass drive": lambda: (examples.two_mass_network(), ("theta_mx", "theta_my")),
    "Inverted pendulum": lambda: (examples.pendulum_network(), ("theta", "alpha")),
    "30 random nodes": lambda: (examples.random_system(30, seed=0).network, None),
}
_UNDO_STEPS = 200


class NetworkEditor(Panel):
    """A drawing surface for a network, with undo, presets, TOML files and a form for the keyboard.

    Parameters
    ----------
    network : Network, optional
        By default the paper's example, with its target.
    target : str or (str, str), optional
        The module of interest, as ``"from -> to"``.

    Attributes
    ----------
    network : Network
    target : (str, str) or None
    columns : list of str
        Names from a data file, which the editor offers as nodes and excitations.

    All three are traits: read them, set them or observe them.
    """

    network = t.Any()
    target = t.Any()
    columns: t.List[str] = t.List(t.Unicode())

    def __init__(self, network: Network | None = None, target: Target | None = None) -> None:
        super().__init__()
        if network is None:
            network, target = examples.paper_network(), target or "w1 -> w3"
        self.network, self.target = network, target
        self._sketch = Sketch(network, None if target is None else network.module(target), {}).tidy()
        self._past: list[Sketch] = []
        self._future: list[Sketch] = []
        self._evidence: Mapping[Edge, str] = {}
        self.canvas = Canvas(self._act, editable=True)
        self.module_form = ModuleForm(self._act, self.status)
        self.form = EditorForm(self._act, self._select)
        self._undo = button("↶ Undo", self.undo, "Undo (Ctrl+Z)")
        self._redo = button("↷ Redo", self.redo, "Redo (Ctrl+Shift+Z)")
        tidy = button("Tidy", lambda: self._act("tidy", self.canvas.selection[-1:]), "Lay out automatically")
        self.presets = w.Dropdown(options=["Start from…", *PRESETS], layout=wide(160))
        self.saver = Saver("Save", "network.toml", lambda path: self.network.save(path), self.status)
        self.upload = Upload(self._uploaded, self.status, accept=".toml,.txt", hint="A network file")
        files = row(self.saver, button("Open", self._open, "Read the file of this name"), self.upload)
        self.tools = row(self.presets, self._undo, self._redo, tidy)
        form = w.Accordion([self.form], titles=["Edit with a form"])
        self._fill(self.tools, self.module_form, self.status, self.canvas, files, form)
        self._watch(self, ["network", "target"], self._assigned)
        self._watch(self, "columns", self._offer_names)
        self._watch(self.presets, "value", self._preset)
        self._watch(self.canvas, "selection", lambda: self.form.point_at(self.canvas.selection))
        self._show(self._sketch, fit=True)

    @t.validate("network")
    def _valid_network(self, proposal: Any) -> Network:
        return as_network(proposal.value)

    @t.validate("target")
    def _valid_target(self, proposal: Any) -> Edge | None:
        return None if proposal.value is None else self.network.module(proposal.value)

    @property
    def positions(self) -> dict[str, complex]:
        """The centre of each node that is drawn, as x + iy in pixels."""
        return dict(self._sketch.positions)

    def load(
        self, network: Network, target: Target | None = None, positions: dict[str, complex] | None = None
    ) -> None:
        """Show another network, at `positions` or else laid out anew, as one step that can be undone."""
        edge = None if target is None else as_network(network).module(target)
        sketch = Sketch(as_network(network), edge, positions or {})
        self._commit(sketch if positions else sketch.tidy(), fit=True)

    def light(self, evidence: Mapping[Edge, str]) -> None:
        """Mark edges as "missing", "unsupported" or "undecided", until the network changes."""
        self._evidence = evidence
        self._show(self._sketch)

    def undo(self) -> None:
        """Take back the last edit."""
        self._travel(self._past, self._future)

    def redo(self) -> None:
        """Repeat the edit that was last taken back."""
        self._travel(self._future, self._past)

    def _travel(self, source: list[Sketch], destination: list[Sketch]) -> None:
        if source:
            destination.append(self._sketch)
            sketch = source.pop()
            self.status.say()
            self._show(sketch, fit=len(sketch.positions.items() - self._sketch.positions.items()) > 1)

    def _act(self, action: str, *arguments: Any) -> None:
        """Carry out a gesture or a button of the form: undo, redo, ask_module or a method of `Sketch`."""
        with self.status.guard():
            if action in ("undo", "redo"):
                getattr(self, action)()
                return
            if action == "ask_module":
                self.module_form.ask(self.network, self.network.module(arguments))
                return
            sketch = getattr(self._sketch, action)(*arguments)
            if action in ("delete", "know") and sketch.target is None:
                # Selecting the edge made it the target, so go back to the one before.
                unknown = {*sketch.network.edges} - {*sketch.network.known}
                earlier = (old.target for old in self._past[-1:] if old.target in unknown)
                sketch = replace(sketch, target=next(earlier, None))
            self._commit(sketch, fit=action == "tidy" or (action == "add_node" and len(arguments) < 2))
            if action in ("add_node", "branch"):
                self.canvas.selection = ["node", sketch.network.nodes[-1]]
        if self.status.error:
            self._offer_names()

    def _select(self, node: str) -> None:
        if node not in self._sketch.positions:
            self._show(self._sketch.tidy([node]), fit=True)
        self.canvas.selection = ["node", node]

    def _commit(self, sketch: Sketch, fit: bool = False) -> None:
        if sketch != self._sketch:
            self._past, self._future = [*self._past[1 - _UNDO_STEPS :], self._sketch], []
        self._show(sketch, fit)

    def _show(self, sketch: Sketch, fit: bool = False) -> None:
        if sketch.network != self._sketch.network:
            self._evidence = {}
        self._sketch = sketch
        self.canvas.draw(sketch.network, sketch.positions, sketch.target, highlight=self._evidence, fit=fit)
        self._offer_names()
        self._undo.disabled, self._redo.disabled = not self._past, not self._future
        # Observers hear of the network and its target together, so they never see a pair that does not fit.
        with self.hold_trait_notifications():
            self.network, self.target = sketch.network, sketch.target

    def _offer_names(self) -> None:
        network = self._sketch.network
        taken = {*network.nodes, *network.signals}
        self.canvas.columns = [name for name in self.columns if name not in taken]
        if not taken.issuperset(self.canvas.selection[1:]):
            self.canvas.selection = []
        self.form.show(network, self.canvas.columns)

    def _assigned(self) -> None:
        target = self.target if self.target in self.network.edges else None
        old = self._sketch
        if (self.network, self.target) == (old.network, old.target):
            return
        if {*self.network.nodes} == {*old.network.nodes} and old.positions.keys() >= {*(target or ())}:
            self._commit(Sketch(self.network, target, old.positions))
        else:
            self.load(self.network, target)

    def _preset(self) -> None:
        with self.status.guard():
            self.load(*PRESETS[self.presets.value]())
        with self._quietly():
            self.presets.index = 0

    def _open(self) -> None:
        with self.status.guard():
            self._opened(read_network(self.saver.name.value.strip()), self.saver.name.value)

    def _uploaded(self, files: list[tuple[str, Path]]) -> None:
        name, content = files[0][0], read_bytes(files[0][1], MAX_DOCUMENT_BYTES)
        with self.status.guard(), naming(name):
            self._opened(parse_network(decode(content, detect_encoding(content))), name)

    def _opened(self, network: Network, name: str) -> None:
        self.load(network, self.target if self.target in network.edges else None)
        self.status.say(
            "good", f"Opened {name}." + ("" if self.target else " Click an edge to make it the target.")
        )

    def _static_html(self) -> str:
        return network_svg(self.network, self.target)
