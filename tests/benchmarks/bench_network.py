"""How verdicts, tests of edges and the simulator scale: ``python -m tests.benchmarks.bench_network``."""

from functools import partial
from statistics import mean
from time import perf_counter, process_time
from timeit import repeat

import numpy as np

import dynnet_nb as dn
from dynnet_nb.network import choose_signals


def milliseconds(work, repeats=5):
    return 1000 * min(repeat(work, timer=process_time, number=1, repeat=repeats))


def tangled_network(size):
    """Two edges into each node from anywhere, so that a search soon meets the whole network."""
    rng, nodes = np.random.default_rng(size), [f"w{k}" for k in range(size)]
    edges = [
        (nodes[(k + step) % size], nodes[k]) for k in range(size) for step in (-1, rng.integers(1, size - 1))
    ]
    return dn.Network(edges).with_excitations(nodes)


def banded_network(size):
    return dn.examples.random_system(size, seed=size).network


def per_target(question, network):
    """Return the mean time of `question` in ms, over 20 targets spread through the network."""
    targets = network.edges[:: len(network.edges) // 20][:20]
    return mean(milliseconds(partial(question, network, target), 3) for target in targets)


def check_and_suggest(network, target):
    dn.check_inputs(network, target, dn.suggest_inputs(network, target))


def check_poor_inputs(network, target):
    dn.check_inputs(network, target, [target[0]])


def scaling(question, sizes, limit=None):
    for build in (banded_network, tangled_network):
        small, large = (per_target(question, build(size)) for size in sizes)
        goal = f" (target: at most {limit}, {'met' if large <= limit * small else 'MISSED'})" if limit else ""
        print(
            f"{question.__name__}, {build.__name__}: {small:.2f} ms at {sizes[0]} nodes, "
            f"{large:.2f} ms at {sizes[1]}, ratio {large / small:.1f}{goal}"
        )


def edge_tests():
    for size in (50, 200, 1000):
        system = dn.examples.random_system(size, seed=size)
        check = partial(dn.check_network, system.simulate(5000, seed=0), system.network, n_jobs=1)
        time = mean(milliseconds(partial(check, edge), 1) for edge in system.network.edges[:: size // 2])
        print(f"check_network around one target, {size} nodes, N = 5000: {time:.0f} ms")
    system = dn.examples.random_system(30, seed=30)
    data, true = system.simulate(5000, seed=0), set(system.network.edges)
    for n_jobs in (1, -1):
        start = perf_counter()
        found = set(dn.estimate_network(data, system.network.excitations, n_jobs=n_jobs).network.edges)
        print(
            f"estimate_network, 30 nodes, N = 5000, n_jobs={n_jobs}: {perf_counter() - start:.0f} s, "
            f"{len(found & true)} of {len(true)} edges and {len(found - true)} false ones"
        )


def main():
    for question in (check_and_suggest, check_poor_inputs, dn.minimal_inputs):
        scaling(question, (200, 2000), limit=15)
    scaling(choose_signals, (20, 1000))
    network = banded_network(2000)
    print(
        f"identifiable_modules, 2000 nodes: {milliseconds(lambda: dn.identifiable_modules(network)):.0f} ms"
    )
    paper, draw = dn.examples.paper(), partial(dn.examples.random_system, 1000, seed=0)
    print(f"random_system, 1000 nodes: {milliseconds(draw, 2):.0f} ms")
    for name, system, n in (("paper", paper, 500), ("paper", paper, 10**6), ("1000 nodes", draw(), 5000)):
        print(f"simulate, {name}, N = {n}: {milliseconds(partial(system.simulate, n), 3):.1f} ms")
    edge_tests()


if __name__ == "__main__":
    main()
