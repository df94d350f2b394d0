"""The pins, the conda files, Binder and the citation agree with pyproject.toml and with the code."""

import ast
import json
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import dynnet_nb

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
EVERYTHING = PROJECT["dependencies"] + [line for lines in EXTRAS.values() for line in lines]


def bounds(lines):
    return {canonicalize_name(each.name): each.specifier for each in map(Requirement, lines)}


def test_every_dependency_has_a_lower_bound():
    assert [name for name, versions in bounds(EVERYTHING).items() if ">=" not in str(versions)] == []


@pytest.mark.parametrize(("file", "project"), [("environment.yml", "."), ("binder/environment.yml", "..")])
def test_conda_file_agrees(file, project):
    python, *packages, pip, through_pip = yaml.safe_load((ROOT / file).read_text())["dependencies"]
    *not_on_conda, itself = through_pip["pip"]
    assert bounds(packages + not_on_conda) == bounds(PROJECT["dependencies"])
    assert Requirement(f"python{PROJECT['requires-python']}").specifier.contains(python.rpartition("=")[2])
    assert (pip, itself) == ("pip", f"-e {project}")


def test_pins_are_exact_and_within_the_bounds():
    pins = [Requirement(line) for line in (ROOT / "requirements.lock").read_text().splitlines()]
    assert all(pin.url is None and str(pin.specifier).startswith("==") for pin in pins)
    for name, allowed in bounds(EVERYTHING).items():
        versions = [str(pin.specifier)[2:] for pin in pins if canonicalize_name(pin.name) == name]
        assert versions and all(map(allowed.contains, versions)), f"{name}: run ./run lock"


def imported_packages(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_whatever_is_imported_is_declared():
    declared = bounds(PROJECT["dependencies"] + EXTRAS["control"] + EXTRAS["dask"] + EXTRAS["tdms"])
    imported = {*imported_packages("dynnet_nb"), *imported_packages("notebooks")}
    owners = packages_distributions()
    undeclared = {
        name
        for name in imported - sys.stdlib_module_names - {"dynnet_nb"}
        if not declared.keys() & map(canonicalize_name, owners.get(name, [name]))
    }
    assert not undeclared


def test_binder_opens_the_first_notebook():
    workspace = json.loads((ROOT / "binder" / "workspace.json").read_text())["data"]
    opened = workspace[workspace["layout-restorer:data"]["main"]["current"]]["data"]["path"]
    assert ROOT / opened == min((ROOT / "notebooks").glob("*.ipynb"))
    assert "binder/workspace.json" in (ROOT / "binder" / "postBuild").read_text()


def test_one_version_everywhere():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == PROJECT["version"] == dynnet_nb.__version__
    assert "2105.10901" in citation["references"][0]["url"]


def test_the_workflow_runs_on_windows_and_on_the_oldest_and_binders_python():
    workflow = yaml.safe_load((ROOT / ".github" / "workflows" / "ci.yml").read_text())
    matrix = workflow["jobs"]["test"]["strategy"]["matrix"]
    binder = yaml.safe_load((ROOT / "binder" / "environment.yml").read_text())["dependencies"][0]
    assert {binder.removeprefix("python="), PROJECT["requires-python"][2:]} <= set(matrix["python"])
    assert "windows-latest" in [entry["os"] for entry in matrix["include"]]
