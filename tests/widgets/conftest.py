import pytest

import dynnet_nb as dn
from tests.widgets.support import DATA, SYSTEM


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """The widgets save into the current folder."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def bench():
    bench = dn.Workbench(DATA, SYSTEM.network)
    bench.orders, bench.editor.target = (2, 2, 1), "w1 -> w3"
    return bench
