import pytest

from tests.browser.lab import jupyterlab


@pytest.fixture(scope="module")
def running(chromium, tmp_path_factory):
    with jupyterlab(chromium, tmp_path_factory.mktemp("lab")) as lab:
        yield lab


@pytest.fixture
def lab(running):
    yield running
    faults, running.faults[:] = list(running.faults), []
    assert faults == []
