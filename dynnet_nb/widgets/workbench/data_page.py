"""The workbench's first page: choose data, say how to read them, and choose what to fit and validate on."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import ipywidgets as w

from ...options import OPTIONS, changed, taken_by
from ..controls import Card, column, hint, message, row, wide
from ..examples import EXAMPLES, Example
from ..panel import Section
from ..status import Status
from .file_chooser import FileChooser
from .option_controls import OptionControls
from .session import SUFFIX, saved_workbench
from .signals_view import SignalsView
from .source import Origin, Source, Span

_PREPARING = ["sample_time", *(n for n, o in OPTIONS.items() if o.function not in ("read_data", "identify"))]
_READING = [name for name in taken_by("read_data", OPTIONS) if name not in ("sample_time", "rename")]
_DEFAULTS = {name: option.default for name, option in OPTIONS.items()}


class DataPage(Section):
    """Holds `source` and `validation`. A failed reading changes neither.

    It calls ``loaded(last)`` when they have changed, with the last source if this one is another record, and
    ``reopen(path)`` for a saved workbench.
    """

    # What was last asked for: the record, other files to validate on, and a range to validate on.
    _wanted: Origin
    _second: Origin
    _marked: Span | None

    def __init__(
        self, source: Source, loaded: Callable[[Source | None], None], reopen: Callable[[Path], None]
    ) -> None:
        self._loaded, self._reopen = loaded, reopen
        self.status = Status(self.mend)
        self.files = FileChooser(self.load, self.status)
        self.second = FileChooser(self.validate_on, self.status)
        self.examples = w.Dropdown(layout=wide(230))
        self._groups = [OptionControls(names, lambda _: self._read()) for names in (_PREPARING, _READING)]
        self.reading = self._groups[1].controls
        self.sample_time, self.skip = (self._groups[0].controls[name] for name in ("sample_time", "skip"))
        self.detrend = w.Checkbox(description=OPTIONS["detrend"].label, indent=False)
        self._groups[0].children += (self.detrend,)
        self.more = w.Accordion(
            [self._groups[1], self.second],
            titles=["How to read the file", "Validate on another file"],
            _dom_classes=["dn-folds"],
        )
        self.signals, self._about, self._validating = SignalsView(self._dragged), w.HTML(), Card()
        side = [self._validating, self._about, hint("Signals to preview"), self.signals.names]
        preview = column(self.signals, classes=["dn-main"]), column(*side, classes=["dn-side", "dn-narrow"])
        choice = row(self.files, hint("or"), self.examples)
        super().__init__(choice, self._groups[0], self.more, self.status, row(*preview, classes=["dn-split"]))
        self._watch(self.examples, "value", self._picked)
        self.restore(source, None)
        self._offer()

    def load(self, origin: Origin) -> None:
        """Turn to `origin`. What was set for another record does not apply to it."""
        if saved := saved_workbench(origin):
            self._reopen(saved)
            return
        if origin != self._wanted:
            self._show_options(_DEFAULTS | (self.source.options if origin == self.source.origin else {}))
            self._wanted, self._second, self._marked = origin, (), None
        self._read(anew=isinstance(origin, Example))

    def validate_on(self, files: tuple[Path, ...] = ()) -> None:
        """Validate on other `files`, or on nothing."""
        if files == self.source.origin:
            self.status.say("bad", "That is the record to fit. Choose another, or mark a range of this one.")
            return
        self._second, self._marked = files, None
        self._validating.show(
            message("info", "The validation data are not read."), {"Remove": self.validate_on}
        )
        self._read()

    def mend(self, options: Mapping[str, Any], wait: bool = False) -> None:
        """Set `options` and read again. If one of them is ``...``, only bring its control into view."""
        given = {name: value for name, value in options.items() if value is not ...}
        self._show_options(given)
        if not options.keys().isdisjoint(_READING):
            self.more.selected_index = 0
        if given == options:
            self._read(wait=wait)

    def restore(self, source: Source, validation: Source | None) -> None:
        """Take up earlier sources as they are."""
        self.status.stop()
        self.status.say()
        self._wanted = source.origin
        self._show_options(_DEFAULTS | source.options)
        self.files.show(source.origin)
        self._use(source, validation)

    def preview(self, wanted: Sequence[str]) -> None:
        """Plot the signals, at first those `wanted`, and offer the workbenches that are saved here."""
        self.signals.show(self.source, self.validation, wanted)
        self._offer()

    def _offer(self) -> None:
        examples = [(e.title + ("" if e.system else " (downloads)"), e) for e in EXAMPLES]
        saved = [(f"Reopen {file.name}", (file,)) for file in sorted(Path.cwd().glob(f"*{SUFFIX}"))]
        with self._quietly():
            first = "Saved work or an example…" if saved else "Take an example…"
            self.examples.options, self.examples.index = [(first, ""), *saved, *examples], 0

    def _read(self, anew: bool = False, wait: bool = False) -> None:
        origin, second, marked, last = self._wanted, self._second, self._marked, self.source
        earlier = [source for source in (last, self.validation) if source]

        def read(options: dict[str, Any]) -> tuple[Source, Source | None]:
            source = Source.load(origin, options, earlier)
            # Data that were fitted validate nothing.
            if span := marked and source.clear_of(marked, source.span):
                return source, Source.load(origin, source.between(*span).options, [source])
            return source, Source.load(second, source.between().options, earlier) if second else None

        def use(sources: tuple[Source, Source | None]) -> None:
            self._use(*sources)
            self._loaded(last if anew or origin != last.origin else None)

        self._enable()
        with self.status.guard():
            controls = {name: value for group in self._groups for name, value in group.values.items()}
            options = changed({name: controls[name] for name in controls if self._applies(name)})
            kept = f"The workbench keeps its data: {self.source.title}."
            self.status.run("Reading…", lambda: read(options), use, wait, kept)

    def _applies(self, name: str) -> bool:
        if name == "sample_time":
            return not isinstance(self._wanted, Example)
        return name not in _READING or isinstance(self._wanted, tuple) or bool(self._second)

    def _enable(self) -> None:
        for group in self._groups:
            for name, control in group.controls.items():
                control.disabled = not self._applies(name)

    def _show_options(self, options: Mapping[str, Any]) -> None:
        for group in self._groups:
            group.show(options)

    def _picked(self) -> None:
        origin = self.examples.value
        with self._quietly():
            self.examples.index = 0
        self.files.show(origin)
        self.load(origin)

    def _dragged(self, mode: str, span: Span) -> None:
        """Set one range of the record on show. The other one makes way."""
        source = self.source
        self.restore(source, self.validation)
        if mode == "validation":
            if not (rest := source.clear_of(source.span, span) or source.clear_of((0, None), span)):
                self.status.say("bad", "That range leaves nothing to fit. Mark a part of the record.")
                return
            self._second, self._marked, span = (), span, rest
        self.mend({"skip": span[0], "stop": span[1]})

    def _use(self, source: Source, validation: Source | None) -> None:
        self.source, self.validation, self.data = source, validation, source.data
        self._marked = validation.span if validation and validation.whole is source.whole else None
        self._second = validation.origin if validation and not self._marked else ()
        data, origin = source.data, source.origin
        self.sample_time.placeholder = f"{source.whole.sample_time:g} s"
        several = f" in {len(data.lengths)} experiments" if data.lengths[1:] else ""
        facts = f"{len(data.names)} signals, {sum(data.lengths):,} samples{several}"
        facts += f" at {1 / data.sample_time:g} Hz"
        notes = [*data.notes, origin.credit() if isinstance(origin, Example) else ""]
        self._about.value = message("good", f"{source.title}: {facts}.") + "".join(
            message("info", note) for note in notes if note
        )
        words = validation and message("good", f"Validation on {validation.seconds or validation.title}")
        self._validating.show(words or "", {"Remove": self.validate_on})
        self.second.show(self._second)
        self._enable()
