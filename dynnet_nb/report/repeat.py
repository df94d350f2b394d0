"""What a reader needs to make the same report again: the command, the settings, checksums and versions."""

import hashlib
import platform
from datetime import UTC, datetime
from html import escape
from importlib.metadata import version
from pathlib import Path

from .. import __version__
from ..data import Data
from ..identification import Result
from ..network import Network
from ..network.names import written
from ..network.toml_file import stated_keys
from ..options import flag_with, flag_words, is_portable, quoted
from ..plots.summary import table_html
from .display import Passage
from .job import EXAMPLE_SAMPLES, EXAMPLE_SEED, Case, Job


def command(job: Job, case: Case) -> str | None:
    """Return the job as one line that sh, cmd.exe and PowerShell all read alike, or None if there is none."""
    target = written(case.target)
    if isinstance(job.data, Data) or isinstance(job.network, Network) or not isinstance(target, str):
        return None
    words = ["dynnet", "report", *(f"./{path}" if path.startswith("-") else path for path in job.data)]
    for name, text in {"network": job.network, "target": target, **job.texts}.items():
        words += flag_with(name, text) if text else []
    for name, value in job.options.items():
        words += flag_words(name, value)
    return " ".join(map(quoted, words)) if all(map(is_portable, words)) else None


def program(job: Job, case: Case) -> str:
    """Return the job as Python. It is whole, unless the signals were in memory and have no `source`."""
    lines = ["import dynnet_nb as dn", ""]
    lines.append(job.source.strip() if isinstance(job.data, Data) else f"data = {job.data or None!r}")
    if isinstance(job.network, Network):
        keys = [f"    {key}={value!r}," for key, value in stated_keys(job.network).items()]
        lines += ["network = dn.Network(", *keys, ")"]
    else:
        lines.append(f"network = {job.network!r}")
    keywords = "".join(f", {name}={value!r}" for name, value in (job.texts | job.options).items())
    lines.append(f"dn.write_report(data, network, {case.target!r}{keywords})")
    return "\n".join(lines)


def repetition(job: Job, case: Case, result: Result) -> Passage:
    """Return the command, the settings as given and as used, the files' checksums and the versions."""
    html = f"<pre>{escape(command(job, case) or program(job, case))}</pre>"
    if isinstance(job.data, Data) and not job.source:
        html = f"<p>The signals were in memory. With them in <code>data</code>, run:</p>{html}"
    html += table_html(("Setting", "Value used", ""), _settings(job, case, result), "left")
    if checksums := "\n".join(
        f"{_checksum(path)}  {path}" for path in dict.fromkeys(job.files) if Path(path).is_file()
    ):
        html += f"<p>The SHA-256 of each file:</p><pre>{escape(checksums)}</pre>"
    if not isinstance(job.network, Network):
        html += f"<p>The network, as a file:</p><pre>{escape(case.network.to_toml())}</pre>"
    packages = [f"{name} {version(name)}" for name in ("numpy", "scipy", "plotly", "papermill")]
    made = (
        f"Made on {datetime.now(UTC):%Y-%m-%d at %H:%M} UTC with dynnet_nb {__version__}, "
        f"Python {platform.python_version()} on {platform.system()}, {', '.join(packages)}."
    )
    if case.truth is not None:
        made += f" The data are dn.examples.paper().simulate({EXAMPLE_SAMPLES}, seed={EXAMPLE_SEED})."
    return Passage(f"{html}<p>{escape(made)}</p>")


def _settings(job: Job, case: Case, result: Result) -> list[tuple[str, object, str]]:
    used = {
        "sample_time": f"{case.data.sample_time:.9g} s",
        "orders": result.process or result.orders,
        "method": result.method,
        "inputs": ", ".join(result.inputs),
        "bandwidth": f"{result.frf.bandwidth} lines",
        "period": f"{result.frf.period} samples" if result.frf.period else "not periodic",
    }
    for name, value in (result.settings | job.options).items():
        if value is not None or name in job.options:
            used.setdefault(name, value)
    return [(name, value, "given" * (name in job.options)) for name, value in used.items()]


def _checksum(path: str) -> str:
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
