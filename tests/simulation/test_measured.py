"""The loaders of the public measurements, and fetching from a server on loopback."""

import hashlib
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from threading import Thread

import numpy as np
import pooch
import pytest
from scipy.io import loadmat

import dynnet_nb as dn
from dynnet_nb.simulation.examples import downloads

CONTENT = b"t,w1\n0,1\n"


@pytest.mark.parametrize(("file", "lines"), [("A", 240), ("B", 60)])
def test_two_mass(measured, file, lines):
    data, network = dn.examples.two_mass(file), dn.examples.two_mass_network()
    assert (data.names, data.lengths, data.sample_time) == (network.signals, (50_000,), 1 / 2500)
    spectrum = np.abs(np.fft.rfft(data["iq_refx"][:2500]))[1:]
    assert (spectrum > 0.01 * spectrum.max()).sum() == lines
    assert dn.suggest_inputs(network, "theta_mx -> theta_my") == ["theta_mx"]


def test_pendulum(measured):
    data, network = dn.examples.pendulum(), dn.examples.pendulum_network()
    assert (data.names, data.lengths) == (network.signals, (9500,) * 3)
    assert data.sample_time == pytest.approx(0.002)
    published = np.loadtxt(dn.examples.files("pendulum")[1], delimiter=",", skiprows=1)
    np.testing.assert_allclose(dn.examples.pendulum(2, skip=0)["alpha"], published[:, 4], rtol=1e-12)
    assert dn.suggest_inputs(network, "theta -> alpha") == ["theta"]


@pytest.mark.parametrize(("part", "experiments"), [("train", 6), ("test", 3)])
def test_mirror(measured, part, experiments):
    data = dn.examples.mirror(part)
    assert (data.lengths, data.sample_time) == ((16384,) * experiments, 1 / 6400)
    published = np.load(measured / "mirror" / f"y_100mV_{part}.npy")
    np.testing.assert_array_equal(data["y2"][2][8192:], published[:, 1, 2, 1])


def test_the_two_heaters_are_the_published_columns_with_units(measured):
    data, network = dn.examples.two_heaters(), dn.examples.two_heaters_network()
    published = loadmat(dn.examples.files("two-heaters")[0], simplify_cells=True)["data"]
    np.testing.assert_array_equal(data.stack(data.names)[0], np.c_[published["udat"], published["ydat"]])
    assert (data.sample_time, data.unit("udat_2"), data.unit("ydat_1")) == (1, "%", "K")
    assert set(network.signals) == set(data.names)


@pytest.fixture
def published(tmp_path, monkeypatch):
    """The one file of a set "rig", served on loopback, with an empty cache."""
    file = tmp_path / "site" / "rig" / "run.csv"
    file.parent.mkdir(parents=True)
    file.write_bytes(CONTENT)
    source = downloads.Source("rig", "", {file.name: hashlib.sha256(CONTENT).hexdigest()})
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    ) as server:
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(downloads, "HOST", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setitem(downloads.SOURCES, "rig", source)
        monkeypatch.setattr(pooch, "os_cache", lambda _: tmp_path / "cache")
        monkeypatch.delenv("DYNNET_DATA", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield file
        server.shutdown()


def test_a_file_is_downloaded_once_and_again_if_the_copy_is_damaged(published):
    (copy,) = dn.examples.files("rig")
    copy.write_bytes(CONTENT[:3])
    assert dn.examples.files("rig")[0].read_bytes() == CONTENT
    published.unlink()
    assert dn.examples.files("rig") == [copy]


def test_a_failed_download_leaves_nothing_and_names_the_other_way(published, tmp_path):
    published.write_bytes(b"something else")
    with pytest.raises(dn.DynnetError, match=r"checksum is wrong.*DYNNET_DATA"):
        dn.examples.files("rig")
    published.unlink()
    with pytest.raises(dn.DynnetError, match=r"rig/run\.csv could not be downloaded"):
        dn.examples.files("rig")
    assert not list((tmp_path / "cache" / "rig").iterdir())


def test_a_local_folder_is_checked_too(published, monkeypatch):
    monkeypatch.setenv("DYNNET_DATA", str(published.parents[1]))
    assert dn.examples.files("rig") == [published]
    published.write_bytes(b"something else")
    with pytest.raises(dn.DynnetError, match="differs from the published file"):
        dn.examples.files("rig")
    published.unlink()
    with pytest.raises(dn.DynnetError, match="does not exist"):
        dn.examples.files("rig")


def test_credit_names_the_authors_and_the_licence():
    assert dn.examples.credit("mirror") == (
        "Fine steering mirror: Merijn Floren and colleagues, KU Leuven. CC BY 4.0. "
        "https://github.com/merijnfloren/fsm-benchmark-data"
    )


@pytest.mark.parametrize("name", ["two_mass", "pendulum", "mirror", "files", "credit"])
def test_an_unknown_choice_is_refused(name):
    with pytest.raises(dn.DynnetError, match="'C'"):
        getattr(dn.examples, name)("C")
