"""Results, comparisons and whole networks as HTML, with every name escaped."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from ..identification.result import summary
from .theme import COLORS, translucent

if TYPE_CHECKING:
    from ..identification import Result
    from ..studies.comparison import Comparison
    from ..studies.whole_network import NetworkResult


def as_text(html: str) -> str:
    """Wrap `html` so that Jupyter's MathJax does not read dollar signs in names as formulas."""
    return f'<div class="dynnet tex2jax_ignore mathjax_ignore">{html}</div>'


def table_html(header: Sequence[str], rows: Iterable[Sequence[object]], align: str = "right") -> str:
    """Return a table with every cell escaped. `align` applies to all columns but the first."""

    def line(cells: Sequence[object], tag: str) -> str:
        sides = ["left"] + [align] * (len(cells) - 1)
        return "".join(
            f'<{tag} style="text-align:{side};padding:0.2em 0.8em">{escape(str(cell))}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )

    head = f"<thead><tr>{line(header, 'th')}</tr></thead>" if header else ""
    body = "".join(f"<tr>{line(row, 'td')}</tr>" for row in rows)
    return f'<table style="margin:0.6em 0;table-layout:auto">{head}<tbody>{body}</tbody></table>'


def list_html(items: Iterable[str]) -> str:
    """Return a bulleted list with every item escaped, or "" if there is none."""
    lines = "".join(f"<li>{escape(item)}</li>" for item in items)
    return lines and f'<ul style="margin:0.3em 0">{lines}</ul>'


def box_html(html: str, role: str) -> str:
    """Return `html` in a box that has the colour of `role`."""
    look = f"border-left:4px solid {COLORS[role]};background:{translucent(COLORS[role], 0.1)}"
    return f'<div style="{look};padding:0.5em 0.8em;margin:0.6em 0">{html}</div>'


def characteristics_html(result: Result) -> str:
    """Return the gain, time constants, dead time and modes as a table."""
    return table_html(["", "Estimate", "95% interval"], summary.characteristic_cells(result))


def formula_html(result: Result) -> str:
    """Return the model as a typeset fraction, which breaks only between terms."""

    def typeset(polynomial: str) -> str:
        polynomial = re.sub(r"e\+?(-?)0*(\d+)", r"·10^\1\2", polynomial)
        polynomial = re.sub(r" (?![-+] )", "\N{NO-BREAK SPACE}", polynomial)
        return re.sub(r"\^(-?\d+)", r"<sup>\1</sup>", polynomial).replace("-", "−")

    model = result.model
    top, bottom = map(typeset, model.polynomials(unit_constant=bool(result.process)))
    delay = f"e<sup>−{model.dead_time:.5g} s</sup>" if model.dead_time else ""
    return (
        '<div style="display:flex;align-items:center;gap:0.5em;margin:0.8em 0;font-size:1.2em">'
        f'<span style="white-space:nowrap">G({"q" if model.domain == "z" else "s"}) =</span>'
        f'<span style="text-align:center"><span style="display:block;padding:0 0.4em">{top}</span>'
        f'<span style="display:block;padding:0.15em 0.4em 0;border-top:1px solid">{bottom}</span></span>'
        f'<span style="white-space:nowrap">{delay}</span></div>'
    )


def parameters_html(result: Result) -> str:
    """Return the parameters with their standard errors, and the poles."""
    table = table_html(
        ["Parameter", "Estimate", "Standard error", "95% interval"], summary.parameter_cells(result)
    )
    return f"{table}<p>{summary.poles_text(result).replace('+/-', '±')}</p>"


def checks_html(result: Result) -> str:
    """Return the warnings, with the checks that passed folded away below them."""
    count = len(result.warnings)
    body = f"<b>⚠ {count} warning{'s' * (count > 1)}</b>" if count else "<b>No warnings</b>"
    body += list_html(result.warnings)
    if passed := [check.message for check in result.checks if check.passed]:
        heading = f"✓ {len(passed)} check{'s' * (len(passed) > 1)} passed"
        body += f"<details><summary>{heading}</summary>{list_html(passed)}</details>"
    return box_html(body, "warning" if count else "truth")


def result_html(result: Result) -> str:
    """Return the characteristics, the formula and the fit, then the checks, the notes and the parameters."""
    about = f" {summary.origin(result)}, predictor inputs {', '.join(result.inputs)}"
    return as_text(
        f"<p><b>{escape(' → '.join(result.target))}</b>{escape(about)}</p>"
        '<div style="display:flex;flex-wrap:wrap;gap:0 3em;align-items:center">'
        f"<div>{characteristics_html(result)}</div>{formula_html(result)}</div>"
        f"<p>{escape(summary.verdict(result))}</p>{checks_html(result)}{list_html(result.notes)}"
        f"<details><summary>Parameters and poles</summary>{parameters_html(result)}</details>"
    )


def comparison_html(comparison: Comparison) -> str:
    """Return the advice, each method's parameters with their standard errors, and the warnings."""
    first = comparison.results[comparison.recommended]
    rows = [
        [
            method,
            *(
                f"{x:.4g} ± {error:.2g}"
                for x, error in zip(found.parameters, found.standard_errors, strict=True)
            ),
        ]
        for method, found in comparison.results.items()
    ]
    role = "warning" if comparison.disagree else "measured" if comparison.p_value is None else "truth"
    return as_text(
        f"<p><b>{escape(' → '.join(comparison.target))}</b>, {first.orders}, estimate ± standard error</p>"
        f"{table_html(['Method', *first.parameter_names], rows)}"
        f"{box_html(escape(comparison.advice), role)}{list_html(comparison.remarks())}"
    )


def network_result_html(found: NetworkResult) -> str:
    """Return how many modules were identified, and the first of them with their model, warning or reason."""
    headline, rows = found.summary()
    unbroken = [
        (module.replace(" -> ", "\N{NO-BREAK SPACE}→\N{NO-BREAK SPACE}"), remark) for module, remark in rows
    ]
    return as_text(f"<p><b>{escape(headline)}</b></p>{table_html(['Module', 'Outcome'], unbroken, 'left')}")
