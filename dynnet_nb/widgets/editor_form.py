"""The editor's form: each edit of the drawing surface, from plain controls that take the keyboard."""

from collections.abc import Callable, Sequence
from functools import partial

import ipywidgets as w

from ..network import Network
from .controls import button, row, wide
from .panel import Section
from .sketch import NODE_MARKS, marked


class EditorForm(Section):
    """Calls ``act(action, *arguments)`` with a method of `Sketch`, and ``select(node)`` for a node."""

    def __init__(self, act: Callable[..., None], select: Callable[[str], None]) -> None:
        self._act = act
        self._network = Network([])
        self.name = w.Combobox(
            description="Name",
            placeholder="for a new or renamed signal",
            continuous_update=False,
            layout=wide(300),
        )
        self.node = w.Dropdown(description="Node", layout=wide(220))
        self.start = w.Dropdown(description="From", layout=wide(220))
        self.end = w.Dropdown(description="to", layout=wide(160))
        self.excitation = w.Dropdown(description="Excitation", layout=wide(220))
        self.marks = {
            key: w.Checkbox(description=caption.lower(), tooltip=meaning, indent=False)
            for key, (caption, meaning) in NODE_MARKS.items()
        }
        self.filtered = w.Checkbox(description="enters through unknown dynamics", indent=False)
        pair = self.start, self.end
        rows = [
            row(self.name, self._button("Add node", "add_node", self.name)),
            row(
                self.node,
                self._button("Rename node", "rename", self.node, self.name),
                self._button("Add excitation", "excite", self.node, self.name),
                self._button("Delete node", "delete", "node", self.node),
                *self.marks.values(),
            ),
            row(
                *pair,
                self._button("Add edge", "add_edge", *pair),
                self._button("Make target", "aim", *pair),
                self._button("Delete edge", "delete", "edge", *pair),
                self._button("Known module…", "ask_module", *pair),
                self._button("Correlate noise", "correlate", *pair),
                self._button("Uncorrelate", "delete", "correlated", *pair),
            ),
            row(
                self.excitation,
                self._button("Rename excitation", "rename", self.excitation, self.name),
                self._button("Delete excitation", "delete", "excitation", self.excitation),
                self.filtered,
            ),
        ]
        super().__init__(*rows)
        self.add_class("dn-form")
        self._watch(self.node, "value", lambda: select(self.node.value))
        for menu in self.node, self.excitation:
            self._watch(menu, "value", self._tick)
        for key, box in self.marks.items():
            self._watch(box, "value", partial(self._call, "toggle", key, self.node))
        self._watch(self.filtered, "value", lambda: self._call("toggle_filter", self.excitation))

    def show(self, network: Network, columns: Sequence[str]) -> None:
        """Offer the names of `network`, and `columns` as new names."""
        self._network = network
        with self._quietly():
            excitations = tuple(sorted({*network.signals} - {*network.nodes}))
            for menu in self.node, self.start, self.end, self.excitation:
                options = excitations if menu is self.excitation else network.nodes
                if menu.options != options:
                    chosen, menu.options = menu.value, options
                    spare = options[:1] if menu is self.start else options[-1:]
                    menu.value = chosen if chosen in options else next(iter(spare), None)
            self.name.options = list(columns)
        self._tick()

    def point_at(self, item: Sequence[str]) -> None:
        """Choose in the menus what is selected in the drawing."""
        menus = {"node": [self.node], "excitation": [self.excitation]}.get(item[0] if item else "")
        with self._quietly():
            for menu, name in zip(menus or [self.start, self.end], item[1:], strict=False):
                if name in menu.options:
                    menu.value = name
        self._tick()

    def _tick(self) -> None:
        with self._quietly():
            for key, box in self.marks.items():
                box.value = self.node.value in marked(self._network, key)
            self.filtered.value = self.excitation.value in self._network.filtered_excitations

    def _button(self, text: str, action: str, *arguments: str | w.Widget) -> w.Button:
        return button(text, lambda: self._call(action, *arguments))

    def _call(self, action: str, *arguments: str | w.Widget) -> None:
        values = [entry if isinstance(entry, str) else entry.value for entry in arguments]
        if None not in values:
            before = self._network
            self._act(
                action, *(v.strip() if a is self.name else v for a, v in zip(arguments, values, strict=True))
            )
            if self.name in arguments and self._network is not before:
                self.name.value = ""
        self._tick()
