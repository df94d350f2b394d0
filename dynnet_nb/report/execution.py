"""Running a notebook with papermill, in a kernel of this very environment."""

import os
import sys
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from ..errors import DynnetError


class _OwnKernel(AsyncKernelManager):
    """Starts this interpreter on this process's import path, whatever "python3" is registered as."""

    @property
    def kernel_spec(self) -> KernelSpec:
        # -P keeps a user's own files in the working folder from being imported in place of libraries.
        # ipykernel_launcher would also drop that folder when the package itself lies there.
        launch = ["-P", "-m", "ipykernel", "-f", "{connection_file}", "--log-level=ERROR"]
        environment = {
            "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
            "PYDEVD_DISABLE_FILE_VALIDATION": "1",
        }
        return KernelSpec(argv=[sys.executable, *launch], env=environment, language="python")


def execute(notebook: Path, parameters: dict[str, Any]) -> nbformat.NotebookNode:
    """Run `notebook` with JSON `parameters`, and return it with its outputs. Nothing is written."""
    try:
        return papermill.execute_notebook(
            # Given a path, papermill would take braces in it for a template.
            nbformat.read(notebook, as_version=4),
            None,
            parameters,
            kernel_name="python3",
            kernel_manager_class=_OwnKernel,
            ipython_hist_file="",
            # Before 9.7, IPython adds the working folder to the import path in spite of -P.
            extra_arguments=["--HistoryManager.enabled=False", "--InteractiveShellApp.ignore_cwd=True"],
            shutdown_kernel="immediate",
            progress_bar=False,
            # On a busy machine the defaults, a minute to start and 4 s for an output, are too short.
            start_timeout=300,
            iopub_timeout=300,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == DynnetError.__name__:
            raise DynnetError(error.evalue) from None
        raise
    except DeadKernelError:
        raise DynnetError(
            "The process that draws the report was ended from outside, most often for lack of memory. "
            "Close other programs, or use a shorter record."
        ) from None
