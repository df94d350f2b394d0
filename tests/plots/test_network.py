"""The drawing is checked as a reader would see it: from the SVG text alone."""

import json
import re
import subprocess
import sys
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dynnet_nb as dn
from dynnet_nb.plots import draw_network, network_svg

PAPER = dn.examples.paper_network()


def groups(svg):
    found = (g for g in ElementTree.fromstring(svg).findall(".//{*}g") if "data-item" in g.attrib)
    return {tuple(json.loads(g.get("data-item"))): g for g in found}


def marked(svg, role):
    return {item[1:] for item, g in groups(svg).items() if f"dn-{role}" in g.get("class").split()}


def rectangle(group):
    x, y, width, height = (
        float(group.findall("{*}rect")[1].get(key)) for key in ("x", "y", "width", "height")
    )
    return x, y, x + width, y + height


def curve(group):
    points = np.array(re.findall(r"-?[\d.]+", group.find("{*}path").get("d")), float).reshape(-1, 2)
    a, b, c, d = points[:-1:3], points[1::3], points[2::3], points[3::3]
    s = np.linspace(0, 1, 201)[:, None, None]
    return np.vstack((1 - s) ** 3 * a + 3 * (1 - s) ** 2 * s * b + 3 * (1 - s) * s**2 * c + s**3 * d)


def random_network(nodes, edges, prefix, seed):
    rng = np.random.default_rng(seed)
    pairs = {(k, int(rng.integers(k))) for k in range(1, nodes)}
    while len(pairs) < edges:
        pairs.add(tuple(rng.choice(nodes, 2, replace=False).tolist()))
    excitations = {f"r{k}": f"{prefix}{k}" for k in range(0, nodes, 3)}
    return dn.Network([(f"{prefix}{a}", f"{prefix}{b}") for a, b in sorted(pairs)], excitations)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("prefix", ["w", "control_output_"])
def test_at_30_nodes_no_boxes_overlap_and_no_edge_runs_through_a_node(prefix, seed):
    network = random_network(30, 55, prefix, seed)
    drawn = groups(network_svg(network))
    boxes = {node: rectangle(drawn["node", node]) for node in network.nodes}
    for first, second in combinations(boxes.values(), 2):
        assert first[2] < second[0] or second[2] < first[0] or first[3] < second[1] or second[3] < first[1]
    for edge in network.edges:
        x, y = curve(drawn["edge", *edge]).T
        for node, (left, top, right, bottom) in boxes.items():
            assert node in edge or not ((left < x) & (x < right) & (top < y) & (y < bottom)).any(), (
                edge,
                node,
            )


def test_links_between_the_same_two_nodes_stay_apart():
    drawn = groups(network_svg(dn.Network(["a -> b", "b -> a"], correlated_noise=[["a", "b"]])))
    links = [curve(group) for item, group in drawn.items() if item[0] != "node"]
    assert len(links) == 3
    for first, second in combinations(links, 2):
        assert np.linalg.norm(first[100] - second, axis=1).min() > 12


def test_each_role_is_marked_and_explained():
    network = PAPER.replace(unmeasured=["w4"], correlated_noise=[["w1", "w2"]])
    svg = network_svg(network, "w1 -> w3", ["w1"], ["w1", "w2", "w3"])
    assert marked(svg, "target") == {("w1", "w3")}
    assert marked(svg, "input") == {("w1",)}
    assert marked(svg, "unmeasured") == {("w4",)}
    assert marked(svg, "correlated") == {("w1", "w2")}
    assert marked(svg, "excitation") == set(network.excitations.items())
    assert marked(svg, "problem") == {("w1",), ("w2",), ("w3",), ("w1", "w2"), ("w2", "w3")}
    assert ">correlated noise</text>" in svg
    assert "no process noise" not in svg


def test_a_confounder_lights_both_its_paths():
    (finding,) = dn.check_inputs(PAPER, "w1 -> w3", ["w1", "w2"]).findings[:1]
    for highlight in finding, finding.path:
        assert {("w4", "w1"), ("w4", "w3")} <= marked(network_svg(PAPER, highlight=highlight), "problem")


def test_a_large_network_shows_the_targets_neighbourhood_and_says_so():
    network = random_network(1000, 2000, "w", 0)
    target = network.edges[1500]
    svg = network_svg(network, target)
    assert marked(svg, "target") == {target}
    assert {(node,) for node in network.index.predecessors[target[1]]} <= marked(svg, "node")
    assert "24 of 1,000 nodes" in svg


def test_another_process_draws_the_same():
    network = random_network(20, 30, "w", 1)
    code = f"from dynnet_nb import Network, plots; print(ascii(plots.network_svg({network!r})))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ascii(
        network_svg(network)
    )


@settings(max_examples=40)
@given(
    st.lists(
        st.text(st.characters(codec="utf-8"), min_size=1).filter(str.strip),
        min_size=3,
        max_size=3,
        unique=True,
    )
)
def test_any_names_give_well_formed_svg(names):
    svg = network_svg(dn.Network([names[:2]], {names[2]: names[0]}), names[:2])
    assert marked(svg, "target") == {tuple(names[:2])}


def test_markup_in_a_name_stays_text():
    svg = network_svg(dn.Network([("<b>x</b>", 'é "&"')]))
    assert [text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")] == ["<b>x</b>", 'é "&"']


@pytest.mark.parametrize("nodes", [[], ["a"], ["a", "b"], list("abcdefghijklmnopqrstuvwxyz")])
def test_networks_without_edges_are_drawn(nodes):
    svg = network_svg(dn.Network([], nodes=nodes))
    assert len({rectangle(group) for group in groups(svg).values()}) == len(nodes)
    assert "nan" not in svg


def test_a_drawing_displays_and_saves(tmp_path):
    drawing = draw_network(PAPER, "w1 -> w3")
    drawing.save(tmp_path / "network.svg")
    assert (
        (tmp_path / "network.svg").read_text("utf-8")
        == drawing._repr_html_()
        == network_svg(PAPER, "w1 -> w3")
    )


@pytest.mark.parametrize("key", ["inputs", "highlight"])
def test_an_unknown_node_is_refused(key):
    with pytest.raises(dn.DynnetError, match=f"'w9' in {key}"):
        network_svg(PAPER, **{key: ["w9"]})


def test_what_the_user_knows_is_drawn_apart():
    network = dn.Network(
        ["d -> y", "u -> y", "y -> u"], {"d": "d"}, held=["u"], exact=["u", "y"], known={"y -> u": -2}
    )
    svg = network_svg(network, "u -> y")
    assert marked(svg, "known") == {("y", "u")}
    assert marked(svg, "held") == {("u",)}
    assert marked(svg, "exact") == {("u",), ("y",)}
    assert (marked(svg, "test_signal"), marked(svg, "excitation")) == ({("d",)}, set())
    assert ">known module</text>" in svg


def test_what_the_data_say_is_drawn_also_where_the_sketch_has_no_edge():
    evidence = {("w4", "w2"): "missing", ("w1", "w3"): "unsupported", ("w3", "w4"): "undecided"}
    svg = network_svg(PAPER, "w1 -> w3", highlight=evidence)
    for edge, kind in evidence.items():
        assert marked(svg, kind) == {edge}
    assert marked(svg, "absent") == {("w4", "w2"), ("w3", "w4")}
