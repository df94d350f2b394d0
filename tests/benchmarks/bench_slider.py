"""From a move of the bandwidth slider to the redrawn plot, in JupyterLab and Chromium.

Run with ``python -m tests.benchmarks.bench_slider``. The target is the estimate's own time plus 0.3 s.
"""

import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from tests.browser.lab import centre, jupyterlab
from tests.conftest import BROWSERS

TARGET = 0.3
MOVES = 11
CELL = """
import time
import dynnet_nb as dn
from dynnet_nb.widgets import lpm_settings

seconds = []

def timed(**arguments):
    start = time.perf_counter()
    stages = dn.indirect_lpm(**arguments)
    seconds.append(time.perf_counter() - start)
    return stages

lpm_settings.indirect_lpm = timed
system = dn.examples.paper()
data = system.simulate(16384, seed=0)
dn.LPMSettings(data, system.network, "w1 -> w3", bandwidth=100, truth=system.module("w1 -> w3"))
"""
# From the release of the mouse to the first frame after plotly has drawn.
STOPWATCH = """plot => {
    window.delay = null;
    let start;
    addEventListener("mouseup", () => (start = performance.now()), {capture: true, once: true});
    plot.once("plotly_afterplot", () =>
        requestAnimationFrame(() => setTimeout(() => (window.delay = (performance.now() - start) / 1000))));
}"""


def measure(lab):
    panel = lab.run(CELL)
    plot = panel.locator(".js-plotly-plot")
    plot.locator(".scatterlayer .trace").first.wait_for(state="attached")
    totals = []
    for move in range(MOVES):
        lab.page.wait_for_timeout(500)
        plot.evaluate(STOPWATCH)
        x, y = centre(panel.locator(".noUi-handle"))
        lab.drag((x, y), (x + (-50 if move % 2 else 56), y))
        totals.append(lab.page.wait_for_function("window.delay", polling=250).json_value())
    return totals, lab.value("seconds")[1:]


def main():
    executable = next(filter(None, map(shutil.which, BROWSERS)), None) or sys.exit(
        "Install Chromium or Chrome."
    )
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as home:
        browser = playwright.chromium.launch(executable_path=executable)
        with jupyterlab(browser, Path(home)) as lab:
            totals, estimates = measure(lab)
    print(f"N = 16384, 3 inputs: {MOVES} drags made {len(estimates)} estimates (target {MOVES})")
    extra = [total - estimate for total, estimate in zip(totals, estimates, strict=True)]
    print(
        f"median move to redraw {median(totals):.2f} s, of which the estimate takes {median(estimates):.2f} s"
    )
    verdict = "met" if median(extra) <= TARGET else "MISSED"
    print(
        f"beyond the estimate: median {median(extra):.2f} s (target {TARGET} s, {verdict}), "
        f"worst {max(extra):.2f} s"
    )


if __name__ == "__main__":
    main()
