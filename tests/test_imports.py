"""The heavy libraries load only when they are needed."""

import subprocess
import sys

import pytest

HEAVY = {"plotly", "ipywidgets", "anywidget", "papermill", "pandas", "nbformat", "IPython"}
IDENTIFY = """
import dynnet_nb as dn
system = dn.examples.paper()
repr(dn.identify(system.simulate(500, seed=0), system.network, "w1 -> w3", orders=(2, 2, 1)))
"""


def loaded_by(code):
    listing = "import sys; print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", f"{code}\n{listing}"], text=True)
    return HEAVY.intersection(output.split())


@pytest.mark.parametrize(
    "code", ["import dynnet_nb", "import dynnet_nb.cli", IDENTIFY], ids=["import", "cli", "identify"]
)
def test_nothing_heavy_is_loaded(code):
    assert not loaded_by(code)


def test_a_plot_loads_plotly_alone():
    assert loaded_by("import dynnet_nb as dn; dn.plots") - {"IPython"} == {"plotly"}
