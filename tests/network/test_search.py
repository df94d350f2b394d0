"""The search for disjoint paths, on graphs large enough that it must reroute earlier paths."""

import networkx as nx
import numpy as np

from dynnet_nb.network.search import link


def test_an_earlier_path_gives_up_a_whole_stretch():
    # a's nearest origin is r, by m and n. But b has only r, so a falls back on s, which frees n for c.
    graph = nx.DiGraph()
    for path in (["r", "n", "m", "a"], ["r", "b"], ["s", "x", "y", "z", "a"], ["t", *range(9), "n", "c"]):
        nx.add_path(graph, path)
    linking = link(graph.pred, ["a", "b", "c"], {"r", "s", "t"}.__contains__)
    assert (linking.reached, linking.origins) == (("a", "b", "c"), ("r", "s", "t"))


def test_as_many_paths_as_a_maximum_flow():
    for seed in range(150):
        rng, graph = np.random.default_rng(seed), nx.gnm_random_graph(40, 70, seed, directed=True)
        inputs, driven = (rng.choice(40, 10, replace=False).tolist() for _ in range(2))
        linking = link(graph.pred, inputs, driven.__contains__)
        for starts, ends in ((driven, inputs), (linking.origins, linking.reached)):
            joined = graph.copy()
            joined.add_edges_from([*(("start", node) for node in starts), *((node, "end") for node in ends)])
            assert nx.node_connectivity(joined, "start", "end") == len(linking.reached)
