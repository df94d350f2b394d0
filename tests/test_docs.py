"""The code in the README and the docs runs, their links lead somewhere, and the public names are covered."""

import inspect
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import dynnet_nb as dn
from dynnet_nb.cli import main

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").glob("*.md"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def run_python(page):
    names = {"__name__": "page"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    return names


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda p: p.name)
def test_a_page_runs_from_top_to_bottom(page):
    assert run_python(page)["dn"] is dn


@pytest.mark.usefixtures("measured")
def test_the_readme_finds_the_heater():
    result = run_python(README)["result"]
    assert result.warnings == [] and result.fit > 80
    assert result.characteristics.loc["static gain", "unit"] == "K/%"


def test_the_readme_s_commands_find_the_motor(capsys):
    Path("net.toml").write_text(*blocks(README, "toml"))
    modules = {"current -> speed": ([0, 0.2], [1, -0.9]), "speed -> current": -1.5}
    options = {"sensor_noise": 1e-3, "excitation_filters": {"set_point": 1.5}, "sample_time": 0.001}
    motor = dn.System(dn.read_network("net.toml"), modules, 1e-3, **options)
    motor.simulate(excitations={"set_point": np.repeat([0, 5, 2, 7, 0], 300)}, seed=0).save("run1.csv")

    for line in "".join(blocks(README, "sh")).splitlines():
        assert not main(shlex.split(line.removeprefix("./run")))
    printed = capsys.readouterr().out
    assert float(re.search(r"static gain +(\S+)", printed)[1]) == pytest.approx(2, rel=0.05)
    assert "checks passed" in printed and Path("motor.html").exists()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / file if file else page
        assert linked.exists() and (not anchor or anchor in anchors(linked)), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in README.read_text("utf-8")] == []


def test_every_public_name_has_a_docstring_and_is_in_the_reference():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in dn.__all__ if not re.search(rf"`{name}\b", reference)] == []
    assert [name for name in dn.__all__ if not inspect.getdoc(getattr(dn, name))] == []
