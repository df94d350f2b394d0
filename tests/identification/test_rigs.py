"""The known answers of the measured rigs."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

import dynnet_nb as dn
from tests.identification.cases import failed

pytestmark = pytest.mark.usefixtures("measured")


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("A", {}),
        ("B", {}),
        ("A", {"orders": (1, 2), "domain": "s", "method": "ilpm-elis"}),
        ("B", {"orders": (2, 2, 1)}),
    ],
)
def test_the_shaft_resonates_apart_from_the_rig(file, options):
    result = dn.identify(
        dn.examples.two_mass(file), dn.examples.two_mass_network(), "theta_mx -> theta_my", **options
    )
    hertz = np.linspace(11, 250, 5000)
    assert 53 < hertz[np.abs(result.model.response(hertz)).argmax()] < 55
    assert 1.0 < abs(result.model.response(15)) < 1.15
    assert result.frf.period == 2500
    assert 10 < result.band[0] < 20 and 150 < result.band[1] < 251


@pytest.mark.parametrize(("experiments", "method"), [(2, "ilpm-elis"), ((1, 2, 3), "ilpm-iv")])
def test_the_pendulum_falls(experiments, method):
    data, network = dn.examples.pendulum(experiments), dn.examples.pendulum_network()
    result = dn.identify(
        data, network, "theta -> alpha", orders=(3, 2), domain="s", band=(1, 8), method=method
    )
    left, right = result.model.poles
    assert left.imag == right.imag == 0
    assert -12.8 < left.real < -9.8
    assert 9.8 < right.real < 12.8
    assert 0.72 < abs(result.model.response(3)) < 0.80
    assert any("unstable" in message for message in result.warnings)


def error(result, hertz, reference):
    """The largest relative error at `hertz`, against a function of s."""
    return np.abs(result.model.response(hertz) / reference(2j * np.pi * np.array(hertz)) - 1).max()


def falling(s):
    return -1.05 * s**2 / (s**2 - 11.35**2)


def test_the_pendulum_falls_with_one_excitation_and_no_option():
    network = dn.examples.pendulum_network().replace(filtered_excitations={})
    result = dn.identify(dn.examples.pendulum(1, skip=0), network, "theta -> alpha")
    assert error(result, [1, 2, 3, 5], falling) < 0.2
    assert failed(result) == {"stability"}


def test_the_pendulums_frf_agrees_with_its_model():
    result = dn.identify(
        dn.examples.pendulum(1), dn.examples.pendulum_network(), "theta -> alpha", stable=False
    )
    assert error(result, [1, 2, 3, 5], falling) < 0.05 and result.warnings == []
    frf = result.frf
    lines = (frf.frequency >= 0.3) & (frf.frequency <= 5)
    measured, model = np.abs(frf.response[lines, 0, 0]), np.abs(result.model.response(frf.frequency[lines]))
    within_band = np.abs(measured - model) < 1.96 * np.sqrt(frf.variance[lines, 0, 0] / 2)
    assert np.all(within_band | (np.abs(20 * np.log10(measured / model)) < 2))
    assert not frf.determined[frf.frequency > 60].any()


def test_a_heaters_step_at_the_second_sample(measured):
    data = dn.read_data(measured / "heater-step" / "0B.99-Step_Test_Data.csv", time=False, sample_time=1)
    free, process = (
        dn.identify(data, dn.Network(["Q1 -> T1"]), "Q1 -> T1", orders=o) for o in ("auto", "P1D")
    )
    assert (
        error(free, [2e-4, 5e-4, 1e-3, 1.5e-3], lambda s: 0.698 * np.exp(-17.6 * s) / (146.6 * s + 1)) < 0.08
    )
    found = process.characteristics["estimate"]
    assert 0.66 < found["static gain"] < 0.74
    assert 135 < found["time constant 1"] < 160
    assert 12 < found["dead time"] < 23
    assert free.warnings == process.warnings == []


def test_the_weak_path_between_two_heaters(measured):
    authors = loadmat(measured / "two-heaters" / "tclab_kuntz_rawlings_2022.mat", simplify_cells=True)["est"]
    a, b, c = (authors[name] for name in "ABC")
    result = dn.identify(dn.examples.two_heaters(), dn.examples.two_heaters_network(), "udat_2 -> ydat_1")

    def reference(points):
        return np.array([(c @ np.linalg.solve(np.exp(s) * np.eye(len(a)) - a, b))[0, 1] for s in points])

    assert error(result, [2e-4, 4e-4, 8e-4], reference) < 0.3


def test_the_tanks_model_simulates_another_record(measured):
    table = pd.read_csv(measured / "tanks" / "dataBenchmark.csv")
    first, second = (dn.Data({n: table[n + part].to_numpy() for n in "uy"}, 4) for part in ("Est", "Val"))
    assert dn.identify(first, dn.Network(["u -> y"]), "u -> y").validate(second).fit > 65


@pytest.mark.parametrize("file", ["DATA_EMPS.mat", "DATA_EMPS_PULSES.mat"])
def test_the_stage_is_a_mass_and_is_not_called_unstable(measured, file):
    pulses = {"pulses_N": "vir"} if "PULSES" in file else {}
    network = dn.Network(["vir -> qm", "qm -> vir"], filtered_excitations={"qg": "vir"} | pulses)
    result = dn.identify(dn.read_data(measured / "stage" / file), network, "vir -> qm")
    assert error(result, [5, 10, 20], lambda s: 35.15 / (95.11 * s**2 + 203.5 * s)) < 0.12
    assert result.stability != "unstable"
