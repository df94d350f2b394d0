"""`Workbench`: from a data file to a checked model, and the code that repeats it."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import traitlets as t

from ...data import Data
from ...errors import DynnetError
from ...files import FilePath, as_path
from ...models import as_orders
from ...network import Network
from ...network.names import Target
from ...options import OPTIONS, as_controls, changed, convert, taken_by
from ...plots import network_svg, result_html
from ..controls import button, mark, reveal, row
from ..editor import NetworkEditor
from ..examples import EXAMPLES, PAPER, Example
from ..input_selector import InputSelector
from ..panel import Panel
from .attempts import Attempt, Board
from .column_map import ColumnMap
from .data_page import DataPage
from .frf_page import FrfPage
from .model_page import ModelPage
from .model_settings import SETTINGS
from .network_page import NetworkPage
from .request import Request
from .save_page import SavePage
from .session import SUFFIX, Session, read_session, saved_workbench, write_session
from .source import Source, as_origin
from .steps import STEPS, captions

_OF_THE_RECORD = ("band", "bandwidth", "degree", "period", "at_rest", "detrend")
"""The settings that suit one record only. The others describe the module, and stay for its next record."""

_Settings: Any = type("Settings", (Panel,), {name: t.Any(OPTIONS[name].default) for name in SETTINGS})


class Workbench(_Settings):
    """Data, network, inputs, FRF, model and checks in one flow.

    Parameters
    ----------
    data : Data, path or list of paths, optional
        By default a simulation of the paper's example. A file that `save` wrote is reopened.
    network : Network, optional
        By default the example's, or with your own data an empty one to draw in.
    target : str or (str, str), optional
        The module, as ``"from -> to"``. Given all three, the workbench identifies it at once.

    Attributes
    ----------
    result : Result or None
        That of the attempt on show: the last one, or the one that was restored.
    up_to_date : bool
        Whether `result` belongs to the present state.
    method, orders, band, domain, stable, ...
        A trait for each option of `dynnet_nb.identify` but `inputs`.
    step : {"Data", "Network", "Inputs", "FRF", "Model", "Save"}
        The page on show.
    editor : NetworkEditor
    selector : InputSelector
        They hold the network with its target, and the inputs.
    board : Board
        Its `attempts` each have a `result`.
    """

    result = t.Any(read_only=True)
    up_to_date = t.Bool(False, read_only=True)
    step = t.Enum(STEPS, "Data")

    board: Board
    _unasked: Attempt | None = None
    """The attempt on the opening example, which leaves the board with that example."""

    def __init__(
        self,
        data: Data | FilePath | Iterable[FilePath] | None = None,
        network: Network | None = None,
        target: Target | None = None,
    ) -> None:
        super().__init__(self.mend)
        origin = as_origin(data)
        saved = saved_workbench(origin)
        session = saved and read_session(saved)
        if data is None and network is None:
            network, target = PAPER.network(), target or PAPER.target
        self._build(session.request.source if session else Source.load(origin, {}), network, target)
        if session:
            self._take_up(session)
            return
        if target is not None:
            self.identify()
        self._unasked = self.board.current if data is None else None
        self._turn_to("Data" if data is None else "Model" if self.result else "Network")

    def _build(self, source: Source, network: Network | None, target: Target | None) -> None:
        self.data_page = DataPage(source, self._data_changed, self._reopen)
        self.editor = NetworkEditor(Network([]) if network is None else network, target)
        self.selector = InputSelector(self.editor.network, self.editor.target)
        self.columns, self.board = ColumnMap(self._refresh), Board(self.restore, self._refresh)
        self.frf_page, self.save_page = FrfPage(self), SavePage(self)
        self.model_page = ModelPage(self, self.board)
        sketch = NetworkPage(self.editor, self.columns, lambda: self.data)
        pages = self.data_page, sketch, self.selector, self.frf_page, self.model_page, self.save_page
        self._pages = dict(zip(STEPS, pages, strict=True))
        self._tabs = {
            name: button(name, partial(setattr, self, "step", name), "", "dn-step") for name in STEPS
        }
        go = button("Identify", self.start, "Fit the model with these settings", "dn-primary", "dn-go")
        self._fill(row(*self._tabs.values(), go, classes=["dn-steps"]), self.status, *pages)
        self.columns.show(self.editor.network.signals, source.data.names)
        self._watch(self, [*SETTINGS, "step"], self._refresh)
        self._watch(self.editor, ["network", "target"], self._refresh)
        self._watch(self.selector, ["network", "target", "inputs"], self._selector_changed)
        t.link((self, "detrend"), (self.data_page.detrend, "value"), (bool, bool))

    @t.validate(*SETTINGS)
    def _valid_setting(self, proposal: Any) -> Any:
        value = convert(proposal.trait.name, proposal.value)
        if not isinstance(value, list):
            return value
        return as_orders(value) if proposal.trait.name == "orders" else tuple(value)

    @property
    def request(self) -> Request:
        """The present state."""
        settings = changed(
            {"inputs": self.selector.chosen, **{name: getattr(self, name) for name in SETTINGS}}
        )
        page, editor = self.data_page, self.editor
        return Request(
            page.source, page.validation, self.columns.rename, editor.network, editor.target, settings
        )

    @property
    def data(self) -> Data:
        """The signals as they are used: read, prepared, and named after the nodes."""
        return self.request.data

    @property
    def code(self) -> str:
        """A Python program that reproduces the present state in a fresh process, as ``result``.

        Data that came from the notebook and not from a file are copied to the folder ``dynnet_data`` for it.
        """
        return self.request.code()

    def identify(self) -> None:
        """Fit the model with the present settings and put it on the board, or show why that fails."""
        self.start(wait=True)

    def start(self, wait: bool = False) -> None:
        """Do as `identify` does, but in the background if a button asked for it."""
        if self.editor.target is None:
            self._turn_to("Network")
        work = partial(self.columns.explaining, Attempt.make, self.request)
        self.status.run("Identifying…", work, self._identified, wait)

    def mend(self, remedy: Mapping[str, Any], identify: bool = True) -> None:
        """Set the options of a `remedy` and `identify` again, or go to the control of one that is ``...``."""
        settings = taken_by("identify", remedy)
        preparing = {name: value for name, value in remedy.items() if name not in settings}
        with self.status.guard():
            self._set({name: value for name, value in settings.items() if value is not ...})
            if preparing:
                self.data_page.restore(self.data_page.source, self.data_page.validation)
                self.data_page.mend(preparing, wait=True)
            if ... in preparing.values() or (preparing and self.data_page.status.error):
                self._turn_to("Data")
            elif ... in settings.values():
                self.model_page.settings.more.value = True
                self._turn_to("Inputs" if "inputs" in settings else "Model")
            else:
                self._refresh()
                if identify:
                    self.start()

    def restore(self, attempt: Attempt) -> None:
        """Go back to the data, the network and the settings of an `attempt`, and show its result."""
        self.board.current = attempt
        self._restore(attempt.request)

    def save(self, path: FilePath) -> None:
        """Write the whole state, signals included, as a .dynnet file that ``Workbench(path)`` reopens."""
        if as_path(path).suffix.lower() != SUFFIX:
            raise DynnetError(f"{path} cannot be written: end the name of a saved workbench in {SUFFIX}.")
        attempts, current = list(self.board.attempts), self.board.current
        step = self.step if self.step != "Save" else "Model" if current else "Data"
        write_session(Session(self.request, attempts, current, self.editor.positions, step), path)

    def _reopen(self, path: Path) -> None:
        self.data_page.status.run("Opening…", partial(read_session, path), self._take_up)

    def _take_up(self, session: Session) -> None:
        """Turn to a saved state. Attempts that are not in it stay on the board."""
        saved = [attempt.result.parameters.tolist() for attempt in session.attempts]
        others = [
            a
            for a in self.board.attempts
            if a is not self._unasked and a.result.parameters.tolist() not in saved
        ]
        self.board.attempts = []
        for attempt in *session.attempts, *others:
            self.board.add(attempt)
        self.board.current = session.current
        with self._quietly():
            self.step = session.step
        self._restore(session.request, session.positions)

    def _restore(self, request: Request, positions: dict[str, complex] | None = None) -> None:
        with self._quietly():
            self.data_page.restore(request.source, request.validation)
            self.columns.restore(request.rename)
            alike = {*request.network.nodes} == self.editor.positions.keys()
            self.editor.load(
                request.network, request.target, positions or (self.editor.positions if alike else None)
            )
        self._set({name: OPTIONS[name].default for name in (*SETTINGS, "inputs")} | request.settings)
        self._refresh()

    def _set(self, settings: Mapping[str, Any]) -> None:
        with self._quietly():
            self.selector.show(self.editor.network, self.editor.target, self.editor.positions)
            for name, value in settings.items():
                if name == "inputs":
                    self.selector.chosen = value
                else:
                    setattr(self, name, value)

    def _identified(self, attempt: Attempt) -> None:
        self.board.add(attempt)
        self._turn_to("Model")

    def _turn_to(self, step: str) -> None:
        """Open a page, with the last error still on show."""
        error = self.status.error
        with self._quietly():
            self.step = step
        self._refresh()
        if error:
            self.status.say("bad", error)

    def _data_changed(self, last: Source | None) -> None:
        """Another record ends the settings of the `last`, and an example's network that does not fit it."""
        if last is None:
            self._refresh()
            return
        source, network = self.data_page.source, self.editor.network
        self.columns.show(network.signals, source.data.names)
        related = len(self.columns.missing) < len(network.signals)
        ending = _OF_THE_RECORD if related else SETTINGS
        ended = {name: value for name, value in self.request.settings.items() if name in ending}
        self._set({name: OPTIONS[name].default for name in ended})
        ended |= {name: value for name, value in last.between().options.items() if name not in source.options}
        if isinstance(source.origin, Example):
            self._start_from(source.origin.network(), source.origin.target)
        elif not related and any(network == example.network() for example in EXAMPLES):
            self._start_from(Network([]), None)
        self._refresh()
        if ended and not isinstance(source.origin, Example):
            text = f"{as_controls(ended)} was set for the last record, and is not in force for this one."
            self.status.say("info", text, {"Set it again": partial(self.mend, ended, identify=False)})

    def _start_from(self, network: Network, target: Target | None) -> None:
        with self._quietly():
            self.editor.load(network, target)
        self._set({name: OPTIONS[name].default for name in SETTINGS})
        self.board.attempts = [attempt for attempt in self.board.attempts if attempt is not self._unasked]
        self.board.current = None

    def _selector_changed(self) -> None:
        with self._quietly(), self.editor.hold_trait_notifications():
            self.editor.network, self.editor.target = self.selector.network, self.selector.target
        self._refresh()

    def _refresh(self) -> None:
        """Bring every page in step with the state. Only the page on show computes anything."""
        self.columns.show(self.editor.network.signals, self.data_page.data.names)
        self.editor.columns = self.columns.unused
        self._set({})
        request, attempt = self.request, self.board.current
        with self.hold_trait_notifications():
            self.set_trait("result", attempt and attempt.result)
            self.set_trait("up_to_date", bool(attempt and attempt.request == request))
        for step, caption in captions(request, self.columns.missing, self.selector.verdict, attempt).items():
            self._tabs[step].description = self._tabs[step].tooltip = caption
            mark(self._tabs[step], "dn-current", step == self.step)
            reveal(self._pages[step], step == self.step)
        with self.status.guard():
            if self.step == "Data":
                self.data_page.preview([*request.rename, *request.network.signals])
            elif self.step in ("FRF", "Model", "Save"):
                self._pages[self.step].open_on(request)
            if self.step == "Model" and not attempt:
                self.status.say("info", "Press Identify to fit a model.")

    def _static_html(self) -> str:
        drawing = network_svg(self.editor.network, self.editor.target, self.selector.inputs)
        return drawing + (result_html(self.result) if self.up_to_date else self.status.value)
