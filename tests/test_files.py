"""Encodings, atomic writes and tables for spreadsheets."""

import csv
import os
import stat
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dynnet_nb import DynnetError
from dynnet_nb.files import escape_formula, read_text, unescape_formula, write_atomically, write_csv
from dynnet_nb.limits import MAX_DOCUMENT_BYTES

TEXT = 'edges = ["Höhe -> µ"]\n# 20 °C\n'
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


def test_what_is_no_text_file_is_refused_by_name(tmp_path):
    (tmp_path / "binary").write_bytes(bytes(range(256)))
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(MAX_DOCUMENT_BYTES + 1)
    for name, cause in {
        "absent": "does not exist",
        "": "is a folder",
        "binary": "binary",
        "huge": "limit",
    }.items():
        with pytest.raises(DynnetError, match=f"{name}.*{cause}"):
            read_text(tmp_path / name)
    with pytest.raises(DynnetError, match="None is not a file name"):
        read_text(None)


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "a", "earlier")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(DynnetError, match="No space left"):
        write_atomically(tmp_path / "a", b"later")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a", "earlier")]


def test_a_write_to_a_folder_or_into_a_missing_one_is_refused(tmp_path):
    with pytest.raises(DynnetError, match="is a folder"):
        write_atomically(tmp_path, "x")
    with pytest.raises(DynnetError, match="create the folder"):
        write_atomically(tmp_path / "absent" / "a", "x")


@pytest.mark.skipif(os.name != "posix", reason="Needs POSIX permissions, links and pipes.")
def test_writing_respects_permissions_links_and_pipes(tmp_path):
    plain, new, link, pipe = (tmp_path / name for name in ("plain", "new", "link", "pipe"))
    plain.write_text("x")
    write_atomically(new, "x")
    assert new.stat().st_mode == plain.stat().st_mode
    new.chmod(0o600)
    link.symlink_to(new)
    write_atomically(link, "y")
    assert (link.is_symlink(), new.read_text(), stat.S_IMODE(new.stat().st_mode)) == (True, "y", 0o600)
    os.mkfifo(pipe)
    for use in (read_text, lambda path: write_atomically(path, "x")):
        with pytest.raises(DynnetError, match="not an ordinary file"):
            use(pipe)


def test_a_table_keeps_every_digit_and_holds_no_formula(tmp_path):
    values = np.array([0.1 + 0.2, -1e-300, 2 / 3])
    write_csv(tmp_path / "a.csv", {"=1+1": values, 'θ; "x"': ["@sum", " -2"]})
    with Path(tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as stream:
        header, *rows = csv.reader(stream)
    assert header == ["'=1+1", 'θ; "x"']
    assert [float(row[0]) for row in rows] == values.tolist()
    assert [row[1] for row in rows] == ["'@sum", "' -2", ""]


@given(st.text("='+-@ \ta"))
def test_escaping_a_formula_can_be_undone(text):
    assert not escape_formula(text).lstrip().startswith(("=", "+", "-", "@"))
    assert unescape_formula(escape_formula(text)) == text
