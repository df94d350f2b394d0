"""Score `identify` with no option: python -m tests.plants.score [--runs 20] [--seed 0] [PLANT ...]

A run is *right* if its error is under 4 times the limit or 2%, and *wrong* if it fails or its error is
over 8 times the limit and 15%.
"""

import argparse
import time
from typing import NamedTuple

import numpy as np

import dynnet_nb as dn


class Run(NamedTuple):
    limit: float
    error: float = np.inf
    warned: bool = True
    covered: float = np.nan  # share of the band where the gain's 95% interval holds the truth
    width: float = np.nan  # that interval's median half-width, as a share of the gain
    seconds: float = np.nan

    @property
    def right(self):
        return self.error <= max(4 * self.limit, 0.02)

    @property
    def wrong(self):
        return not self.error <= max(8 * self.limit, 0.15)


def trial(make, seed):
    rng = np.random.default_rng(seed)
    plant = make(rng)
    columns, network = plant.measure(rng), plant.network
    start = time.process_time()
    try:
        result = dn.identify(dn.Data(columns, plant.dt), dn.Network(**network), plant.target)
    except (dn.DynnetError, np.linalg.LinAlgError):
        return Run(plant.limit())
    seconds = time.process_time() - start
    _, low, high = result.magnitude_interval(plant.frequency)
    truth = 20 * np.log10(np.abs(plant.truth))
    covered, width = np.mean((low <= truth) & (truth <= high)), np.median(high - low) * np.log(10) / 40
    error = plant.error(result.model.response(plant.frequency))
    return Run(plant.limit(), error, bool(result.warnings), covered, width, seconds)


def summary(runs):
    right = [run for run in runs if run.right] or [Run(np.nan, warned=False)]
    return {
        "error": np.median([run.error for run in runs]),
        "error/limit": np.median([run.error / run.limit for run in runs]),
        "right": np.mean([run.right for run in runs]),
        "wrong": np.mean([run.wrong for run in runs]),
        "wrong,silent": np.mean([run.wrong and not run.warned for run in runs]),
        "right,warned": np.mean([run.warned for run in right]),
        "coverage": np.mean([run.covered for run in runs if np.isfinite(run.covered)] or [np.nan]),
        "width/limit": np.median([run.width / run.limit for run in right]),
        "seconds": np.median([run.seconds for run in right]),
    }


def table(plants, seeds):
    """Print a row for each plant and one for all. Return the runs of each."""
    found = {}
    print(f"{'':20}", *(f"{key:>12}" for key in summary([Run(1.0)])))
    for name in [*plants, "all"]:
        if name != "all":
            found[name] = [trial(plants[name], seed) for seed in seeds]
        runs = found.get(name) or [run for each in found.values() for run in each]
        print(f"{name:20}", *(f"{value:12.3g}" for value in summary(runs).values()), flush=True)
    return found


if __name__ == "__main__":
    from tests.plants.plants import PLANTS
    from tests.plants.unseen import UNSEEN

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="PLANT")
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--unseen", action="store_true", help="the plants that no tuning has seen")
    given = parser.parse_args()
    plants = UNSEEN if given.unseen else PLANTS
    table({name: plants[name] for name in given.names or plants}, range(given.seed, given.seed + given.runs))
