"""`SignalsView`: the signals over time, on which a drag chooses a range or zooms in."""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as w
import numpy as np

from ...plots.signals import experiment_starts, plot_signals
from ...plots.theme import COLORS, translucent
from ..controls import button, hint, row
from ..panel import Section
from ..plot import Plot
from .source import Source, Span

_PREVIEWED = 8
_MOST_SHADED = 12
_MODES = {"choose what to fit": "fit", "mark for validation": "validation", "zoom": "zoom"}


class SignalsView(Section):
    """Shows the signals that are chosen in `names`. A drag calls ``chosen(mode, span)``."""

    def __init__(self, chosen: Callable[[str, Span], None]) -> None:
        self._chosen = chosen
        self._whole: Source | None = None
        self._spans: dict[str, Span] = {}
        self._zoom: tuple[float, float] | None = None
        self._drawn: object = None
        self.names = w.SelectMultiple(layout={"width": "100%", "height": "auto"})
        self.mode = w.ToggleButtons(options=_MODES, _dom_classes=["dn-tabs"])
        self.plot = Plot(select=self._selected, zoom=self._zoomed)
        self.plot.options = {**self.plot.options, "displayModeBar": False, "doubleClick": False}
        self._out = button("Zoom out", lambda: self._zoomed(None), "Show all of the time axis")
        self._all = button("Fit all", lambda: chosen("fit", (0, None)), "Fit the whole record")
        tools = row(row(hint("Drag to"), self.mode), row(self._all, self._out), classes=["dn-spread"])
        super().__init__(tools, self.plot)
        self._watch(self.names, "value", self._draw)
        self._watch(self.mode, "value", self._draw)

    def show(self, source: Source, validation: Source | None, wanted: Sequence[str]) -> None:
        """Show all of `source` with its ranges. Of other columns than before, choose those `wanted`."""
        whole = source.between()
        if whole != self._whole:
            self._whole, self._zoom = whole, None
        self._spans = {"fit": source.span}
        self._spans |= (
            {"validation": validation.span} if validation and validation.whole is source.whole else {}
        )
        if self.names.options != (names := source.whole.names):
            with self._quietly():
                # The page fails on a selection that lies beyond the new options.
                self.names.value = ()
                self.names.options, self.names.rows = names, min(max(len(names), 2), 10)
                self.names.value = ([name for name in names if name in wanted] or names)[:_PREVIEWED]
        self._draw()

    def _draw(self) -> None:
        wanted = self._whole, self._spans, self._zoom, self.names.value, self.mode.value
        if self._whole is None or not self.names.value or wanted == self._drawn:
            return
        figure = plot_signals(self._whole.data, self.names.value, self._zoom).update_yaxes(fixedrange=True)
        self.plot.show(
            figure.update_layout(title=None, margin={"t": 24, "b": 40, "l": 50, "r": 10}),
            height=max(300, 70 + 56 * min(len(self.names.value), 16)),
            dragmode="zoom" if self.mode.value == "zoom" else "select",
            selectdirection="h",
            shapes=self._shading(self._whole),
        )
        self._drawn = wanted
        self._out.disabled, self._all.disabled = not self._zoom, self._spans["fit"] == (0, None)

    def _shading(self, source: Source) -> list[dict[str, Any]]:
        """Return a rectangle for each range in each experiment."""
        shapes, step = [], source.whole.sample_time
        experiments = list(zip(experiment_starts(source.data), source.whole.lengths, strict=True))
        for name, (skip, stop) in self._spans.items():
            color = translucent(COLORS["model" if name == "fit" else "truth"], 0.16)
            look = {"fillcolor": color, "line_width": 0, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
            label = {"text": name, "textposition": "top right", "yanchor": "bottom"}
            for start, length in experiments[:_MOST_SHADED] if skip or stop else ():
                ends = {"x0": start + skip * step, "x1": start + min(stop or length, length) * step}
                shapes.append({**ends, **look, "label": label})
        return shapes

    def _zoomed(self, seconds: Sequence[float] | None) -> None:
        self._zoom = (min(seconds), max(seconds)) if seconds else None
        self._draw()

    def _selected(self, seconds: Sequence[float]) -> None:
        """Take the range within the experiment under its middle. Like any range, it holds for each one."""
        assert self._whole
        whole, starts = self._whole.whole, experiment_starts(self._whole.data)
        number = max(int(np.searchsorted(starts, np.mean(seconds))) - 1, 0)
        length = whole.lengths[number]
        skip, stop = np.clip((np.sort(seconds) - starts[number]) / whole.sample_time, 0, length).round()
        if skip < stop:
            self._chosen(self.mode.value, (int(skip), None if stop >= length - 1 else int(stop)))
