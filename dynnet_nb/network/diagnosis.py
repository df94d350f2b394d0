"""Why a choice of inputs fails: the findings for Property 1 and for each method."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from ..errors import DynnetError
from .choice import Choice, Path, choose, nearest, nearest_unconfounded
from .finding import Finding
from .names import arrows, listing
from .placement import place_excitations
from .search import spread


def property1_findings(choice: Choice) -> Iterator[Finding]:
    """Yield a finding for each clause of Property 1 that fails. Each remedy makes its whole clause hold."""
    source, output = choice.source, choice.output
    if source not in choice.inputs:
        message = f"The module's own input {source} is not among the inputs."
        yield Finding("source-missing", message, (source,), add_inputs=(source,))
    if output in choice.inputs:
        message = f"The output {output} cannot be an input too."
        yield Finding("output-included", message, (output,), remove_inputs=(output,))
    yield from _open_path(choice.using([*choice.inputs, source]), source, "parallel-path")
    yield from _open_path(choice, output, "loop")


def _open_path(choice: Choice, start: str, kind: str) -> Iterator[Finding]:
    paths: list[Path] = []
    blockers: list[str] = []
    blocked = choice
    while path := blocked.open_path(start):
        paths.append(path)
        # The blocker nearest to the output leaves the most excitations usable.
        blockers.append(next((node for node in path[-2:0:-1] if choice.available(node)), path[-2]))
        blocked = blocked.using([*blocked.inputs, blockers[-1]])
        if not choice.available(blockers[-1]):
            blocked = replace(blocked, unmeasured=blocked.unmeasured - {blockers[-1]})
    if not paths:
        return
    hidden = [path for path in paths if not any(map(choice.available, path[1:-1]))]
    path = (hidden or paths)[0]
    message = f"The {kind.replace('-', ' ')} {arrows(path)} is not blocked"
    message += ", and no node on the way is measured." if hidden else "."
    sensors = tuple(node for node in blockers if not choice.available(node))
    yield Finding(kind, message, path, tuple(pairwise(path)), tuple(blockers), add_sensors=sensors)


def indirect_findings(choice: Choice) -> Iterator[Finding]:
    """Yield what stops the indirect method. The remedies, applied in order, make it consistent."""
    broken = list(property1_findings(choice))
    yield from broken
    for finding in broken:
        network, inputs = finding.apply(choice.network, choice.inputs)
        choice = choose(network, (choice.source, choice.output), inputs)
    if choice.indirect:
        return
    finding = _inseparable(choice, choice.excited, "excitation", "usable excitation")
    finding = _with_bypass(choice, finding)
    if broken:
        finding = replace(finding, message=f"Even then, {_lower(finding.message)}")
    best = nearest(choice.network, (choice.source, choice.output))
    if best.indirect:
        yield _moving(finding, choice, best)
    else:
        yield replace(finding, add_excitations=_anywhere(choice, choice.excited))


def direct_findings(choice: Choice) -> Iterator[Finding]:
    """Yield what stops the direct method, for inputs that have Property 1."""
    findings = [_confounder(*paths) for paths in choice.confounders()]
    if not choice.separates(choice.excited_or_noisy):
        finding = _inseparable(choice, choice.excited_or_noisy, "variation", "usable excitation or noise")
        yield replace(finding, add_excitations=_anywhere(choice, choice.excited_or_noisy))
    if findings:
        best = _unconfounded(choice)
        yield from (_moving(finding, choice, best) if best else finding for finding in findings)


def refusal(choice: Choice, findings: list[Finding], chosen: bool) -> DynnetError:
    """Return the error for a target that cannot be identified, from inputs that the user has `chosen`."""
    how = f"from inputs {listing(choice.inputs)}" if chosen else "from any measured nodes"
    first, *others = findings
    head = f"{arrows((choice.source, choice.output))} cannot be identified {how}: {_lower(first.message)}"
    return DynnetError("\n".join([head, first.remedy, *map(str, others)]))


def _inseparable(choice: Choice, driven: Callable[[str], bool], kind: str, what: str) -> Finding:
    source = choice.source
    rivals = choice.linking(driven).rivals[source]
    if not rivals:
        return Finding(kind, f"No {what} reaches {source}.", (source,))
    message = (
        f"No {what} moves {source} independently of {listing(rivals)}, "
        f"so their effects on {choice.output} cannot be told apart."
    )
    return Finding(kind, message, (source, *rivals))


def _with_bypass(choice: Choice, finding: Finding) -> Finding:
    """Add why an excitation that does reach the source is of no use."""
    index = choice.network.index
    for node, _ in spread(index.predecessors, [choice.source]):
        unusable = [name for name in index.excitations.get(node, ()) if name not in choice.usable(node)]
        if unusable:
            path = choice.bypass[node].path
            how = (
                "through unknown dynamics"
                if choice.bypass[node].known
                else f"around the inputs, by {arrows(path)}"
            )
            message = f"{finding.message} {unusable[0]} does not count: it reaches {choice.output} {how}."
            return replace(finding, message=message, edges=tuple(pairwise(path)))
    return finding


def _confounder(to_input: Path, to_output: Path) -> Finding:
    if to_input[0] == to_output[0]:
        noise = f"The noise at {to_input[0]}"
    else:
        noise = f"The correlated noise at {to_input[0]} and {to_output[0]}"
    ends = [
        f"{path[-1]} (by {arrows(path)})" if len(path) > 1 else path[-1] for path in (to_input, to_output)
    ]
    message = (
        f"{noise} is a confounder: it reaches both the input {ends[0]} and the output {ends[1]}, "
        "which biases the direct method."
    )
    names = tuple(dict.fromkeys([*reversed(to_input), *to_output]))
    return Finding("confounder", message, names, (*pairwise(to_input), *pairwise(to_output)))


def _unconfounded(choice: Choice) -> Choice | None:
    """Return inputs for which the direct method is consistent, with new sensors only if it must."""
    edge = choice.source, choice.output
    best = nearest_unconfounded(choice.network, edge, choice.network.index.unmeasured)
    if not best.direct and choice.network.unmeasured:
        best = nearest_unconfounded(choice.network, edge, frozenset())
    return best if best.direct else None


def _moving(finding: Finding, old: Choice, new: Choice) -> Finding:
    """Give `finding` the remedy of going from the `old` inputs to the `new` ones."""
    added = tuple(node for node in new.inputs if node not in old.inputs)
    removed = tuple(node for node in old.inputs if node not in new.inputs)
    sensors = tuple(node for node in dict.fromkeys([*added, *new.subtracted]) if not old.available(node))
    return replace(finding, add_inputs=added, remove_inputs=removed, add_sensors=sensors)


def _anywhere(choice: Choice, driven: Callable[[str], bool]) -> tuple[str, ...]:
    return place_excitations(choice, driven, choice.network.index.position) or ()


def _lower(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]
