"""`ModelSettings`: the controls for the options of `identify`."""

from html import escape
from typing import Any

import ipywidgets as w

from ...identification import Result
from ...limits import MAX_DELAY, MAX_ORDER
from ...models import Orders
from ...models.process import Process
from ...options import OPTIONS, as_controls, taken_by
from ..controls import hint, reveal, row, wide
from ..panel import Section
from .option_controls import OptionControls
from .request import Request

SETTINGS = [name for name in taken_by("identify", OPTIONS) if name != "inputs"]
"""The options that are traits of the workbench. Its selector holds the inputs."""

_BY_HAND = "by hand"
_PROCESSES = ("P1", "P1D", "P2", "P2D", "P2U", "P2DU", "P1DZ", "P2DZ", "P2DZU", "P3D", "P0I", "P0DI", "P1DI")
_LIMITS = {"nb": (1, MAX_ORDER), "na": (0, MAX_ORDER), "delay": (0, MAX_DELAY), "integrators": (0, MAX_ORDER)}


class ModelSettings(Section):
    """Edits the traits `SETTINGS` of `owner`. The model and the method are in view, the others on request."""

    def __init__(self, owner: Any) -> None:
        self._owner = owner
        self.model = w.Dropdown(description=OPTIONS["orders"].label, layout=wide(250))
        self.orders = [
            w.BoundedIntText(max=most, min=least, description=name) for name, (least, most) in _LIMITS.items()
        ]
        self._boxes = row(*self.orders, classes=["dn-options", "dn-orders"])
        self.main = OptionControls(["method"], self._edited)
        self.others = OptionControls([n for n in SETTINGS if n not in ("orders", "method")], self._edited)
        self.more = w.ToggleButton(description="More settings")
        self.note = hint("")
        super().__init__(
            row(self.model, self.main, self.more, self.note, classes=["dn-loose"]), self._boxes, self.others
        )
        for control in self.model, *self.orders:
            self._watch(control, "value", self._orders_edited)
        self._watch(self.more, "value", lambda: reveal(self.others, self.more.value))
        reveal(self.others, False)

    def show(self, request: Request, result: Result | None) -> None:
        """Show the owner's settings. Orders by hand start from those of the last `result`."""
        orders = self._owner.orders
        by_hand = isinstance(orders, Orders)
        names = dict.fromkeys([*_PROCESSES, *([] if by_hand or orders == "auto" else [orders])])
        menu = (
            ("automatic", "auto"),
            *((_plain(name), name) for name in names),
            ("orders by hand", _BY_HAND),
        )
        with self._quietly():
            if self.model.options != menu:
                self.model.options = menu
            self.model.value = _BY_HAND if by_hand else orders
            start = orders if by_hand else result.orders if result and not result.process else Orders(2, 2, 1)
            for box, name in zip(self.orders, _LIMITS, strict=True):
                box.value = getattr(start, name)
        reveal(self._boxes, by_hand)
        self._show_traits()
        hidden = {name: value for name, value in request.options.items() if name in self.others.controls}
        unused = {name: ... for name in request.settings if name not in request.options}
        notes = [f"With {as_controls(hidden)}." if hidden else ""]
        notes += [f"This method does not use your {as_controls(unused)}." if unused else ""]
        self.note.value = escape(" ".join(notes).strip())

    def _show_traits(self) -> None:
        for group in self.main, self.others:
            group.show({name: getattr(self._owner, name) for name in group.controls})

    def _edited(self, name: str) -> None:
        with self._owner.status.guard():
            setattr(self._owner, name, (self.main if name in self.main.controls else self.others).value(name))
        # What was not understood must not stand there as if it were in force.
        self._show_traits()

    def _orders_edited(self) -> None:
        with self._owner.status.guard():
            by_hand = self.model.value == _BY_HAND
            self._owner.orders = tuple(box.value for box in self.orders) if by_hand else self.model.value


def _plain(name: str) -> str:
    """Return a process model's name with its parts in words."""
    process = Process.parse(name)
    lags = process.poles - 2 * process.underdamped
    parts = {
        "integrator": process.integrator,
        "resonance": process.underdamped,
        f"{lags} lag{'s' * (lags > 1)}": lags,
        "zero": process.zero,
        "dead time": process.dead_time,
    }
    return f"{name}: {', '.join(part for part in parts if parts[part]) or 'gain'}"
