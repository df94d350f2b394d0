import asyncio
import threading

import pytest

from dynnet_nb import DynnetError, progress
from dynnet_nb.widgets.background import Job
from dynnet_nb.widgets.status import Status


def test_progress_shows_in_the_widget_and_not_as_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    status = Status()
    with status.guard("Identifying…"):
        shown = [status.value for _ in progress.progress(range(3), "Orders")]
    assert "Identifying… Orders: 1 of 3" in shown[0]
    assert status.value == capsys.readouterr().err == ""


def test_a_job_reports_and_finishes_on_the_thread_that_started_it():
    async def heard():
        events = asyncio.Queue()

        def note(value):
            events.put_nowait((value, threading.current_thread()))

        Job(lambda: sum(progress.progress([20, 22], "Sum")), note, lambda outcome: note(outcome()))
        return [await events.get() for _ in range(3)]

    here = threading.current_thread()
    assert asyncio.run(heard()) == [("Sum: 1 of 2", here), ("Sum: 2 of 2", here), (42, here)]


def test_a_cancelled_job_stops_and_is_heard_no_more():
    started, stopped, heard = threading.Event(), threading.Event(), []

    def endless():
        try:
            while True:
                started.set()
        finally:
            stopped.set()

    async def cancel():
        job = Job(endless, heard.append, heard.append)
        started.wait()
        job.cancel()
        assert await asyncio.to_thread(stopped.wait, 60)

    asyncio.run(cancel())
    assert heard == []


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
