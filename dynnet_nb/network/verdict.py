"""`check_inputs`: can a module be identified from these inputs, and if not, why?"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from html import escape

from .choice import choose
from .diagnosis import direct_findings, indirect_findings
from .finding import Finding
from .graph import Network
from .names import Edge, Target, arrows


@dataclass(frozen=True)
class Verdict:
    """What the graph says about one target and one choice of predictor inputs.

    Attributes
    ----------
    target : (str, str)
        The module, as ``(from, to)``.
    inputs : tuple of str
        The predictor inputs that were checked.
    clauses : mapping of str to bool
        The three clauses of Property 1 in words, and whether each holds.
    indirect, direct : bool
        Whether that method is consistent. For the direct method this takes the sensors to be free of
        noise and each loop through the output to have a delay, which a graph does not show.
    findings : tuple of Finding
        What fails, with the path that shows it and the remedy. Empty when both methods are consistent.
    """

    target: Edge
    inputs: tuple[str, ...]
    clauses: Mapping[str, bool]
    indirect: bool
    direct: bool
    findings: tuple[Finding, ...]

    @property
    def property1(self) -> bool:
        """Whether all three clauses hold, so that leaving out the other nodes does not change the target."""
        return all(self.clauses.values())

    def _title(self) -> str:
        return f"{arrows(self.target)} from inputs {', '.join(self.inputs) or 'none'}"

    def _rows(self) -> list[tuple[str, bool, bool]]:
        """Return each statement, whether it holds, and whether it is a clause."""
        return [
            ("Property 1 holds", self.property1, False),
            *((label, holds, True) for label, holds in self.clauses.items()),
            ("The indirect method is consistent", self.indirect, False),
            ("The direct method is consistent", self.direct, False),
        ]

    def __repr__(self) -> str:
        rows = [
            f"  {'yes' if holds else 'NO':3}  {'  ' * clause}{text}" for text, holds, clause in self._rows()
        ]
        return "\n".join([self._title(), *rows, *map(str, self.findings)])

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><td style="text-align:left;white-space:nowrap">{"✓ yes" if holds else "<b>✗ no</b>"}</td>'
            f'<td style="text-align:left;padding-left:{2 if clause else 0.5}em">{escape(text)}</td></tr>'
            for text, holds, clause in self._rows()
        )
        items = "".join(f"<li>{escape(f.message)} <b>{escape(f.remedy)}</b></li>" for f in self.findings)
        # The two classes keep MathJax from reading dollar signs in names as formulas.
        return (
            f'<div class="dynnet-verdict tex2jax_ignore mathjax_ignore"><p><b>{escape(self._title())}</b></p>'
            f'<table style="margin-left:0">{rows}</table>{items and f"<ul>{items}</ul>"}</div>'
        )


def check_inputs(network: Network, target: Target, inputs: Iterable[str] | None = None) -> Verdict:
    """Check from the graph alone whether a module can be identified from a choice of predictor inputs.

    Parameters
    ----------
    network : Network
    target : str or (str, str)
        The module, as ``"from -> to"``. Both ends must be measured.
    inputs : list of str, optional
        Measured nodes. By default the measured nodes nearest to the output, as in `suggest_inputs`.

    Returns
    -------
    Verdict
    """
    choice = choose(network, target, inputs)
    source, output = choice.source, choice.output
    findings = list(indirect_findings(choice))
    if choice.property1:
        findings += direct_findings(choice)
    kinds = {finding.kind for finding in findings}
    clauses = {
        f"{source} is an input and {output} is not": not kinds & {"source-missing", "output-included"},
        f"Every parallel path from {source} to {output} meets an input": "parallel-path" not in kinds,
        f"Every loop through {output} meets an input": "loop" not in kinds,
    }
    return Verdict((source, output), choice.inputs, clauses, choice.indirect, choice.direct, tuple(findings))
