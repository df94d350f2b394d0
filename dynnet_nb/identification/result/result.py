"""What `identify` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Array
from ...frf import FRF
from ...models import Orders, Process, TransferFunction
from ...network import Network
from . import uncertainty
from .characteristics import Characteristic, characteristics, stability
from .evidence import Evidence
from .simulation import simulate
from .summary import summary_text

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

    from ...data import Data


@dataclass(frozen=True)
class Check:
    """One test of a result: a short `name`, whether it `passed`, and a `message` in plain words.

    `remedy` holds the options of `identify` that mend a failed check, such as ``{"orders": "auto"}``.
    """

    name: str
    passed: bool
    message: str
    remedy: dict[str, Any] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class OrderScore:
    """One row of the order scan: the `orders`, their `misfit`, and the `criterion` that was minimised.

    The misfit is a weighted squared error in chi-square units. The criterion adds a price per parameter.
    """

    orders: Orders
    misfit: float
    criterion: float


@dataclass(frozen=True, eq=False)
class Validation:
    """How a model does on a second data set.

    Attributes
    ----------
    passed : bool
        Whether the model agrees with the new data, given the uncertainty of both.
    p_value : float
        The chance of a disagreement this large if the model were right.
    message : str
    frf : FRF
        The target's nonparametric estimate from the new data.
    fit : float or None
        Of the simulated output to the new data, in percent, as `Result.fit`.
    """

    passed: bool
    p_value: float
    message: str
    frf: FRF
    fit: float | None = None

    def __repr__(self) -> str:
        return self.message


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """One identified module.

    Attributes
    ----------
    model : TransferFunction
    covariance : ndarray, shape (P, P)
        Of the P `parameters`.
    orders : Orders
    method : str
    target : (str, str)
        The module, as (from, to).
    inputs, excitations : list of str
        The predictor inputs, and the excitations that the estimate used.
    frf : FRF
        The target's nonparametric estimate, shape (F, 1, 1).
    network : Network
    settings : dict
        The other arguments of `identify`, as given, in JSON types.
    checks : tuple of Check
        Every test that was run, passed or not.
    notes : tuple of str
        Choices that were made on the user's behalf and need no action.
    order_table : tuple of OrderScore
        The order scan, best first. Empty if the orders were given.
    band : (float, float)
        The range in Hz where the data determine the model. By default that of the FRF.
    covariance_root : ndarray, shape (P, P), or None
        R with R R' = `covariance`. Intervals use it: an oversampled model's covariance is too
        ill-conditioned to give them.
    others : dict of str to TransferFunction, or None
        The module into the output from each other input and excitation, by name. Known modules stay in
        the `network`. None in a result that an earlier version saved.
    fit : float or None
        100 (1 - norm(measured - simulated) / norm(measured - mean)) of the output, on the record itself.
    units : dict of str to str
        Of the columns that have one.
    process : str or None
        The process model's name, such as "P1D", if one was asked for.
    evidence : Evidence or None
        The thinned simulation and the residual's correlations, for the plots.
    """

    model: TransferFunction
    covariance: Array
    orders: Orders
    method: str
    target: tuple[str, str]
    inputs: list[str]
    excitations: list[str]
    frf: FRF
    network: Network
    settings: dict[str, Any]
    checks: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()
    order_table: tuple[OrderScore, ...] = ()
    band: tuple[float, float] = (0.0, np.inf)
    covariance_root: Array | None = None
    others: dict[str, TransferFunction] | None = None
    fit: float | None = None
    units: dict[str, str] = field(default_factory=dict)
    process: str | None = None
    evidence: Evidence | None = None

    def __post_init__(self) -> None:
        if self.band[1] == np.inf and self.frf.frequency.size:
            object.__setattr__(
                self, "band", (float(self.frf.frequency.min()), float(self.frf.frequency.max()))
            )

    @property
    def free_dead_time(self) -> bool:
        """Whether the dead time is the last of the `parameters`."""
        return self.process is not None and Process.parse(self.process).dead_time

    @property
    def warnings(self) -> list[str]:
        """The messages of the failed checks: reasons to doubt the model or to act. Empty if it is sound."""
        return [check.message for check in self.checks if not check.passed]

    @property
    def characteristics(self) -> pd.DataFrame:
        """The gain, time constants, dead time and modes: columns estimate, low and high (95%), and unit."""
        import pandas as pd

        table = pd.DataFrame(characteristics(self), columns=list(Characteristic._fields))
        return table.set_index("name").rename_axis(None)

    @property
    def stability(self) -> str:
        """One of "stable", "integrating" and "unstable". A pole within its error of an integrator is one."""
        return stability(self)

    @property
    def parameters(self) -> Array:
        """Shape (P,): the numerator after its delay, then the denominator without its 1 and its integrators.

        A process model with a D has its dead time last, in seconds.
        """
        return np.r_[self.model.parameters(self.orders), [self.model.dead_time] * self.free_dead_time]

    @property
    def parameter_names(self) -> list[str]:
        """Names such as b1 and a2. The number is the power of q^-1, or of s."""
        nb, na, delay = self.orders.nb, self.orders.na, self.orders.delay
        if self.model.domain == "z":
            return [f"b{delay + k}" for k in range(nb)] + [f"a{k + 1}" for k in range(na)]
        names = [f"b{k}" for k in reversed(range(nb))] + [f"a{k}" for k in reversed(range(na))]
        return names + ["Td"] * self.free_dead_time

    @property
    def standard_errors(self) -> Array:
        """The standard error of each parameter, shape (P,)."""
        return np.sqrt(np.diag(self.covariance))

    def parameter_interval(self, level: float = 0.95) -> uncertainty.Interval:
        """Return the parameters with their confidence interval, each of shape (P,)."""
        return uncertainty.interval(self.parameters, self.standard_errors, level)

    def magnitude_interval(self, frequency: ArrayLike, level: float = 0.95) -> uncertainty.Interval:
        """Return the gain in dB at `frequency` in Hz, with its pointwise confidence interval."""
        return uncertainty.bode(self, frequency, level)[0]

    def phase_interval(self, frequency: ArrayLike, level: float = 0.95) -> uncertainty.Interval:
        """Return the unwrapped phase in degrees at `frequency` in Hz, with its pointwise interval."""
        return uncertainty.bode(self, frequency, level)[1]

    def impulse_interval(self, n: int, level: float = 0.95) -> uncertainty.Interval:
        """Return `n` taps of the impulse response, with their pointwise confidence interval."""
        return uncertainty.time_response(self, "impulse", n, level)

    def step_interval(self, n: int, level: float = 0.95) -> uncertainty.Interval:
        """Return `n` samples of the unit step response, with their pointwise confidence interval."""
        return uncertainty.time_response(self, "step", n, level)

    def pole_regions(self, level: float = 0.95) -> Array:
        """Return the outline of each pole's confidence ellipse: complex, shape (poles, points)."""
        return uncertainty.root_regions(self, "poles", level)

    def zero_regions(self, level: float = 0.95) -> Array:
        """Return the outline of each zero's confidence ellipse: complex, shape (zeros, points)."""
        return uncertainty.root_regions(self, "zeros", level)

    def mode_intervals(self, level: float = 0.95) -> tuple[uncertainty.Interval, uncertainty.Interval]:
        """Return the frequencies in Hz and the damping ratios of ``model.modes``, with their intervals."""
        return uncertainty.modes(*uncertainty.continuous_poles(self), level)

    def simulate(self, data: Data, *, share: bool = False) -> Any:
        """Return the output node's signal from the measured inputs of `data`, shaped as ``data[name]``.

        It includes the other inputs' part, and each experiment's fitted start and offset. With `share` the
        other inputs' part is left out. Under feedback a high fit does not prove the model, since the inverse
        of the controller can reproduce the record too: `validate` tests it against the excitations.
        """
        runs = [run.simulated - run.others if share else run.simulated for run in simulate(self, data)]
        return runs[0] if len(runs) == 1 else runs

    def validate(self, data: Data) -> Validation:
        """Test the model, unchanged, against a second data set from the same network."""
        from ..checks.validation import validate

        return validate(self, data)

    def plot(
        self,
        kind: str = "bode",
        truth: TransferFunction | None = None,
        *,
        data: Data | None = None,
        share: bool = False,
    ) -> Figure:
        """Return a figure.

        Parameters
        ----------
        kind : {"bode", "output", "residual", "step", "impulse", "poles", "orders", "bandwidth", "distortion"}
        truth : TransferFunction, optional
            A model to draw beside the estimate, in "bode", "step", "impulse" and "poles".
        data : Data, optional
            Another record for "output" and "residual". By default they show the one that was fitted.
        share : bool
            For "output": take the other inputs' part off both curves, which leaves the target's.
        """
        from ...plots import plot_result

        return plot_result(self, kind, truth, data=data, share=share)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the whole result as versioned JSON, for `read_result`."""
        from .storage import save_result

        save_result(self, path)

    def export(self, path: str | PathLike[str]) -> None:
        """Write the model and the FRF for other tools, as .mat or .csv by the suffix."""
        from .export import export_result

        export_result(self, path)

    def __repr__(self) -> str:
        return summary_text(self)

    def _repr_html_(self) -> str:
        from ...plots import result_html

        return result_html(self)

    def _ipython_display_(self) -> None:
        from ...plots import show_result

        show_result(self)
