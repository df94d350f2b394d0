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
    state.set_up = lambda command="report": script["set_up"](command)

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


def steps_of_set_up(copy, command="report"):
    copy.steps.clear()
    copy.set_up(command)
    return copy.steps


def test_set_up_happens_once(copy):
    assert steps_of_set_up(copy) == ["venv", "install", "install"]
    assert steps_of_set_up(copy) == []


def test_each_command_adds_only_what_it_needs(copy):
    declared = set(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"])
    left_out = {"report": {"test", "dev", "control", "dask"}, "lab": {"test", "dev"}, "test": set()}
    for command, needless in left_out.items():
        assert "install" in steps_of_set_up(copy, command)
        assert set(copy.installed.strip(".[]").split(",")) == declared - needless
    assert [steps_of_set_up(copy, command) for command in left_out] == [[], [], []]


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
