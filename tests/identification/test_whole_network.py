"""`identify_all`: each module as `identify` gives it, and a reason for each that it does not."""

import numpy as np
import pytest

import dynnet_nb as dn

NETWORK = dn.Network(
    ["a -> b", "b -> c", "c -> b", "d -> c", "c -> e"], excitations={"r": "a", "s": "c"}, unmeasured=["e"]
)
SYSTEM = dn.System(
    NETWORK, {edge: ([0, 0.4], [1, -0.1 * k]) for k, edge in enumerate(NETWORK.edges, 1)}, 0.05
)
DATA = SYSTEM.simulate(600, seed=0)


def everything(data=DATA, **options):
    return dn.identify_all(data, NETWORK, **{"orders": (1, 1, 1), "method": "ilpm-iv", "n_jobs": 1} | options)


@pytest.fixture(scope="module")
def found():
    return everything()


def test_each_identifiable_module_equals_what_identify_gives(found):
    assert list(found.results) == dn.identifiable_modules(NETWORK) == list(NETWORK.edges[:3])
    for edge, result in found.results.items():
        alone = dn.identify(DATA, NETWORK, edge, orders=(1, 1, 1))
        assert result.parameters == pytest.approx(alone.parameters, rel=1e-9)
        assert result.warnings == alone.warnings
        assert dn.impulse_fit(result.model, SYSTEM.module(edge)) > 0.8


def test_each_other_module_has_its_reason(found):
    assert "xcit" in found.reasons["d", "c"] and "measured" in found.reasons["c", "e"]
    assert found["a -> b"] is found.results["a", "b"]
    with pytest.raises(dn.DynnetError, match="xcit"):
        found["d -> c"]
    assert found.table["identified"].tolist() == [True, True, True, False, False]
    assert found.table.loc["d -> c", "reason"] == found.reasons["d", "c"]
    assert repr(found).startswith("3 of 5 modules identified") and "3 of 5" in found._repr_html_()


def test_the_default_also_gives_a_module_that_no_excitation_reaches():
    found = everything(targets=["d -> c"], method="auto")
    assert found["d -> c"].parameters == pytest.approx([0.4, -0.4], abs=0.15)
    with pytest.raises(dn.DynnetError, match="not among the targets"):
        found["a -> b"]


def test_in_a_large_record_a_distant_excitation_is_judged_where_it_enters():
    network = dn.Network(["a -> b", "b -> c"], excitations={"r": "a", "s": "b"})
    data = dn.System(network, {"a -> b": 1e-4, "b -> c": ([0, 1], [1, -0.5])}, 0.05).simulate(600, seed=0)
    large = dn.Data({name: data[name] for name in data} | {f"x{k}": data["a"] for k in range(30)})
    result = dn.identify_all(large, network, ["b -> c"], orders=(1, 1, 1), n_jobs=1)["b -> c"]
    assert "r" in result.excitations and result.warnings == []


def test_orders_by_module():
    found = everything(targets=["a -> b", ("b", "c")], orders={"a -> b": (2, 1, 1)})
    assert found["a -> b"].orders == dn.Orders(2, 1, 1) and not found["a -> b"].order_table
    assert found["b -> c"].order_table


def test_a_missing_column_costs_only_the_modules_that_need_it():
    found = everything(dn.Data({name: DATA[name] for name in DATA.names if name != "d"}))
    assert "'d'" in found.reasons["b", "c"] and ("a", "b") in found.results


def test_two_processes_give_the_same(found):
    other = everything(n_jobs=2)
    assert other.reasons == found.reasons and list(other.results) == list(found.results)
    assert all(
        np.allclose(other[edge].parameters, found[edge].parameters, rtol=1e-9) for edge in found.results
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "drect"}, "Did you mean 'direct'"),
        ({"inputs": ["a"]}, "belongs to one module"),
        ({"orders": {"a -> c": (1, 1)}}, "a -> c"),
        ({"orders": {"a -> b": "x"}}, "no process model"),
        ({"njobs": 2}, "not an option"),
        ({"n_jobs": 0}, "n_jobs=0"),
        ({"data": {"a": [1.0]}}, "must be a Data"),
    ],
)
def test_mistakes_are_refused_before_any_work(options, message):
    with pytest.raises(dn.DynnetError, match=message):
        everything(**options)
