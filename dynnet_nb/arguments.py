"""The words of the ``dynnet`` command. Its options' flags follow from the table in options.py."""

import argparse
from collections.abc import Iterable
from contextlib import suppress
from itertools import groupby
from typing import Any, NoReturn

from . import __version__
from .errors import DynnetError, did_you_mean
from .options import OPTIONS, flag, taken_by

MISTAKE = 2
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


def _add_job(
    parser: argparse.ArgumentParser, options: Iterable[str], data: str, required: bool = True
) -> None:
    parser.add_argument("data", metavar="DATA", nargs=data, help="one file for each experiment")
    parser.add_argument("--network", metavar="FILE", required=required, help="the network, as TOML")
    parser.add_argument("--target", metavar='"FROM -> TO"', required=required, help="the module, in quotes")
    for title, names in groupby(
        options, lambda name: _GROUPS.get(OPTIONS[name].function, "preparing the data")
    ):
        group = parser.add_argument_group(title)
        for name in names:
            _add_option(group, name)


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of the command line."""
    parser = _Parser(prog="dynnet", description="Identify one module of a dynamic network, with error bars.")
    parser.add_argument("--version", action="version", version=f"dynnet {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, about: str, usage: str, more: str = "") -> argparse.ArgumentParser:
        usage = f"dynnet {name} {usage}"
        added = commands.add_parser(name, help=about, description=f"{about} {more}", usage=usage)
        added.prog = f"dynnet {name}"
        return added

    module = '--network FILE --target "FROM -> TO"'
    report = command(
        "report",
        "Identify a module and write an HTML report.",
        f"[DATA... {module}] [options]",
        "With no data it reports on a simulated example.",
    )
    _add_job(report, OPTIONS, data="*", required=False)
    report.add_argument("--title", metavar="TEXT", help="the heading; by default the module's name")
    report.add_argument("--notes", metavar="TEXT", help="plain text to stand below the heading")
    report.add_argument(
        "-o", "--output", metavar="FILE", default="report.html", help="by default report.html"
    )

    identify = command("identify", "Identify a module and print it.", f"DATA... {module} [options]")
    _add_job(identify, OPTIONS, data="+")
    identify.add_argument("--json", action="store_true", help="print one JSON object instead of text")
    identify.add_argument("--save", metavar="FILE", help="keep the whole result as JSON, for read_result")
    identify.add_argument("--export", metavar="FILE", help="write the model and the FRF as .mat or .csv")

    check = command(
        "check",
        "Say whether a module can be identified, and test the network around it against any data.",
        f"[DATA...] {module} [options]",
        "Exits 0 if it can, and 1 with proposals if it cannot or the data call for an edge that is missing.",
    )
    before_fitting = [name for name in OPTIONS if name not in taken_by("identify", OPTIONS)]
    _add_job(check, [*before_fitting, "inputs"], data="*")

    lab = command(
        "lab",
        "Copy the notebooks to a folder and open JupyterLab there.",
        "[FOLDER] [options of JupyterLab]",
        "Nothing is overwritten. Options after FOLDER, such as --no-browser, go to JupyterLab.",
    )
    lab.add_argument(
        "folder", metavar="FOLDER", nargs="?", default="dynnet-notebooks", help="by default dynnet-notebooks"
    )
    return parser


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


def parse(arguments: list[str]) -> argparse.Namespace:
    """Return the `command` and what it is given. An option that is not given is left out."""
    parser = build_parser()
    if arguments[:1] == ["lab"] and not {"-h", "--help"} & set(arguments):
        own = 2 if arguments[1:] and not arguments[1].startswith("-") else 1
        return parser.parse_args(arguments[:own], argparse.Namespace(rest=arguments[own:]))
    given, rest = parser.parse_known_args(_with_numbers_joined(arguments))
    if unknown := [word.partition("=")[0] for word in rest if word.startswith("-")]:
        hint = did_you_mean(unknown[0], map(flag, {*OPTIONS, *vars(given)} - {"command", "data"}))
        raise DynnetError(
            f"{unknown[0]} is not an option of dynnet {given.command}.{hint or ' See its --help.'}"
        )
    given.data += rest
    return given
