"""`write_report`: from data and a network to one HTML file."""

from __future__ import annotations

import pickle
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..data import Data
from ..errors import DynnetError
from ..files import FilePath, as_path, write_atomically
from ..network import Network
from ..options import in_words
from .job import Job, Run
from .notebooks import notebook_folder
from .outputs import check_outputs

if TYPE_CHECKING:
    from ..identification import Result


def write_report(
    data: Data | FilePath | list[FilePath] | None = None,
    network: Network | FilePath | None = None,
    target: str | tuple[str, str] | None = None,
    output: FilePath = "report.html",
    *,
    title: str = "",
    notes: str = "",
    source: str = "",
    **options: Any,
) -> Path:
    """Identify one module and write the report: one HTML file that opens with no network.

    Parameters
    ----------
    data : Data, path or list of paths
        With neither data nor network, the report is of the paper's example, simulated.
    network : Network or path
    target : str or (str, str)
        The module, as ``"from -> to"``.
    output : path
        The file to write. If the run fails, an earlier file stays as it was.
    title, notes : str
        The heading, and plain text to stand below it.
    source : str
        For a `Data`: Python that makes it as ``data``. The report then holds a whole program that repeats it.
    **options
        Keyword arguments of `identify`; `skip`, `stop`, `despike` and `decimate`, which prepare the
        data; and for paths also those of `read_data`.

    Returns
    -------
    pathlib.Path
        The report.
    """
    job = Job.from_parameters(data, network, target, {"title": title, "notes": notes, **options})
    run_report(replace(job, source=source), output)
    return as_path(output)


def run_report(job: Job, output: FilePath) -> Result:
    """Run `job` here, so that a mistake shows at once, and have the report notebook draw the outcome."""
    check_outputs([output], job.files)
    if as_path(output).suffix.lower() not in ("", ".html", ".htm"):
        raise DynnetError(f"{output} cannot be written: a report is a web page, so end its name in .html.")
    _, case, result = job.run()
    result = in_words(result, job.wording)

    from .execution import execute
    from .page import page

    with tempfile.TemporaryDirectory(prefix="dynnet-") as folder:
        handover = Path(folder) / "run.pickle"
        handover.write_bytes(pickle.dumps(Run(job, case, result)))
        notebook = execute(notebook_folder() / "report.ipynb", {"_handover": str(handover)})
    write_atomically(output, page(notebook, job.texts.get("title", case.title)))
    return result
