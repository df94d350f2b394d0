"""`write_report`: from data and a network to one HTML file."""

import tempfile
from pathlib import Path
from typing import Any

from ..data import Data
from ..errors import DynnetError
from ..files import FilePath, as_path, write_atomically
from ..network import Network, read_network
from .handover import write_handover
from .job import Job
from .notebooks import notebook_folder
from .outputs import check_outputs


def write_report(
    data: Data | FilePath | list[FilePath] | None = None,
    network: Network | FilePath | None = None,
    target: str | tuple[str, str] | None = None,
    output: FilePath = "report.html",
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
    **options
        Keyword arguments of `identify`; for paths also those of `read_data`, except `columns`; and
        `skip`, the number of samples to leave out at the start of each experiment.

    Returns
    -------
    pathlib.Path
        The report.
    """
    keys = network.to_dict() if isinstance(network, Network) else network
    with tempfile.TemporaryDirectory(prefix="dynnet-") as folder:
        given: Any = data
        if isinstance(data, Data):
            check_outputs([output], data.sources)
            known = network if network is None or isinstance(network, Network) else read_network(network)
            given = write_handover(data, known.signals if known else data.names, Path(folder))
        run_report(Job.from_parameters(given, keys, target, options), output)
    return as_path(output)


def run_report(job: Job, output: FilePath) -> str:
    """Write the report of `job`, and return its answer as plain text."""
    check_outputs([output], job.files)
    if as_path(output).suffix.lower() not in ("", ".html", ".htm"):
        raise DynnetError(f"{output} cannot be written: a report is a web page, so end its name in .html.")
    from .execution import execute
    from .page import page

    parameters = {"data": job.data, "network": job.network, "target": job.target, **job.options}
    notebook = execute(notebook_folder() / "report.ipynb", parameters)
    title, answer = (_plain_text(notebook, tag) for tag in ("title", "answer"))
    write_atomically(output, page(notebook, title))
    return answer


def _plain_text(notebook: Any, tag: str) -> str:
    cell = next(cell for cell in notebook.cells if tag in cell.metadata.get("tags", ()))
    return str(next(output["data"]["text/plain"] for output in cell.outputs if "data" in output))
