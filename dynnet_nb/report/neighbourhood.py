"""What the report says of the edges around its target."""

from typing import Any, NamedTuple

from ..errors import DynnetError
from ..identification import Result
from ..network.names import arrows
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
    lacking = [arrows(edge) for edge in check.missing if edge[1] == case.target[1]]
    doubts = [
        f"The data call for the edge {edge}, which the network lacks. That can bias the model: add it."
        for edge in lacking
        if not any(edge in warning for warning in result.warnings)
    ]
    return Neighbourhood(
        highlight_of(check), [Passage(findings_html(check), repr(check)), check.plot()], doubts
    )
