"""`LPMSettings`: set the bandwidth, degree and band of the indirect LPM, and watch the FRF change."""

from collections.abc import Iterable
from typing import Any, Literal

import ipywidgets as w
import numpy as np
import traitlets as t

from ..data import Data
from ..errors import DynnetError
from ..frf import FRF, IndirectLPM, indirect_lpm, minimum_bandwidth
from ..models import TransferFunction
from ..network import Network
from ..network.names import Target
from ..plots import plot_local_fit
from .controls import button, column, hint, mark, message, reveal, row, wide
from .examples import PAPER
from .frf_plot import HEIGHT, FrfPlot
from .panel import Panel
from .plot import Plot
from .still import frf_svg

_STEP = 1.04


class LPMSettings(Panel):
    """The settings of `indirect_lpm`, above the target's FRF and its 95% band.

    Parameters
    ----------
    data, network, target : optional
        As in `indirect_lpm`. Without all three, the paper's example with its true response.
    inputs, bandwidth, degree, band, period
        As in `indirect_lpm`.
    truth : TransferFunction, optional
        The true module, to draw beside the estimate.

    Attributes
    ----------
    bandwidth : int or "auto"
        Lines in each window. ``frf.bandwidth`` is the number in use.
    degree : int
    band : (float, float) or None
        In Hz. None is all lines.
    frequency : float or None
        In Hz: the window whose local fit is shown. A click on the plot sets it.
    frf : FRF or None
        The last estimate that succeeded.
    up_to_date : bool
        Whether `frf` belongs to the present settings.

    All are traits, and the first four can be set. A setting that fails shows its error in the widget.
    """

    bandwidth = t.Any("auto")
    degree = t.Any(2)
    band = t.Any(None)
    frequency = t.CFloat(None, allow_none=True)
    frf = t.Any(read_only=True)
    up_to_date = t.Bool(False, read_only=True)

    def __init__(
        self,
        data: Data | None = None,
        network: Network | None = None,
        target: Target | None = None,
        *,
        inputs: Iterable[str] | None = None,
        bandwidth: int | str = "auto",
        degree: int = 2,
        band: tuple[float, float] | None = None,
        period: int | Literal["auto"] | None = "auto",
        truth: TransferFunction | None = None,
    ) -> None:
        super().__init__()
        if data is None and network is None:
            data, network, target = PAPER.data(), PAPER.network(), target or PAPER.target
            truth = truth or PAPER.truth(network.module(target))
        if data is None or network is None or target is None:
            raise DynnetError("LPMSettings needs data, network and target. Give all three, or none.")
        self._period = period
        self._build()
        self.show(
            data, network, target, inputs=inputs, bandwidth=bandwidth, degree=degree, band=band, truth=truth
        )

    def _build(self) -> None:
        self._stages: IndirectLPM | None = None
        # A drag reports only the value at which it ends.
        self.slider = w.SelectionSlider(options=[0], description="Bandwidth", continuous_update=False)
        self.slider.add_class("dn-lines")
        self._lines = w.IntText(tooltip="Lines in each window", layout=wide(72))
        self._auto = button("Auto", lambda: setattr(self, "bandwidth", "auto"), "Choose it from the data")
        self._degree = w.BoundedIntText(min=0, max=20, description="Degree", layout=wide(110))
        self._low = w.FloatText(description="Band (Hz)", layout=wide(160))
        self._high = w.FloatText(description="to", layout=wide(110))
        self._whole = button("All lines", lambda: setattr(self, "band", None))
        self._window = w.FloatText(description="Local fit at (Hz)", layout=wide(200))
        self._limits, self._warnings = hint(""), w.HTML()
        self.plot = FrfPlot(click=lambda hertz: setattr(self, "frequency", hertz))
        self.local = Plot()
        self._local_side = column(self.local, classes=["dn-side"])
        self._plots = row(column(self.plot, classes=["dn-main"]), self._local_side, classes=["dn-split"])
        band = row(self._low, self._high, self._whole)
        self._fill(
            row(self.slider, self._lines, self._auto, self._degree, band, classes=["dn-loose"]),
            row(row(self._limits, self.status), self._window, classes=["dn-spread", "dn-steady"]),
            self._plots,
            self._warnings,
        )
        for control, name in (self.slider, "bandwidth"), (self._lines, "bandwidth"), (self._degree, "degree"):
            self._copy(control, name)
        self._copy(self._window, "frequency")
        for edge in self._low, self._high:
            self._watch(edge, "value", lambda: setattr(self, "band", (self._low.value, self._high.value)))
        self._watch(self, ["bandwidth", "band"], self._estimate)
        self._watch(self, "degree", self._follow_degree)
        self._watch(self, "frequency", self._picked)
        reveal(self._local_side, False)

    def _copy(self, control: w.Widget, name: str) -> None:
        self._watch(control, "value", lambda: setattr(self, name, control.value))

    def show(
        self,
        data: Data,
        network: Network,
        target: Target,
        *,
        inputs: Iterable[str] | None = None,
        bandwidth: int | str = "auto",
        degree: int = 2,
        band: tuple[float, float] | None = None,
        truth: TransferFunction | None = None,
    ) -> None:
        """Turn to other data, another module or other settings, with one estimate."""
        with self._quietly():
            self.bandwidth, self.degree, self.band, self.frequency = bandwidth, degree, band, None
            self._window.value = 0
        chosen = inputs if inputs is None or isinstance(inputs, str) else list(inputs)
        self._problem: dict[str, Any] = {"data": data, "network": network, "target": target, "inputs": chosen}
        self._truth, self._stages = truth, None
        self.plot.figure = None
        self._estimate()

    def _follow_degree(self) -> None:
        """Widen a window that the new degree has made too small, as the slider's lower end moves too."""
        if (
            self._stages
            and isinstance(self.bandwidth, int | np.integer)
            and self.degree in range(self._degree.max + 1)
        ):
            inputs = max(
                len(frf.input_names) for frf in (self._stages.first_stage, self._stages.second_stage)
            )
            experiments, periodic = len(self._stages.measured_inputs), bool(self.frf.period)
            with self._quietly():
                self.bandwidth = max(
                    self.bandwidth, minimum_bandwidth(inputs, self.degree, experiments, periodic)
                )
        self._estimate()

    def _estimate(self) -> None:
        current = False
        with self.status.guard("Estimating…"):
            settings = {name: getattr(self, name) for name in ("bandwidth", "degree", "band")}
            self._stages = indirect_lpm(**self._problem, **settings, period=self._period)
            self.set_trait("frf", self._stages.frf)
            self._draw()
            self._warnings.value = "".join(message("warning", text) for text in self.frf.warnings)
            current = True
        self.set_trait("up_to_date", current)
        mark(self._plots, "dn-outdated", self.frf is not None and not current)
        with self._quietly():
            self._update_controls()

    def _picked(self) -> None:
        if self._stages and self.up_to_date:
            with self.status.guard():
                self._draw()

    def _draw(self) -> None:
        assert self._stages
        fit = None
        if self.frequency is not None:
            fit = self._stages.local_fit(float(np.clip(self.frequency, *self.frf.frequency[[0, -1]])))
        self.plot.draw(self.frf, self._truth, fit)
        reveal(self._local_side, fit)
        if fit:
            self.local.show(plot_local_fit(fit), height=HEIGHT)
            with self._quietly():
                self._window.value = float(f"{fit.centre:.5g}")

    def _update_controls(self) -> None:
        automatic = isinstance(self.bandwidth, str)
        self._auto.description, self._auto.disabled = "✓ Auto" if automatic else "Auto", automatic
        self._whole.disabled = self.band is None
        self.slider.disabled = self._stages is None
        if isinstance(self.bandwidth, int | np.integer):
            self._lines.value = self.bandwidth
        if self.degree in range(self._degree.max + 1):
            self._degree.value = self.degree
        if not self._stages or not self.up_to_date:
            return
        frf: FRF = self.frf
        low, high = self._stages.minimum_bandwidth, self._stages.maximum_bandwidth
        steps = np.geomspace(low, high, int(np.log(high / low) / np.log(_STEP)) + 2).round().astype(int)
        options = tuple(sorted({*steps.tolist(), frf.bandwidth}))
        with self.slider.hold_sync():
            if self.slider.options != options:
                self.slider.options = options
            self.slider.value = self._lines.value = frf.bandwidth
        self._degree.value = frf.degree
        self._low.value, self._high.value = (0, 0.5 / frf.sample_time) if self.band is None else self.band
        self._limits.value = (
            f"At least {low} lines. A wider window has less noise, and blurs sharp peaks. "
            "Click a curve to see that window's local fit."
        )

    def _static_html(self) -> str:
        return (frf_svg(self.frf, self._truth) if self.frf else "") + self.status.value
