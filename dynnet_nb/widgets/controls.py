"""Small controls that all widgets use."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from html import escape
from pathlib import Path

import ipywidgets as w

from ..errors import worded
from ..options import as_controls

Actions = Mapping[str, Callable[[], object]]
"""Buttons: what each does, by its caption."""

SIGNS = {"good": "✓", "bad": "✗", "warning": "!", "info": "i", "busy": ""}


def static(name: str) -> str:
    """Return the text of one of the scripts and style sheets."""
    return (Path(__file__).parent / "static" / name).read_text(encoding="utf-8")


def message(kind: str, text: str) -> str:
    """Return `text` as HTML with the sign of a `kind` out of `SIGNS`, and with controls for keywords."""
    sign = f'<b class="dn-sign">{SIGNS[kind]}</b>'
    return f'<div class="dn-message dn-{kind}">{sign}<span>{escape(worded(text, as_controls))}</span></div>'


def button(text: str, action: Callable[[], object], tooltip: str = "", *classes: str) -> w.Button:
    """Return a button that calls `action`."""
    control = w.Button(description=text, tooltip=tooltip or text, _dom_classes=list(classes))
    control.on_click(lambda _: action())
    return control


def row(*children: w.Widget, classes: Iterable[str] = ()) -> w.HBox:
    """Return controls side by side, wrapping where the page is narrow."""
    return w.HBox(children, _dom_classes=["dn-row", *classes])


def column(*children: w.Widget, classes: Iterable[str] = ()) -> w.VBox:
    """Return widgets one above the other."""
    return w.VBox(children, _dom_classes=["dn-column", *classes])


def hint(text: str) -> w.HTML:
    """Return a line of small print."""
    return w.HTML(escape(text), _dom_classes=["dn-hint"])


def wide(pixels: int) -> dict[str, str]:
    """Return the layout of a control of this width."""
    return {"width": f"{pixels}px"}


def reveal(widget: w.DOMWidget, visible: object) -> None:
    """Show or hide a widget."""
    widget.layout.display = None if visible else "none"


def mark(widget: w.DOMWidget, name: str, present: object) -> None:
    """Give a widget a class of the style sheet, or take it away."""
    (widget.add_class if present else widget.remove_class)(name)


def text_box(description: str, placeholder: str, width: int, value: str = "") -> w.Text:
    """Return a box that reports on Enter or on leaving. Sent key by key, its text could lag a click."""
    return w.Text(
        value, description=description, placeholder=placeholder, continuous_update=False, layout=wide(width)
    )


class Card(w.HBox):
    """Some `html` with buttons. It is hidden while it is empty.

    The buttons are used again, because the page fails on a widget that is closed while it is being drawn.
    """

    def __init__(self) -> None:
        self._text, self._buttons = w.HTML(), list[w.Button]()
        self._actions: list[Callable[[], object]] = []
        super().__init__([self._text], _dom_classes=["dn-row", "dn-card"], layout={"display": "none"})

    @property
    def html(self) -> str:
        """What is on show."""
        return str(self._text.value)

    def show(self, html: str = "", actions: Actions | None = None) -> None:
        """Show `html` and a button for each of `actions`."""
        actions = actions or {}
        while len(self._buttons) < len(actions):
            self._buttons.append(button("", partial(self._press, len(self._buttons))))
        for control, caption in zip(self._buttons, actions, strict=False):
            control.description = control.tooltip = caption
        self._text.value, self._actions = html, list(actions.values())
        self.children = [self._text, *self._buttons[: len(actions)]]
        reveal(self, html)

    def _press(self, number: int) -> None:
        # The second click of a double click can arrive after its button has gone.
        if number < len(self._actions):
            self._actions[number]()


class Cards(w.VBox):
    """A list of cards."""

    def __init__(self, *classes: str) -> None:
        super().__init__(_dom_classes=["dn-column", "dn-cards", *classes])
        self._cards: list[Card] = []

    def show(self, entries: Sequence[tuple[str, Actions]]) -> None:
        """Show a card for each pair of HTML and buttons."""
        self._cards += [Card() for _ in entries[len(self._cards) :]]
        for card, entry in zip(self._cards, entries, strict=False):
            card.show(*entry)
        self.children = self._cards[: len(entries)]
