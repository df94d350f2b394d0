"""The figures of docs/accuracy.md: ``./run study [--runs 200] [--jobs 2] [PART ...]``."""

import argparse
from itertools import count, islice

import numpy as np
from joblib import Parallel, delayed

import dynnet_nb as dn
from tests.frf.test_periodic import mirror_test_error
from tests.identification import cases
from tests.identification.cases import TARGET

PAPER, SENSOR = dn.examples.paper(), dn.examples.paper(sensor_noise=0.3)

FIRST_SEED = 10_000
"""Records and networks with lower seeds were seen while the method was tuned."""


def _one(system, n, seed, target, options):
    result = cases.run(system, n, seed, target, **options)
    truth = system.module(target)
    comparable = result.orders == cases.orders_of(truth) and options.get("orders") != "auto"
    error = result.parameters - truth.parameters(result.orders) if comparable else np.full(1, np.nan)
    covered = np.abs(error) < 1.96 * (result.standard_errors if comparable else 1)
    return cases.fit(result, system), error, covered, bool(result.warnings), not result.model.stable


def study(system, n, runs, target=TARGET, jobs=1, **options):
    """Return each run's fit, parameter errors, whether its intervals covered, warned, and was unstable."""
    rows = Parallel(jobs)(delayed(_one)(system, n, FIRST_SEED + k, target, options) for k in range(runs))
    names = ("fit", "error", "covered", "warned", "unstable")
    return dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))


def unseen_networks():
    """Yield random systems with a target: every other one with sensor noise."""
    for seed in count(FIRST_SEED):
        system = dn.examples.random_system(
            6,
            seed=seed,
            resonant=0.4,
            delayed=0.4,
            excited=0.8,
            unmeasured=0.2,
            correlated=0.5,
            sensor_noise=0.05 * (seed % 2),
        )
        if targets := dn.identifiable_modules(system.network):
            yield system, targets[seed % len(targets)]


def row(label, found):
    known = not np.isnan(found["error"]).any()
    cells = [
        label,
        f"{np.median(found['fit']):.3f}",
        f"{np.percentile(found['fit'], 5):.3f}",
        f"{np.abs(np.median(found['error'], axis=0)).max():.3f}" if known else "",
        " ".join(f"{100 * share:.1f}" for share in found["covered"].mean(axis=0)) if known else "",
        f"{found['warned'].mean():.0%}",
        str(found["unstable"].sum()),
    ]
    print(f"| {' | '.join(cells)} |", flush=True)


def paper(runs, jobs):
    print("| case | median fit | 5th percentile | largest median bias | coverage, % | warned | unstable |")
    for method, share in (("ilpm-iv", 1), ("ilpm-elis", 4)):
        for system, label in ((PAPER, ""), (SENSOR, ", sensor noise")):
            for n in (500, 5000):
                row(f"{method}, N = {n}{label}", study(system, n, runs // share, jobs=jobs, method=method))
    as_in_the_paper = study(PAPER, 500, runs // 4, jobs=jobs, method="ilpm-elis", bandwidth=24)
    row("ilpm-elis, N = 500, bandwidth 24", as_in_the_paper)
    row("ilpm-iv, N = 20000", study(PAPER, 20000, runs // 4, jobs=jobs))
    row("ilpm-iv, N = 5000, automatic orders", study(PAPER, 5000, runs // 4, jobs=jobs, orders="auto"))
    row("ilpm-iv, N = 5000, Orders(1, 1, 1)", study(PAPER, 5000, runs // 20, jobs=jobs, orders=(1, 1, 1)))


def baselines(runs, jobs):
    for method in ("iv", "two-stage", "direct", "ebdm"):
        row(f"{method}, N = 500", study(PAPER, 500, runs // 4, jobs=jobs, method=method))
        row(f"{method}, N = 5000, sensor noise", study(SENSOR, 5000, runs // 20, jobs=jobs, method=method))


def networks(runs, jobs):
    found = [
        study(system, 2000, runs // 20, target, jobs) for system, target in islice(unseen_networks(), 24)
    ]
    fits = np.median([one["fit"] for one in found], axis=1)
    covered, warned = (np.concatenate([one[key].ravel() for one in found]) for key in ("covered", "warned"))
    print(f"Median fit on a network: {fits.min():.3f} to {fits.max():.3f}, and {fits.mean():.3f} in the mean")
    print(f"Pooled coverage {covered.mean():.1%}; warned {warned.mean():.0%}")


def structures(runs, jobs):
    for label, system in cases.STRUCTURES.items():
        row(label, study(system, 8000, runs // 20, jobs=jobs))
    levels = {"noise": 0.1, "sensor_noise": 0.1}
    for label, module in cases.NEIGHBOURS.items():
        system = (
            cases.integrating_beside(**levels) if label == "integrating" else cases.beside(module, **levels)
        )
        row(f"{label} neighbour", study(system, 2000, runs // 8, jobs=jobs))


def mirror(runs, jobs):
    print(f"Mirror: test error {mirror_test_error():.2%}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (paper, baselines, networks, structures, mirror)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        parts[name](arguments.runs, arguments.jobs)
