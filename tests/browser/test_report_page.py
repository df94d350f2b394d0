"""The report in a browser: every plot drawn, nothing fetched, and names that stay text."""

import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from dynnet_nb import cli
from dynnet_nb.report.notebooks import notebook_folder
from tests.browser.lab import jupyterlab
from tests.report.support import HOSTILE, TARGET, write_case

DRAWN = """holders => holders.map(holder => [...holder.querySelectorAll(".scatterlayer path")]
    .filter(path => path.getBBox().width > 0).length)"""
# nbconvert would name these libraries by their addresses on the web.
NO_ADDRESSES = [f"--HTMLExporter.{name}_url=data:," for name in ("require_js", "mathjax", "mermaid_js")]


def test_report(chromium, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli.main(["report", *write_case(Path(), names=HOSTILE)]) == 0
    address, faults = (tmp_path / "report.html").as_uri(), []
    page = chromium.new_page(offline=True)
    page.set_default_timeout(120_000)
    page.on("console", lambda entry: entry.type == "error" and faults.append(entry.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == address or faults.append(request.url))
    page.goto(address)
    page.wait_for_function(
        "[...document.querySelectorAll('.figure')].every(f => f.querySelector('.modebar'))"
    )

    paths = page.eval_on_selector_all(".figure", DRAWN)
    assert len(paths) >= 7 and min(paths) > 1
    module = f"{HOSTILE['w1']} → {HOSTILE['w3']}"
    assert page.title() == page.inner_text("h1") == f"The module {module}"
    assert module in page.locator(".gtitle").all_text_contents()
    assert set(HOSTILE.values()) <= set(page.locator(".annotation-text").all_text_contents())
    assert page.locator("img, details").count() == 0

    page.set_viewport_size({"width": 700, "height": 900})
    assert page.locator(".dynnet", has_text="SHA-256").evaluate("box => box.scrollWidth <= box.clientWidth")
    page.emulate_media(color_scheme="dark")
    fill = page.locator(".gtitle").first.evaluate("title => getComputedStyle(title).fill")
    assert int(fill.removeprefix("rgb(").split(",")[0]) > 160

    buttons = page.eval_on_selector_all(".modebar-btn", "all => all.map(button => button.dataset.title)")
    assert "Zoom" in buttons and not any("Share" in title or "cloud" in title for title in buttons)
    with page.expect_download() as download:
        page.locator(".modebar-btn[data-title*='PNG']").first.dispatch_event("click")
    assert download.value.path().read_bytes().startswith(b"\x89PNG")
    assert [fault for fault in faults if not fault.startswith("blob:")] == []


@pytest.fixture(scope="module")
def executed(tmp_path_factory):
    """The report notebook after plain papermill, and the number of its figures."""
    folder = tmp_path_factory.mktemp("papermill")
    write_case(folder, 600)
    given = ["-p", "data", "run.csv", "-p", "network", "net.toml", "-p", "target", TARGET]
    command = [sys.executable, "-m", "papermill", notebook_folder() / "report.ipynb", "out.ipynb", *given]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    cells = nbformat.read(folder / "out.ipynb", 4).cells
    bundles = [output.get("data", {}) for cell in cells for output in cell.get("outputs", ())]
    return folder / "out.ipynb", sum("application/vnd.plotly.v1+json" in bundle for bundle in bundles)


def assert_answer_first_and_drawing(page):
    answer = page.get_by_text("The module from w1 to w3 is").bounding_box()
    assert answer["y"] + answer["height"] < 600
    assert page.get_by_alt_text("The network").evaluate("image => image.naturalWidth") > 100


def test_nbconvert_keeps_every_plot(chromium, executed):
    notebook, figures = executed
    subprocess.run([sys.executable, "-m", "nbconvert", "--to", "html", notebook, *NO_ADDRESSES], check=True)
    page = chromium.new_page(offline=True)
    # Online, the page has require.js, which takes over any library that offers itself as a module.
    page.add_init_script("window.define = Object.assign(() => {}, {amd: {}})")
    page.goto(notebook.with_suffix(".html").as_uri(), timeout=120_000)
    page.wait_for_function(f"document.querySelectorAll('.figure .modebar').length == {figures}")
    assert figures >= 7 and min(page.eval_on_selector_all(".figure", DRAWN)) > 1
    assert_answer_first_and_drawing(page)


def test_jupyterlab_shows_it_though_it_is_not_trusted(chromium, executed, tmp_path):
    notebook, figures = executed
    with jupyterlab(chromium, tmp_path) as lab:
        shutil.copy(notebook, lab.folder)
        lab.page.evaluate("() => { jupyterapp.commands.execute('docmanager:open', {path: 'out.ipynb'}) }")
        lab.page.wait_for_function(f"document.querySelectorAll('.js-plotly-plot').length == {figures}")
        assert_answer_first_and_drawing(lab.page)
