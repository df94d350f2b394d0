"""The workbench's page for the FRF."""

from dataclasses import replace
from typing import Any

from .lpm_settings import LPMSettings
from .panel import Section, reveal
from .request import Request

SETTINGS = ("bandwidth", "degree", "band")


class FrfPage(Section):
    """Holds an `LPMSettings`, which shares `SETTINGS` with `owner` and estimates only while it is on show."""

    def __init__(self, owner: Any) -> None:
        super().__init__()
        self.lpm: LPMSettings | None = None
        self._owner = owner
        self._estimated: Request | None = None

    def open_on(self, request: Request) -> None:
        """Show the FRF for `request`, unless it is on show already."""
        reveal(self, request.target)
        settings = {name: getattr(self._owner, name) for name in SETTINGS}
        asked = replace(request, options={"inputs": request.options["inputs"]})
        options = {**asked.options, **settings}
        if self.lpm is None:
            with self._owner.status.showing("Estimating…"):
                self.lpm = LPMSettings(*request.problem, truth=request.truth, **options)
            self._watch(self.lpm, list(SETTINGS), self._pass_on)
            self.children = [self.lpm]
        elif asked != self._estimated or any(getattr(self.lpm, name) != settings[name] for name in SETTINGS):
            with self._quietly():
                self.lpm.show(*request.problem, truth=request.truth, **options)
        self._estimated = asked

    def _pass_on(self) -> None:
        with self._owner.hold_trait_notifications():
            for name in SETTINGS:
                setattr(self._owner, name, getattr(self.lpm, name))
