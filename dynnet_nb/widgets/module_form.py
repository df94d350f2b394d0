"""`ModuleForm`: where the user of the editor types a module that is known."""

import re
from collections.abc import Callable
from html import escape

import ipywidgets as w

from ..errors import DynnetError
from ..network import Network
from ..network.modules import Module
from ..network.names import Edge
from .controls import button, reveal, row, text_box, wide
from .status import Status

_DOMAINS = {"rising powers of q⁻¹": "z", "falling powers of s": "s"}


class ModuleForm(w.HBox):
    """Shows when it is asked to, and calls ``act("know", start, end, module)``."""

    def __init__(self, act: Callable[..., None], status: Status) -> None:
        self._act, self._status, self._title = act, status, w.HTML()
        self.numerator = text_box("Numerator", "such as -2 1.9", 210)
        self.denominator = text_box("Denominator", "such as 1 -1", 220)
        self.domain = w.Dropdown(options=_DOMAINS, description="in", layout=wide(190))
        self.dead_time = w.FloatText(description="Dead time (s)", layout=wide(160))
        self._forget = button("Unknown again", lambda: self._state(None))
        buttons = row(button("Set", self._set, "", "dn-primary"), self._forget, button("Close", self._close))
        boxes = [self._title, self.numerator, self.denominator, self.domain, self.dead_time, buttons]
        super().__init__(boxes, _dom_classes=["dn-row", "dn-loose"])
        self.domain.observe(lambda _: reveal(self.dead_time, self.domain.value == "s"), "value")
        reveal(self.dead_time, False)
        self._close()

    def ask(self, network: Network, edge: Edge) -> None:
        """Show the form for `edge`, with its module if that is known."""
        self._edge, self._module = edge, network.known.get(edge, Module((), (1.0,)))
        self._title.value = f"<b>{escape(' → '.join(edge))}</b>"
        self.numerator.value = " ".join(map(repr, self._module.numerator))
        self.denominator.value = " ".join(map(repr, self._module.denominator))
        self.domain.value, self.dead_time.value = self._module.domain, self._module.dead_time
        reveal(self._forget, edge in network.known)
        reveal(self, True)

    def _set(self) -> None:
        with self._status.guard():
            domain = self.domain.value
            dead_time = self.dead_time.value if domain == "s" else 0.0
            polynomials = _numbers(self.numerator), _numbers(self.denominator)
            self._state(Module(*polynomials, domain, self._module.sample_time, dead_time))

    def _state(self, module: Module | None) -> None:
        self._act("know", *self._edge, module)
        reveal(self, self._status.error)

    def _close(self) -> None:
        reveal(self, False)


def _numbers(box: w.Text) -> tuple[float, ...]:
    """Read coefficients. A comma between two digits could be a decimal mark, so it is refused."""
    try:
        return tuple(map(float, re.split(r"[,;]?\s+|;", box.value.replace("−", "-").strip("[]() "))))
    except ValueError:
        raise DynnetError(
            f"The {box.description.lower()} {box.value!r} is not a list of numbers. "
            "Put a space between the coefficients and a point before decimals, as in -2 1.9."
        ) from None
