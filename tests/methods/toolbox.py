"""The paper's example with the true orders of everything, for our direct method and an independent one."""

import contextlib
import io

import numpy as np

TRUE_ORDERS = {"other_orders": {"w2": (1, 1, 1), "w4": (4, 4, 1)}, "noise_orders": (3, 3)}


def timeseries_toolbox(data, network, target):
    """Fit the same Box-Jenkins model with timeseries-toolbox, and return G31's two polynomials."""
    from TimeSeriesSRC.Model.estimate import estimate
    from TimeSeriesSRC.Model.model import pmodel

    inputs = np.array([data[name] for name in ("w1", "w2", "w4")])
    # It draws its start from numpy's global generator.
    np.random.seed(0)  # noqa: NPY002
    with contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
        model = pmodel("bjtf", nb=[1, 0, 3], nf=[2, 1, 4], nc=[3], nd=[3], delay=[1, 1, 1])
        model = estimate(model, data["w3"].copy(), inputs, show_plot=False, show_output=False)[0]
    return np.r_[0, model.b[0]], np.r_[1, model.f[0]]
