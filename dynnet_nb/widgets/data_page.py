"""The workbench's first page: choose data, say how to read them, and look at them."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w

from ..errors import DynnetError
from ..files import as_path
from ..plots import plot_signals
from .examples import EXAMPLES, Example
from .file_controls import keep, uploader
from .panel import Section, button, column, hint, row, text_box, wide
from .plot import Plot
from .source import Origin, Source
from .status import Status, message

_PREVIEWED = 8


class DataPage(Section):
    """Holds `source` and `data`, and calls ``changed(is_new_origin)``. A failed reading changes neither."""

    def __init__(self, origin: Origin, changed: Callable[[bool], None]) -> None:
        self.source = Source(origin)
        self._version = self.source.version()
        self._read = self.data = self.source.read()
        self._wanted, self._changed = origin, changed
        self._previewed: object = None
        self.status = Status()
        titles = [example.title + ("" if example.system else " (downloads)") for example in EXAMPLES]
        self.examples = w.Dropdown(options=[("Take an example…", ""), *zip(titles, EXAMPLES, strict=True)])
        self.examples.layout.width = "180px"
        self.path = text_box("", "Path of a file. Put ; between several.", 340)
        self.upload = uploader(self._uploaded, multiple=True)
        self.sample_time = text_box("Sample time (s)", "", 220)
        self.skip = w.BoundedIntText(max=10**9, description="Skip the first", layout=wide(180))
        self.detrend = w.Checkbox(description="remove drift", indent=False)
        self.reading = {
            "missing": w.Checkbox(description="split at gaps and missing values", indent=False),
            "resample": w.Checkbox(description="resample uneven time", indent=False),
            "decimal": w.Dropdown(description="Decimal mark", options=["", ".", ","], layout=wide(150)),
            "time": text_box("Time column", "found", 210),
            "sheet": text_box("Sheet", "found", 150),
            "encoding": text_box("Encoding", "found", 170),
            "columns": text_box("Only the columns", "all; or names with ; between", 340),
        }
        self._about = w.HTML()
        self.shown = w.SelectMultiple(rows=12, layout={"width": "100%", "height": "auto"})
        self.plot = Plot()
        choice = row(
            self.upload, hint("or"), self.path, button("Read", self._typed), hint("or"), self.examples
        )
        steps = row(self.sample_time, row(self.skip, hint("samples")), self.detrend, classes=["dn-loose"])
        self.more = w.Accordion(
            [row(*self.reading.values(), classes=["dn-loose"])], titles=["How to read the file"]
        )
        side = column(self._about, hint("Signals to preview"), self.shown, classes=["dn-side", "dn-narrow"])
        preview = row(column(self.plot, classes=["dn-main"]), side, classes=["dn-split"])
        super().__init__(choice, steps, self.more, self.status, preview)
        self.examples.observe(self._example_chosen, "value")
        self._watch(self.shown, "value", self.preview)
        self._watch(self.path, "value", self._typed)
        for control in self.sample_time, self.skip, self.detrend, *self.reading.values():
            self._watch(control, "value", lambda: self.load(self._wanted))
        self._describe(True)

    def load(self, origin: Origin, anew: bool = False) -> None:
        """Turn to `origin` with the settings on the page. Files are read again only if they have changed."""
        self._wanted = origin
        with self.status.guard("Reading…"):
            source = Source(origin, self._options(origin), self.skip.value, self.detrend.value)
            new = origin != self.source.origin
            version = source.version()
            read = self._read if version == self._version else source.read()
            self.data = source.prepare(read)
            self.source, self._read, self._version = source, read, version
            self._describe(new)
            self._changed(new or anew)
        if error := self.status.error:
            if any(f"{option}=" in error for option in self.reading):
                error += "\nThese options are above, under “How to read the file”."
                self.more.selected_index = 0
            self.status.say("bad", f"{error}\nThe workbench keeps its data: {self.source.title}.")
        self._enable()

    def preview(self) -> None:
        """Plot the chosen signals, unless the plot shows them already."""
        wanted = self.data, self.shown.value
        if self.shown.value and wanted != self._previewed:
            self.plot.show(plot_signals(*wanted), height=160 + 64 * min(len(self.shown.value), 16))
            self._previewed = wanted

    def _options(self, origin: Origin) -> dict[str, Any]:
        options: dict[str, Any] = {}
        if isinstance(origin, tuple):
            options = {key: control.value for key, control in self.reading.items() if control.value}
            options |= {"missing": "split"} if "missing" in options else {}
            options |= {"columns": _listed(options["columns"])} if "columns" in options else {}
        if (text := self.sample_time.value.strip()) and not isinstance(origin, Example):
            options["sample_time"] = _seconds(text)
        return options

    def _typed(self) -> None:
        with self.status.guard():
            whole = self.path.value.strip()
            if not whole:
                raise DynnetError("The path is empty. Type a file's path, or upload the file.")
            # Windows puts quotes around a copied path.
            texts = [whole] if as_path(whole).is_file() else [text.strip('"') for text in _listed(whole)]
            self.load(tuple(as_path(text).resolve() for text in texts))

    def _uploaded(self, files: list[tuple[str, bytes]]) -> None:
        with self.status.guard("Storing…"):
            paths = tuple(keep(*file) for file in files)
            with self._quietly():
                self.path.value = "; ".join(map(str, paths))
            self.load(paths)

    def _example_chosen(self, change: Any) -> None:
        if change.new:
            with self._quietly():
                self.sample_time.value, self.skip.value, self.detrend.value, self.path.value = (
                    "",
                    0,
                    False,
                    "",
                )
            self.load(change.new, anew=True)
            self.examples.index = 0

    def _enable(self) -> None:
        self.sample_time.disabled = isinstance(self._wanted, Example)
        for control in self.reading.values():
            control.disabled = not isinstance(self._wanted, tuple)

    def _describe(self, new: bool) -> None:
        data, origin = self.data, self.source.origin
        if new or self.shown.options != data.names:
            with self._quietly():
                # The page fails on a selection that lies beyond the new options.
                self.shown.value = ()
                self.shown.options, self.shown.value = data.names, data.names[:_PREVIEWED]
                self.shown.rows = min(max(len(data.names), 2), 14)
        self.sample_time.placeholder = f"{data.sample_time:g}"
        several = f" in {len(data.lengths)} experiments" if data.lengths[1:] else ""
        facts = f"{len(data.names)} signals, {sum(data.lengths):,} samples{several}"
        facts += f" at {1 / data.sample_time:g} Hz"
        notes = [*data.notes, *([origin.credit()] if isinstance(origin, Example) else [])]
        self._about.value = message("good", f"{self.source.title}: {facts}.") + "".join(
            message("info", note) for note in notes if note
        )
        self._enable()


def _listed(text: str) -> list[str]:
    return [part.strip() for part in text.split(";") if part.strip()]


def _seconds(text: str) -> float:
    top, _, bottom = text.replace(",", ".").partition("/")
    try:
        return float(top) / float(bottom or 1)
    except (ValueError, ZeroDivisionError):
        raise DynnetError(
            f"The sample time {text!r} is not a number. Give seconds: 0.002, or 1/500."
        ) from None
