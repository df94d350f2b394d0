"""A small, well-excited system whose edges all show in a short record."""

import dynnet_nb as dn

MODULES = {
    "a -> b": ([0, 0.6], [1, -0.5]),
    "b -> c": ([0, 0, 0.5, 0.2], [1, -1.2, 0.7]),
    "c -> b": ([0, -0.15], [1, 0.3]),
    "d -> c": ([0.7], [1, 0.4]),
}
NETWORK = dn.Network(list(MODULES), {f"r{node}": node for node in "abcd"})


def record(network=NETWORK, samples=1200, seed=0, modules=MODULES, **keys):
    return dn.System(network, modules, 0.1, **keys).simulate(samples, seed=seed)


def without(network, edge):
    return network.replace(edges=[other for other in network.edges if other != edge])


def verdicts(check):
    return {(row["from"], row["to"]): row["verdict"] for row in check.table.to_dict("records")}
