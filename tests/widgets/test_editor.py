import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import dynnet_nb as dn
from dynnet_nb.widgets.editor import PRESETS
from dynnet_nb.widgets.sketch import NODE_MARKS
from tests.widgets.support import AWKWARD, click, gesture, upload

PAPER = dn.examples.paper_network()


def test_it_starts_on_the_papers_example():
    editor = dn.NetworkEditor()
    assert (editor.network, editor.target) == (PAPER, ("w1", "w3"))
    assert dn.NetworkEditor(PAPER).target is None


@pytest.mark.parametrize("name", AWKWARD)
def test_renaming_reaches_every_mention(name):
    def network(node):
        edges = [(node, "b"), ("b", node)]
        stated = {"correlated_noise": [[node, "b"]], "held": [node], "known": {("b", node): 2}}
        return dn.Network(edges, {"r": node}, {"s": node}, [node], **stated)

    editor = dn.NetworkEditor(network("a"), "a -> b")
    place = editor.positions["a"]
    gesture(editor, "rename", "a", name)
    assert (editor.network, editor.target, editor.positions[name]) == (network(name), (name, "b"), place)
    assert "<img" not in editor.canvas.scene["markup"] + editor._repr_mimebundle_()["text/html"]


def test_deleting_a_node_takes_all_that_touches_it():
    stated = {"exact": ["w2"], "held": ["w2"], "known": {"w2 -> w3": 1}, "correlated_noise": [["w2", "w3"]]}
    editor = dn.NetworkEditor(PAPER.replace(**stated), "w1 -> w3")
    gesture(editor, "delete", "node", "w2")
    assert editor.network == dn.Network(["w1 -> w3", "w4 -> w3", "w4 -> w1"], {"r1": "w1", "r4": "w4"})


def test_parting_two_nodes_of_a_group_keeps_the_other_correlations():
    editor = dn.NetworkEditor(PAPER.replace(correlated_noise=[["w1", "w2", "w3"]]))
    gesture(editor, "delete", "correlated", "w1", "w2")
    assert editor.network == PAPER.replace(correlated_noise=[["w1", "w3"], ["w2", "w3"]])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (("rename", "w1", "r2"), "is taken"),
        (("rename", "w1", " "), "not a name"),
        (("add_edge", "w1", "w3"), "there already"),
        (("add_edge", "w1", "w1"), "self-loop"),
        (("correlate", "w1", "w1"), "two different nodes"),
        (("aim", "w3", "w4"), "not an edge"),
    ],
)
def test_a_refused_edit_is_explained_and_changes_nothing(call, words):
    editor = dn.NetworkEditor()
    gesture(editor, *call)
    assert words in editor.status.error
    assert (editor.network, editor.target) == (PAPER, ("w1", "w3"))


NAMES = st.sampled_from(["w1", "w2", "w3", "w4", "w5", "r1"])
EDITS = st.one_of(
    st.tuples(st.sampled_from(["add_edge", "aim", "correlate", "rename"]), NAMES, NAMES),
    st.tuples(st.sampled_from(["add_node", "excite"]), NAMES),
    st.tuples(st.just("toggle"), st.sampled_from(list(NODE_MARKS)), NAMES),
    st.tuples(st.just("know"), NAMES, NAMES, st.sampled_from([None, 2.0])),
    st.tuples(st.just("delete"), st.sampled_from(["node", "edge", "correlated"]), NAMES, NAMES),
)


@settings(max_examples=20, suppress_health_check=list(HealthCheck))
@given(st.lists(EDITS, min_size=4, max_size=10))
def test_any_edits_can_be_undone_and_redone(edits):
    editor = dn.NetworkEditor()

    def state():
        return editor.network, editor.target, editor.positions

    states = [state()]
    for edit in edits:
        gesture(editor, *edit)
        assert "Unexpected" not in editor.status.error
        assert editor.positions.keys() == set(editor.network.nodes)
        states += [state()] if state() != states[-1] else []
    for earlier in reversed(states[:-1]):
        editor.undo()
        assert state() == earlier
    for later in states[1:]:
        editor.redo()
        assert state() == later


def test_the_form_makes_the_same_edits():
    editor = dn.NetworkEditor(dn.Network([]))
    form = editor.form
    for name in "uy":
        form.name.value = name
        click(form, "Add node")
    form.start.value, form.end.value = "u", "y"
    click(form, "Add edge")
    click(form, "Correlate noise")
    form.node.value, form.name.value = "u", "reference"
    click(form, "Add excitation")
    form.filtered.value = form.marks["unmeasured"].value = True
    assert editor.network == dn.Network(
        ["u -> y"], {}, {"reference": "u"}, ["u"], correlated_noise=[["u", "y"]]
    )
    assert editor.target == ("u", "y")

    form.marks["noise_free"].value = True
    assert "correlated_noise" in editor.status.error
    assert not form.marks["noise_free"].value


def test_a_node_is_marked_exact_held_or_a_test_signal():
    editor = dn.NetworkEditor(dn.Network(["u -> y"]))
    for key, node in ("test_signal", "u"), ("held", "u"), ("exact", "y"):
        gesture(editor, "toggle", key, node)
    gesture(editor, "rename", "u", "valve")
    assert editor.network == dn.Network(["valve -> y"], {"valve": "valve"}, held=["valve"], exact=["y"])
    gesture(editor, "toggle", "test_signal", "valve")
    assert not editor.network.excitations


def test_a_known_module_is_typed_in_and_leaves_the_target_where_it_was():
    loop = dn.Network(["u -> y", "y -> u"])
    editor = dn.NetworkEditor(loop, "u -> y")
    form = editor.module_form
    gesture(editor, "aim", "y", "u")
    gesture(editor, "ask_module", "y", "u")
    form.numerator.value, form.denominator.value = "-2 1,9", "1, -1"
    click(form, "Set")
    assert "a point before decimals" in editor.status.error
    form.numerator.value = "[-2 1.9]"
    click(form, "Set")
    assert editor.network == loop.replace(known={"y -> u": ([-2, 1.9], [1, -1])})
    assert editor.target == ("u", "y")
    gesture(editor, "ask_module", "y", "u")
    assert form.numerator.value == "-2.0 1.9"
    click(form, "Unknown again")
    assert editor.network == loop


def test_observers_never_see_a_target_outside_the_network():
    editor, seen = dn.NetworkEditor(), []
    editor.observe(
        lambda _: seen.append(editor.target in (None, *editor.network.edges)), ["network", "target"]
    )
    editor.network = dn.Network(["a -> b"])
    editor.target = "a -> b"
    gesture(editor, "rename", "a", "c")
    assert seen
    assert all(seen)
    with pytest.raises(dn.DynnetError, match="not an edge"):
        editor.target = "b -> c"
    assert editor.target == ("c", "b")


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_is_one_step_of_undo(preset):
    editor = dn.NetworkEditor(dn.Network(["a -> b"]))
    editor.presets.value = preset
    assert editor.network == PRESETS[preset]()[0]
    click(editor, "↶ Undo")
    assert editor.network == dn.Network(["a -> b"])


def test_saving_asks_before_it_replaces_a_file(tmp_path):
    file = tmp_path / "network.toml"
    file.write_text("mine")
    editor = dn.NetworkEditor()
    click(editor, "Save")
    click(editor, "Save")
    assert file.read_text() == "mine"
    (tmp_path / "other.toml").write_text("mine too")
    editor.saver.name.value = "other.toml"
    click(editor, "Replace it")
    assert (tmp_path / "other.toml").read_text() == "mine too"
    editor.saver.name.value = "network.toml"
    click(editor, "Save")
    click(editor, "Replace it")
    assert dn.read_network(file) == PAPER

    other = dn.NetworkEditor(dn.Network([]))
    click(other, "Open")
    assert other.network == PAPER


def test_an_upload_is_read_or_explained():
    editor = dn.NetworkEditor()
    upload(editor.upload, "bad.toml", b"edges = [")
    assert editor.status.error.startswith("bad.toml: This is not valid TOML")
    assert editor.network == PAPER
    upload(editor.upload, "good.toml", 'edges = ["é -> b"]'.encode("utf-16"))
    assert editor.network == dn.Network(["é -> b"])


def test_a_large_network_is_edited_through_a_neighbourhood():
    editor = dn.NetworkEditor(dn.Network([(f"w{k}", f"w{k + 1}") for k in range(999)]), "w0 -> w1")
    assert "of 1,000 nodes" in editor.canvas.scene["note"]
    editor.form.node.value = "w500"
    assert {"w499", "w500", "w501"} <= editor.positions.keys()
    gesture(editor, "delete", "node", "w500")
    assert (len(editor.network.nodes), len(editor.network.edges)) == (999, 997)
