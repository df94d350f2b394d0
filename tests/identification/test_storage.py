"""Saved results come back whole, old ones still open, and damaged ones are refused."""

import dataclasses
import json
import typing
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import dynnet_nb as dn
from dynnet_nb.identification.result.storage import STORED

FIXTURE = Path(__file__).parent / "fixtures" / "result_format_1.json"


def assert_same(left, right):
    if isinstance(left, STORED):
        assert type(left) is type(right)
        for field in dataclasses.fields(left):
            assert_same(getattr(left, field.name), getattr(right, field.name))
    elif isinstance(left, dict):
        assert list(left) == list(right)
        for key in left:
            assert_same(left[key], right[key])
    elif isinstance(left, tuple):
        assert isinstance(right, tuple)
        for pair in zip(left, right, strict=True):
            assert_same(*pair)
    elif isinstance(left, np.ndarray):
        assert_array_equal(left, right, strict=True)
    else:
        assert left == right


def refuse_constant(name):
    pytest.fail(f"{name} is not strict JSON.")


@pytest.mark.parametrize(
    "options", [{}, {"orders": (2, 2, 1), "domain": "s"}, {"orders": (2, 2, 1), "method": "direct"}]
)
def test_a_result_comes_back_whole(tmp_path, options):
    system = dn.examples.paper()
    result = dn.identify(system.simulate(500, seed=1), system.network, "w1 -> w3", **options)
    result.save(tmp_path / "a.json")
    back = dn.read_result(tmp_path / "a.json")
    assert_same(result, back)
    assert repr(back) == repr(result)


def test_values_that_are_not_finite_are_kept_in_strict_json(tmp_path):
    result = dn.read_result(FIXTURE)
    response = result.frf.response.copy()
    response[:2, 0, 0] = complex(1, np.inf), complex(np.nan, 2)
    odd = dataclasses.replace(
        result,
        covariance=np.full((3, 3), np.inf),
        frf=dataclasses.replace(result.frf, response=response),
        order_table=(dataclasses.replace(result.order_table[0], misfit=-np.inf),),
        notes=("nan", "θ </script>"),
    )
    odd.save(tmp_path / "a.json")
    json.loads((tmp_path / "a.json").read_text(), parse_constant=refuse_constant)
    assert_same(odd, dn.read_result(tmp_path / "a.json"))


def test_every_class_that_a_result_holds_is_stored():
    def classes(hint):
        return {hint} if isinstance(hint, type) else set().union(*map(classes, typing.get_args(hint)))

    held = set().union(*(classes(hint) for kind in STORED for hint in typing.get_type_hints(kind).values()))
    assert {kind for kind in held if dataclasses.is_dataclass(kind)} <= {*STORED, dn.Network}


def test_the_first_format_still_opens():
    result = dn.read_result(FIXTURE)
    assert (result.target, result.orders, result.model.sample_time) == (("w1", "w3"), dn.Orders(1, 2, 1), 1)
    assert_allclose(result.parameters, [0.918297, 1.020479, 0.637663], atol=1e-6)
    assert result.network == dn.examples.paper().network


def edited(path, change):
    document = json.loads(FIXTURE.read_text())
    change(document)
    path.write_text(json.dumps(document))
    return path


def test_missing_optional_fields_take_defaults_and_unknown_ones_are_ignored(tmp_path):
    def change(document):
        del document["result"]["order_table"]
        document["result"]["added_later"] = 1

    assert dn.read_result(edited(tmp_path / "a.json", change)).order_table == ()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(format=2), "has format 2, .* up to format 1"),
        (lambda d: d.pop("kind"), "not a saved result"),
        (lambda d: d["result"].pop("model"), "result.model is missing"),
        (lambda d: d["result"].update(method=3), "result.method must be of type str"),
        (lambda d: d["result"].update(target=["w3", "w4"]), "not an edge"),
        (lambda d: d["result"]["orders"].update(na=3), "covariance has shape"),
        (lambda d: d["result"]["model"].update(sample_time=0), "sample.time"),
        (lambda d: d["result"]["covariance"].update(shape=[10**6, 10**6]), "numbers that its shape needs"),
        (lambda d: d["result"]["covariance"].update(dtype="object"), "no known dtype"),
    ],
)
def test_a_newer_or_damaged_file_is_refused_with_the_cause(tmp_path, change, message):
    with pytest.raises(dn.DynnetError, match=f"a.json: .*{message}"):
        dn.read_result(edited(tmp_path / "a.json", change))


@pytest.mark.parametrize("text", ["", "[" * 100_000, FIXTURE.read_text()[:500], "[]"], ids=len)
def test_other_text_is_refused(tmp_path, text):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(dn.DynnetError, match=r"Result\.save"):
        dn.read_result(tmp_path / "a.json")


@settings(max_examples=200)
@given(
    route=st.lists(st.integers(0, 100), min_size=1, max_size=4),
    value=st.sampled_from([None, True, -1, 10**400, 0.5, "x", "nan", [], [[]], ["x"], {}, {"a": 1}]),
)
def test_any_one_wrong_value_gives_a_result_or_a_refusal(tmp_path_factory, route, value):
    def change(document):
        parent, key = document, "result"
        for turn in route:
            if (node := parent[key]) and isinstance(node, dict | list):
                parent, key = (
                    node,
                    list(node if isinstance(node, dict) else range(len(node)))[turn % len(node)],
                )
        parent[key] = value

    with suppress(dn.DynnetError):
        result = dn.read_result(edited(tmp_path_factory.getbasetemp() / "wrong.json", change))
        assert len(result.parameters) == len(result.covariance)
