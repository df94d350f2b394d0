"""The figures of docs/accuracy.md: ``./run study [--runs 200] [--jobs 2] [PART ...]``."""

import argparse
from itertools import count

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
    for method in ("ilpm-iv", "ilpm-elis"):
        for system, label in ((PAPER, ""), (SENSOR, ", sensor noise")):
            for n in (500, 5000):
                row(f"{method}, N = {n}{label}", study(system, n, runs, jobs=jobs, method=method))
    row(
        "ilpm-elis, N = 500, bandwidth 24",
        study(PAPER, 500, runs // 2, jobs=jobs, method="ilpm-elis", bandwidth=24),
    )
    row("ilpm-iv, N = 20000", study(PAPER, 20000, runs // 4, jobs=jobs))
    row("ilpm-iv, N = 5000, automatic orders", study(PAPER, 5000, runs, jobs=jobs, orders="auto"))
    row("ilpm-iv, N = 5000, Orders(1, 1, 1)", study(PAPER, 5000, runs, jobs=jobs, orders=(1, 1, 1)))


def coverage(runs, jobs):
    """Five times the runs, since 200 fix a coverage only to within three points."""
    for system, label in ((PAPER, ""), (SENSOR, ", sensor noise")):
        row(f"ilpm-iv, N = 5000{label}, {5 * runs} runs", study(system, 5000, 5 * runs, jobs=jobs))


def networks(runs, jobs):
    gains, covered, warned = [], [], []
    for _, (system, target) in zip(range(24), unseen_networks(), strict=False):
        refined, plain = (
            study(system, 2000, runs // 5, target, jobs, method=m) for m in ("ilpm-iv", "ilpm-elis")
        )
        gains.append(np.median(refined["fit"]) - np.median(plain["fit"]))
        covered += refined["covered"].ravel().tolist()
        warned += refined["warned"].tolist()
        row(str(cases.orders_of(system.module(target))), refined)
    print(
        f"Median fit, ilpm-iv less ilpm-elis: from {min(gains):+.3f} to {max(gains):+.3f}, median "
        f"{np.median(gains):+.3f}"
    )
    print(f"Pooled coverage {np.mean(covered):.1%}; warned {np.mean(warned):.0%}")


def structures(runs, jobs):
    for label, system in cases.STRUCTURES.items():
        row(label, study(system, 8000, runs // 10, jobs=jobs))
    levels = {"noise": 0.1, "sensor_noise": 0.1}
    for label, module in cases.NEIGHBOURS.items():
        system = (
            cases.integrating_beside(**levels) if label == "integrating" else cases.beside(module, **levels)
        )
        row(f"{label} neighbour", study(system, 2000, runs // 2, jobs=jobs))


def rigs(runs, jobs):
    print(f"Mirror: test error {mirror_test_error():.2%}")
    for method in ("ilpm-iv", "ilpm-elis"):
        for file in "AB":
            data, network = dn.examples.two_mass(file), dn.examples.two_mass_network()
            for orders in ((1, 2), "auto"):
                model = dn.identify(
                    data, network, "theta_mx -> theta_my", orders=orders, domain="s", method=method
                ).model
                print(
                    f"Two-mass {file}, {method}, {orders}: {model.modes[0].frequency:.2f} Hz, gain "
                    f"{abs(model.response(15)):.3f}"
                )
        for files in (1, 2, 3, (1, 2, 3)):
            data, network = dn.examples.pendulum(files), dn.examples.pendulum_network()
            model = dn.identify(
                data, network, "theta -> alpha", orders=(3, 2), domain="s", band=(1, 8), method=method
            ).model
            print(
                f"Pendulum {files}, {method}: poles {model.poles.real.round(2)} rad/s, gain "
                f"{abs(model.response(3)):.3f}"
            )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (paper, coverage, networks, structures, rigs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        parts[name](arguments.runs, arguments.jobs)
