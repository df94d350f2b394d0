"""The workbench's page for the FRF."""

from dataclasses import replace
from typing import Any

from ..controls import Card, message, reveal
from ..lpm_settings import LPMSettings
from ..panel import Section
from .request import Request

SETTINGS = ("bandwidth", "degree", "band")

_OPTIONAL = (
    "This page is optional. An FRF without a model takes an excitation in the sketch, and one with a rough "
    "spectrum, unlike a step or a sweep. After Identify, the Bode plot shows the measured response."
)


class FrfPage(Section):
    """Holds an `LPMSettings`, which shares `SETTINGS` with `owner` and estimates only while it is on show."""

    def __init__(self, owner: Any) -> None:
        self._advice = Card()
        super().__init__(self._advice)
        self.lpm: LPMSettings | None = None
        self._owner = owner
        self._estimated: Request | None = None

    def open_on(self, request: Request) -> None:
        """Show the FRF for `request`, unless it is on show already."""
        reveal(self, request.target)
        verdict = self._owner.selector.verdict
        possible = not verdict or verdict.indirect or not verdict.property1
        if possible:
            self._estimate(request)
        if self.lpm:
            reveal(self.lpm, possible)
        shown = possible and self.lpm and self.lpm.up_to_date
        advice = "" if shown else message("info", _OPTIONAL)
        self._advice.show(advice, {"Identify without it": self._owner.start})

    def _estimate(self, request: Request) -> None:
        settings = {name: getattr(self._owner, name) for name in SETTINGS}
        settings |= {"band": None} if self._owner.band == "auto" else {}
        asked = replace(request, settings={"inputs": request.settings.get("inputs")})
        options = {**asked.settings, **settings}
        if self.lpm is None:
            self.lpm = LPMSettings(*request.problem, truth=request.truth, **options)
            self.lpm.observe(self._pass_on, list(SETTINGS))
            self.children += (self.lpm,)
        elif asked != self._estimated or any(getattr(self.lpm, name) != settings[name] for name in SETTINGS):
            with self._quietly():
                self.lpm.show(*request.problem, truth=request.truth, **options)
        self._estimated = asked

    def _pass_on(self, change: Any) -> None:
        if not self._muted:
            setattr(self._owner, change.name, "auto" if change.new is None else change.new)
