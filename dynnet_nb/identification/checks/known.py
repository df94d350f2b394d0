"""Test the known modules around the target against the data."""

from dataclasses import replace

from ...data import Data
from ...errors import DynnetError
from ...network import Network, Signals
from ...network.names import Edge, arrows, listing
from ..edges import Judgement, searches_of
from ..edges.record import equation_of
from ..result import Check
from .tuning import FALSE_ALARMS


def known_checks(data: Data, network: Network, signals: Signals) -> list[Check]:
    """Test the known modules into the output and the inputs. A right one leaves nothing to explain."""
    judged: dict[Edge, Judgement] = {}
    for node in (signals.output, *signals.inputs) if network.known else ():
        if node not in network.unmeasured and equation_of(network, node).known_inputs:
            judged |= _judged(data, network, node)
    faults = [_fault(data, network, signals, edge, j) for edge, j in judged.items() if j.present]
    if any(faults):
        return [Check("known", False, fault) for fault in faults if fault]
    sentences = []
    if agreeing := [arrows(edge) for edge, judgement in judged.items() if judgement.present is False]:
        sentences.append(f"The data agree with what is known of {listing(agreeing)}.")
    used = map(arrows, signals.known.edges if signals.known else ())
    if trusted := [module for module in used if module not in agreeing]:
        sentences.append(f"The data cannot confirm {listing(trusted)}, so the model rests on your word.")
    for edge, judgement in judged.items():
        if judgement.basis == "noise" and judgement.evidence.shows(FALSE_ALARMS):
            sentences.append(f"Either {arrows(edge)} is off, or {edge[0]} has sensor noise or a confounder.")
    return [Check("known", True, " ".join(sentences))] if sentences else []


def _judged(data: Data, network: Network, node: str) -> dict[Edge, Judgement]:
    """Judge each measured node that reaches `node` through known modules, where the data allow it."""
    try:
        (search,) = searches_of(data, network, [node])
    except DynnetError:
        # The estimate needs neither a long record nor the signals that enter its inputs.
        return {}
    starts = tuple(name for name in search.equation.known_inputs if name not in search.equation.inputs)
    found = replace(search, candidates=starts, strict=FALSE_ALARMS / max(len(starts), 1)).run()
    return {
        (start, node): j if search.assuming or j.basis != "noise" else j._replace(present=None)
        for start, j in found.items()
        if start in starts
    }


def _fault(data: Data, network: Network, signals: Signals, edge: Edge, judgement: Judgement) -> str:
    """Return the warning, or "" where only the sampling of a module in s is off and the model is unhurt."""
    start, end = edge
    module, used = network.known.get(edge), end == signals.output
    what = f"module {arrows(edge)}" if module else f"modules from {start} to {end}"
    if module and module.domain == "s" and start not in network.held:
        held = _judged(data, network.replace(held=[*network.held, start]), end).get(edge)
        if not (held and held.present):
            fault = f"The known {what} fits only if {start} is constant between samples. List it in held."
            return fault if used else ""
    if judgement.rivals:
        what += f", or else {listing([arrows((rival, end)) for rival in judgement.rivals])}"
    return (
        f"The data contradict the known {what}: {start} explains a further {judgement.evidence.size:.0%} of "
        f"{end}. {'That can bias the model. ' * used}Check the sign, gain and delay, and the other edges "
        f"into {end}, or take it out of known."
    )
