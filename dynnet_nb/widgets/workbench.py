"""`Workbench`: from a data file to a checked model, and the code that repeats it."""

import os
from collections.abc import Iterable
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as w
import traitlets as t

from ..data import Data
from ..errors import DynnetError
from ..files import FilePath, as_path, write_atomically
from ..identification import identify
from ..methods import METHODS
from ..models import TransferFunction
from ..models.orders import as_orders
from ..network import Network
from ..network.names import Edge, Target, listing
from ..plots import network_svg, result_html
from .column_map import ColumnMap
from .data_page import DataPage
from .editor import NetworkEditor
from .examples import EXAMPLES, PAPER, Example
from .file_controls import Saver
from .input_selector import InputSelector
from .lpm_settings import LPMSettings
from .model_page import DEFAULTS, ModelPage
from .panel import Panel, button, column, hint, mark_outdated, reveal, row
from .source import Origin, script
from .steps import STEPS, captions

_LPM = ("bandwidth", "degree", "band")
_SETTINGS = ("method", "orders", *_LPM, "domain", "stable")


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
    band = t.Any(None)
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
        self.data_page = DataPage(_origin(data), self._data_changed)
        self.editor = NetworkEditor(Network([]) if network is None else network, target)
        self.selector = InputSelector(self.editor.network, self.editor.target)
        self.columns = ColumnMap(self._refresh)
        self.lpm: LPMSettings | None = None
        self._identified: object = None
        self._estimated: object = None
        self._known: TransferFunction | None = None
        self._build()
        self._refresh()
        if target is not None:
            self._identify()
        self.step = "Data" if data is None else "Model" if self.result else "Network"

    def _build(self) -> None:
        self.model_page = ModelPage(self)
        self._code = w.HTML()
        self.savers = {
            "report": Saver("Write the report", "report.html", self._write_report, self.status),
            "result": Saver("Save the result", "result.json", self._save_result, self.status),
            "code": Saver(
                "Save the code", "identify.py", lambda path: write_atomically(path, self.code), self.status
            ),
        }
        saving = row(*self.savers.values(), classes=["dn-loose"])
        formats = hint(
            "Files go to the notebook's folder. End the result's name in .mat or .csv for other tools."
        )
        pages = self.data_page, column(self.editor, self.columns), self.selector, column(), self.model_page
        self._pages = dict(zip(STEPS, [*pages, column(saving, formats, self._code)], strict=True))
        self._tabs = {
            step: button(step, partial(setattr, self, "step", step), "", "dn-step") for step in STEPS
        }
        go = button(
            "Identify", self.identify, "Fit the model with the present settings", "dn-primary", "dn-go"
        )
        self._fill(row(*self._tabs.values(), go, classes=["dn-steps"]), self.status, *self._pages.values())
        self._watch(self, [*_SETTINGS, "step"], self._refresh)
        self._watch(self.editor, ["network", "target"], self._refresh)
        self._watch(self.selector, ["network", "target", "inputs"], self._selector_changed)

    @t.validate("orders")
    def _valid_orders(self, proposal: Any) -> Any:
        return "auto" if proposal.value == "auto" else as_orders(proposal.value)

    @property
    def data(self) -> Data:
        """The signals as they are used: read, cropped, and named after the nodes."""
        return self.data_page.data.rename(self.columns.rename)

    @property
    def code(self) -> str:
        """A Python program that reproduces the present state in a fresh process, as ``result``.

        Data that came from the notebook and not from a file are copied to the folder ``dynnet_data`` for it.
        """
        editor = self.editor
        return script(
            self.data_page.source, self.columns.rename, editor.network, editor.target, self._options()
        )

    def identify(self) -> None:
        """Fit the model with the present settings and show it, or show why that fails."""
        self._identify()
        if self.up_to_date:
            self.step = "Model"

    def _identify(self) -> None:
        with self.status.guard("Identifying…"):
            result = identify(self.data, self.editor.network, self._target(), **self._options())
            self._identified, self._known = self._state(), self._truth()
            self.set_trait("result", result)
        self._refresh(keep_message=True)

    def _target(self) -> Edge:
        if self.editor.target is None:
            raise DynnetError("There is no target. On the Network page, click the edge to identify.")
        return tuple(self.editor.target)

    def _options(self) -> dict[str, Any]:
        """Return the arguments of `identify`, less defaults and those that the method does not use."""
        used = {name: getattr(self, name) for name in _SETTINGS if name in METHODS[self.method].OPTIONS}
        changed = {name: value for name, value in used.items() if value != DEFAULTS[name]}
        return {"inputs": list(self.selector.inputs), "method": self.method, "orders": self.orders, **changed}

    def _state(self) -> tuple[object, ...]:
        return (
            self.data_page.data,
            self.columns.rename,
            self.editor.network,
            self.editor.target,
            self._options(),
        )

    def _truth(self) -> TransferFunction | None:
        origin = self.data_page.source.origin
        return (
            origin.truth(self.editor.target)
            if isinstance(origin, Example) and not self.columns.rename
            else None
        )

    def _data_changed(self, new: bool) -> None:
        origin, data = self.data_page.source.origin, self.data_page.data
        with self._quietly():
            if new and isinstance(origin, Example):
                self.editor.load(origin.network(), origin.target)
                self._reset(origin.settings)
            elif new and not any(name in data for name in self.editor.network.signals) and self._on_example():
                self.editor.load(Network([]))
                self._reset({})
        self._refresh()

    def _on_example(self) -> bool:
        return any(self.editor.network == example.network() for example in EXAMPLES)

    def _reset(self, settings: dict[str, Any]) -> None:
        for name in _SETTINGS:
            setattr(self, name, settings.get(name, DEFAULTS[name]))

    def _selector_changed(self) -> None:
        with self._quietly(), self.editor.hold_trait_notifications():
            self.editor.network, self.editor.target = self.selector.network, self.selector.target
        self._refresh()

    def _refresh(self, keep_message: bool = False) -> None:
        """Bring every page in step with the state. Only the page on show computes anything."""
        network, target = self.editor.network, self.editor.target
        self.columns.show(network.signals, self.data_page.data.names)
        self.editor.columns = self.columns.unused
        with self._quietly():
            self.selector.show(network, target, self.editor.positions)
        self.set_trait("up_to_date", self._identified == self._state())
        mark_outdated(self.model_page.answer, not self.up_to_date)
        for step, caption in captions(self).items():
            self._tabs[step].description = self._tabs[step].tooltip = caption
            (self._tabs[step].add_class if step == self.step else self._tabs[step].remove_class)("dn-current")
            reveal(self._pages[step], step == self.step)
        if not (keep_message and self.status.error):
            with self.status.guard():
                self._open_page()

    def _open_page(self) -> None:
        if self.step == "Data":
            self.data_page.preview()
        elif self.step == "FRF":
            self._open_frf()
        elif self.step == "Model":
            self._open_model()
        elif self.step == "Save":
            copy = '<button class="dn-copy jupyter-button">Copy</button>'
            self._code.value = f'<div class="dn-code">{copy}<pre>{escape(self.code)}</pre></div>'

    def _open_frf(self) -> None:
        page = self._pages["FRF"]
        reveal(page, self.editor.target)
        problem = self.data, self.editor.network, self._target()
        settings = {name: getattr(self, name) for name in _LPM}
        options = {"inputs": self.selector.inputs, "truth": self._truth(), **settings}
        state = *self._state()[:-1], self.selector.inputs
        if self.lpm is None:
            self.status.say("busy", "Estimating…")
            self.lpm = LPMSettings(*problem, **options)
            self.status.say("info", "")
            self._watch(self.lpm, list(_LPM), self._lpm_changed)
            page.children = [self.lpm]
        elif state != self._estimated or any(getattr(self.lpm, name) != settings[name] for name in _LPM):
            with self._quietly():
                self.lpm.show(*problem, **options)
        self._estimated = state

    def _lpm_changed(self) -> None:
        with self._quietly():
            for name in _LPM:
                setattr(self, name, getattr(self.lpm, name))
        self._refresh()

    def _open_model(self) -> None:
        changed = [name for name in _SETTINGS[2:] if getattr(self, name) != DEFAULTS[name]]
        unused = [name for name in changed if name not in self._options()]
        self.model_page.note.value = f"{self.method} does not use the setting of {listing(unused)}." * bool(
            unused
        )
        if self.result is None:
            self.status.say("info", "Press Identify to fit a model.")
        else:
            self.model_page.show(self.result, self._known)

    def _write_report(self, path: Path) -> None:
        from ..report import write_report

        write_report(self.data, self.editor.network, self._target(), path, **self._options())

    def _save_result(self, path: Path) -> None:
        if not self.up_to_date:
            raise DynnetError("There is no result for the present settings. Press Identify, then save.")
        (self.result.export if path.suffix.lower() in (".mat", ".csv") else self.result.save)(path)

    def _static_html(self) -> str:
        drawing = network_svg(self.editor.network, self.editor.target, self.selector.inputs)
        return drawing + (result_html(self.result) if self.up_to_date else self.status.value)


def _origin(data: object) -> Origin:
    if data is None or isinstance(data, Data):
        return data or PAPER
    paths = data if isinstance(data, list | tuple) else [data]
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise DynnetError(
            f"data is a {type(data).__name__}. Give Data(signals, sample_time), or a file's path."
        )
    return tuple(as_path(path).resolve() for path in paths)
