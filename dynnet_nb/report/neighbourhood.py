"""What the report says of the edges around its target."""

from typing import Any, NamedTuple

from ..errors import DynnetError
from ..identification import Result
from ..network.names import arrows
from ..network.search import spread
from ..plots.topology import findings_html, highlight_of
from ..studies.topology import check_network
from .display import Passage, paragraph
from .job import Case


class Neighbourhood(NamedTuple):
    """The `highlight` for the network's drawing, the `parts` of the section, and `doubts` for the opening."""

    highlight: dict[tuple[str, str], str]
    parts: list[Any]
    doubts: list[str]


def neighbourhood(case: Case, result: Result) -> Neighbourhood:
    """Test the edges around the target. Only one that is missing at its output casts doubt on the model."""
    try:
        check = check_network(case.data, case.network, case.target, n_jobs=1)
    except DynnetError as error:
        return Neighbourhood({}, [paragraph(f"The edges were not tested. {error}")], [])
    table = check.table
    lacking = table[(table["verdict"] == "missing") & (table["to"] == case.target[1])]
    driven = {node for node, _ in spread(case.network.index.successors, result.inputs)}
    parts, doubts = [Passage(findings_html(check), repr(check))], []
    for source, basis in zip(lacking["from"], lacking["basis"], strict=True):
        edge = arrows((source, case.target[1]))
        if basis == "noise" and source in driven:
            parts.append(
                paragraph(
                    f"A disturbance that {source} and {case.target[1]} share would look the same as {edge}. "
                    f"If the edge is real, the model includes any route through {source}."
                )
            )
        elif not any(edge in warning for warning in result.warnings):
            doubts.append(
                f"The data call for the edge {edge}, which the network lacks. "
                "That can bias the model: add it."
            )
    return Neighbourhood(highlight_of(check), [*parts, check.plot()], doubts)
