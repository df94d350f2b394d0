"""The report's passages that depend on the run. Every name in them is escaped."""

import math
from collections.abc import Sequence
from html import escape
from pathlib import Path

from ..errors import Wording, as_keywords, worded
from ..identification import Result
from ..identification.result import summary
from ..identification.result.characteristics import characteristics
from ..methods import METHODS
from ..network.search import spread
from ..plots.summary import (
    box_html,
    characteristics_html,
    formula_html,
    list_html,
    parameters_html,
    table_html,
)
from .display import Passage, paragraph, show
from .job import Case
from .repeat import repetition

# Users' copies of the report notebook import all of these from here.
__all__ = ["Passage", "order_table", "paragraph", "record", "repetition", "show", "title"]

_ORDER_ROWS = 8
_UNCHECKED = "The error bars cover noise, and take the module to be linear and unchanging."


def title(case: Case, text: str = "", notes: str = "") -> Passage:
    """Return the heading, a line on where the data came from, and the user's `notes`."""
    if case.truth is not None:
        origin = (
            "From a simulation of the example in arXiv 2105.10901, so the plots also show the true system."
        )
    else:
        origin = f"From {', '.join(Path(name).name for name in case.data.sources) or 'data in memory'}."
    html = f"<h1>{escape(text or case.title)}</h1><p>{escape(origin)}</p>"
    html += notes and f'<p style="white-space:pre-wrap">{escape(notes)}</p>'
    return Passage(html, text or case.title)


def opening(result: Result, doubts: Sequence[str] = ()) -> Passage:
    """Return what the module is, how well it fits, where it holds, and its warnings and further `doubts`."""
    source, output = result.target
    low, high = result.band
    sentences = [f"The module from {source} to {output} is {result.stability}, with {_traits(result)}."]
    if result.fit is not None:
        model = "Together with the other paths into it, the model" if result.others else "The model"
        sentences.append(f"{model} reproduces {output} with a fit of {result.fit:.1f}%, where 100% is exact.")
    sentences.append(
        f"The data determine it from {low:.3g} to {high:.3g} Hz, and say little outside that band."
    )
    doubts = [*result.warnings, *doubts]
    if doubts:
        verdict = box_html(f"<b>⚠ What to doubt</b>{list_html(doubts)}", "warning")
    else:
        verdict = box_html(f"<b>No check gives a reason for doubt.</b> {_UNCHECKED}", "truth")
    return Passage(f"<p>{escape(' '.join(sentences))}</p>{verdict}", repr(result))


def _traits(result: Result) -> str:
    """Return the gain, the slowest or the unstable pole, the lowest mode and the dead time, as a phrase."""
    rows = {row.name: row for row in characteristics(result)}
    value = {name: text for name, text, _ in summary.characteristic_cells(result)}
    gain = next(iter(rows))
    size = (
        "that the data cannot tell from zero" if rows[gain].low < 0 < rows[gain].high else f"of {value[gain]}"
    )
    traits = [f"{'an' if gain.startswith('i') else 'a'} {gain} {size}"]
    times = [row for name, row in rows.items() if name.startswith("time constant")]
    if growing := [row.estimate for row in times if row.estimate < 0]:
        traits.append(f"a pole that doubles a deviation every {-max(growing) * math.log(2):.3g} s")
    elif times:
        slowest = "a time constant" if len(times) == 1 else "a slowest time constant"
        traits.append(f"{slowest} of {value[times[0].name]}")
    # Beside a time constant, a pair of poles is worth a mention only if it resonates.
    if "frequency 1" in rows and (not times or rows["damping 1"].estimate < math.sqrt(0.5)):
        mode = "a lowest mode" if "frequency 2" in rows else "a mode"
        traits.append(f"{mode} at {value['frequency 1']} (damping {value['damping 1']})")
    if "dead time" in rows and rows["dead time"].low > 0:
        traits.append(f"a dead time of {value['dead time']}")
    return " and ".join(filter(None, [", ".join(traits[:-1]), traits[-1]]))


def caveat(result: Result) -> list[Passage]:
    """Return a caution about the fit if the output feeds back to an input, and otherwise nothing."""
    downstream = {node for node, _ in spread(result.network.index.successors, [result.target[1]])}
    return [paragraph(summary.FEEDBACK_CAVEAT)] if downstream.intersection(result.inputs) else []


def model(result: Result) -> Passage:
    """Return the characteristics, the formula, the parameters, and the choices that were made."""
    return Passage(
        f"<p>Found {escape(summary.origin(result))}.</p>{formula_html(result)}"
        '<div style="display:flex;flex-wrap:wrap;gap:0 2.5em;align-items:start">'
        f"<div>{characteristics_html(result)}</div><div>{parameters_html(result)}</div></div>"
        f"{list_html(result.notes)}"
    )


def checks(result: Result) -> Passage:
    """Return every check, and whether it passed."""
    rows = [("✓" if check.passed else "⚠", check.message) for check in result.checks]
    return Passage(table_html((), rows, "left"))


def route(result: Result) -> Passage:
    """Return which of the two verdicts on the network applies to this model."""
    kind = "indirect" if METHODS[result.method].INDIRECT else "direct"
    return paragraph(f"This model needs only that the {kind} method is consistent.")


def record(case: Case, result: Result, wording: Wording = as_keywords) -> Passage:
    """Return the size of the record, the role of each signal, and the reader's notes."""
    data, count = case.data, len(case.data.lengths)
    size = f"{sum(data.lengths):,} samples" + (f" in {count} experiments" if count > 1 else "")
    rows = [
        ("Record", f"{size}, at {1 / data.sample_time:.6g} Hz"),
        ("Output", result.target[1]),
        ("Predictor inputs", ", ".join(result.inputs)),
        ("Excitations", ", ".join(result.excitations) or "none used"),
    ]
    return Passage(table_html((), rows, "left") + list_html(worded(note, wording) for note in data.notes))


def order_table(result: Result) -> Passage:
    """Return the best rows of the order scan."""
    rows = [
        (
            f"{row.orders}{' (chosen)' * (row.orders == result.orders)}",
            f"{row.misfit:.1f}",
            f"{row.criterion:.1f}",
        )
        for row in result.order_table[:_ORDER_ROWS]
    ]
    about = (
        f"<p>The best of the {len(result.order_table)} structures that were tried, as Orders(nb, na, delay). "
        "The misfit is in chi-square units. The criterion also charges for each parameter, and only its "
        "differences matter.</p>"
    )
    return Passage(about + table_html(("Orders", "Misfit", "Criterion"), rows))
