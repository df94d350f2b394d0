"""The workbench's page for the model: how to fit it, the verdict, the plots and the board of attempts."""

from typing import Any

import ipywidgets as w

from ...options import as_controls, in_words
from ...plots.summary import characteristics_html, checks_html, formula_html, parameters_html
from ..controls import Cards, column, mark, message, reveal, row
from ..panel import Section
from ..plot import Plot
from ..status import Status, remedy_buttons
from .attempts import Attempt, Board
from .figures import KINDS, figure, kinds_of
from .model_settings import ModelSettings
from .request import Request


class ModelPage(Section):
    """Shows the current attempt of `board`, under controls for the traits of the workbench `owner`."""

    def __init__(self, owner: Any, board: Board) -> None:
        self._owner, self._board = owner, board
        self._shown: Attempt | None = None
        self._drawn: object = None
        self.settings = ModelSettings(owner)
        self.kind = w.ToggleButtons(options=KINDS, _dom_classes=["dn-tabs"])
        self.plot, self._status = Plot(), Status()
        self._verdict, self._doubts = w.HTML(_dom_classes=["dn-headline"]), Cards("dn-findings")
        self._summary, self._details = (w.HTML(_dom_classes=["dn-result"]) for _ in range(2))
        sides = (
            column(self._doubts, self._summary, classes=["dn-side", "dn-scroll"]),
            column(self.kind, self._status, self.plot, classes=["dn-main"]),
        )
        self.answer = column(self._verdict, row(*sides, classes=["dn-split"]))
        self._more = w.Accordion([self._details], titles=["Parameters and checks"])
        super().__init__(self.settings, self.answer, board, self._more)
        self._watch(self.kind, "value", self._draw)

    def open_on(self, request: Request) -> None:
        """Show the current attempt, faded if it does not belong to `request`."""
        attempt = self._board.current
        self.settings.show(request, attempt.result if attempt else None)
        self._board.draw()
        reveal(self.answer, attempt)
        reveal(self._more, attempt)
        if attempt:
            mark(self.answer, "dn-outdated", attempt.request != request)
            if attempt is not self._shown:
                self._describe(attempt)
            self._draw()

    def _describe(self, attempt: Attempt) -> None:
        self._shown, result = attempt, attempt.result
        holds = f"holds from {result.band[0]:.3g} to {result.band[1]:.3g} Hz"
        facts = f"{' → '.join(result.target)}: {', '.join([attempt.verdict, *attempt.fits, holds])}"
        self._verdict.value = message("warning" if attempt.doubts else "good", facts)
        mend = self._owner.mend
        self._doubts.show(
            [(message("warning", text), remedy_buttons(remedies, mend)) for text, remedies in attempt.doubts]
        )
        kind, kinds = self.kind.value, kinds_of(attempt)
        with self._quietly():
            self.kind.options, self.kind.value = kinds, kind if kind in kinds.values() else "output"
        texts = f"The model is {result.stability}.", attempt.validation_note, *result.notes
        notes = "".join(message("info", text) for text in texts if text)
        self._summary.value = characteristics_html(result) + formula_html(result) + notes
        self._details.value = parameters_html(result) + checks_html(in_words(result, as_controls))

    def _draw(self) -> None:
        attempt = self._board.current
        if attempt and (wanted := (attempt, self.kind.value, self._board.overlaid)) != self._drawn:
            with self._status.guard():
                drawn, omissions = figure(*wanted)
                self.plot.show(drawn)
                self._status.say("info", "\n".join(omissions))
            reveal(self.plot, not self._status.error)
            self._drawn = wanted
