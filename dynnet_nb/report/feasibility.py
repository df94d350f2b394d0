"""What ``dynnet check`` says from the graph alone: whether a module can be identified, and what helps."""

from contextlib import suppress

from ..errors import DynnetError
from ..network import Network, check_inputs, choose_signals, propose_excitations, propose_sensors


def feasibility(network: Network, target: str, inputs: list[str] | None) -> tuple[bool, str]:
    """Return whether `identify` is consistent with no option, and the verdict with its proposals as text."""
    verdict = check_inputs(network, target, inputs)
    if verdict.indirect:
        return True, repr(verdict)
    lines, aim = [repr(verdict)], "To make it identifiable"
    if exact := _unconfounded_inputs(network, target, inputs):
        lines.append(
            f"It can be identified as things stand, by taking {', '.join(exact)} as measured without noise."
        )
        aim = "To do without that assumption"
    if proposals := _proposals(network, target):
        lines.append(f"{aim}{', do one of these' * (len(proposals) > 1)}:")
        lines += [f"  - {proposal}" for proposal in proposals]
    return bool(exact), "\n".join(lines)


def _unconfounded_inputs(network: Network, target: str, inputs: list[str] | None) -> tuple[str, ...]:
    try:
        signals = choose_signals(network, target, inputs, indirect=False)
    except DynnetError:
        return ()
    return () if signals.confounders else signals.inputs


def _proposals(network: Network, target: str) -> list[str]:
    usual = check_inputs(network, target)
    if usual.indirect:
        return [f"The inputs {', '.join(usual.inputs)} work, with no change to the experiment."]
    found = []
    for verb, propose in (("Excite", propose_excitations), ("Measure", propose_sensors)):
        # Each refuses when it cannot do the job alone. The findings then name what is needed together.
        with suppress(DynnetError):
            found.append(f"{verb} {', '.join(propose(network, target))}.")
    return found
