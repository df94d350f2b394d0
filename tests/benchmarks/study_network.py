"""What knowledge gives, and how well edges are found: ``python -m tests.benchmarks.study_network``.

Name some of the studies to run only those, and give ``--runs`` to shorten them.
"""

import argparse
from collections import Counter

import numpy as np

import dynnet_nb as dn
from tests.network.oracle import Oracle, random_network
from tests.plants.plants import PLANTS

TARGET, ORDERS = ("w1", "w3"), (2, 2, 1)
PAPER = dn.examples.paper()


def verdicts(runs=2000):
    """Count the random networks with known modules on which all three verdicts equal the oracle's."""
    count = Counter()
    for seed in range(runs):
        network, target, inputs = random_network(seed, knowing=True)
        verdict, oracle = dn.check_inputs(network, target, inputs), Oracle(network, target)
        truth = oracle.property1(inputs), oracle.indirect(inputs), oracle.direct(inputs)
        count["equal"] += (verdict.property1, verdict.indirect, verdict.direct) == truth
        count["with a computed node"] += any(node in network.unmeasured for node in oracle.available)
    return {"networks": runs, **count}


def identified(system, network, samples, runs):
    data = (system.simulate(samples, seed=seed) for seed in range(runs))
    return [dn.identify(record, network, TARGET, orders=ORDERS) for record in data]


def scores(results):
    truth = PAPER.module(TARGET)
    errors = [(r.parameters - truth.parameters(r.orders)) / r.standard_errors for r in results]
    return {
        "median fit": np.median([dn.impulse_fit(result.model, truth) for result in results]),
        "coverage": np.mean(np.abs(errors) < 1.96),
        "warned": np.mean([bool(result.warnings) for result in results]),
    }


def known(runs=100):
    """The paper's example with both neighbours known and r1 alone, N = 5000."""
    network = PAPER.network.replace(excitations={"r1": "w1"})
    neighbours = {edge: PAPER.modules[edge] for edge in (("w2", "w3"), ("w4", "w3"))}
    return scores(identified(PAPER.replace(network=network), network.replace(known=neighbours), 5000, runs))


def exact(runs=100):
    """The paper's example with every node declared exact, N = 500."""
    return scores(identified(PAPER, PAPER.network.replace(exact=PAPER.network.nodes), 500, runs))


def not_exact(runs=100):
    """The same claim with sensor noise of variance 0.3, N = 5000."""
    system, network = dn.examples.paper(sensor_noise=0.3), PAPER.network.replace(exact=PAPER.network.nodes)
    return {"warned": scores(identified(system, network, 5000, runs))["warned"]}


def without(network, edge):
    return network.replace(edges=[other for other in network.edges if other != edge])


def random_networks(runs=40, first=1000):
    """Networks of 8 nodes, N = 5000. Every other has sensor noise of variance 0.1 and correlated noise."""
    count = Counter()
    for seed in range(first, first + runs):
        noisy = {"sensor_noise": 0.1, "correlated": 1.0} if seed % 2 else {}
        system = dn.examples.random_system(8, seed=seed, **noisy)
        data, network = system.simulate(5000, seed=seed), system.network
        found = set(dn.estimate_network(data, network.excitations).network.edges)
        deleted = network.edges[np.random.default_rng(seed).integers(len(network.edges))]
        check = dn.check_network(data, network)
        count.update(found=len(found), true=len(network.edges), both=len(found & set(network.edges)))
        count.update(passed=check.passed, supported=check.passed and not check.unsupported)
        count["named"] += deleted in dn.check_network(data, without(network, deleted)).missing
    return {
        "precision": count["both"] / count["found"],
        "recall": count["both"] / count["true"],
        "true sketch passes": count["passed"] / runs,
        "with no edge unsupported": count["supported"] / runs,
        "deleted edge named": count["named"] / runs,
    }


def column(runs=40, first=1000):
    """The distillation column under two PI loops, with and without its edge from reflux to bottom."""
    count, edge = Counter(), ("reflux", "bottom")
    for seed in range(first, first + runs):
        rng = np.random.default_rng(seed)
        plant = PLANTS["column"](rng)
        data, network = dn.Data(plant.measure(rng), plant.dt), dn.Network(**plant.network)
        check = dn.check_network(data, network)
        count["true sketch passes"] += check.passed and not check.unsupported
        count["deleted edge named"] += dn.check_network(data, without(network, edge)).missing == [edge]
    return {name: number / runs for name, number in count.items()}


def assembled(runs=10):
    """The worst fit in percent of a node in a fresh record without noise, of a model from N = 20000."""
    import control

    quiet, fits = dn.examples.paper(process_noise=0), []
    for seed in range(runs):
        model = dn.identify_all(PAPER.simulate(20_000, seed=seed), PAPER.network, n_jobs=1).to_control()
        fresh = quiet.simulate(2000, seed=runs + seed)
        (excitations,), (nodes,) = fresh.stack(model.input_labels), fresh.stack(model.output_labels)
        error = control.forced_response(model, U=excitations.T).outputs.T - nodes
        fits.append(100 * np.min(1 - np.linalg.norm(error, axis=0) / np.linalg.norm(nodes, axis=0)))
    return {"median": np.median(fits), "least": min(fits)}


STUDIES = {f.__name__: f for f in (verdicts, known, exact, not_exact, random_networks, column, assembled)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=", ".join(STUDIES))
    parser.add_argument("--runs", type=int)
    arguments = parser.parse_args()
    for name in arguments.studies or STUDIES:
        figures = STUDIES[name](arguments.runs) if arguments.runs else STUDIES[name]()
        print(f"{name}: " + ", ".join(f"{what} {value:.4g}" for what, value in figures.items()), flush=True)


if __name__ == "__main__":
    main()
