"""`FrfPlot`: the Bode plot of one response that changes with a setting."""

import numpy as np

from ..frf import FRF, LocalFit
from ..models import TransferFunction
from ..plots import plot_frf
from ..plots.bode import Curve, curve_traces, measured_curve
from ..plots.theme import COLORS
from .plot import Plot

HEIGHT = 470
_POINTS = 800


class FrfPlot(Plot):
    """Between estimates on the same lines it swaps only the curve: that is quick, and the axes hold still."""

    _subject: object = None

    def draw(self, frf: FRF, truth: TransferFunction | None, window: LocalFit | None) -> None:
        """Show `frf` beside the `truth`, with the lines of a `window` shaded. Unset `figure` to reset."""
        subject = frf.input_names, frf.output_names, *frf.frequency[[0, -1]]
        figure = self.figure
        if figure is None or subject != self._subject or not self._swap(frf, truth is not None):
            figure = plot_frf(frf, truth).update_layout(height=HEIGHT, hovermode="x", uirevision=str(subject))
        self._subject, shapes = subject, []
        if window:
            span = {"x0": window.frequency[0], "x1": window.frequency[-1], "y0": 0, "y1": 1, "yref": "paper"}
            shapes = [{**span, "fillcolor": COLORS["model"], "opacity": 0.14, "line_width": 0}]
        self.show(figure, shapes=shapes)

    def _swap(self, frf: FRF, has_truth: bool) -> bool:
        """Put `frf` in place of the measured curve, unless much of it would lie outside the axes."""
        assert self.figure is not None
        layout, last = self.figure.layout, self.figure.data[-1]
        guide = Curve("truth", last.x, last.y[None], last.y[None]) if has_truth else None
        curve = measured_curve(frf, layout.xaxis.type == "log", guide, _POINTS)
        for values, axis in (curve.gain, layout.yaxis), (curve.phase, layout.yaxis2):
            sure = values[0, curve.trusted]
            if not sure.size or np.mean((sure < axis.range[0]) | (sure > axis.range[1])) > 0.1:
                return False
        new = [trace for values in (curve.gain, curve.phase) for trace in curve_traces(curve, values, False)]
        for old, trace in zip(self.figure.select_traces({"legendgroup": "frf"}), new, strict=True):
            old.x, old.y = trace.x, trace.y
        return True
