"""The speed of `lpm` and `identify`, beside their yardsticks: ``python -m tests.benchmarks.bench_speed``."""

import subprocess
import sys
from functools import partial
from statistics import median
from time import process_time
from timeit import repeat

import numpy as np

import dynnet_nb as dn
from tests.methods.toolbox import timeseries_toolbox

PAPER, TARGET, ORDERS = dn.examples.paper(), "w1 -> w3", dn.Orders(2, 2, 1)


def seconds(work, repeats=5):
    return min(repeat(work, timer=process_time, number=1, repeat=repeats))


def show(label, first, second, limit, most=True):
    ratio = first / second
    verdict = "met" if (ratio <= limit) == most else "MISSED"
    print(
        f"{label}: {first:.4g} s / {second:.4g} s = {ratio:.3g} (at {'most' if most else 'least'} {limit}: "
        f"{verdict})"
    )


def loop_lpm(u, y, bandwidth):
    """One `lstsq` for each line, with the variance, and nothing computed twice."""
    u, y = (np.fft.rfft(x, axis=0)[1 : (len(x) + 1) // 2] for x in (u, y))
    count, powers = len(u), np.vander(np.linspace(-1, 1, 2 * bandwidth + 1), 3, increasing=True)
    channels, results = np.column_stack([u, np.ones(count)]), []
    for line in range(count):
        start = min(max(line - bandwidth // 2, 0), count - bandwidth)
        window, offsets = slice(start, start + bandwidth), powers[bandwidth + start - line :][:bandwidth]
        table = (offsets[:, :, None] * channels[window, None]).reshape(bandwidth, -1)
        solution, residual, _, _ = np.linalg.lstsq(table, y[window], rcond=None)
        spread = np.linalg.inv(table.conj().T @ table).diagonal()[: u.shape[1]].real
        results.append((solution[: u.shape[1]], np.outer(residual / (bandwidth - table.shape[1]), spread)))
    return results


def records(n, channels):
    u, noise = np.random.default_rng(0).normal(size=(2, n, channels))
    return u, u + np.roll(u, 1, axis=0) / 2 + noise / 10


def time_lpm(n, channels, bandwidth):
    u, y = records(n, channels)
    return seconds(lambda: dn.lpm(u, y, bandwidth=bandwidth).variance, 15)


def time_identify(system, n, seed=0, repeats=3, target=TARGET, orders=ORDERS):
    return seconds(
        partial(dn.identify, system.simulate(n, seed=seed), system.network, target, orders=orders), repeats
    )


def with_chain(size):
    """The paper's network, fed by a chain of excited nodes that brings it to `size` nodes."""
    chain = {(f"w{k + 1}", f"w{k}"): ([0, 0.4], [1, -0.3]) for k in range(4, size)}
    network = dn.Network([*PAPER.network.edges, *chain])
    return dn.System(network.with_excitations(network.nodes), dict(PAPER.modules) | chain, 0.1)


LONG_RECORD = """
import resource, sys
from tests.benchmarks.bench_speed import PAPER, time_identify
time_identify(PAPER, 500, repeats=1)
seconds = time_identify(PAPER, int(sys.argv[1]), repeats=1)
print(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024)
"""


def long_record(n):
    """Return seconds and peak bytes, from a process of its own."""
    output = subprocess.run(
        [sys.executable, "-c", LONG_RECORD, str(n)], check=True, capture_output=True, text=True
    )
    return map(float, output.stdout.split())


def main():
    for channels, bandwidth, limit in ((1, 25, 20), (3, 25, 6), (3, 201, 10)):
        loop = seconds(partial(loop_lpm, *records(16384, channels), bandwidth), 3)
        show(
            f"loop / lpm, {channels} x {channels}, {bandwidth} lines",
            loop,
            time_lpm(16384, channels, bandwidth),
            limit,
            most=False,
        )
    show("lpm, 201 / 25 lines", time_lpm(16384, 3, 201), time_lpm(16384, 3, 25), 1.5)
    for channels in (1, 3):
        show(
            f"lpm, {channels} x {channels}, N = 16381 / 16384",
            time_lpm(16381, channels, 25),
            time_lpm(16384, channels, 25),
            1.5,
        )
    show("identify, N = 16381 / 16384", time_identify(PAPER, 16381), time_identify(PAPER, 16384), 1.5)

    given, auto = (
        median(time_identify(PAPER, 500, seed, orders=o, repeats=2) for seed in range(11))
        for o in (ORDERS, "auto")
    )
    fits = (
        partial(timeseries_toolbox, PAPER.simulate(500, seed=seed), PAPER.network, TARGET)
        for seed in range(11)
    )
    show("identify / timeseries-toolbox, N = 500", given, median(seconds(fit, 2) for fit in fits), 1)
    show("identify, automatic / given orders", auto, given, 4)
    show("identify, 1,000 / 20 nodes", *(time_identify(with_chain(size), 2000) for size in (1000, 20)), 2)

    (short, _), (long, peak) = long_record(100_000), long_record(1_000_000)
    show("identify, N = 1,000,000 / 100,000", long, short, 13)
    print(
        f"identify, N = 1,000,000: peak {peak / 1e9:.2f} GB (at most 1: {'met' if peak <= 1e9 else 'MISSED'})"
    )


if __name__ == "__main__":
    main()
