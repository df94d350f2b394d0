"""The report in a browser: every plot drawn, nothing fetched, and names that stay text."""

from pathlib import Path

from dynnet_nb import cli
from tests.report.support import HOSTILE, write_case

DRAWN = """holders => holders.map(holder => [...holder.querySelectorAll(".scatterlayer path")]
    .filter(path => path.getBBox().width > 0).length)"""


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

    # Bode, impulse response, poles, signals, stages, bandwidth and orders.
    paths = page.eval_on_selector_all(".figure", DRAWN)
    assert len(paths) == 7 and min(paths) > 1
    module = f"{HOSTILE['w1']} → {HOSTILE['w3']}"
    assert page.title() == page.inner_text("h1") == f"The module {module}"
    assert page.locator(".gtitle").first.text_content() == module
    assert set(HOSTILE.values()) <= set(page.locator(".annotation-text").all_text_contents())
    assert page.locator("img").count() == 0

    page.set_viewport_size({"width": 700, "height": 900})
    assert page.locator(".output", has_text="SHA-256").evaluate("box => box.scrollWidth <= box.clientWidth")
    page.emulate_media(color_scheme="dark")
    fill = page.locator(".gtitle").first.evaluate("title => getComputedStyle(title).fill")
    assert int(fill.removeprefix("rgb(").split(",")[0]) > 160

    buttons = page.eval_on_selector_all(".modebar-btn", "all => all.map(button => button.dataset.title)")
    assert "Zoom" in buttons and not any("Share" in title or "cloud" in title for title in buttons)
    with page.expect_download() as download:
        page.locator(".modebar-btn[data-title*='PNG']").first.dispatch_event("click")
    assert download.value.path().read_bytes().startswith(b"\x89PNG")
    assert [fault for fault in faults if not fault.startswith("blob:")] == []
