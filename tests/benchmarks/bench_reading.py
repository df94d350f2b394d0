"""Time to read long and wide files, and to screen signals. Run: python -m tests.benchmarks.bench_reading"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from dynnet_nb.data import Data, read_data
from dynnet_nb.data.quality import signal_warnings


def cpu_seconds(work, repeats=1):
    start = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - start) / repeats


def bench_table(path, samples, signals):
    """Compare with pandas, which is told the dialect."""
    values = np.random.default_rng(0).normal(size=(min(samples, 1000), signals))
    rows = [",".join(f"{value:.9g}" for value in row) for row in values]
    with path.open("w") as stream:
        stream.write(",".join(["t", *(f"w{k}" for k in range(signals))]) + "\n")
        stream.writelines(f"{k / 1000},{rows[k % 1000]}\n" for k in range(samples))
    ours = cpu_seconds(lambda: read_data(path))
    theirs = cpu_seconds(lambda: pd.read_csv(path))
    print(
        f"CSV of {samples:,} samples of {signals:,} signals ({path.stat().st_size / 1e6:.0f} MB): "
        f"{ours:.1f} s, {ours / theirs:.1f} times pandas.read_csv"
    )


def write_log(path, layout, samples):
    """Two signals with date stamps, at one rate and a sample apart."""
    stamps = pd.date_range("2024-01-01", periods=samples + 1, freq="10ms").strftime("%Y-%m-%d %H:%M:%S.%f")
    u, y = np.random.default_rng(0).normal(size=(2, samples)).round(6)
    columns = {
        "one clock": {"time": stamps[1:], "u": u, "y": y},
        "a clock for each tag": {"u time": stamps[:-1], "u": u, "y time": stamps[1:], "y": y},
        "long": {
            "time": [*stamps[:-1], *stamps[1:]],
            "tag": np.repeat(["u", "y"], samples),
            "value": np.r_[u, y],
        },
    }
    pd.DataFrame(columns[layout]).to_csv(path, index=False)


def bench_growth(path, layout):
    seconds = []
    for samples in (1000, 50_000, 500_000):  # The first only warms up.
        write_log(path, layout, samples)
        seconds.append(cpu_seconds(lambda: read_data(path)))
    print(
        f"Dated log, {layout}: {seconds[1]:.2f} s for 50,000 samples and {seconds[2]:.1f} s for 500,000, "
        f"{seconds[2] / seconds[1]:.1f} times as long (target: at most 13)"
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        for samples, signals in ((1_000_000, 7), (10_000_000, 2), (500, 20_000)):
            bench_table(Path(folder) / "table.csv", samples, signals)
        for layout in ("one clock", "a clock for each tag", "long"):
            bench_growth(Path(folder) / "log.csv", layout)
    data = Data(dict(enumerate(np.random.default_rng(0).normal(size=(7, 500)))))
    seconds = cpu_seconds(lambda: signal_warnings(data, data.names), 200)
    print(f"Clipping and spikes, 7 signals of 500 samples: {1e3 * seconds:.2f} ms (target: at most 2)")


if __name__ == "__main__":
    main()
