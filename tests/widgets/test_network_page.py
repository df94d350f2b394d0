"""What the data say of the sketch, on the Network page."""

from itertools import pairwise

import numpy as np
import pytest

import dynnet_nb as dn
from tests.widgets.support import click, gesture


def chain(length):
    """Return a sketch of w1 -> w2 -> ..., each node with an excitation, and a record of it."""
    nodes = [f"w{k + 1}" for k in range(length)]
    network = dn.Network(list(pairwise(nodes)), {f"r{node[1:]}": node for node in nodes})
    modules = dict.fromkeys(network.edges, ([0, 0.4], [1, -0.5]))
    return network, dn.System(network, modules, dict.fromkeys(nodes, 0.001)).simulate(2000, seed=0)


CHAIN, RECORD = chain(3)


@pytest.fixture
def lacking():
    return dn.Workbench(RECORD, CHAIN.replace(edges=["w1 -> w2"]))


def legend(bench):
    return [words for _, words in bench.editor.canvas.scene["legend"]]


def test_a_missing_edge_lights_up_until_it_is_drawn(lacking):
    click(lacking, "Check against data")
    assert "missing from the sketch" in legend(lacking)
    assert "Missing: w2 -&gt; w3" in lacking.editor.status.value
    gesture(lacking.editor, "add_edge", "w2", "w3")
    assert "missing from the sketch" not in legend(lacking)
    click(lacking, "Check against data")
    assert "agree with the sketch" in lacking.editor.status.value


def test_the_sketch_is_mended_in_one_step_that_can_be_undone(lacking):
    gesture(lacking.editor, "add_edge", "w1", "w3")
    drawn = lacking.editor.network
    click(lacking, "Check against data")
    assert "not supported by the data" in legend(lacking)
    click(lacking, "Mend the sketch")
    assert {*lacking.editor.network.edges} == {*CHAIN.edges}
    lacking.editor.undo()
    assert lacking.editor.network == drawn


def test_a_suggestion_keeps_what_the_user_has_drawn():
    bench = dn.Workbench(RECORD, CHAIN.replace(edges=["w1 -> w3"], held=["w3"]))
    click(bench, "Suggest from data")
    assert {*bench.editor.network.edges} == {*CHAIN.edges, ("w1", "w3")}
    assert bench.editor.network.held == ("w3",)


def test_an_empty_sketch_starts_from_the_columns_unless_they_are_too_many():
    rng = np.random.default_rng(0)
    u = rng.normal(size=1000)
    signals = {"u": u, "y": np.convolve(u, [0, 1, 0.5])[:1000] + 0.1 * rng.normal(size=1000)}
    bench = dn.Workbench(dn.Data(signals))
    click(bench, "Suggest from data")
    assert bench.editor.network.edges == (("u", "y"),)

    bench = dn.Workbench(dn.Data(signals | {f"spare {k}": rng.normal(size=1000) for k in range(60)}))
    click(bench, "Suggest from data")
    assert "62 signals" in bench.editor.status.error
    for name in signals:
        gesture(bench.editor, "add_node", name)
    click(bench, "Suggest from data")
    assert bench.editor.network.edges == (("u", "y"),)


def test_a_large_network_is_checked_around_its_target():
    network, record = chain(60)
    bench = dn.Workbench(record, network)
    gesture(bench.editor, "add_edge", "w3", "w5")
    bench.editor.target = "w4 -> w5"
    click(bench, "Check against data")
    assert "around the target" in bench.editor.status.value
    assert "Unsupported: w3 -&gt; w5." in bench.editor.status.value
