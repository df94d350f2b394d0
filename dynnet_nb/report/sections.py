"""The report's passages that depend on the run. Every name in them is escaped."""

import hashlib
import json
import platform
import shlex
from dataclasses import dataclass
from datetime import UTC, datetime
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from IPython.display import display

from .. import __version__
from ..data import Data
from ..identification import Result
from ..network import Network
from ..options import flag_words
from ..plots.summary import as_text, list_html, table_html
from ..plots.theme import CONFIG
from .job import EXAMPLE_SAMPLES, EXAMPLE_SEED, Case, Job
from .page import FIGURE

_ORDER_ROWS = 8


@dataclass(frozen=True)
class Passage:
    """Some `html`, with the `text` that stands for it where HTML cannot be shown."""

    html: str
    text: str = "<a passage of the report>"

    def _repr_html_(self) -> str:
        return as_text(self.html)

    def __repr__(self) -> str:
        return self.text


def show(*things: Any) -> None:
    """Display each thing, and a figure as plain data, since plotly's renderers take seconds to load."""
    for thing in things:
        if isinstance(thing, go.Figure):
            display(
                {FIGURE: json.loads(thing.to_json()) | {"config": CONFIG}, "text/plain": "<a plot>"}, raw=True
            )
        else:
            display(thing)


def paragraph(text: str) -> Passage:
    """Return plain `text` as a paragraph."""
    return Passage(f"<p>{escape(text)}</p>", text)


def title(case: Case) -> Passage:
    """Return the heading, and a line on where the data came from."""
    heading = f"The module {' → '.join(case.target)}"
    if case.truth is not None:
        origin = (
            "From a simulation of the example in arXiv 2105.10901, so the plots also show the true system."
        )
    else:
        origin = f"From {', '.join(Path(name).name for name in case.data.sources) or 'data in memory'}."
    return Passage(f"<h1>{escape(heading)}</h1><p>{escape(origin)}</p>", heading)


def record(case: Case, result: Result) -> Passage:
    """Return the size of the record, the role of each signal, and the reader's notes."""
    data, count = case.data, len(case.data.lengths)
    size = f"{sum(data.lengths):,} samples" + (f" in {count} experiments" if count > 1 else "")
    rows = [
        ("Record", f"{size}, at {1 / data.sample_time:.6g} Hz"),
        ("Output", result.target[1]),
        ("Predictor inputs", ", ".join(result.inputs)),
        ("Excitations", ", ".join(result.excitations) or "none used"),
    ]
    return Passage(table_html((), rows, "left") + list_html(data.notes))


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
        f"<p>The best {len(rows)} of {len(result.order_table)} structures, as Orders(nb, na, delay). "
        "The misfit is in chi-square units. The criterion counts a large misfit by its logarithm, and "
        "charges for each parameter.</p>"
    )
    return Passage(about + table_html(("Orders", "Misfit", "Criterion"), rows))


def command(job: Job, case: Case) -> str:
    """Return the shell command that makes this report, or the Python call if it was made from memory."""
    target = " -> ".join(case.target)
    if isinstance(job.data, Data) or isinstance(job.network, Network):
        data = "data" if isinstance(job.data, Data) else repr(job.data)
        options = "".join(f", {name}={value!r}" for name, value in job.options.items())
        return f"dn.write_report({data}, network, {case.target!r}{options})"
    words = ["dynnet", "report", *(f"./{path}" if path.startswith("-") else path for path in job.data)]
    words += [f"--network={job.network}"] if job.network else []
    words += ["--target", target]
    return shlex.join(
        words + [word for name, value in job.options.items() for word in flag_words(name, value)]
    )


def _checksum(path: str) -> str:
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def repetition(job: Job, case: Case, result: Result) -> Passage:
    """Return the command, the settings as given and as used, the files' checksums and the versions."""
    frf = result.frf
    used = {
        "orders": result.orders,
        "method": result.method,
        "inputs": ", ".join(result.inputs),
        "bandwidth": f"{frf.bandwidth} lines",
        "band": f"{frf.frequency[0]:.4g} to {frf.frequency[-1]:.4g} Hz, {len(frf.frequency):,} lines",
        "period": f"{frf.period} samples" if frf.period else "not periodic",
        "sample_time": f"{case.data.sample_time:.9g} s",
    }
    used |= {k: v for k, v in (result.settings | job.options).items() if k not in used and v is not None}
    settings = [(name, value, "given" if name in job.options else "") for name, value in used.items()]
    sources = "\n".join(f"{_checksum(path)}  {path}" for path in job.files)
    packages = [f"{name} {version(name)}" for name in ("numpy", "scipy", "plotly", "papermill")]
    made = (
        f"Made on {datetime.now(UTC):%Y-%m-%d at %H:%M} UTC with dynnet_nb {__version__}, "
        f"Python {platform.python_version()} on {platform.system()}, {', '.join(packages)}."
    )
    if case.truth is not None:
        made += f" The data are dn.examples.paper().simulate({EXAMPLE_SAMPLES}, seed={EXAMPLE_SEED})."
    return Passage(
        f"<pre>{escape(command(job, case))}</pre>"
        + table_html(("Setting", "Value used", ""), settings, "left")
        + (sources and f"<p>The SHA-256 of each file:</p><pre>{escape(sources)}</pre>")
        + "<details><summary>The network, as a file</summary>"
        + f"<pre>{escape(case.network.to_toml())}</pre></details>"
        + f"<p>{escape(made)}</p>"
    )
