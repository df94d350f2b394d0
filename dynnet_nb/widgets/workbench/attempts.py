"""Each identification with what decided it, and the board that keeps them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any, NamedTuple

from ...errors import DynnetError, Message, worded
from ...identification import Result, identify
from ...identification.result.simulation import fit_percent, simulate
from ...options import OPTIONS, as_controls
from ...plots.theme import COLORS, SERIES
from ..controls import Actions, Cards
from .request import Request

# The light blue comes last, as it is nearest to the model's own colour.
_OVERLAY_COLORS = [SERIES[k] for k in (2, 4, 5, 3)]


class Doubt(NamedTuple):
    """A warning, worded for the workbench, and the options of each remedy that a button can apply."""

    text: str
    remedies: list[dict[str, Any]]

    @classmethod
    def of(cls, text: str, *remedies: dict[str, Any]) -> "Doubt":
        """Return the doubt of a message, with the `remedies` beside those that it names."""
        offered = (*remedies, *Message(text).remedies)
        return cls(worded(text, as_controls), [remedy for remedy in offered if ... not in remedy.values()])


@dataclass(eq=False)
class Attempt:
    """One press of Identify, which the board numbers. `doubts` are its warnings and a failed validation."""

    request: Request
    result: Result
    doubts: list[Doubt]
    validation_fit: float | None = None
    validation_note: str = ""
    number: int = 0
    overlaid: bool = False

    @classmethod
    def make(cls, request: Request) -> "Attempt":
        """Identify, and validate if there are data for that."""
        result = identify(*request.problem, **request.options)
        doubts = [Doubt.of(check.message, check.remedy) for check in result.checks if not check.passed]
        attempt = cls(request, result, doubts)
        attempt._validate()
        return attempt

    def _validate(self) -> None:
        """A short range can often be simulated, though it is too poor to test the module on its own."""
        try:
            if (fresh := self.request.validation_data) is None:
                return
            self.validation_fit = fit_percent(simulate(self.result, fresh))
            validation = self.result.validate(fresh)
        except DynnetError as error:
            reason = worded(error.message, as_controls)
            if self.validation_fit is None:
                self.doubts.append(Doubt(f"The validation data cannot be used. {reason}", []))
            else:
                self.validation_note = f"The validation data give a fit, but allow no test. {reason}"
        else:
            if validation.passed:
                self.validation_note = validation.message
            else:
                self.doubts.append(Doubt.of("Validation: " + validation.message))

    @property
    def color(self) -> str:
        """That of its curves on another attempt's plot."""
        return _OVERLAY_COLORS[(self.number - 1) % len(_OVERLAY_COLORS)]

    @property
    def verdict(self) -> str:
        """The number of `doubts`, in words."""
        count = len(self.doubts)
        return f"{count or 'no'} warning{'s' * (count != 1)}"

    @property
    def fits(self) -> list[str]:
        """The fit on the record and on the validation data, in words, as far as they are known."""
        fits = {"fit": self.result.fit, "validation": self.validation_fit}
        return [f"{name} {fit:.1f}%" for name, fit in fits.items() if fit is not None]

    @property
    def settings(self) -> str:
        """What went into it, in words."""
        source = self.request.source
        changed = {**source.between().options, **self.request.options}
        parts = [source.title, source.seconds, *(as_controls({name: changed[name]}) for name in changed)]
        return ", ".join(filter(None, parts))


class Board(Cards):
    """Lists the `attempts`, of which one is `current`. It calls ``restore(attempt)`` and ``changed()``."""

    def __init__(self, restore: Callable[[Attempt], None], changed: Callable[[], None]) -> None:
        super().__init__("dn-board")
        self.attempts: list[Attempt] = []
        self.current: Attempt | None = None
        self._restore, self._changed = restore, changed

    @property
    def overlaid(self) -> list[Attempt]:
        """The attempts to draw beside the current one."""
        return [attempt for attempt in self.attempts if attempt.overlaid and attempt is not self.current]

    def add(self, attempt: Attempt) -> None:
        """Put `attempt` on the board as the current one. It keeps its number if that is free."""
        numbers = {0, *(other.number for other in self.attempts)}
        attempt.number = max(numbers) + 1 if attempt.number in numbers else attempt.number
        self.attempts.append(attempt)
        self.current = attempt

    def drop(self, attempt: Attempt) -> None:
        """Take `attempt` off the board."""
        self.attempts = [other for other in self.attempts if other is not attempt]
        if attempt is self.current:
            self.current = self.attempts[-1] if self.attempts else None
        self._changed()

    def overlay(self, attempt: Attempt, on: bool = True) -> None:
        """Draw `attempt` beside the current one, or no longer."""
        attempt.overlaid = on
        self._changed()

    def draw(self) -> None:
        """Show a row for each attempt, the newest first."""
        self.show([self._row(attempt) for attempt in reversed(self.attempts)])

    def _row(self, attempt: Attempt) -> tuple[str, Actions]:
        current, result = attempt is self.current, attempt.result
        color = COLORS["model"] if current else attempt.color if attempt.overlaid else COLORS["measured"]
        method = OPTIONS["method"].choices[result.method]
        model = f"{' → '.join(result.target)}, {result.process or result.orders}, {method}"
        warnings, sign = " ".join(doubt.text for doubt in attempt.doubts), "!" if attempt.doubts else "✓"
        html = (
            f'<div class="dn-attempt{" dn-shown" * current}">'
            f'<b style="background:{color}">{attempt.number}</b>'
            f"<span>{escape(model)}<small>{escape(attempt.settings)}</small></span>"
            f"<span>{'<br>'.join(attempt.fits)}</span>"
            f'<span title="{escape(warnings)}">{sign} {attempt.verdict}</span></div>'
        )
        overlay = {
            "Hide" if attempt.overlaid else "Overlay": partial(self.overlay, attempt, not attempt.overlaid)
        }
        others = {"Restore": partial(self._restore, attempt), "Drop": partial(self.drop, attempt)}
        return html, others if current else overlay | others
