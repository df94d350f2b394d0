"""A result on screen: its figures by name, and its display in a notebook."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import plotly.graph_objects as go

from ..errors import DynnetError, did_you_mean
from ..identification.result import with_evidence
from .bode import plot_bode, plot_comparison
from .diagnostics import plot_distortion, plot_orders, plot_used_bandwidth
from .evidence import plot_output, plot_residual
from .model import plot_poles, plot_time_response
from .summary import comparison_html, result_html
from .theme import CONFIG

if TYPE_CHECKING:
    from ..data import Data
    from ..identification import Result
    from ..models import TransferFunction
    from ..studies.comparison import Comparison


def plot_result(
    result: Result,
    kind: str = "bode",
    truth: TransferFunction | None = None,
    *,
    data: Data | None = None,
    share: bool = False,
) -> go.Figure:
    """Return one figure of a result. `Result.plot` describes the arguments."""
    # Each kind's figure, and the arguments that it has a use for.
    kinds: dict[str, tuple[Callable[[Result], go.Figure], list[str]]] = {
        "bode": (lambda r: plot_bode(r, truth), ["truth"]),
        "output": (lambda r: plot_output(r, share), ["data", "share"]),
        "residual": (plot_residual, ["data"]),
        "step": (lambda r: plot_time_response(r, "step", truth), ["truth"]),
        "impulse": (lambda r: plot_time_response(r, "impulse", truth), ["truth"]),
        "poles": (lambda r: plot_poles(r, truth), ["truth"]),
        "orders": (plot_orders, []),
        "bandwidth": (plot_used_bandwidth, []),
        "distortion": (lambda r: plot_distortion(r.frf), []),
    }
    if kind not in kinds:
        raise DynnetError(
            f"kind={kind!r} is unknown. Choose from {', '.join(kinds)}.{did_you_mean(kind, kinds)}"
        )
    draw, used = kinds[kind]
    for name, given in {"truth": truth is not None, "data": data is not None, "share": share}.items():
        if given and name not in used:
            hint = " Pass a second record as data=..." if name == "truth" and "data" in used else ""
            raise DynnetError(f"A plot of kind={kind!r} has no place for the {name}. Leave {name} out.{hint}")
    return draw(result if data is None else with_evidence(result, data))


def show_result(result: Result) -> None:
    """Show the summary and the Bode plot in a notebook, or print the summary in a terminal."""
    _show(result, result_html, plot_bode)


def show_comparison(comparison: Comparison) -> None:
    """Show the table and the Bode plot in a notebook, or print the table in a terminal."""
    _show(comparison, comparison_html, plot_comparison)


def _show(subject: object, html: Callable[..., str], plot: Callable[..., go.Figure]) -> None:
    from IPython import get_ipython
    from IPython.display import display

    if not hasattr(get_ipython(), "kernel"):
        print(subject)
        return
    display({"text/html": html(subject), "text/plain": repr(subject)}, raw=True)
    plot(subject).show(config=CONFIG)
