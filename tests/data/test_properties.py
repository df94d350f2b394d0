"""Tables in random dialects read back equal, and nothing but a DynnetError ever comes of other input."""

import csv
import io
from contextlib import suppress

import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.io import savemat

from dynnet_nb import DynnetError
from dynnet_nb.data import read_data

NAMES = ["w1", "r 2", "Höhe", "µ_x", "a,b", "c;d", 'say "x"', "V", "flow [l/s]", "x.y", "3rd"]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "a.csv"


@settings(max_examples=300)
@given(
    names=st.lists(st.sampled_from(NAMES), min_size=1, max_size=5, unique=True),
    seed=st.integers(0, 1000),
    digits=st.sampled_from(["{!r}", "{:.6e}", "{:.2f}", "{:+.4f}", "{:.0f}", "{:12.5f}"]),
    separator=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    above=st.lists(st.sampled_from([[], ["Run 12"], ["# by A, B; C"], ["Gain", "2"], ["Date", "1.2.2024"]])),
    units=st.booleans(),
    trailing=st.booleans(),
    time_last=st.booleans(),
)
def test_random_dialects_read_back_equal(
    file,
    names,
    seed,
    digits,
    separator,
    decimal,
    quoting,
    line_end,
    encoding,
    above,
    units,
    trailing,
    time_last,
):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rng.integers(3, 40), len(names))) * 10.0 ** rng.integers(-3, 6, len(names))
    cells = [[digits.format(value) for value in row] for row in values.tolist()]
    rows = [["t" if units else "t [ms]", *(f" {name} " for name in names)]]
    rows += [["ms", *["mV"] * len(names)]] if units else []
    rows += [[cell.replace(".", decimal) for cell in [str(2.5 * k), *row]] for k, row in enumerate(cells)]
    rows = [(row[1:] + row[:1] if time_last else row) + [""] * trailing for row in rows]
    rows.insert(rng.integers(len(rows)), [])
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=line_end).writerows([*above, *rows])
    file.write_bytes(text.getvalue().encode(encoding))
    data = read_data(file)
    assert (list(data.names), data.sample_time) == (names, 0.0025)
    assert_array_equal(data.stack(names)[0], np.array(cells, dtype=float))


def data_or_refusal(file, content, **options):
    file.write_bytes(content)
    with suppress(DynnetError):
        data = read_data(file, **options)
        assert data.sample_time > 0
        assert all(len(block) and np.isfinite(block).all() for block in data.stack(data.names))


CELLS = st.sampled_from(
    [
        *'0123,;"#-tx',
        *("", "time [ms]", "experiment", "fs", "1.5", "1,234", "1e308", "-1e308", "1e-320", "nan", "45323"),
        *("12:00:01", "2024-01-01", "31/02/2024", "9999-12-31 23:59"),
    ]
)


@settings(max_examples=300)
@given(st.binary(max_size=200) | st.text(max_size=200).map(lambda text: text.encode("utf-8", "replace")))
def test_arbitrary_content_gives_data_or_a_refusal(file, content):
    data_or_refusal(file, content)


@settings(max_examples=500)
@given(
    header=st.sampled_from(["t,x", "x,t [ms]", "experiment,t,x", "date,time,x", ""]),
    rows=st.lists(st.lists(CELLS, min_size=2, max_size=3).map(",".join), max_size=6),
    missing=st.sampled_from(["error", "split"]),
    resample=st.booleans(),
    sample_time=st.sampled_from([None, 0.5]),
)
def test_disorderly_tables_give_data_or_a_refusal(file, header, rows, missing, resample, sample_time):
    content = "\n".join([header, *rows]).encode()
    data_or_refusal(file, content, missing=missing, resample=resample, sample_time=sample_time)


def write_hdf5(stream, signals):
    with h5py.File(stream, "w") as file:
        file.update(signals)


WRITERS = {
    "mat": lambda stream, signals: savemat(stream, {"s": signals, "c": np.array(["a", 1.0], object)}),
    "mat 7": lambda stream, signals: savemat(stream, signals, do_compression=True),
    "npz": lambda stream, signals: np.savez(stream, **signals),
    "hdf5": write_hdf5,
    "xlsx": lambda stream, signals: pd.DataFrame(signals).to_excel(stream),
    "parquet": lambda stream, signals: pd.DataFrame(signals).to_parquet(stream),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_damaged_files_give_data_or_a_refusal(file, kind):
    stream, rng = io.BytesIO(), np.random.default_rng(0)
    WRITERS[kind](stream, {"t": np.arange(5.0), "x": rng.normal(size=5)})
    whole = np.frombuffer(stream.getvalue(), np.uint8)
    for _ in range(100):
        damaged = whole.copy()
        damaged[rng.integers(len(whole), size=3)] = rng.integers(256, size=3)
        data_or_refusal(file, damaged.tobytes())
        data_or_refusal(file, whole[: rng.integers(len(whole))].tobytes())
