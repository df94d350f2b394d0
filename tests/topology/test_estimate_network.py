"""`estimate_network` proposes the true sketch, and claims no more than the data can tell."""

import numpy as np
import pytest

import dynnet_nb as dn
from tests.topology.support import NETWORK, record, verdicts


def test_a_random_network_with_sensor_noise_and_confounders():
    system = dn.examples.random_system(8, seed=1, sensor_noise=0.1, correlated=1.0)
    found = dn.estimate_network(system.simulate(5000, seed=1), system.network.excitations)
    assert set(found.network.edges) == set(system.network.edges)
    assert found.network.excitations == system.network.excitations


def test_with_few_excitations_no_verdict_is_wrong():
    """Here weakly excited inputs can absorb true edges, and other nodes can stand in for them."""
    system = dn.examples.random_system(12, seed=1, excited=0.6)
    found = dn.estimate_network(system.simulate(2000, seed=0), system.network.excitations, n_jobs=1)
    said, true = verdicts(found), set(system.network.edges)
    present, absent = ({edge for edge in said if said[edge] == kind} for kind in ("present", "absent"))
    assert present and present <= true and absent and not absent & true
    assert len(true & set(found.network.edges)) > 0.8 * len(true)


def test_without_excitations_all_is_undecided_until_the_signals_are_exact():
    modules = {edge: ([0, 0.4], [1, -0.3]) for edge in NETWORK.edges}
    data = record(NETWORK.replace(excitations={}), 3000, modules=modules)
    found = dn.estimate_network(data)
    assert set(found.network.edges) == set(NETWORK.edges) and len(found.undecided) == 12
    assert "assumes that the sensors have no noise" in repr(found)
    vouched = dn.estimate_network(data, exact=list("abcd"))
    assert set(vouched.network.edges) == set(NETWORK.edges) and not vouched.undecided


def test_test_signals_are_listed_and_names_match_columns_with_units():
    rng = np.random.default_rng(0)
    u, v = np.repeat(rng.standard_normal((2, 30)), 20, axis=1)
    y = np.convolve(u, 0.9 ** np.arange(60))[:600] + 0.2 * rng.standard_normal(600)
    found = dn.estimate_network(dn.Data({"u [V]": u, "v": v, "y": y}), ["u", "v"])
    assert verdicts(found) == {("u", "y"): "present", ("v", "y"): "absent"}


def test_processes_and_a_cluster_give_the_same(tmp_path):
    from distributed import LocalCluster

    data = record(samples=400)
    here = dn.estimate_network(data, NETWORK.excitations)
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        for where in ({"n_jobs": 2}, {"client": cluster}):
            there = dn.estimate_network(data, NETWORK.excitations, **where)
            assert verdicts(there) == verdicts(here)
            np.testing.assert_allclose(there.table["share"], here.table["share"], atol=1e-9)


@pytest.mark.parametrize(
    ("count", "options", "message"),
    [
        (51, {}, r"51 measured nodes.*at most 50.*nodes=\["),
        (1, {}, "two measured nodes"),
        (3, {"excitations": {"r": "w0"}}, "'r'"),
        (3, {"nodes": ["w0", "w9"]}, "'w9'"),
    ],
)
def test_mistakes(count, options, message):
    signals = np.random.default_rng(0).standard_normal((count, 200))
    with pytest.raises(dn.DynnetError, match=message):
        dn.estimate_network(dn.Data({f"w{k}": x for k, x in enumerate(signals)}), **options)
