"""The report in a browser: every plot drawn, nothing fetched, and names that stay text."""

import subprocess
import sys
from pathlib import Path

import nbformat

from dynnet_nb import cli
from dynnet_nb.report.notebooks import notebook_folder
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


def test_plain_papermill_then_nbconvert(chromium, tmp_path):
    write_case(tmp_path, 600)
    given = ["-p", "data", "run.csv", "-p", "network", "net.toml", "-p", "target", TARGET]
    for command in (
        ["papermill", notebook_folder() / "report.ipynb", "out.ipynb", *given],
        ["nbconvert", "--to", "html", "out.ipynb", *NO_ADDRESSES],
    ):
        subprocess.run([sys.executable, "-m", *command], cwd=tmp_path, check=True, capture_output=True)
    cells = nbformat.read(tmp_path / "out.ipynb", 4).cells
    bundles = [output.get("data", {}) for cell in cells for output in cell.get("outputs", ())]
    figures = sum("application/vnd.plotly.v1+json" in bundle for bundle in bundles)
    # An untrusted notebook would strip these from HTML.
    assert not any("<svg" in bundle.get("text/html", "")[:200] for bundle in bundles)

    page = chromium.new_page(offline=True, viewport={"width": 1280, "height": 720})
    page.goto((tmp_path / "out.html").as_uri(), timeout=120_000)
    page.wait_for_function(f"document.querySelectorAll('.figure .modebar').length == {figures}")
    assert figures >= 7 and min(page.eval_on_selector_all(".figure", DRAWN)) > 1
    assert page.locator(".jp-RenderedSVG img").evaluate("image => image.naturalWidth") > 100
    answer = page.get_by_text("The module from w1 to w3 is").bounding_box()
    assert answer["y"] + answer["height"] < 360
