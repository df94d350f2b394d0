"""Known systems for the tests of `identify`, and the score of one run on them."""

import numpy as np

import dynnet_nb as dn

TARGET = "w1 -> w3"
ORDERS = dn.Orders(2, 2, 1)
G31 = ([0, 1, 0.05], [1, 1, 0.6])
LAG = ([0, 0.5], [1, -0.4])
WEAK = ([0, 0.15], [1, 0.3])


def system(modules, excitations, noise=0.01, sensor_noise=0.0, **network):
    """A system of `modules`, with G31 unless they name the target, and r<k> at each w<k> of `excitations`."""
    modules = {TARGET: G31} | modules
    graph = dn.Network(list(modules), excitations={f"r{node[1:]}": node for node in excitations}, **network)
    return dn.System(graph, modules, noise, sensor_noise=sensor_noise)


def resonance(radius, angle, gain=1.0):
    return [0, gain], [1, -2 * radius * np.cos(angle), radius**2]


def beside(neighbour, **options):
    """The target beside a `neighbour` whose input is correlated with the target's."""
    return system({"w2 -> w3": neighbour, "w1 -> w2": LAG}, ["w1", "w2"], **options)


STRUCTURES = {
    "unmeasured node on a parallel path": system(
        {"w1 -> w2": LAG, "w2 -> w4": LAG, "w4 -> w3": LAG}, ["w1", "w2"], unmeasured=["w4"]
    ),
    "excitation at the output": system({"w3 -> w1": WEAK}, ["w3"], noise=0.001),
    "excitation that bypasses the inputs": system(
        {"w4 -> w3": LAG, "w4 -> w1": LAG}, ["w1", "w4"], unmeasured=["w4"]
    ),
    "fewer excitations than inputs": system(
        {"w2 -> w3": LAG, "w4 -> w3": WEAK, "w2 -> w4": ([0, 0.5, 0.8], [1, 0.2]), "w2 -> w1": LAG},
        ["w1", "w2"],
    ),
}

NEIGHBOURS = {
    "slow": ([0, 0.02], [1, -0.99]),
    "lightly damped": resonance(0.995, 0.7, 0.2),
    "integrating": ([0, 0.1], [1, -1]),
    "delayed": ([0] * 35 + [0.8], [1, -0.5]),
}


def integrating_beside(**options):
    """An integrator needs feedback around it for the network to be stable."""
    modules = {"w2 -> w3": NEIGHBOURS["integrating"], "w1 -> w2": LAG, "w3 -> w2": ([0, -0.1], [1])}
    return system(modules, ["w1", "w2"], **options)


def orders_of(model):
    delay = int(np.flatnonzero(model.numerator)[0])
    return dn.Orders(len(model.numerator) - delay, len(model.denominator) - 1, delay)


def run(known, n, seed=0, target=TARGET, **options):
    """Identify `target` from one simulation, by default with its true orders."""
    options.setdefault("orders", orders_of(known.module(target)))
    return dn.identify(known.simulate(n, seed=seed), known.network, target, **options)


def fit(result, known):
    return dn.impulse_fit(result.model, known.module(result.target))


def deviations(result, known):
    """Each parameter's error in units of its standard error."""
    return (
        result.parameters - known.module(result.target).parameters(result.orders)
    ) / result.standard_errors


def failed(result):
    return {check.name for check in result.checks if not check.passed}
