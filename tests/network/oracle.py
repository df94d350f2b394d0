"""The structural questions answered by linear algebra on one generic complex G, with no graph algorithm."""

from itertools import combinations

import numpy as np

from dynnet_nb.network import Network

TOLERANCE = 1e-8


def random_network(seed, knowing=False):
    """Draw a network of 3 to 8 nodes with every feature, a measured target, and inputs."""
    rng = np.random.default_rng(seed)
    nodes = [f"w{k}" for k in range(rng.integers(3, 9))]
    target = tuple(map(str, rng.choice(nodes, 2, replace=False)))
    density, excited, hidden, quiet = rng.uniform([0.1, 0.1, 0, 0], [0.5, 0.8, 0.5, 0.6])
    edges = [(a, b) for a in nodes for b in nodes if a != b and (rng.random() < density or (a, b) == target)]
    noise_free = [node for node in nodes if rng.random() < quiet]
    noisy = [node for node in nodes if node not in noise_free]
    network = Network(
        [edges[k] for k in rng.permutation(len(edges))],
        excitations={f"r{node}": node for node in nodes if rng.random() < excited},
        filtered_excitations={f"f{node}": node for node in nodes if rng.random() < 0.15},
        unmeasured=[node for node in nodes if node not in target and rng.random() < hidden],
        noise_free=noise_free,
        correlated_noise=[g for size in (2, 3) for g in combinations(noisy, size) if rng.random() < 0.03],
        nodes=nodes,
    )
    if knowing:
        share = rng.uniform(0.2, 0.9)
        controllers = [node for node in nodes if node != target[1] and rng.random() < 0.25]
        network = network.replace(
            known={edge: 1 for edge in edges if rng.random() < share or edge[1] in controllers},
            unmeasured=[*network.unmeasured, *controllers],
            noise_free=[*noise_free, *controllers],
            correlated_noise=[
                group for group in network.correlated_noise if not set(group) & set(controllers)
            ],
        )
        if target[0] not in Oracle(network, target).available:
            network = network.with_sensors([target[0]])
    available = Oracle(network, target).available
    chance = {target[0]: 0.95, target[1]: 0.03}
    inputs = [n for n in nodes if n in available and rng.random() < chance.get(n, 0.65)]
    return network, target, inputs


def subsets(items):
    return (list(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size))


class Oracle:
    """w = G w + B r + H e at one frequency."""

    def __init__(self, network, target):
        rng = np.random.default_rng(0)

        def draw():
            return rng.uniform(0.5, 0.9) * np.exp(2j * np.pi * rng.random())

        self.network, (self.source, self.output) = network, target
        self.at = at = {node: k for k, node in enumerate(network.nodes)}
        self.i, self.j, size = at[self.source], at[self.output], len(at)
        self.G = np.zeros((size, size), complex)
        for start, end in network.edges:
            self.G[at[end], at[start]] = draw()
        entering = {**network.excitations, **network.filtered_excitations}
        self.names = list(entering)
        self.B = np.zeros((size, len(entering)), complex)
        for column, (name, node) in enumerate(entering.items()):
            self.B[at[node], column] = 1 if name in network.excitations else draw()
        sources = [[node] for node in at if node not in network.noise_free] + list(network.correlated_noise)
        self.H = np.zeros((size, len(sources)), complex)
        for column, group in enumerate(sources):
            for node in group:
                self.H[at[node], column] = draw()
        self.T = np.linalg.inv(np.eye(size) - self.G)
        self.K = np.zeros_like(self.G)
        for start, end in set(network.known) - {target}:
            self.K[at[end], at[start]] = self.G[at[end], at[start]]
        self.plain = np.array([name in network.excitations for name in entering], bool)
        self.hidden = np.diag([node in network.unmeasured for node in at]).astype(float)
        # What a user can compute of each node: its gains from what is added, and from the sensors.
        self.through = np.linalg.inv(np.eye(size) - self.K @ self.hidden)
        self.of_nodes = self.through @ self.K @ (np.eye(size) - self.hidden)
        self.available = [node for node in at if node not in network.unmeasured or self.computed(node)]
        self.remainders = {}

    def computed(self, node):
        """Whether the computation gives the node's true response to every source, by some known module."""
        if not any(node in edge for edge in self.network.known):
            return False
        row, of_nodes, through = self.at[node], self.of_nodes, self.through
        true = self.T @ np.hstack([self.B, self.H])
        error = true - of_nodes @ true - through @ np.hstack([self.B * self.plain, 0 * self.H])
        # It must hold whatever the unknown modules are, and give more than zero.
        behind = np.linalg.inv(np.eye(len(self.G)) - self.G @ self.hidden)[row]
        return (
            np.abs(np.r_[error[row], behind @ (self.G - self.K)]).max() < TOLERANCE
            and np.abs(np.r_[of_nodes[row], through[row] @ self.B]).max() > TOLERANCE
        )

    def rows(self, nodes):
        return [self.at[node] for node in nodes]

    def eliminated(self, inputs):
        """Return G, B and H with the other nodes substituted away. Only the kept rows mean anything."""
        others = np.diag([node not in (*inputs, self.output) for node in self.at]).astype(float)
        through = np.linalg.inv(np.eye(len(others)) - self.G @ others)
        return through @ self.G, through @ self.B, through @ self.H

    def remainder(self, inputs):
        """Return the output less its computed part, in terms of the kept nodes, excitations and noises.

        The excitations that are added to the output itself are still in it.
        """
        if (key := frozenset(inputs)) not in self.remainders:
            G, B, H = self.eliminated(inputs)
            others = np.array([node not in (*inputs, self.output) for node in self.at])
            through = self.through[self.j]
            unknown = through @ (self.G - self.K)
            self.remainders[key] = (
                (unknown + unknown * others @ G) * ~others,
                np.where(self.plain, self.B[self.j], through @ self.B) + unknown * others @ B,
                through @ self.H + unknown * others @ H,
            )
        return self.remainders[key]

    def fitted(self, inputs):
        """Return the inputs without those whose whole effect on the output is computed."""
        if not self.network.known:
            return inputs
        left, whole = self.remainder(inputs)[0], np.linalg.inv(np.eye(len(self.K)) - self.K)[self.j]
        idle = [n for n, k in self.at.items() if abs(left[k]) < TOLERANCE < abs(whole[k])]
        return [node for node in inputs if node not in idle or node in (self.source, self.output)]

    def property1(self, inputs):
        if self.source not in inputs or self.output in inputs:
            return False
        left = self.remainder(inputs)[0]
        return bool(abs(left[self.i] / (1 - left[self.j]) - self.G[self.j, self.i]) < TOLERANCE)

    def usable(self, inputs):
        """Return the excitations whose direct effect on the output is known: 0, or 1 to subtract."""
        effect = self.remainder(inputs)[1]
        return [name for name, x in zip(self.names, effect, strict=True) if min(abs(x), abs(x - 1)) < 1e-11]

    def recovers(self, inputs, columns):
        """Regress the output on the inputs, as sources with these `columns` drive both: is it the target?"""
        response = self.T @ columns
        output = response[self.j] - self.of_nodes[self.j] @ response - self.through[self.j] @ columns
        regressors = np.where(np.abs(response) < 1e-13, 0, response)[self.rows(inputs)]
        estimate = output @ np.linalg.pinv(regressors, rcond=1e-10)
        return bool(abs(estimate[list(inputs).index(self.source)] - self.G[self.j, self.i]) < 1e-6)

    def columns(self, names):
        return self.B[:, [self.names.index(name) for name in names]]

    def indirect(self, inputs):
        return self.property1(inputs) and self.recovers(
            self.fitted(inputs), self.columns(self.usable(inputs))
        )

    def direct(self, inputs):
        """The output's noise must be uncorrelated with the inputs', and the other sources informative."""
        if not self.property1(inputs):
            return False
        inputs = self.fitted(inputs)
        G, _, H = self.eliminated(inputs)
        noise = self.remainder(inputs)[2]
        # The output is its remainder and its computed part, whose noise the inputs are fed as well.
        entering = H + np.outer(G[:, self.j], H[self.j] - noise)
        if np.abs(entering[self.rows(inputs)] @ noise.conj()).max() > TOLERANCE:
            return False
        apart = self.H[:, np.abs(noise) < 1e-11]
        return self.recovers(inputs, np.hstack([self.columns(self.usable(inputs)), apart]))

    def input_sets(self):
        """Yield each set of measured inputs that holds the source and not the output, smallest first."""
        ends = (self.source, self.output)
        free = [node for node in self.available if node not in ends]
        return ([self.source, *chosen] for chosen in subsets(free))

    def identifiable(self):
        measured = self.source in self.available and self.output not in self.network.unmeasured
        return measured and any(map(self.indirect, self.input_sets()))
