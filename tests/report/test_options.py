"""One set of options, the same in Python, on the command line and in the notebook."""

import inspect
from pathlib import Path

import jupytext
import pytest

import dynnet_nb as dn
from dynnet_nb import cli
from dynnet_nb.methods import METHODS
from dynnet_nb.report.flags import arguments, flag, for_command_line
from dynnet_nb.report.job import PARAMETERS, Job
from dynnet_nb.report.notebooks import notebook_folder
from dynnet_nb.report.options import IDENTIFYING, OPTIONS, READING

GIVEN = {
    "sample_time": 1e-6,
    "skip": 10,
    "rename": {"U=RI": "w 1", "CH2": "w2"},
    "missing": "split",
    "resample": True,
    "time": False,
    "sheet": "-12",
    "decimal": ",",
    "encoding": "cp1251",
    "orders": [2, 2, 1],
    "method": "iv",
    "inputs": ["w 1", "w2"],
    "bandwidth": 40,
    "degree": 0,
    "band": [0.5, 8.0],
    "period": None,
    "domain": "s",
    "stable": False,
    "detrend": True,
    "other_orders": {"w2": [1, 1, 1]},
    "noise_orders": [3, 3],
}


def options_of(**given):
    return Job.from_parameters("run.csv", "net.toml", "a -> b", given).options


def defaults(function):
    parameters = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in parameters if each.default is not each.empty}


def test_the_options_are_those_of_the_library():
    ours = {name: option.default for name, option in OPTIONS.items()}
    library = defaults(dn.identify) | defaults(dn.read_data)
    assert f"{library['method']} (the default)" in OPTIONS["method"].help
    assert all(name in OPTIONS["method"].help for name in METHODS)
    del library["columns"]
    assert ours == library | {"skip": 0, "method": None}
    assert IDENTIFYING.keys() == defaults(dn.identify).keys() and not READING.keys() & IDENTIFYING.keys()


def test_the_notebook_has_the_same_parameters():
    cells = jupytext.read(notebook_folder() / "report.py").cells
    variables = {}
    exec(next(cell.source for cell in cells if "parameters" in cell.metadata.get("tags", ())), {}, variables)
    assert tuple(variables) == PARAMETERS
    assert Job.from_notebook(variables, ()).options == {}


def test_the_manual_names_every_flag():
    manual = (Path(__file__).resolve().parents[2] / "docs" / "commands.md").read_text("utf-8")
    assert [name for name in OPTIONS if f"`{flag(name)}" not in manual] == []


def test_every_option_survives_the_command_line():
    assert GIVEN.keys() == OPTIONS.keys() and options_of(**GIVEN) == GIVEN
    words = [word for name, value in GIVEN.items() for word in arguments(name, value)]
    parsed = vars(cli.build_parser().parse_args(["report", *words]))
    assert options_of(**{name: parsed[name] for name in OPTIONS}) == GIVEN


@pytest.mark.parametrize(
    ("name", "given", "meant"),
    [
        ("sample_time", "1e-3", 0.001),
        ("orders", "(2, 2, 1)", [2, 2, 1]),
        ("orders", dn.Orders(2, 1), [2, 1, 0]),
        ("band", "1,8", [1.0, 8.0]),
        ("band", ("1e-3", 8), [0.001, 8.0]),
        ("bandwidth", 24.0, 24),
        ("inputs", 7, ["7"]),
        ("stable", "false", False),
    ],
)
def test_what_papermill_makes_of_a_value(name, given, meant):
    assert options_of(**{name: given}) == {name: meant}


@pytest.mark.parametrize(
    "given",
    [{"bandwidth": 24.5}, {"degree": True}, {"band": 3}, {"stable": "maybe"}, {"rename": ["a=b", "a=c"]}],
)
def test_a_malformed_value_is_named(given):
    with pytest.raises(dn.DynnetError, match=f"{next(iter(given))}=.* is not understood"):
        options_of(**given)


@pytest.mark.parametrize(
    ("python", "command"),
    [
        ("Use resample=True.", "Use --resample."),
        ("bandwidth=10 is too small", "--bandwidth 10 is too small"),
        ("Try orders=Orders(3, 2, 1), or orders='auto'.", "Try --orders 3,2,1, or --orders auto."),
        ("Use band=(0.5, 8.0) or stable=False.", "Use --band 0.5 8.0 or --no-stable."),
        ("Give time=False, or name it with time=.", "Give --time none, or name it with --time."),
        ("Choose sheet='Run 2' and sample_time=1e-06.", "Choose --sheet 'Run 2' and --sample-time 1e-06."),
        ("runs/band=3.csv has no column 'degree=2'", "runs/band=3.csv has no column 'degree=2'"),
    ],
)
def test_messages_name_flags(python, command):
    assert for_command_line(python) == command
