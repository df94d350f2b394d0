"""From each node's judgements to a verdict on each edge, the mended sketch, and what they assume."""

from collections.abc import Iterator, Mapping, Sequence

from ...identification.edges import Judgement, Search
from ...identification.edges.evidence import NOTICEABLE, Evidence
from ...identification.edges.missing import finding
from ...network import Network
from ...network.names import listing
from .outcome import EdgeVerdict, NetworkCheck

_ASSUMPTION = (
    "the sensors have no noise, no unmeasured disturbance acts on several nodes, and each loop has a delay"
)
_UNTESTED = Judgement(None, "excitations", Evidence(p=float("nan"), size=float("nan")))


def outcome_of(
    sketch: Network, searches: Sequence[Search], found: Mapping[str, Mapping[str, Judgement]], estimated: bool
) -> NetworkCheck:
    """Gather what the `searches` have `found` for each node."""
    rows: list[EdgeVerdict] = []
    misplaced: list[str] = []
    notes: list[str] = []
    for search in searches:
        equation, judged = search.equation, found[search.equation.node]
        end, drawn = equation.node, {*equation.inputs, *equation.known_inputs}
        for name, judgement in judged.items():
            if search.accepts(judgement) and name in equation.added:
                misplaced.append(name)
                notes.append(finding(equation, name, judgement))
            elif judgement.rivals and not estimated:
                notes.append(finding(equation, name, judgement))
        for start in sketch.index.ordered({*search.candidates, *drawn} - {end, *equation.added}):
            judgement = judged.get(start, _UNTESTED)
            verdict = (
                _estimate(sketch, search, start, judgement)
                if estimated
                else _check(sketch, search, start, judgement)
            )
            p, size, *_ = judgement.evidence
            rows.append(EdgeVerdict(start, end, start in drawn, verdict, judgement.basis, p, size))
    notes += _notes(sketch, searches, rows, estimated)
    mended = _mended(sketch, rows, misplaced, estimated)
    return NetworkCheck(sketch, mended, tuple(rows), tuple(notes), tuple(misplaced), estimated)


def _estimate(sketch: Network, search: Search, start: str, judgement: Judgement) -> str:
    assumed = judgement.basis == "noise"
    if judgement.present:
        return "likely" if assumed or judgement.rivals else "present"
    # To the excitations, a node without one of its own is a mix of others, which can take over its edge.
    excited = start in sketch.index.excitations or start in search.record.excitations
    distinct = excited or judgement.basis == "exact signals"
    return "absent" if judgement.present is False and distinct and not assumed else "undecided"


def _check(sketch: Network, search: Search, start: str, judgement: Judgement) -> str:
    equation = search.equation
    if judgement.present is None or (judgement.basis == "noise" and not search.assuming):
        return "likely" if judgement.present and start not in equation.known_inputs else "undecided"
    if start in equation.inputs:
        # An effect that is too small to call for an edge still supports one that is drawn.
        if judgement.evidence.p < search.strict:
            return "present"
        # Of a path through unmeasured nodes, the data do not say which edge is at fault.
        return "unsupported" if start in sketch.index.predecessors[equation.node] else "undecided"
    if start in equation.known_inputs:
        return "contradicted" if judgement.present else "present"
    return "missing" if judgement.present else "absent"


def _mended(
    sketch: Network, rows: Sequence[EdgeVerdict], misplaced: Sequence[str], estimated: bool
) -> Network:
    verdicts = {(row.start, row.end): row.verdict for row in rows}
    new = ("present", "likely") if estimated else ("missing",)
    edges = [edge for edge in sketch.edges if verdicts.get(edge) != "unsupported"]
    edges += [edge for edge, verdict in verdicts.items() if verdict in new]
    wrong = ("contradicted", "unsupported")
    return sketch.replace(
        edges=edges,
        known={edge: module for edge, module in sketch.known.items() if verdicts.get(edge) not in wrong},
        excitations={name: node for name, node in sketch.excitations.items() if name not in misplaced},
        filtered_excitations={**sketch.filtered_excitations, **{r: sketch.excitations[r] for r in misplaced}},
    )


def _notes(
    sketch: Network, searches: Sequence[Search], rows: Sequence[EdgeVerdict], estimated: bool
) -> Iterator[str]:
    if not searches:
        return
    record = searches[0].record
    read = dict.fromkeys(name for s in searches for name in (*s.candidates, *s.equation.filtered))
    if still := [name for name in read if name not in record.column]:
        yield f"Nothing can be said of a signal that never moves: {listing(still)}."
    if stepped := [
        name
        for name in record.excitations
        if name in sketch.index.position and name not in sketch.excitations
    ]:
        yield f"A signal of a few steps that no edge enters is taken as a test signal: {listing(stepped)}."
    by_noise = {row.verdict for row in rows if row.basis == "noise"}
    if by_noise and not record.excitations:
        yield f"With no excitation, the noise is the only evidence. That assumes that {_ASSUMPTION}."
    elif "likely" in by_noise:
        yield (
            "The excitations cannot tell the undecided edges from the others. Such an edge is likely "
            f"if its source's past improves the prediction, which assumes that {_ASSUMPTION}."
        )
    if any(row.basis == "exact signals" for row in rows):
        yield f"Between exact signals the noise served as excitation, which assumes that {_ASSUMPTION}."
    unsure = {row.start for row in rows if row.verdict in ("likely", "undecided")}
    if unsure := unsure - set(record.excitations):
        bare = {node for node in unsure if not sketch.index.excitations.get(node)}
        kept = "The proposal holds the likely edges. " if estimated and "likely" in by_noise else ""
        excite = f"excite {listing(sketch.index.ordered(bare or unsure))}{' further' * (not bare)}"
        yield f"{kept}To decide more, {excite}, record for longer, or declare exact signals."
    none = "absent" if estimated else "unsupported"
    if any(row.verdict == none for row in rows):
        yield f"An {none} edge may be a weak one, which carries less than {NOTICEABLE:.0%} of its node's RMS."
    if sketch.unmeasured:
        yield "A path through unmeasured nodes is tested as one edge between its measured ends."
