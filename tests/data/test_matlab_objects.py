"""MATLAB's objects, written with the properties that MATLAB gives them."""

import h5py
import matio
import numpy as np
import pandas as pd
import pytest
from matio.utils.matclass import MatlabObject, MatlabOpaque
from numpy.testing import assert_array_equal
from scipy.io import savemat

from dynnet_nb.data import read_data
from tests.data.support import K, U, Y, after_first_remedy, check, remedies


@pytest.fixture(params=["v7", "v7.3"])
def save(request, tmp_path):
    def save(**variables):
        matio.save_to_mat(str(tmp_path / "a.mat"), variables, version=request.param)
        return tmp_path / "a.mat"

    return save


def instance(kind, **properties):
    return MatlabOpaque(
        {name: np.array([v]) if isinstance(v, str) else v for name, v in properties.items()}, kind
    )


def cell(*items):
    array = np.empty((1, len(items)), object)
    for k, item in enumerate(items):
        array[0, k] = item
    return array


def struct(**fields):
    record = np.empty((1, 1), [(name, object) for name in fields])
    record[0, 0] = tuple(np.array([v]) if isinstance(v, str) else v for v in fields.values())
    return record


def timeseries(values, unit="V", time_unit="seconds", **time):
    return instance(
        "timeseries",
        Data_=values.reshape(len(values), -1) if values.ndim < 3 else values,
        DataInfo=instance("tsdata.datametadata", Units=unit),
        TimeInfo=instance("tsdata.timemetadata", Units=time_unit, **{k: np.c_[v] for k, v in time.items()}),
    )


def test_timeseries_with_their_own_time(save):
    u, y = timeseries(U, Start_=0.0, Increment_=0.01), timeseries(Y, "m", "milliseconds", Time_=10.0 * K + 30)
    assert check(read_data(save(u=u, y=y)), 0.01, u=U[3:], y=Y[:-3]).units == {"u": "V", "y": "m"}


def test_a_timeseries_of_several_channels_with_time_last(save):
    check(read_data(save(w=timeseries(np.array([[U], [Y]]), Time_=K / 100))), 0.01, w_1=U, w_2=Y)


def test_a_simulation_output_with_a_dataset(save):
    def signal(name, block, series):
        path = instance("Simulink.SimulationData.BlockPath", path=cell(np.array([block])))
        return instance("Simulink.SimulationData.Signal", Name=name, BlockPath=path, Values=series)

    slow = timeseries(U[:60], Start_=0.0, Increment_=0.02)
    signals = cell(signal("u", "rig/PID", slow), signal("", "rig/y", timeseries(Y, Time_=K / 100)))
    storage = instance("Simulink.SimulationData.Storage.RamDatasetStorage", Elements=signals)
    logsout = instance("Simulink.SimulationData.Dataset", Storage_=storage)
    file = save(
        out=instance(
            "Simulink.SimulationOutput", Data=struct(tout=np.c_[K / 100], logsout=logsout, r=np.c_[U])
        )
    )
    assert "skipped 'out.logsout.u'" in str(check(read_data(file), 0.01, r=U, y=Y))
    check(
        after_first_remedy(file, "differ", columns=["u", "y"]), 0.01, u=np.repeat(U[:60], 2)[:119], y=Y[:119]
    )


def test_a_dataset_whose_samples_lie_in_records_of_their_own(tmp_path):
    attributes = struct(ClassName="double", Dimension=np.c_[2], Complexity=np.c_[False])
    values = struct(
        ElementType="timeseries", DataR2=np.c_[1.0], TimeR2=np.c_[0.0], SignalAttributes=attributes
    )
    storage = instance(
        "Simulink.SimulationData.Storage.MatFileDatasetStorage",
        Elements=cell(struct(Name="w", Values=values)),
    )
    matio.save_to_mat(
        str(tmp_path / "a.mat"), {"log": instance("Simulink.SimulationData.Dataset", Storage=storage)}
    )
    with h5py.File(tmp_path / "a.mat", "a") as file:
        for number, samples in enumerate([K / 100, np.c_[U, Y].ravel()]):
            file[f"#sigstream#/{number}/#data#"] = samples.view("u1")
    check(read_data(tmp_path / "a.mat"), 0.01, w_1=U, w_2=Y)


def test_tables_and_timetables(save):
    check(read_data(save(T=pd.DataFrame({"t": K / 100, "u": U, "y": Y}))), 0.01, u=U, y=Y)
    for index in pd.to_timedelta(10 * K, unit="ms"), pd.date_range("2024-01-01", periods=len(K), freq="10ms"):
        frame = pd.DataFrame({"u": U, "y": Y}, index=index.rename("Time"))
        check(read_data(save(run={"log": frame})), 0.01, u=U, y=Y)


def test_iddata_with_two_experiments(tmp_path):
    none = np.empty((0, 0))
    fields = {
        "Domain": "Time",
        "TimeUnit": "minutes",
        "InputData": cell(np.c_[U], np.c_[U[:50]]),
        "OutputData": cell(np.c_[Y], np.c_[Y[:50]]),
        "InputName": cell("valve"),
        "InputUnit": cell("%"),
        "OutputName": cell(""),
        "Ts": cell(0.5, 0.5),
        "Tstart": cell(none, none),
        "SamplingInstants": cell(none, none),
    }
    matio.save_to_mat(str(tmp_path / "a.mat"), {"z": MatlabObject(struct(**fields), "iddata")}, version="v7")
    data = read_data(tmp_path / "a.mat", columns=["z.valve", "y1"])
    assert (data.sample_time, data.lengths, data.units) == (30, (120, 50), {"z.valve": "%"})
    assert_array_equal(data["y1"][1], Y[:50])


def test_objects_without_signals_cost_nothing_else(save):
    broken = instance("timeseries", Data_=np.c_[U])
    data = check(read_data(save(y=Y, fs=100.0, G=instance("tf", Ts=np.ones((1, 1))), u=broken)), 0.01, y=Y)
    assert data.names == ("y",)
    remedies(save(G=instance("tf", Ts=np.ones((1, 1)))), "'G' is an object that holds no signals")


def test_version_4_is_known_by_its_content(tmp_path):
    savemat(tmp_path / "run.dat", {"t": K / 100, "y": Y}, format="4", appendmat=False)
    check(read_data(tmp_path / "run.dat"), 0.01, y=Y)
