"""`Workbench`: from a data file to a checked model, and the code that repeats it."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import traitlets as t

from ..data import Data
from ..files import FilePath
from ..identification import identify
from ..methods import METHODS
from ..models.orders import as_orders
from ..network import Network
from ..network.names import Target, listing
from ..plots import network_svg, result_html
from .column_map import ColumnMap
from .data_page import DataPage
from .editor import NetworkEditor
from .examples import EXAMPLES, PAPER, Example
from .frf_page import FrfPage
from .input_selector import InputSelector
from .model_page import DEFAULTS, ModelPage
from .panel import Panel, button, column, mark_outdated, reveal, row
from .request import Request
from .save_page import SavePage
from .source import as_origin
from .steps import STEPS, captions

_OPTIONAL = ("bandwidth", "degree", "band", "domain", "stable")
_SETTINGS = ("method", "orders", *_OPTIONAL)


class Workbench(Panel):
    """Data, network, inputs, FRF, model and checks in one flow.

    Parameters
    ----------
    data : Data, path or list of paths, optional
        By default a simulation of the paper's example.
    network : Network, optional
        By default the example's, or with your own data an empty one to draw in.
    target : str or (str, str), optional
        The module, as ``"from -> to"``. Given all three, the workbench identifies it at once.

    Attributes
    ----------
    result : Result or None
        From the last `identify` that succeeded.
    up_to_date : bool
        Whether `result` belongs to the present state.
    method, orders, bandwidth, degree, band, domain, stable
        Traits for these arguments of `dynnet_nb.identify`.
    step : {"Data", "Network", "Inputs", "FRF", "Model", "Save"}
        The page on show.
    editor : NetworkEditor
    selector : InputSelector
        They hold the network with its target, and the inputs.
    """

    result = t.Any(read_only=True)
    up_to_date = t.Bool(False, read_only=True)
    step = t.Enum(STEPS, "Data")
    method = t.Enum(list(METHODS), DEFAULTS["method"])
    orders = t.Any("auto")
    bandwidth = t.Any("auto")
    degree = t.Any(DEFAULTS["degree"])
    band = t.Tuple(default_value=None, allow_none=True)
    domain = t.Enum(["z", "s"], "z")
    stable = t.Bool(None, allow_none=True)

    def __init__(
        self,
        data: Data | FilePath | Iterable[FilePath] | None = None,
        network: Network | None = None,
        target: Target | None = None,
    ) -> None:
        super().__init__()
        if data is None and network is None:
            network, self.orders = PAPER.network(), PAPER.settings["orders"] if target is None else "auto"
            target = target or PAPER.target
        self.data_page = DataPage(as_origin(data), self._data_changed)
        self.editor = NetworkEditor(Network([]) if network is None else network, target)
        self.selector = InputSelector(self.editor.network, self.editor.target)
        self.columns = ColumnMap(self._refresh)
        self.frf_page, self.model_page, self.save_page = FrfPage(self), ModelPage(self), SavePage(self)
        self._identified: Request | None = None
        self._build()
        self.columns.show(self.editor.network.signals, self.data_page.data.names)
        if target is not None:
            self._fit()
        self._turn_to("Data" if data is None else "Model" if self.result else "Network")

    def _build(self) -> None:
        first = self.data_page, column(self.editor, self.columns), self.selector
        self._pages = dict(zip(STEPS, [*first, self.frf_page, self.model_page, self.save_page], strict=True))
        self._tabs = {
            name: button(name, partial(setattr, self, "step", name), "", "dn-step") for name in STEPS
        }
        go = button("Identify", self.identify, "Fit the model with these settings", "dn-primary", "dn-go")
        self._fill(row(*self._tabs.values(), go, classes=["dn-steps"]), self.status, *self._pages.values())
        self._watch(self, [*_SETTINGS, "step"], self._refresh)
        self._watch(self.editor, ["network", "target"], self._refresh)
        self._watch(self.selector, ["network", "target", "inputs"], self._selector_changed)

    @t.validate("orders")
    def _valid_orders(self, proposal: Any) -> Any:
        return "auto" if proposal.value == "auto" else as_orders(proposal.value)

    @property
    def request(self) -> Request:
        """The present state. Its options leave out defaults, and settings that the method does not use."""
        options = {"inputs": list(self.selector.inputs), "method": self.method, "orders": self.orders}
        options |= {
            name: getattr(self, name) for name in self._adjusted() if name in METHODS[self.method].OPTIONS
        }
        page, editor = self.data_page, self.editor
        return Request(page.source, page.data, self.columns.rename, editor.network, editor.target, options)

    @property
    def data(self) -> Data:
        """The signals as they are used: read, cropped, and named after the nodes."""
        return self.request.data

    @property
    def code(self) -> str:
        """A Python program that reproduces the present state in a fresh process, as ``result``.

        Data that came from the notebook and not from a file are copied to the folder ``dynnet_data`` for it.
        """
        return self.request.code()

    def identify(self) -> None:
        """Fit the model with the present settings and show it, or show why that fails."""
        self._fit()
        self._turn_to(self.step if self.status.error else "Model")

    def _fit(self) -> None:
        with self.status.guard("Identifying…"):
            request = self.request
            result = identify(*request.problem, **request.options)
            self._identified = request
            self.set_trait("result", result)
        if self.columns.missing and self.status.error.startswith("There is no column"):
            # The library's guess at a misspelling would offer a column that another signal has.
            remedy = "Choose the column of each signal at the foot of the Network page."
            self.status.say("bad", f"There is no column for {listing(self.columns.missing)}. {remedy}")

    def _turn_to(self, step: str) -> None:
        """Open a page, with the last error still on show, unless the page says the same."""
        error = self.status.error
        with self._quietly():
            self.step = step
        self._refresh()
        lpm = self.frf_page.lpm
        if error and not (step == "FRF" and lpm and lpm.status.error == error):
            self.status.say("bad", error)

    def _adjusted(self) -> list[str]:
        return [name for name in _OPTIONAL if getattr(self, name) != DEFAULTS[name]]

    def _data_changed(self, new: bool) -> None:
        """An example brings its own network and settings, and these make way for unrelated data."""
        origin, network = self.data_page.source.origin, self.editor.network
        related = any(name in self.data_page.data for name in network.signals)
        if new and isinstance(origin, Example):
            self._start_from(origin.network(), origin.target, origin.settings)
        elif new and not related and any(network == example.network() for example in EXAMPLES):
            self._start_from(Network([]), None, {})
            self._identified = None
            self.set_trait("result", None)
        self._refresh()

    def _start_from(self, network: Network, target: Target | None, settings: dict[str, Any]) -> None:
        with self._quietly():
            self.editor.load(network, target)
            for name in _SETTINGS:
                setattr(self, name, settings.get(name, DEFAULTS[name]))

    def _selector_changed(self) -> None:
        with self._quietly(), self.editor.hold_trait_notifications():
            self.editor.network, self.editor.target = self.selector.network, self.selector.target
        self._refresh()

    def _refresh(self) -> None:
        """Bring every page in step with the state. Only the page on show computes anything."""
        self.columns.show(self.editor.network.signals, self.data_page.data.names)
        self.editor.columns = self.columns.unused
        with self._quietly():
            self.selector.show(self.editor.network, self.editor.target, self.editor.positions)
        self.set_trait("up_to_date", self._identified == self.request)
        reveal(self.model_page.answer, self.result)
        mark_outdated(self.model_page.answer, not self.up_to_date)
        for step, caption in captions(self).items():
            self._tabs[step].description = self._tabs[step].tooltip = caption
            (self._tabs[step].add_class if step == self.step else self._tabs[step].remove_class)("dn-current")
            reveal(self._pages[step], step == self.step)
        with self.status.guard():
            self._open_page()

    def _open_page(self) -> None:
        if self.step == "Data":
            self.data_page.preview()
        elif self.step in ("FRF", "Save"):
            self._pages[self.step].open_on(self.request)
        elif self.step == "Model":
            unused = ", ".join(name for name in self._adjusted() if name not in self.request.options)
            self.model_page.note.value = unused and f"{self.method} does not use your setting of {unused}."
            if self._identified:
                self.model_page.show(self.result, self._identified.truth)
            else:
                self.status.say("info", "Press Identify to fit a model.")

    def _static_html(self) -> str:
        drawing = network_svg(self.editor.network, self.editor.target, self.selector.inputs)
        return drawing + (result_html(self.result) if self.up_to_date else self.status.value)
