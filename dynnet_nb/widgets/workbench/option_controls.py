"""A control for each row of the table of options."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import ipywidgets as w
import traitlets as t

from ...errors import DynnetError
from ...options import OPTIONS, Option, convert
from ..panel import Section


class OptionControls(Section):
    """The `controls` of the options `names`, side by side. An edit calls ``edited(name)``."""

    def __init__(self, names: Iterable[str], edited: Callable[[str], object]) -> None:
        self.controls = {name: _control(OPTIONS[name]) for name in names}
        super().__init__(*self.controls.values())
        self._dom_classes = "dn-options", "dn-row", "dn-loose"
        for name, control in self.controls.items():
            self._watch(control, "value", partial(edited, name))

    def value(self, name: str) -> Any:
        """Return what the control of `name` holds, or raise a `DynnetError` if that is not understood."""
        option, value = OPTIONS[name], self.controls[name].value
        if not isinstance(value, str):
            return convert(name, value)
        choices = {"": option.default} | {plain: choice for choice, plain in option.choices.items()}
        if value.strip() in choices:
            return choices[value.strip()]
        if option.kind and option.kind.words in ("several", "entries"):
            return convert(name, [part.strip() for part in value.split(";") if part.strip()])
        return convert(name, value.strip())

    @property
    def values(self) -> dict[str, Any]:
        """Each option's `value`."""
        return {name: self.value(name) for name in self.controls}

    def show(self, values: Mapping[str, Any]) -> None:
        """Put in each control its entry of `values`. What is typed stays if it means the same."""
        with self._quietly():
            for name in self.controls.keys() & values.keys():
                control, value = self.controls[name], convert(name, values[name])
                with suppress(DynnetError):
                    if self.value(name) == value:
                        continue
                if isinstance(control, w.Combobox) and value == OPTIONS[name].default:
                    control.value = ""
                else:
                    control.value = value if isinstance(control, w.Checkbox) else _text(OPTIONS[name], value)


class _Count(w.Text):
    """A box whose value is a whole number, or other text such as a time."""

    value = t.Union([t.Int(), t.Unicode()]).tag(sync=True)

    @t.validate("value")
    def _whole(self, proposal: Any) -> int | str:
        return int(proposal.value) if str(proposal.value).isdecimal() else proposal.value


def _control(option: Option) -> w.Widget:
    look = {"description": option.label, "tooltip": option.help}
    if not option.kind and option.choices.keys() == {False, True}:
        return w.Checkbox(indent=False, **look)
    if not option.kind:
        return w.Dropdown(options=list(option.choices.values()), value=option.choices[option.default], **look)
    look["tooltip"] += f". Give {option.kind.expected}."
    if type(option.default) is int:
        return _Count(option.default, continuous_update=False, **look)
    look["placeholder"] = _text(option, option.default)
    box = w.Combobox(options=list(option.choices.values()), continuous_update=False, **look)
    return box.add_class("dn-list") if option.kind.words in ("several", "entries") else box


def _text(option: Option, value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}={_text(option, entry)}" for key, entry in value.items())
    if isinstance(value, list):
        return ("; " if option.kind and option.kind.words == "several" else ", ").join(map(str, value))
    plain = (name for choice, name in option.choices.items() if repr(choice) == repr(value))
    return next(plain, "" if value is None else str(value))
