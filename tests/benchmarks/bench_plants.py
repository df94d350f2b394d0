"""`identify` beside `pysib.bj`, told the true orders: ``python -m tests.benchmarks.bench_plants``.

pysib is not among the project's dependencies. Without it, this gives our own times alone.
"""

from importlib.util import find_spec
from time import process_time

import numpy as np

import dynnet_nb as dn
from tests.plants.plants import PLANTS
from tests.plants.study import drawn


def seconds(work, *arguments):
    start = process_time()
    work(*arguments)
    return process_time() - start


def box_jenkins(plant, data):
    import pysib

    module = plant.modules[plant.target]
    poles, samples = len(module.den) - 1, module.delay / plant.dt
    # A fraction of a sample's delay, or a direct feedthrough, adds a coefficient.
    direct = len(module.num) == len(module.den) or not module.held
    nb, delay = (
        poles + (direct or not np.isclose(samples, round(samples))),
        int(samples + 1e-9) + (not direct),
    )
    u, y = (data[name] - data[name][0] for name in plant.target)
    pysib.bj(u, y, nb, 1, 1, poles, delay)


if __name__ == "__main__":
    times = []
    for name in PLANTS:
        plant, data, network, _ = drawn(name, seed=0)
        if sum(end == plant.target[1] for _, end in plant.modules) == 1:
            ours = min(seconds(dn.identify, data, network, plant.target) for _ in range(2))
            times.append((ours, seconds(box_jenkins, plant, data) if find_spec("pysib") else np.nan))
            print(f"{name:20} {times[-1][0]:6.2f} s {times[-1][1]:6.2f} s", flush=True)
    ours, theirs = np.transpose(times)
    print(f"medians {np.median(ours):.2f} s and {np.median(theirs):.2f} s")
    print(f"median ratio {np.median(ours / theirs):.2f}")
