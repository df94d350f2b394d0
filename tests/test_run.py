"""./run's set-up, in a copy whose installer only takes notes."""

import runpy
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture
def copy(tmp_path, monkeypatch):
    root = tmp_path / "a folder"
    root.mkdir()
    for name in ("run", "requirements.lock", "pyproject.toml"):
        shutil.copy(ROOT / name, root)
    script = runpy.run_path(str(root / "run"))
    state = SimpleNamespace(root=root, steps=[], pip=lambda: 0)
    state.set_up = lambda tools=False: script["set_up"](tools)

    def call(command, **_):
        if "venv" in command:
            script["PYTHON"].parent.mkdir()
            script["PYTHON"].touch()
            state.steps.append("venv")
        if "install" in command:
            state.steps.append("install")
            state.installed = command[-1]
            return state.pip()
        return 0 if Path(command[0]).exists() else 1

    monkeypatch.setattr(subprocess, "call", call)
    return state


def steps_of_set_up(copy, tools=False):
    copy.steps.clear()
    copy.set_up(tools)
    return copy.steps


def test_set_up_happens_once(copy):
    assert steps_of_set_up(copy) == ["venv", "install", "install"]
    assert steps_of_set_up(copy) == []


def test_the_tools_come_only_when_a_contributor_needs_them(copy):
    declared = set(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"])
    copy.set_up()
    assert set(copy.installed.strip(".[]").split(",")) == declared - {"test", "dev"}
    assert steps_of_set_up(copy, tools=True) == ["install", "install"]
    assert set(copy.installed.strip(".[]").split(",")) == declared
    assert steps_of_set_up(copy) == steps_of_set_up(copy, tools=True) == []


@pytest.mark.parametrize("file", ["requirements.lock", "pyproject.toml"])
def test_changed_pins_are_installed_into_the_same_environment(copy, file):
    copy.set_up()
    with (copy.root / file).open("a") as stream:
        stream.write("\n")
    assert steps_of_set_up(copy) == ["install", "install"]


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize("pip", [interrupt, lambda: 1], ids=["interrupted", "failed"])
def test_an_unfinished_set_up_is_done_again(copy, pip):
    copy.pip = pip
    with pytest.raises((KeyboardInterrupt, SystemExit)):
        copy.set_up()
    half = copy.root / ".venv" / "half of a package"
    half.touch()
    copy.pip = lambda: 0
    assert steps_of_set_up(copy) == ["venv", "install", "install"]
    assert not half.exists()


def test_help_needs_no_set_up(tmp_path):
    shutil.copy(ROOT / "run", tmp_path)
    assert "./run report" in subprocess.check_output([sys.executable, tmp_path / "run"], text=True)
    assert not (tmp_path / ".venv").exists()
