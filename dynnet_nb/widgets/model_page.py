"""The workbench's page for the model: how to fit it, then the model with its checks and plots."""

import inspect
from typing import Any

import ipywidgets as w
import traitlets as t

from ..identification import Result, identify
from ..limits import MAX_DELAY, MAX_ORDER
from ..methods import METHODS
from ..models import TransferFunction
from ..models.orders import as_orders
from ..plots import network_svg, plot_result, result_html
from .panel import Section, column, hint, reveal, row, wide
from .plot import Plot
from .status import Status

DEFAULTS = {name: entry.default for name, entry in inspect.signature(identify).parameters.items()}
_NODES_BESIDE = 8
_STABILITY = {None: "preferred", True: "forced", False: "free"}
_KINDS = {
    "Bode": "bode",
    "Impulse": "impulse",
    "Poles": "poles",
    "Orders": "orders",
    "Bandwidth": "bandwidth",
}


class ModelPage(Section):
    """Shows a result, under controls for the traits method, orders, domain and stable of `owner`."""

    def __init__(self, owner: Any) -> None:
        self._owner = owner
        self._shown: tuple[Result, TransferFunction | None] | None = None
        self.method = w.Dropdown(options=list(METHODS), description="Method", layout=wide(160))
        self.domain = w.Dropdown(options=["z", "s"], description="Domain", layout=wide(110))
        self.stable = w.Dropdown(options=list(_STABILITY.values()), description="Stability", layout=wide(165))
        self.automatic = w.Checkbox(description="automatic", indent=False)
        self.orders = [
            w.BoundedIntText(2, min=1, max=MAX_ORDER, description="Orders: nb", layout=wide(130)),
            w.BoundedIntText(2, max=MAX_ORDER, description="na", layout=wide(80)),
            w.BoundedIntText(0, max=MAX_DELAY, description="delay", layout=wide(100)),
        ]
        self.note = hint("")
        self.kind = w.ToggleButtons(options=_KINDS, _dom_classes=["dn-tabs"])
        self.plot, self._summary = Plot(), w.HTML(_dom_classes=["dn-result"])
        self._status = Status()
        self.answer = row(
            column(self._summary, classes=["dn-side", "dn-broad"]),
            column(self.kind, self._status, self.plot, classes=["dn-main"]),
            classes=["dn-split"],
        )
        controls = row(
            self.method, row(*self.orders, self.automatic), self.domain, self.stable, classes=["dn-loose"]
        )
        super().__init__(controls, self.note, self.answer)
        for name in "method", "domain":
            t.link((owner, name), (getattr(self, name), "value"))
        meanings = {word: value for value, word in _STABILITY.items()}
        t.link((owner, "stable"), (self.stable, "value"), (_STABILITY.get, meanings.get))
        for control in self.automatic, *self.orders:
            self._watch(control, "value", self._orders_edited)
        owner.observe(lambda _: self._show_orders(), ["orders", "result"])
        self.kind.observe(lambda _: self._draw(), "value")
        self._show_orders()

    def show(self, result: Result, truth: TransferFunction | None) -> None:
        """Show a result, unless it is on show already."""
        if not self._shown or self._shown[0] is not result:
            self._shown = result, truth
            small = len(result.network.nodes) <= _NODES_BESIDE
            drawing = network_svg(result.network, result.target, result.inputs) if small else ""
            self._summary.value = drawing + result_html(result)
            self._draw()

    def _draw(self) -> None:
        if self._shown:
            (result, truth), kind = self._shown, self.kind.value
            with self._status.guard():
                figure = plot_result(result, kind, truth if kind in ("bode", "impulse", "poles") else None)
                self.plot.show(figure, height=580)
            reveal(self.plot, not self._status.error)

    def _orders_edited(self) -> None:
        self._owner.orders = "auto" if self.automatic.value else tuple(box.value for box in self.orders)

    def _show_orders(self) -> None:
        owner = self._owner
        with self._quietly():
            self.automatic.value = automatic = owner.orders == "auto"
            orders = (owner.result and owner.result.orders) if automatic else as_orders(owner.orders)
            for box, name in zip(self.orders, ("nb", "na", "delay"), strict=True):
                box.value, box.disabled = getattr(orders, name, box.value), automatic
