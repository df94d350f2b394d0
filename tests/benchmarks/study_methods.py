"""Every method on the paper's example: the figures of docs/methods.md, each against its target.

python -m tests.benchmarks.study_methods [--jobs N] [--keep FOLDER]
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

import dynnet_nb as dn
from dynnet_nb.parallel import run_each
from tests.methods.toolbox import TRUE_ORDERS, timeseries_toolbox

TARGET = "w1 -> w3"
TRUTH = dict(zip(("b1", "b2", "a1", "a2"), (1, 0.05, 1, 0.6), strict=True))
ESTIMATORS = {
    "direct, true orders": {"method": "direct", **TRUE_ORDERS},
    **{method: method for method in ("direct", "ebdm", "two-stage", "iv", "ilpm-elis", "ilpm-iv")},
}
AS_IN_THE_PAPER = {
    "ilpm-elis, bandwidth 24": {"method": "ilpm-elis", "bandwidth": 24},
    "timeseries-toolbox": timeseries_toolbox,
}
# Samples, variance of the sensor noise, runs, estimators.
CASES = [
    (500, 0.0, 100, ESTIMATORS | AS_IN_THE_PAPER),
    (5000, 0.0, 40, ESTIMATORS),
    (5000, 0.3, 40, ESTIMATORS),
]


def measure(samples, sensor_noise, runs, label, estimator, jobs, folder):
    checkpoint = folder and folder / f"{label} {samples} {sensor_noise}.json"
    system = dn.examples.paper(sensor_noise=sensor_noise)
    options = {"samples": samples, "runs": runs, "checkpoint": checkpoint, "n_jobs": jobs}
    study = dn.monte_carlo(system, TARGET, {label: estimator}, **options)
    errors = np.array([study[name] - value for name, value in TRUTH.items()])
    spreads = np.array([study[f"{name}_se"] for name in TRUTH])
    return {
        "fit": study["fit"].median(),
        "bias": np.nanmedian(errors[0]),
        "coverage": np.mean(np.abs(errors) < 1.96 * spreads) if np.isfinite(spreads).any() else np.nan,
        "warned": np.mean(study["warnings"] != ""),
        "failed": study["failed"].sum(),
    }


def cpu_seconds(estimator):
    """Time one call at N = 500 on the processor's clock, which other work on the machine disturbs least."""
    times = []
    for seed in range(5):
        start = time.process_time()
        dn.monte_carlo(dn.examples.paper(), TARGET, [estimator], runs=1, seed=seed, n_jobs=1)
        times.append(time.process_time() - start)
    return np.median(times)


def disagrees(sensor_noise, run):
    system = dn.examples.paper(sensor_noise=sensor_noise)
    data = system.simulate(5000, seed=[0, run])
    # Of all six methods, these are the two that the test uses.
    return dn.compare(data, system.network, TARGET, ["ilpm-iv", "direct"], (2, 2, 1)).disagree


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=-1, help="processes; by default one on each core")
    parser.add_argument("--keep", type=Path, help="an existing folder for checkpoints, to resume from")
    arguments = parser.parse_args()
    found = []
    for samples, noise, runs, estimators in CASES:
        print(f"\nN = {samples}, sensor noise {noise}, {runs} runs\n")
        print("| method | median fit | median bias of b1 | coverage | warned | failed |\n" + "|---" * 6 + "|")
        found.append({})
        for label, estimator in estimators.items():
            row = measure(samples, noise, runs, label, estimator, arguments.jobs, arguments.keep)
            found[-1][label] = row
            cells = "{fit:.3f} | {bias:+.3f} | {coverage:.0%} | {warned:.0%} | {failed}".format(**row)
            print(f"| {label} | {cells.replace('nan%', '-')} |", flush=True)
    print("\nCPU seconds for one run at N = 500\n")
    for label, estimator in CASES[0][3].items():
        print(f"{label}: {cpu_seconds(estimator):.2f}", flush=True)
    rates = {}
    for _, noise, runs, _ in CASES[1:]:
        tasks = [(noise, run) for run in range(runs)]
        rates[noise] = np.mean(list(run_each(disagrees, tasks, runs, "compare", arguments.jobs, None)))

    short, _, noisy = found
    direct = short["direct, true orders"]["fit"]
    targets = [
        ("median fit of direct with true orders, N = 500", direct, ">=", 0.89),
        ("median fit of ebdm, N = 500", short["ebdm"]["fit"], ">=", 0.89),
        (
            "fit of direct less that of timeseries-toolbox",
            direct - short["timeseries-toolbox"]["fit"],
            ">=",
            -0.01,
        ),
        *(
            (f"|bias of b1|, {m}, sensor noise", abs(noisy[m]["bias"]), ">=", 0.3)
            for m in ("direct, true orders", "ebdm")
        ),
        *(
            (f"|bias of b1|, {m}, sensor noise", abs(noisy[m]["bias"]), "<=", 0.1)
            for m in ("two-stage", "iv")
        ),
        ("compare disagrees, sensor noise", rates[0.3], ">=", 0.9),
        ("compare disagrees, no sensor noise", rates[0.0], "<=", 0.1),
    ]
    print()
    met = [value >= limit if sign == ">=" else value <= limit for _, value, sign, limit in targets]
    for (name, value, sign, limit), good in zip(targets, met, strict=True):
        print(f"{'ok  ' if good else 'MISS'} {name}: {value:.3f} (target {sign} {limit})")
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
