import numpy as np

from dynnet_nb.limits import MAX_FILE_BYTES
from dynnet_nb.widgets.status import Status
from dynnet_nb.widgets.transfer import Links, Upload
from tests.widgets.support import upload

CONTENT = np.random.default_rng(0).bytes(11 * 2**20 + 1)


def receiver():
    received, status = [], Status()
    control = Upload(
        lambda files: received.extend((name, file.read_bytes(), file) for name, file in files), status
    )
    return control, received, status


def test_a_file_arrives_whole_in_messages_that_a_server_lets_through():
    control, received, _ = receiver()
    assert max(upload(control, "big.bin", CONTENT)) < 10 * 2**20
    upload(control, "empty.bin", b"")
    assert [entry[:2] for entry in received] == [("big.bin", CONTENT), ("empty.bin", b"")]
    assert not any(file.exists() for *_, file in received)


def test_a_file_over_the_limit_is_refused_before_any_of_it_is_sent():
    (control, received, status), answers = receiver(), []
    control.send = answers.append
    control._handle_custom_msg({"upload": 1, "files": [["huge.csv", MAX_FILE_BYTES + 1]]}, [])
    assert (answers, received) == ([{"upload": 1, "wanted": None}], [])
    assert "huge.csv" in status.error and "the limit is 4,096 MiB" in status.error


def test_a_cancelled_upload_passes_nothing_on_and_the_next_one_works():
    control, received, _ = receiver()
    control._handle_custom_msg({"upload": 1, "files": [["a.csv", 10]]}, [])
    control._handle_custom_msg({"upload": 1, "file": 0, "start": 0}, [b"12345"])
    control._handle_custom_msg({"upload": 1}, [])
    upload(control, "b.csv", b"whole")
    assert [entry[:2] for entry in received] == [("b.csv", b"whole")]


def test_a_link_to_a_file_that_has_gone_says_so(tmp_path):
    links = Links(status := Status())
    links.offer(tmp_path / "report.html")
    links._handle_custom_msg({"download": 1, "start": 0}, [])
    assert "Save it again" in status.error
