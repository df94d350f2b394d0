# ---
# jupyter:
#   jupytext:
#     formats: ipynb,source//py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 2. Networks and simulation
#
# The module that we want leads from `w1` to `w3`, and both are measured. Why not estimate it from those two
# signals, as you would for a plant on a test bench?

# %%
import numpy as np
from ipywidgets import SelectionSlider, interact

import dynnet_nb as dn
from dynnet_nb.plots.teaching import Line, plot_responses

network = dn.examples.paper_network()
network.plot("w1 -> w3")

# %% [markdown]
# ## The network equation
#
# Each node is the sum of what arrives along its arrows, its excitation $r$ if it has one, and an unmeasured
# disturbance $v$, the **process noise**:
#
# $$w_j = \sum_l G_{jl}\, w_l + r_j + v_j .$$
#
# $G_{jl}$ is the module from node $l$ to node $j$. A `System` gives each arrow a numerator and a denominator,
# in rising powers of the delay $q^{-1}$. These are the paper's modules, here with white noise.

# %%
modules = {
    "w1 -> w3": ([0, 1, 0.05], [1, 1, 0.6]),
    "w2 -> w3": ([0, 0.09], [1, 0.5]),
    "w4 -> w3": ([0, 1.184, -0.647, 0.151, -0.082], [1, -0.8, 0.279, -0.048, 0.01]),
    "w4 -> w1": ([0, 0.4, -0.5], [1, 0.3]),
    "w2 -> w1": ([0, 0.4, 0.5], [1, 0.3]),
    "w1 -> w2": ([0, 0.4, -0.5], [1, 0.3]),
    "w3 -> w2": ([0, 0.4, 0.5], [1, 0.3]),
}
noise = {"w1": 0.05, "w2": 0.08, "w3": 1.0, "w4": 0.1}  # variances
system = dn.System(network, modules, noise, excitation_variance=0.1)
truth = system.module("w1 -> w3")

data = system.simulate(4000, seed=1)
dn.plots.plot_signals(data.crop(0, 200), ["r1", "w1", "w3"])

# %% [markdown]
# At one frequency every module is a complex number. Collect them in a matrix $G$, and write capitals for
# spectra. The equation becomes $W = GW + R + V$, which has the solution
#
# $$W = (I - G)^{-1} (R + V).$$
#
# That is enough to simulate the steady response to a repeating excitation, here at `w1` and without noise.

# %%
nodes = ["w1", "w2", "w3", "w4"]
r1 = data["r1"][:512]
frequency = np.fft.rfftfreq(512)

G = np.zeros((len(frequency), 4, 4), complex)
for edge in network.edges:
    source, output = map(nodes.index, edge)
    G[:, output, source] = system.module(edge).response(frequency)
closed_loop = np.linalg.inv(np.eye(4) - G)
by_hand = np.fft.irfft(closed_loop[:, :, 0] * np.fft.rfft(r1)[:, None], axis=0)

# %% [markdown]
# `simulate` steps through time instead. Once the start-up has settled, both agree.

# %%
quiet = system.replace(noise=0, excitation_variance=0)
steady = quiet.simulate(excitations={"r1": r1}, settle=1024)

assert np.allclose(by_hand, steady.stack(nodes)[0])

# %% [markdown]
# ## The plain estimate is wrong
#
# `dn.lpm` is a good estimator of the frequency response from an input to an output in open loop, and the
# subject of [notebook 4](04_local_polynomial_method.ipynb). Let us apply it to `w1` and `w3`.
#
# Like any least-squares estimate, it tends to a ratio of spectra: $\Phi_{31} / \Phi_{11}$, the cross-spectrum
# of `w3` and `w1` over the power spectrum of `w1`. The network equation predicts these. If the diagonal
# matrix $\Lambda$ holds the variance that enters each node, then $\Phi = (I - G)^{-1} \Lambda (I - G)^{-H}$.

# %%
plain = dn.lpm(data["w1"], data["w3"], bandwidth=101)

excited = np.array([0.1, 0.1, 0, 0.1])
entering = excited + [noise[node] for node in nodes]
spectra = (closed_loop * entering) @ closed_loop.conj().transpose(0, 2, 1)
limit = spectra[:, 2, 0] / spectra[:, 0, 0]


def distance(frf, response):
    """The median distance between an FRF's first entry and a response on the same frequencies."""
    return np.median(np.abs(frf.response[:, 0, 0] - response))


to_truth = distance(plain, truth.response(plain.frequency))
assert distance(plain, np.interp(plain.frequency, frequency, limit)) < to_truth / 3
plot_responses(
    Line("Plain estimate", plain.frequency, plain.response[:, 0, 0]),
    Line("Its predicted limit", frequency, limit, "model"),
    truth=truth,
    title="From w1 and w3 alone",
)

# %% [markdown]
# The estimate follows its predicted limit, and that limit is not the module. (The jump in the phase is a
# full turn.) There are two causes.
#
# 1. **Other paths.** `w2` and `w4` drive `w3` too, and they move together with `w1`. The estimate credits
#    their effect to `w1`. The remedy is to take them as further inputs:
#    [notebook 3](03_predictor_inputs.ipynb).
# 2. **Feedback.** The noise at `w3` travels through `w2` back to `w1`, so the inputs are correlated with the
#    noise on the output. The remedy is to start from the excitations: [notebook 5](05_indirect_lpm.ipynb).
#
# ## Try it: the noise at the output
#
# The estimate below has all three inputs, which removes the first cause. Predict what happens when you turn
# down the variance of the noise at `w3`. Expect the error to vanish with it.


# %%
def with_three_inputs(variance):
    record = system.replace(noise=noise | {"w3": variance}).simulate(16_000, seed=1)
    return dn.lpm(record.stack(["w1", "w2", "w4"]), record.stack(["w3"]), bandwidth=601)


@interact(variance=SelectionSlider(options=[1, 0.3, 0.1, 0.01, 0.001], continuous_update=False))
def show(variance):
    frf = with_three_inputs(variance).select(output=0, input=0)
    return frf.plot(truth).update_layout(title="w1 → w3, from w1, w2 and w4")


loud, faint = with_three_inputs(1), with_three_inputs(0.001)
assert distance(loud, truth.response(loud.frequency)) > 0.3
assert distance(faint, truth.response(faint.frequency)) < 0.05

# %% [markdown]
# ## How you would notice
#
# From the plain estimate alone, you would not. With a record ten times as long its 95% band is narrow, and
# lies around the wrong curve. A band describes scatter. It says nothing about bias.

# %%
long = system.simulate(40_000, seed=2)
confident = dn.lpm(long["w1"], long["w3"], bandwidth=1001)
standard_error = np.median(np.sqrt(confident.variance))

assert distance(confident, truth.response(confident.frequency)) > 5 * standard_error
confident.plot(truth).update_layout(title="From w1 and w3 alone, with ten times the data")

# %% [markdown]
# The graph does give it away, before you measure anything.

# %%
verdict = dn.check_inputs(network, "w1 -> w3", ["w1"])

assert not verdict.direct and not verdict.indirect
verdict

# %% [markdown]
# Next: [3. Predictor inputs](03_predictor_inputs.ipynb) explains this verdict.
