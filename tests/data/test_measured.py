"""The public measurements, from the files as they are."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import loadmat

from dynnet_nb.data import read_data
from dynnet_nb.data.quality import signal_warnings


@pytest.mark.parametrize("name", ["MultisineTypeA.mat", "MultisineTypeB.mat"])
def test_two_mass(measured, name):
    path, nodes = measured / "two-mass" / name, ["iq_refx", "iq_adx", "theta_mx", "theta_my"]
    data = read_data(path)
    assert data.sample_time == 1 / 2500
    assert_array_equal(data.stack(nodes)[0], np.hstack([loadmat(path)[node] for node in nodes]))
    assert signal_warnings(data, nodes) == []


def test_pendulum(measured):
    paths = sorted((measured / "pendulum").glob("*.csv"))
    data = read_data(paths)
    assert (data.sample_time, data.lengths) == (1 / 500, (10_000,) * 3)
    assert_array_equal(
        data.stack(data.names)[2], np.genfromtxt(paths[2], delimiter=",", skip_header=1)[:, 1:]
    )
    assert signal_warnings(data.crop(500), data.names) == []


def test_two_heaters(measured):
    (path,) = (measured / "two-heaters").glob("*.mat")
    data, names = read_data(path), ["udat_1", "udat_2", "ydat_1", "ydat_2"]
    assert (data.sample_time, data.lengths, signal_warnings(data, names)) == (1, (7140,), [])
