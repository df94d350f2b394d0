"""The package as a user installs it: in a new environment, away from the checkout. Run by ./run wheel."""

import json
import os
import subprocess
import sys
import tarfile
import time
import zipfile
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import pytest

ROOT = Path(__file__).resolve().parents[2]
WIDGETS = """
import sys, dynnet_nb as dn
assert dn.__file__.startswith(sys.prefix), dn.__file__
dn.NetworkEditor(dn.examples.paper().network)
dn.Workbench()
"""


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *map(str, arguments)], check=True)


def shipped(folder):
    """The files of a folder that belong in a release."""
    files = (path.relative_to(ROOT) for path in (ROOT / folder).rglob("*") if path.is_file())
    return {
        path.as_posix() for path in files if not any(p.startswith((".", "__pycache__")) for p in path.parts)
    }


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    """The source archive, and the wheel that is built from it."""
    folder = tmp_path_factory.mktemp("dist")
    uv("build", "--no-build-isolation", "--python", sys.executable, "--out-dir", folder, ROOT)
    return folder


@pytest.fixture(scope="module", params=["wheel", "git"])
def programs(request, dist, tmp_path_factory):
    """The folder with python and dynnet of a new environment, which has no extras."""
    folder = tmp_path_factory.mktemp(request.param)
    if request.param == "git" and not (ROOT / ".git").exists():
        pytest.skip("This is no git checkout.")
    source = next(dist.glob("*.whl")) if request.param == "wheel" else f"git+{ROOT.as_uri()}"
    uv("venv", "--python", sys.executable, folder)
    uv("pip", "install", "--python", folder, "--constraint", ROOT / "requirements.lock", source)
    return folder / ("Scripts" if os.name == "nt" else "bin")


def test_wheel_holds_the_code_its_assets_and_the_notebooks(dist):
    with zipfile.ZipFile(next(dist.glob("*.whl"))) as wheel:
        names = {name for name in wheel.namelist() if ".dist-info/" not in name}
    notebooks = shipped("notebooks") - shipped("notebooks/source")
    assert names == shipped("dynnet_nb") | {f"dynnet_nb/{name}" for name in notebooks}
    assert {"dynnet_nb/py.typed", "dynnet_nb/__init__.pyi", "dynnet_nb/notebooks/report.ipynb"} <= names


def test_source_archive_holds_the_project(dist):
    with tarfile.open(next(dist.glob("*.tar.gz"))) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    assert names >= shipped("dynnet_nb") | shipped("notebooks") | {"LICENSE", "CITATION.cff", "run"}


def test_report(programs, tmp_path):
    subprocess.run([programs / "dynnet", "report", "--orders", "2,2,1"], cwd=tmp_path, check=True)
    assert "The module w1 → w3" in (tmp_path / "report.html").read_text("utf-8")


def test_widgets_find_their_assets(programs, tmp_path):
    assert subprocess.run([programs / "python", "-c", WIDGETS], cwd=tmp_path).returncode == 0


def test_lab_serves_the_notebooks_on_loopback_behind_a_token(programs, tmp_path):
    folders = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("RUNTIME", "CONFIG", "DATA")}
    command = [programs / "dynnet", "lab", "my notebooks", "--no-browser", "--allow-root", "--port=0"]
    # Without this, JupyterLab asks the package index for its list of extensions.
    command.append("--LabApp.extension_manager=readonly")
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | folders) as process:
        try:
            server = wait_for_server(process, tmp_path / "RUNTIME")
            assert server["hostname"] in ("localhost", "127.0.0.1")
            get, address = build_opener(ProxyHandler({})).open, f"{server['url']}api/contents"
            with pytest.raises(HTTPError, match="403"):
                get(address)
            names = {
                entry["name"] for entry in json.load(get(f"{address}?token={server['token']}"))["content"]
            }
        finally:
            process.terminate()
    assert {"01_start_here.ipynb", "report.ipynb"} <= names


def wait_for_server(process, runtime):
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        # The page for the browser is written after the server's description is complete.
        if any(runtime.glob("jpserver-*-open.html")):
            return json.loads(next(runtime.glob("jpserver-*.json")).read_text())
        time.sleep(0.2)
    pytest.fail("JupyterLab did not start.")
