"""`indirect_lpm`: a module's frequency response inside a network, in two LPM stages."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array
from ..data import Data
from ..errors import DynnetError
from ..network import Network, Signals, choose_signals
from ..network.names import Target
from .bandwidth import bandwidth_limits, checked_bandwidth, narrowed, search_bandwidth, widest_for_fitting
from .estimation import Auto, Band, checked_lines, estimate_frf, with_excitation_checked
from .excitation import constant_channels
from .frf import FRF
from .lines import Lines
from .local import LocalFit, window_fit

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False)
class IndirectLPM:
    """Each stage of the indirect LPM.

    Attributes
    ----------
    frf : FRF
        The target alone, shape (F, 1, 1).
    signals : Signals
        The role of each node and excitation.
    first_stage : FRF
        From the excitations to the predictor inputs.
    second_stage : FRF
        From the simulated inputs to the output. With fewer excitations than inputs it holds only
        ``signals.independent_inputs``. Excitations that bypass the inputs follow as further inputs.
    first_lines, second_lines : Lines
        The spectra that each stage worked on.
    input_bandwidths : ndarray, shape (inputs,)
        The bandwidth that best predicts each input on its own, or the given one.
    """

    frf: FRF
    signals: Signals = field(repr=False)
    first_stage: FRF
    second_stage: FRF
    first_lines: Lines = field(repr=False)
    second_lines: Lines = field(repr=False)
    input_bandwidths: Array = field(repr=False)

    @property
    def measured_inputs(self) -> list[Array]:
        """The predictor inputs' spectra: complex (lines, inputs) for each experiment."""
        return self._experiments(self.first_lines.y)

    @property
    def simulated_inputs(self) -> list[Array]:
        """The part of `measured_inputs` that the excitations drive, S R, in the same shapes."""
        return self._experiments(_simulate(self.first_stage, self.first_lines))

    def _experiments(self, values: Array) -> list[Array]:
        return [own[present] for own, present in zip(values, self.first_lines.present, strict=True)]

    @property
    def minimum_bandwidth(self) -> int:
        """The fewest lines in a window that serve both stages."""
        return bandwidth_limits(self.first_lines, self.frf.degree)[0]

    @property
    def maximum_bandwidth(self) -> int:
        """The number of lines in the band."""
        return len(self.frf.frequency)

    def local_fit(self, frequency: float) -> LocalFit:
        """Return the second stage's window at the line nearest to `frequency` in Hz."""
        return window_fit(self.second_lines, frequency, self.frf.bandwidth, self.frf.degree)

    def plot(self) -> Figure:
        """Return the target's Bode plot. `first_stage` and `second_stage` have a `plot` of their own."""
        return self.frf.plot()


def indirect_lpm(
    data: Data,
    network: Network,
    target: Target,
    *,
    inputs: Iterable[str] | None = None,
    bandwidth: int | Auto = "auto",
    degree: int = 2,
    band: Band = None,
    period: int | Auto | None = "auto",
) -> IndirectLPM:
    """Estimate one module's frequency response, free of the bias that feedback and noise would cause.

    A first LPM runs from the excitations to the predictor inputs. It simulates the inputs without
    their noise, and a second LPM runs from those to the output.

    Parameters
    ----------
    data : Data
    network : Network
    target : str or (str, str)
        The module, as ``"from -> to"``.
    inputs : list of str, optional
        The predictor inputs. By default those of `suggest_inputs`.
    bandwidth : int or "auto"
        Lines in a window, in both stages, so that much of their smoothing cancels. "auto" takes the lowest
        leave-one-out error in predicting the nodes, up to the widest window that suits a later fit. The
        second stage goes narrower if its own error clearly asks for that.
    degree, band, period
        As in `lpm`. The band is in Hz and the period in samples.

    Returns
    -------
    IndirectLPM
    """
    signals = choose_signals(network, target, inputs)
    check_nodes(data, signals)
    return two_stages(data, signals, bandwidth, degree, band, period)


def check_data(data: object) -> None:
    """Refuse what is not a `Data`."""
    if not isinstance(data, Data):
        raise DynnetError(
            f"data is a {type(data).__name__}, but it must be a Data. Wrap signals in dn.Data(signals, "
            "sample_time), or read a file with dn.read_data(path)."
        )


def check_nodes(data: Data, signals: Signals) -> None:
    """Refuse `data` that lack one of the nodes in use, or in which one never moves."""
    check_data(data)
    nodes = [*signals.inputs, signals.output]
    if dead := constant_channels(data.stack(nodes), nodes):
        raise DynnetError(
            f"The node {dead[0]!r} is constant, so it holds no response to the excitation. Check its sensor "
            "and its column, or mark it as unmeasured."
        )


def module_output(data: Data, signals: Signals) -> list[Array]:
    """Return the output (N,) of each experiment, less the excitations that are added there with gain 1."""
    return [x[:, 0] - x[:, 1:].sum(axis=1) for x in data.stack([signals.output, *signals.subtracted])]


def two_stages(
    data: Data, signals: Signals, bandwidth: Any, degree: int, band: Band, period: Any
) -> IndirectLPM:
    """Run `indirect_lpm` on signals whose roles are already chosen."""
    output = module_output(data, signals)
    nodes = [np.column_stack(parts) for parts in zip(data.stack(signals.inputs), output, strict=True)]
    excitations, count = [*signals.instruments, *signals.bypassing], len(signals.inputs)
    lines = checked_lines(data.stack(excitations), nodes, excitations, data.sample_time, degree, band, period)

    width, curve = checked_bandwidth(bandwidth, lines, degree), None
    each = np.full(count, width)
    if width is None:
        width, curve, each = search_bandwidth(lines, degree)
        width = min(width, widest_for_fitting(lines, degree))

    first_lines = lines.outputs(list(range(count)))
    first = estimate_frf(first_lines, width, degree, excitations, signals.inputs, curve)
    first = with_excitation_checked(first, first_lines)

    independent = [signals.inputs.index(name) for name in signals.independent_inputs]
    regressors = [_simulate(first, first_lines)[..., independent], lines.u[..., len(signals.instruments) :]]
    second_lines = replace(lines.outputs([count]), u=np.concatenate(regressors, axis=-1))
    names = [*signals.independent_inputs, *signals.bypassing]
    if curve is not None:
        width, curve = narrowed(second_lines, degree, width)
    second = estimate_frf(second_lines, width, degree, names, [signals.output], curve)

    frf = replace(second.select(0, names.index(signals.source)), warnings=first.warnings)
    return IndirectLPM(frf, signals, first, second, first_lines, second_lines, each[:count])


def _simulate(first: FRF, lines: Lines) -> Array:
    return np.einsum("foi,efi->efo", first.response, lines.u)
