"""The workbench's steps, and the line under each that says how it stands."""

from ...methods import METHODS
from ...network import Verdict
from ...network.names import listing
from .attempts import Attempt
from .request import Request

STEPS = ("Data", "Network", "Inputs", "FRF", "Model", "Save")


def captions(
    request: Request, without_column: list[str], verdict: Verdict | None, attempt: Attempt | None
) -> dict[str, str]:
    """Return each step's number and name, and below them its state: ✓ done, ✗ wrong or ! to look at."""
    states = (
        f"✓ {', '.join(filter(None, [request.source.seconds, request.source.title]))}",
        _network(request, without_column),
        _inputs(request, verdict),
        _frf(request),
        _model(request, attempt),
        "report, code",
    )
    return {
        step: f"{k}  {step}\n{state}" for k, (step, state) in enumerate(zip(STEPS, states, strict=True), 1)
    }


def _network(request: Request, without_column: list[str]) -> str:
    if request.target is None:
        return "! choose a target" if request.network.edges else "! draw it"
    if without_column:
        return f"! no column for {listing(without_column)}"
    return f"✓ {' → '.join(request.target)}"


def _inputs(request: Request, verdict: Verdict | None) -> str:
    if verdict is None:
        return "none yet"
    if method := METHODS.get(request.settings.get("method", "")):
        consistent = verdict.indirect if method.INDIRECT else verdict.direct
    else:
        consistent = verdict.indirect or verdict.direct
    return f"{'✓' if consistent else '✗'} {listing(verdict.inputs)}"


def _frf(request: Request) -> str:
    settings = request.settings
    words = [f"{settings['band'][0]:g} to {settings['band'][1]:g} Hz"] if settings.get("band") else []
    words += ["every line"] if settings.get("band", "auto") is None else []
    words += [f"{name} {settings[name]}" for name in ("bandwidth", "degree") if name in settings]
    return ", ".join(words) or "automatic"


def _model(request: Request, attempt: Attempt | None) -> str:
    if attempt is None or attempt.request != request:
        return "! out of date" if attempt else "none yet"
    return f"{'!' if attempt.doubts else '✓'} {attempt.verdict}"
