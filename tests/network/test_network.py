"""`Network` as a value: what it takes, what it refuses, and its conversions."""

import copy
import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dynnet_nb as dn
from dynnet_nb.limits import MAX_NODES
from tests.network.oracle import random_network

EDGES = ["motor -> load", "load -> motor", "current -> motor"]


def test_attributes():
    network = dn.Network(EDGES, {"r": "current"}, {"set": "motor"}, unmeasured=["current"], nodes=["spare"])
    assert network.nodes == ("spare", "motor", "load", "current")
    assert network.edges == (("motor", "load"), ("load", "motor"), ("current", "motor"))
    assert network.signals == ("spare", "motor", "load", "r", "set")
    assert network.module("motor→load") == network.module(["motor", "load"]) == ("motor", "load")


def test_a_network_is_an_immutable_value():
    excitations = {"r": "current"}
    network = dn.Network(EDGES, excitations)
    excitations["s"] = "load"
    assert network.excitations == {"r": "current"}
    with pytest.raises(AttributeError):
        network.edges = ()
    with pytest.raises(TypeError):
        network.excitations["s"] = "load"
    assert {network} == {dn.Network(EDGES[::-1], {"r": "current"})}
    changes = {
        "edges": EDGES[1:],
        "excitations": {"r": "load"},
        "filtered_excitations": {"s": "load"},
        "unmeasured": ["load"],
        "noise_free": ["load"],
        "correlated_noise": [["load", "motor"]],
        "nodes": ["spare"],
    }
    assert all(network.replace(**{key: value}) != network for key, value in changes.items())


@pytest.mark.parametrize("seed", range(20))
def test_copies_are_equal(seed):
    network = random_network(seed)[0]
    for other in (
        pickle.loads(pickle.dumps(network)),
        copy.deepcopy(network),
        dn.Network(**json.loads(json.dumps(network.to_dict()))),
        eval(repr(network), {"Network": dn.Network}),
        dn.Network.from_networkx(network.to_networkx()),
    ):
        assert other == network and other.nodes == network.nodes


def test_a_target_may_hold_arrows_in_its_names():
    network = dn.Network([("a->b", "c"), ("c", "d -> e")])
    assert network.module("a->b -> c") == ("a->b", "c")
    assert network.module("c -> d -> e") == ("c", "d -> e")
    with pytest.raises(dn.DynnetError, match="as a pair"):
        dn.Network([("a->b", "c"), ("a", "b->c")]).module("a->b->c")


def test_new_excitations_take_unused_names():
    network = dn.Network(["a -> r_a"]).with_excitations(["a"]).with_excitations("a")
    assert network.excitations == {"r_a_new": "a", "r_a_new_new": "a"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"edges": ["a -> a"]}, "a -> a is a self-loop"),
        ({"edges": ["a -> b", ("a", "b")]}, "a -> b is repeated"),
        ({"edges": ["a -> b -> c"]}, "more than one arrow"),
        ({"edges": ["a <-> b"]}, "each direction on its own"),
        ({"edges": ["a <--> b"]}, "each direction on its own"),
        ({"edges": ["a ->"]}, "is not an edge"),
        ({"edges": [("a", "b", "c")]}, "is not an edge"),
        ({"edges": [(1, 2)]}, "1 in an edge is not a name"),
        ({"edges": {"a": "b"}}, "edges must be a list"),
        ({"excitations": {"r": "moter"}}, "'moter' in excitations is not a node.*Did you mean 'motor'"),
        ({"excitations": {"motor": "r"}}, "excitation's column first"),
        ({"excitations": ["r"]}, "name and its node"),
        ({"excitations": {"r": ["motor", "load"]}}, "must enter one node"),
        ({"excitations": {"r": "load"}, "filtered_excitations": {"r": "load"}}, "in both"),
        ({"unmeasured": ["Load"]}, "Did you mean 'load'"),
        ({"noise_free": ["x"]}, "The nodes are motor, load, current"),
        ({"correlated_noise": [["load", "load"]]}, "two or more"),
        ({"correlated_noise": [["load", "motor"]], "noise_free": ["load"]}, "in both"),
        ({"unmesured": []}, "Did you mean 'unmeasured'"),
        ({"nodes": map(str, range(MAX_NODES))}, "the limit is 100,000"),
    ],
)
def test_a_faulty_description_is_refused(keys, message):
    with pytest.raises(dn.DynnetError, match=message):
        dn.Network(EDGES).replace(**keys)


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("motor -> current", "not an edge of the network. Did you mean 'current -> motor'"),
        ("current -> load", "current -> load is not an edge of the network"),
        ("motor -> laod", "Did you mean 'load'"),
        ("motor", "from -> to"),
        (None, "from -> to"),
    ],
)
def test_a_faulty_target_is_refused(target, message):
    with pytest.raises(dn.DynnetError, match=message):
        dn.Network(EDGES).module(target)


def test_adjacency_follows_networkx_or_the_matrix_g():
    network = dn.Network(EDGES, nodes=["spare"])
    matrix, nodes = network.to_adjacency(), network.nodes
    np.testing.assert_array_equal(matrix, nx.to_numpy_array(network.to_networkx()))
    np.testing.assert_array_equal(matrix.T, network.to_adjacency(rows="to"))
    for form in (matrix, matrix.tolist(), matrix > 0, -0.5j * matrix, sparse.csr_array(matrix)):
        assert dn.Network.from_adjacency(form, nodes) == network
    assert dn.Network.from_adjacency(matrix.T, nodes, rows="to") == network
    assert dn.Network.from_adjacency(pd.DataFrame(matrix, nodes, nodes).iloc[::-1]) == network
    assert dn.Network.from_adjacency([[0, 1], [0, 0]], unmeasured=["w2"]).signals == ("w1",)


def test_networkx_nodes_are_named_by_their_text():
    network = dn.Network.from_networkx(nx.path_graph(3, nx.DiGraph), excitations={"r": "0"})
    assert network == dn.Network(["0 -> 1", "1 -> 2"], {"r": "0"})


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: dn.Network.from_networkx(nx.path_graph(3)), "to_directed"),
        (lambda: dn.Network.from_networkx(nx.DiGraph([(1, "1")])), "2 nodes are named '1'"),
        (lambda: dn.Network.from_networkx(nx.MultiDiGraph([(1, 2), (1, 2)])), "repeated"),
        (lambda: dn.Network.from_adjacency(np.ones((2, 3))), "square"),
        (lambda: dn.Network.from_adjacency([[0, np.nan], [0, 0]]), "finite"),
        (lambda: dn.Network.from_adjacency([["a", "b"], ["c", "d"]]), "numbers"),
        (lambda: dn.Network.from_adjacency(np.eye(2)), "self-loop"),
        (lambda: dn.Network.from_adjacency(np.zeros((2, 2)), ["a"]), "1 names and the matrix has 2"),
        (lambda: dn.Network.from_adjacency(np.zeros((2, 2)), rows="in"), "'from' as in networkx"),
    ],
)
def test_a_faulty_graph_or_matrix_is_refused(build, message):
    with pytest.raises(dn.DynnetError, match=message):
        build()
