import sys

import pytest

from dynnet_nb import DynnetError, progress
from dynnet_nb.widgets.status import Status


def test_a_progress_bar_shows_in_the_widget_and_other_text_passes(monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    status = Status()
    with status.guard("Identifying…"):
        shown = [status.value for _ in progress.progress(range(3), "Orders")]
        print("a warning", file=sys.stderr)
    assert "Identifying… Orders: 0 of 3" in shown[0]
    assert status.value == ""
    assert capsys.readouterr().err == "a warning\n"


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (DynnetError("<b> is wrong"), "&lt;b&gt; is wrong"),
        (KeyboardInterrupt(), "Interrupted"),
        (KeyError(1), "KeyError"),
    ],
)
def test_any_error_shows_as_text(error, words):
    status = Status()
    with status.guard("Working…"):
        raise error
    assert words in status.value
    assert "Working" not in status.value
