"""The ``dynnet`` command. Results go to standard output; notes, progress and errors to standard error."""

import argparse
import io
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import replace

from .arguments import MISTAKE, parse
from .errors import DynnetError, worded
from .files import as_path
from .network import read_network
from .options import as_flags, in_words
from .report.feasibility import feasibility
from .report.job import PARAMETERS, Job, input_names
from .report.notebooks import copy_notebooks
from .report.outputs import check_outputs
from .report.writing import run_report

NOT_IDENTIFIABLE, INTERRUPTED = 1, 130


def _job(given: argparse.Namespace) -> Job:
    options = {name: value for name, value in vars(given).items() if name in PARAMETERS}
    job = Job.from_parameters(options.pop("data"), options.pop("network"), options.pop("target"), options)
    return replace(job, wording=as_flags)


def _report(given: argparse.Namespace) -> int:
    job = _job(given)
    if sys.stderr.isatty():
        print("Making the report. This takes some seconds...", file=sys.stderr)
    print(run_report(job, given.output))
    print(f"Wrote {given.output}")
    return 0


def _identify(given: argparse.Namespace) -> int:
    from .report.answer import answer

    job = _job(given)
    check_outputs([path for path in (given.save, given.export) if path is not None], job.files)
    result = job.run().result
    # The export can still refuse its suffix, so it goes first and a refusal leaves nothing half done.
    if given.export is not None:
        result.export(given.export)
    if given.save is not None:
        result.save(given.save)
    result = in_words(result, as_flags)
    print(json.dumps(answer(result), allow_nan=False) if given.json else result)
    return 0


def _check(given: argparse.Namespace) -> int:
    network = read_network(given.network)
    inputs = input_names(given.inputs, network) if "inputs" in given else None
    identifiable, text = feasibility(network, given.target, inputs)
    # Any further flag is about the data, so without data the job refuses it.
    if not given.data and vars(given).keys() <= {"command", "data", "network", "target", "inputs"}:
        print(text)
        return 0 if identifiable else NOT_IDENTIFIABLE

    from .studies.topology import check_network

    check = check_network(_job(given).load().data, network, given.target, n_jobs=1)
    print(text, check, sep="\n\n")
    return 0 if identifiable and check.passed else NOT_IDENTIFIABLE


def _lab(given: argparse.Namespace) -> int:
    if copied := copy_notebooks(given.folder):
        print(f"Copied {len(copied)} notebooks to {given.folder}.", file=sys.stderr, flush=True)
    os.chdir(as_path(given.folder))
    # This environment's "python3" kernel then goes before one that the user has registered elsewhere.
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    command = [sys.executable, "-P", "-m", "jupyterlab", *given.rest]
    # In our place, JupyterLab gets Ctrl-C itself and can ask before it shuts down. Windows has no such exec.
    return subprocess.call(command) if os.name == "nt" else os.execv(sys.executable, command)


_COMMANDS = {"report": _report, "identify": _identify, "check": _check, "lab": _lab}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 0, 1 from ``check``, 2 for a mistake, 130 after Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name such as θ must not crash a console in a legacy code page.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        given = parse(list(sys.argv[1:] if arguments is None else arguments))
        status = _COMMANDS[given.command](given)
        sys.stdout.flush()
        return status
    except DynnetError as error:
        print(f"dynnet: {worded(error.message, as_flags)}", file=sys.stderr)
        return MISTAKE
    except MemoryError:
        print("dynnet: There is not enough memory. Use a shorter record, or --decimate.", file=sys.stderr)
        return MISTAKE
    except KeyboardInterrupt:
        print("dynnet: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as head, has left. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
