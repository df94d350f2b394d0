"""The ``dynnet`` command. Results go to standard output; notes, progress and errors to standard error."""

import argparse
import io
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any, NoReturn

from . import __version__
from .errors import DynnetError, did_you_mean, worded
from .files import as_path
from .network import Network, check_inputs, propose_excitations, propose_sensors, read_network
from .options import OPTIONS, as_flags, flag
from .report.answer import answer, in_words
from .report.job import Job, input_names
from .report.notebooks import copy_notebooks
from .report.outputs import check_outputs
from .report.writing import run_report

NOT_IDENTIFIABLE, MISTAKE, INTERRUPTED = 1, 2, 130
_GROUPS = {"read_data": "reading the data", "identify": "identifying"}
_WORDS: dict[str, dict[str, Any]] = {
    "one": {},
    "pair": {},
    "optional": {"nargs": "?", "const": True},
    "several": {"nargs": "+", "action": "extend"},
    "entries": {"action": "append"},
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        super().__init__(allow_abbrev=False, **keywords)

    def error(self, message: str) -> NoReturn:
        self.exit(MISTAKE, f"{self.prog}: {message}. See {self.prog} --help.\n")


def _add_option(group: Any, name: str) -> None:
    option = OPTIONS[name]
    how: dict[str, Any]
    if option.kind:
        how = {"metavar": option.kind.form, **_WORDS[option.kind.words]}
    elif option.is_switch:
        how = {"action": argparse.BooleanOptionalAction if option.default is None else "store_true"}
    else:
        how = {"metavar": "{" + "|".join(filter(None, option.choices)) + "}"}
    group.add_argument(flag(name), default=argparse.SUPPRESS, help=option.help, **how)


def _add_module(parser: argparse.ArgumentParser, required: bool) -> None:
    parser.add_argument("--network", metavar="FILE", required=required, help="the network, as TOML")
    parser.add_argument("--target", metavar='"FROM -> TO"', required=required, help="the module, in quotes")


def _add_job(parser: argparse.ArgumentParser, required: bool) -> None:
    parser.add_argument(
        "data", metavar="DATA", nargs="+" if required else "*", help="one file for each experiment"
    )
    _add_module(parser, required)
    for title, names in groupby(
        OPTIONS, lambda name: _GROUPS.get(OPTIONS[name].function, "preparing the data")
    ):
        group = parser.add_argument_group(title)
        for name in names:
            _add_option(group, name)


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of the command line."""
    parser = _Parser(prog="dynnet", description="Identify one module of a dynamic network, with error bars.")
    parser.add_argument("--version", action="version", version=f"dynnet {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, run: Any, about: str, usage: str, more: str = "") -> argparse.ArgumentParser:
        usage = f"dynnet {name} {usage}"
        added = commands.add_parser(name, help=about, description=f"{about} {more}", usage=usage)
        added.prog = f"dynnet {name}"
        added.set_defaults(run=run)
        return added

    module = '--network FILE --target "FROM -> TO"'
    report = command(
        "report",
        _report,
        "Identify a module and write an HTML report.",
        f"[DATA... {module}] [options]",
        "With no data it reports on a simulated example.",
    )
    _add_job(report, required=False)
    report.add_argument(
        "-o", "--output", metavar="FILE", default="report.html", help="by default report.html"
    )

    identify = command(
        "identify", _identify, "Identify a module and print it.", f"DATA... {module} [options]"
    )
    _add_job(identify, required=True)
    identify.add_argument("--json", action="store_true", help="print one JSON object instead of text")
    identify.add_argument("--save", metavar="FILE", help="keep the whole result as JSON, for read_result")
    identify.add_argument("--export", metavar="FILE", help="write the model and the FRF as .mat or .csv")

    check = command(
        "check",
        _check,
        "Say from the network alone whether a module can be identified.",
        f"{module} [--inputs NODE...]",
        "Exits 0 if the indirect method can identify it, and 1 with proposals if not.",
    )
    _add_module(check, required=True)
    _add_option(check, "inputs")

    lab = command(
        "lab",
        _lab,
        "Copy the notebooks to a folder and open JupyterLab there.",
        "[FOLDER] [options of JupyterLab]",
        "Nothing is overwritten. Options after FOLDER, such as --no-browser, go to JupyterLab.",
    )
    lab.add_argument(
        "folder", metavar="FOLDER", nargs="?", default="dynnet-notebooks", help="by default dynnet-notebooks"
    )
    return parser


def _job(given: argparse.Namespace) -> Job:
    options = {name: value for name, value in vars(given).items() if name in OPTIONS}
    return Job.from_parameters(given.data, given.network, given.target, options)


def _report(given: argparse.Namespace) -> int:
    job = _job(given)
    if sys.stderr.isatty():
        print("Making the report. This takes some seconds...", file=sys.stderr)
    print(in_words(run_report(job, given.output, as_flags).result, as_flags))
    print(f"Wrote {given.output}")
    return 0


def _identify(given: argparse.Namespace) -> int:
    job = _job(given)
    check_outputs([path for path in (given.save, given.export) if path is not None], job.files)
    result = job.run(as_flags).result
    # The export can still refuse its suffix, so it goes first and a refusal leaves nothing half done.
    if given.export is not None:
        result.export(given.export)
    if given.save is not None:
        result.save(given.save)
    result = in_words(result, as_flags)
    print(json.dumps(answer(result), allow_nan=False) if given.json else result)
    return 0


def _proposals(network: Network, target: str) -> list[str]:
    usual = check_inputs(network, target)
    if usual.indirect:
        return [f"The inputs {', '.join(usual.inputs)} work, with no change to the experiment."]
    found = []
    for verb, propose in (("Excite", propose_excitations), ("Measure", propose_sensors)):
        # Each refuses when it cannot do the job alone. The findings then name what is needed together.
        with suppress(DynnetError):
            found.append(f"{verb} {', '.join(propose(network, target))}.")
    return found


def _check(given: argparse.Namespace) -> int:
    network = read_network(given.network)
    inputs = input_names(given.inputs, network) if "inputs" in given else None
    verdict = check_inputs(network, given.target, inputs)
    print(verdict)
    if verdict.indirect:
        return 0
    if proposals := _proposals(network, given.target):
        print("To make it identifiable:" if len(proposals) == 1 else "Either of these makes it identifiable:")
        print(*(f"  - {proposal}" for proposal in proposals), sep="\n")
    return NOT_IDENTIFIABLE


def _lab(given: argparse.Namespace) -> int:
    if copied := copy_notebooks(given.folder):
        print(f"Copied {len(copied)} notebooks to {given.folder}.", file=sys.stderr, flush=True)
    os.chdir(as_path(given.folder))
    # This environment's "python3" kernel then goes before one that the user has registered elsewhere.
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    command = [sys.executable, "-P", "-m", "jupyterlab", *given.rest]
    # In our place, JupyterLab gets Ctrl-C itself and can ask before it shuts down. Windows has no such exec.
    return subprocess.call(command) if os.name == "nt" else os.execv(sys.executable, command)


def _with_numbers_joined(arguments: list[str]) -> list[str]:
    """Join each flag that takes a varying count of numbers to them, so that a data file may follow it."""
    kinds = {flag(name): option.kind.words for name, option in OPTIONS.items() if option.kind}
    joined, rest = [], list(arguments)
    while rest:
        word = rest.pop(0)
        if kinds.get(word) == "optional":
            word += f"={rest.pop(0) if rest and rest[0].isdigit() else True}"
        elif kinds.get(word) == "pair" and rest[1:] and _is_number(rest[0]) and not rest[1].startswith("--"):
            word += f"={rest.pop(0)},{rest.pop(0)}"
        joined.append(word)
    return joined


def _is_number(word: str) -> bool:
    with suppress(ValueError):
        float(word)
        return True
    return False


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = build_parser()
    if arguments[:1] == ["lab"] and not {"-h", "--help"} & set(arguments):
        own = 2 if arguments[1:] and not arguments[1].startswith("-") else 1
        return parser.parse_args(arguments[:own], argparse.Namespace(rest=arguments[own:]))
    given, rest = parser.parse_known_args(_with_numbers_joined(arguments))
    if unknown := [word.partition("=")[0] for word in rest if word.startswith("-")]:
        hint = did_you_mean(unknown[0], map(flag, {*OPTIONS, *vars(given)} - {"run", "command", "data"}))
        raise DynnetError(
            f"{unknown[0]} is not an option of dynnet {given.command}.{hint or ' See its --help.'}"
        )
    if rest and "data" not in given:
        raise DynnetError(f"{rest[0]!r} is not expected. Put a value with spaces in quotes, or see --help.")
    if rest:
        given.data += rest
    return given


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 0, 1 from ``check``, 2 for a mistake, 130 after Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name such as θ must not crash a console in a legacy code page.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        given = _parse(list(sys.argv[1:] if arguments is None else arguments))
        status = int(given.run(given))
        sys.stdout.flush()
        return status
    except DynnetError as error:
        print(f"dynnet: {worded(error.message, as_flags)}", file=sys.stderr)
        return MISTAKE
    except KeyboardInterrupt:
        print("dynnet: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as head, has left. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
