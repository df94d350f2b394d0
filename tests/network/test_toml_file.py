"""Network files, as the toolkit writes them and as people type them."""

from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import dynnet_nb as dn
from dynnet_nb.network import parse_network

TEXT = '# Régulateur\nedges = ["w1 -> w3", "débit -> w3"]\n\n[excitations]\nr1 = "w1"\n'
CLEAN = dn.Network([("w1", "w3"), ("débit", "w3")], {"r1": "w1"})

AWKWARD = [
    "->",
    "→",
    "<",
    "-",
    " ",
    '"',
    "'",
    "\\",
    "\n",
    "\r",
    "\0",
    ".",
    "#",
    "“",
    "<b>",
    "a",
    "unmeasured",
]
names = (st.text(min_size=1) | st.lists(st.sampled_from(AWKWARD), max_size=3).map("".join)).filter(str.strip)


def test_a_file_of_format_1_opens():
    assert dn.read_network(Path(__file__).parent / "fixtures" / "format_1.toml") == dn.Network(
        ["w1 -> w3", "w1 -> θ motor", "θ motor -> w3", "w3 -> w1", ("a->b", "w3")],
        excitations={"r1": "w1"},
        filtered_excitations={'set "point"': "θ motor"},
        unmeasured=["a->b"],
        noise_free=["θ motor"],
        correlated_noise=[["w1", "w3"]],
        nodes=["spare"],
    )


@given(st.lists(names, min_size=6, max_size=6, unique=True))
@example(["a.b" * 40, "b-", ">c", "edges", "unmeasured", "format"])
def test_any_names_survive_saving(tmp_path_factory, texts):
    a, b, c, alone, r, s = texts
    network = dn.Network([(a, b), (c, a)], {r: a}, {s: b}, [c], [c], [[a, b]], nodes=[alone])
    path = tmp_path_factory.getbasetemp() / "names.toml"
    network.save(path)
    assert dn.read_network(path).to_dict() == network.to_dict()
    assert path.read_bytes().startswith(b"format = 1\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    path = tmp_path / "net.toml"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert dn.read_network(path) == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        *(TEXT.replace(" -> ", arrow) for arrow in ["->", "→", " ⟶ ", " --> ", " ==> ", "  –>\u00a0"]),
        TEXT.replace('"', "'"),
        TEXT.replace('"w1"', "“w1”").replace(" = ", "\u00a0= "),
        TEXT.replace('[excitations]\nr1 = "w1"', 'excitations = {r1 = "w1"}'),
        TEXT.replace('"w1 -> w3"', '["w1", "w3"]'),
        "format = 1\nunmeasured = []\nfiltered_excitations = []\n" + TEXT,
    ],
)
def test_other_ways_to_type_the_same(text):
    assert parse_network(text) == CLEAN


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "edges is missing"),
        ("format = 3\nfuture = 1\n" + TEXT, "format 3.*Upgrade"),
        ("format = true\n" + TEXT, "not a format number"),
        (TEXT.replace("edges", "Edges"), "Did you mean 'edges'"),
        (TEXT.replace("excitations", "exitations"), "Did you mean 'excitations'"),
        (TEXT + 'unmeasured = ["débit"]', r"unmeasured stands below \[excitations\]"),
        (TEXT + 'unmeasured = "débit"', r"unmeasured stands below \[excitations\]"),
        (TEXT + 'noisefree = ["débit"]', "stands below.*Did you mean 'noise_free'"),
        (TEXT + 'rig.r2 = "w3"', "holds a dot"),
        (TEXT + 'r1 = "w3"\n', "line 6.*each key once"),
        ("edges = [w1 -> w3]", "line 1.*names in quotes"),
        pytest.param("edges = " + "[" * 100_000, "nests too deeply", id="brackets"),
        pytest.param("a." * 100_000 + "a = 1", "nests too deeply", id="dots"),
    ],
)
def test_a_faulty_file_is_refused_by_name(tmp_path, text, message):
    path = tmp_path / "net.toml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(dn.DynnetError, match=rf"net\.toml: .*{message}"):
        dn.read_network(path)


@given(st.binary() | st.text().map(str.encode), st.integers(0, len(TEXT)))
def test_any_bytes_give_a_network_or_an_error(tmp_path_factory, content, place):
    path = tmp_path_factory.getbasetemp() / "bytes.toml"
    for damaged in (content, TEXT.encode()[:place] + content + TEXT.encode()[place:]):
        path.write_bytes(damaged)
        with suppress(dn.DynnetError):
            network = dn.read_network(path)
            assert parse_network(network.to_toml()) == network


values = st.recursive(
    st.sampled_from(["w1", "w3", "w1 -> w3", "", 1, 1.5, True, None, b"w1"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["r", "w1", 2]), inner),
    max_leaves=6,
)


@given(st.sampled_from(list(CLEAN.to_dict())), values)
def test_any_value_gives_a_network_or_an_error(key, value):
    with suppress(dn.DynnetError):
        network = CLEAN.replace(**{key: value})
        assert parse_network(network.to_toml()) == network
