"""Results built from a known model, so that their tests depend on no estimator."""

import numpy as np
from scipy import signal

import dynnet_nb as dn


def result_of(model, orders=None, root=None, others=None, **fields):
    """A result for u -> y. By default its errors are too small to matter."""
    delay = int(np.argmax(model.numerator != 0)) if model.domain == "z" else 0
    poles = len(model.denominator) - 1 - model.integrators
    orders = orders or dn.Orders(len(model.numerator) - delay, poles, delay, model.integrators)
    size = orders.size + ("D" in fields.get("process", ""))
    root = np.zeros((size, size)) if root is None else np.asarray(root)
    hertz = np.linspace(0.0005, 0.4995, 1000) / model.sample_time
    ones = np.ones((len(hertz), 1, 1))
    response = ones * model.sampled_response(hertz)[:, None, None]
    frf = dn.FRF(
        hertz, response, 1e-4 * ones, ones, ones.ravel(), 9, 2, model.sample_time, None, ("u",), ("y",)
    )
    inputs = ["u", *(others or {})]
    network = dn.Network([(name, "y") for name in inputs])
    fields = {"excitations": ["u"], "settings": {}, "others": others or {}, "covariance_root": root} | fields
    return dn.Result(
        model, root @ root.T, orders, "ilpm-iv", ("u", "y"), inputs, frf=frf, network=network, **fields
    )


def sampled(numerator, denominator, sample_time, dead_time=0.0):
    """The model in z of a plant behind a hold, from SciPy's step response at the shifted instants."""
    whole, order = int(np.ceil(dead_time / sample_time)), len(denominator) - 1
    times = (np.arange(order + 1) + whole) * sample_time - dead_time
    step = [signal.step((numerator, denominator), T=[0, time])[1][-1] if time else 0 for time in times]
    a = np.poly(np.exp(np.roots(denominator) * sample_time)).real
    b = np.convolve(np.diff(step, prepend=0), a)[: order + 1]
    return dn.TransferFunction(np.r_[np.zeros(whole), b], a, sample_time)
