"""Files past the limits are refused before they take the memory."""

import gzip
import io
import struct
import subprocess
import sys
import tracemalloc
import zipfile
import zlib

import h5py
import numpy as np
import pyarrow as arrow
import pytest
from pyarrow import parquet
from scipy.io import savemat

from dynnet_nb import DynnetError, limits
from dynnet_nb.data import read_data, readers


def sparse_file(path):
    with path.open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)


def npz_with_a_huge_header(path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**11,)})
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("x.npy", header.getvalue())


def workbook_that_unpacks_too_far(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.filelist[0].file_size = limits.MAX_FILE_BYTES + 1


def mat_that_unpacks_too_far(path):
    savemat(path, {}, appendmat=False)
    packed = zlib.compress(struct.pack("=II", 14, 2**32 - 8))
    path.write_bytes(path.read_bytes() + 2 * (struct.pack("=II", 15, len(packed)) + packed))


def mat_with_one_long_vector(path):
    savemat(path, {}, appendmat=False)
    count = limits.MAX_SAMPLES + 8
    packed = zlib.compress(struct.pack("=10I", 14, 8 * count, 6, 8, 6, 0, 5, 8, count, 1))
    path.write_bytes(path.read_bytes() + struct.pack("=II", 15, len(packed)) + packed)


def mat_nested_too_deep(path):
    tree = {"x": np.ones(5)}
    for _ in range(limits.MAX_NESTING + 1):
        tree = {"inner": tree}
    savemat(path, tree, appendmat=False)


def hdf5_with_many_empty_datasets(path):
    with h5py.File(path, "w") as file:
        for name in "abcdefgh":
            file.create_dataset(name, (limits.MAX_SAMPLES,), "f8", compression="gzip")


def hdf5_with_one_long_dataset(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("x", (limits.MAX_SAMPLES + 1,), "f8", compression="gzip")


def hdf5_with_a_cycle(path):
    with h5py.File(path, "w") as file:
        group = file.create_group("a")
        group["again"] = group


def text_with_too_many_columns(path):
    path.write_text("1," * (limits.MAX_COLUMNS + 1))


def parquet_with_one_repeated_text(path):
    codes = arrow.DictionaryArray.from_arrays(np.zeros(120_000, "i4"), ["x" * 100_000])
    parquet.write_table(arrow.table({"note": codes}), path, store_schema=False, compression="zstd")


def peak_memory_of_refusal(path):
    tracemalloc.start()
    try:
        with pytest.raises(DynnetError, match="the limit is"):
            read_data(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "write",
    [
        sparse_file,
        npz_with_a_huge_header,
        workbook_that_unpacks_too_far,
        mat_that_unpacks_too_far,
        mat_with_one_long_vector,
        mat_nested_too_deep,
        hdf5_with_many_empty_datasets,
        hdf5_with_one_long_dataset,
        hdf5_with_a_cycle,
        text_with_too_many_columns,
        parquet_with_one_repeated_text,
    ],
)
def test_a_file_past_a_limit_is_refused_with_little_memory(tmp_path, write):
    write(tmp_path / "a")
    assert peak_memory_of_refusal(tmp_path / "a") < 20e6


def test_gzip_is_measured_before_it_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(readers, "MAX_FILE_BYTES", 50 * 2**20)
    (tmp_path / "a.csv.gz").write_bytes(60 * gzip.compress(b"1\n" * 2**19))
    assert peak_memory_of_refusal(tmp_path / "a.csv.gz") < 20e6


def test_ten_thousand_nodes_with_their_excitations_are_within_the_limits(tmp_path):
    names = [f"{kind}{k}" for kind in "wr" for k in range(10_000)]
    (tmp_path / "a.csv").write_text(",".join(names) + "\n" + ",".join(f"{k}.5" for k in range(20_000)))
    assert read_data(tmp_path / "a.csv")["R9999"][0] == 19_999.5


def hdf5_within_the_limits_but_not_the_memory(path):
    with h5py.File(path, "w") as file:
        for name in "uvwy":
            file.create_dataset(name, (limits.MAX_SAMPLES,), "f8", compression="gzip")


def file_that_only_just_exceeds_the_memory(path):
    with path.open("wb") as stream:
        stream.truncate(2 * 10**9 - 10**6)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces a cap on memory.")
@pytest.mark.parametrize(
    ("write", "message"),
    [
        (parquet_with_one_repeated_text, "unpacks to"),
        (hdf5_within_the_limits_but_not_the_memory, "of memory or more"),
        (file_that_only_just_exceeds_the_memory, "not enough memory"),
    ],
)
def test_under_a_cap_on_memory_the_command_says_so(tmp_path, write, message):
    write(tmp_path / "a")
    (tmp_path / "net.toml").write_text('edges = ["u -> y"]')
    command = [
        sys.executable,
        "-m",
        "dynnet_nb",
        "identify",
        tmp_path / "a",
        "--network",
        tmp_path / "net.toml",
    ]
    capped = ["sh", "-c", 'ulimit -v 1953125; exec "$@"', "sh", *command, "--target", "u -> y"]
    done = subprocess.run(capped, capture_output=True, text=True)
    assert (done.returncode, message in done.stderr, done.stderr.count("\n")) == (2, True, 1), done.stderr
