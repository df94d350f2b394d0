"""What all tests share: one thread, the measured data, a browser, and no silent skips in CI."""

import os
import shutil
from pathlib import Path

# Before numpy loads. Kernels and commands that the tests start inherit these.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ[variable] = "1"

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

ROOT = Path(__file__).resolve().parents[1]

if (ROOT.parent / "shared" / "data").is_dir():
    os.environ.setdefault("DYNNET_DATA", str(ROOT.parent / "shared" / "data"))

settings.register_profile(
    "repeatable", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")

BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "/snap/bin/chromium",
    "/opt/google/chrome/chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Google\Chrome\Application\chrome.exe",
)


def _fail_if_skipped(report):
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skip is a failure. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


@pytest.fixture(scope="session")
def measured():
    """The folder that holds a subfolder for each set of tests/measured.py."""
    folder = os.environ.get("DYNNET_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("No measured data: set DYNNET_DATA to a folder, and fill it with ./run data.")
    return Path(folder).resolve()


@pytest.fixture(scope="module")
def chromium():
    """A Playwright browser on the installed Chromium or Chrome.

    Playwright keeps an event loop running, which would get in the way of tests that start a kernel,
    so it lives for one module only.
    """
    executable = next(filter(None, map(shutil.which, BROWSERS)), None)
    if executable is None:
        pytest.skip("No browser: install Chromium or Chrome, for example with `apt-get install chromium`.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        yield browser
        browser.close()
