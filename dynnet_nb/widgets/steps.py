"""The workbench's steps, and the line under each that says how it stands."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..methods import METHODS
from ..network.names import listing

if TYPE_CHECKING:
    from .workbench import Workbench

STEPS = ("Data", "Network", "Inputs", "FRF", "Model", "Save")


def captions(bench: Workbench) -> dict[str, str]:
    """Return each step's number and name, and below them its state: ✓ done, ✗ wrong or ! to look at."""
    bandwidth = "automatic" if bench.bandwidth == "auto" else f"{bench.bandwidth} lines"
    states = (
        f"✓ {bench.data_page.source.title}",
        _network(bench),
        _inputs(bench),
        bandwidth,
        _model(bench),
        "report, result, code",
    )
    return {
        step: f"{k}  {step}\n{state}" for k, (step, state) in enumerate(zip(STEPS, states, strict=True), 1)
    }


def _network(bench: Workbench) -> str:
    if bench.editor.target is None:
        return "! choose a target" if bench.editor.network.edges else "! draw it"
    if bench.columns.missing:
        return f"! no column for {listing(bench.columns.missing)}"
    return f"✓ {' → '.join(bench.editor.target)}"


def _inputs(bench: Workbench) -> str:
    verdict = bench.selector.verdict
    if verdict is None:
        return "none yet"
    consistent = verdict.indirect if METHODS[bench.method].INDIRECT else verdict.direct
    return f"{'✓' if consistent else '✗'} {listing(verdict.inputs)}"


def _model(bench: Workbench) -> str:
    if not bench.up_to_date:
        return "! out of date" if bench.result else "none yet"
    count = len(bench.result.warnings)
    return f"! {count} warning{'s' * (count > 1)}" if count else "✓ checks passed"
