"""One table of options, the same in Python, on the command line, in the report notebook and in messages."""

import inspect
import pickle
import shlex

import jupytext
import numpy as np
import pytest
from hypothesis import given as for_all
from hypothesis import strategies as st

import dynnet_nb as dn
from dynnet_nb.arguments import parse
from dynnet_nb.errors import got, use, worded
from dynnet_nb.methods import METHODS
from dynnet_nb.options import OPTIONS, as_controls, as_flags, changed, preparation, prepare, taken_by
from dynnet_nb.report.job import PARAMETERS, Job
from dynnet_nb.report.notebooks import notebook_folder
from tests import option_lists

GIVEN = {
    "sample_time": 1e-6,
    "skip": 10,
    "stop": "-2.5s",
    "join": True,
    "time_unit": "ms",
    "despike": True,
    "decimate": 2,
    "columns": ["-u", "y"],
    "at_rest": True,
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


def through_the_command(options):
    parsed = vars(parse(["report", *shlex.split(as_flags(options)), "--output=out.html"]))
    return changed(parsed)


@pytest.mark.parametrize("function", [dn.read_data, dn.identify])
def test_each_keyword_of_the_library_has_a_row(function):
    parameters = inspect.signature(function).parameters.values()
    keywords = {each.name for each in parameters if each.default is not each.empty}
    assert keywords <= taken_by(function.__name__, OPTIONS).keys()


def test_each_method_is_a_choice():
    assert set(OPTIONS["method"].choices) == {"auto", *METHODS}


def test_the_notebook_and_the_manual_list_the_table():
    stale = [path.name for path, text in option_lists.renewed().items() if text != path.read_text("utf-8")]
    assert stale == [], "Run ./run notebooks"


def test_the_notebook_starts_from_the_defaults():
    cells = jupytext.read(notebook_folder() / "source" / "report.py").cells
    variables = {}
    exec(next(cell.source for cell in cells if "parameters" in cell.metadata.get("tags", ())), {}, variables)
    assert tuple(variables) == (*PARAMETERS, "_handover")
    assert Job.from_notebook(variables, ()).options == {}


def test_values_survive_the_command_line():
    assert changed(GIVEN) == through_the_command(GIVEN) == GIVEN


@pytest.mark.parametrize("name", [name for name, option in OPTIONS.items() if option.choices])
def test_every_choice_survives_the_command_line(name):
    for choice in OPTIONS[name].choices.keys() - {OPTIONS[name].default}:
        assert repr(through_the_command({name: choice})) == repr({name: choice})


@for_all(st.lists(st.text(min_size=1).filter(lambda name: name != "--"), min_size=1, max_size=3))
def test_any_name_survives_the_command_line(names):
    options = {"inputs": names, "sheet": names[0], "rename": {names[0]: "u"}}
    assert through_the_command(options) == options


@pytest.mark.parametrize(
    ("name", "given", "meant"),
    [
        ("sample_time", "1e-3", 0.001),
        ("sample_time", "1/500", 0.002),
        ("orders", "(2, 2, 1)", [2, 2, 1]),
        ("orders", dn.Orders(2, 1), [2, 1, 0]),
        ("orders", "1,1,3,1", [1, 1, 3, 1]),
        ("orders", "p1d", "P1D"),
        ("band", "1,8", [1.0, 8.0]),
        ("band", ("1e-3", 8), [0.001, 8.0]),
        ("band", np.array([1, 8]), [1.0, 8.0]),
        ("band", None, None),
        ("bandwidth", 24.0, 24),
        ("inputs", 7, ["7"]),
        ("stable", "false", False),
        ("detrend", "yes", True),
        ("time", "no", "no"),
    ],
)
def test_what_papermill_or_a_text_box_makes_of_a_value(name, given, meant):
    assert changed({name: given}) == {name: meant}


@pytest.mark.parametrize(
    "given",
    [{"bandwidth": 24.5}, {"degree": True}, {"band": 3}, {"stable": "maybe"}, {"rename": ["a=b", "a=c"]}],
)
def test_a_malformed_value_is_named(given):
    with pytest.raises(dn.DynnetError, match=f"{next(iter(given))}=.* is not understood"):
        changed(given)


def test_preparing_calls_the_methods_of_data_in_order():
    options = {"decimate": 4, "despike": True, "stop": 8, "orders": "P1D", "resample": True}
    assert list(preparation(options).items()) == [("crop", [0, 8]), ("despike", []), ("decimate", [4])]
    assert preparation({"skip": 0, "decimate": 1, "despike": False}) == {}
    assert prepare(dn.Data({"u": np.arange(9)}), {"skip": 2, "stop": 5})["u"].tolist() == [2, 3, 4]


@pytest.mark.parametrize(
    ("options", "python", "command", "workbench"),
    [
        ({"resample": True}, "resample=True", "--resample", "“Resample: yes”"),
        ({"orders": "auto"}, "orders='auto'", "--orders auto", "“Orders: automatic”"),
        ({"time": ...}, "time=...", "--time", "“Time column”"),
        ({"sheet": "Run 2"}, "sheet='Run 2'", '--sheet "Run 2"', "“Sheet: Run 2”"),
        (
            {"stable": None, "degree": 2},
            "stable=None, degree=2",
            "--degree 2 and no --stable flag",
            "“Stability: preferred” and “Degree: 2”",
        ),
        ({"stable": None}, "stable=None", "no --stable flag", "“Stability: preferred”"),
        (
            {"band": (0.5, 8), "stable": False},
            "band=(0.5, 8), stable=False",
            "--band 0.5 8 --no-stable",
            "“Band: 0.5,8” and “Stability: free”",
        ),
    ],
)
def test_a_remedy_is_worded_for_its_reader(options, python, command, workbench):
    message = "Try " + use(**options) + "."
    assert [message, worded(message, as_flags), worded(message, as_controls)] == [
        f"Try {wording}." for wording in (python, command, workbench)
    ]


def test_an_error_keeps_its_remedies_and_leaves_names_alone():
    sent = dn.DynnetError("The node band=wide fails " + got(degree=9) + ". Use " + use(degree=2) + ".")
    error = pickle.loads(pickle.dumps(sent))
    assert str(error) == "The node band=wide fails degree=9. Use degree=2."
    assert worded(error.message, as_flags) == "The node band=wide fails --degree 9. Use --degree 2."
    assert error.message.remedies == [{"degree": 2}]
