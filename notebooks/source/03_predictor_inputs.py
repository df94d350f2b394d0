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
# # 3. Networks and predictor inputs
#
# The module that we want leads from `w1` to `w3`, and both are measured. Why not estimate it from those two
# signals, and which other nodes must be measured?
#
# The network is the example of *A frequency domain approach for local module identification in dynamic
# networks* by Ramaswamy, Csurcsia, Schoukens and Van den Hof ([arXiv
# 2105.10901](https://arxiv.org/abs/2105.10901)), which these notebooks call "the paper".

# %%
import numpy as np

import dynnet_nb as dn
from dynnet_nb.plots.teaching import Line, plot_responses, refused

paper = dn.examples.paper()
network, target = paper.network, "w1 -> w3"
network.plot(target)

# %% [markdown]
# ## The network equation
#
# Each node is the sum of what arrives along its arrows, its excitation $r$ if it has one, and an unmeasured
# disturbance $v$, the **process noise**:
#
# $$w_j = \sum_l G_{jl}\, w_l + r_j + v_j .$$
#
# $G_{jl}$ is the module from node $l$ to node $j$. A `System` gives each arrow a numerator and a denominator,
# in rising powers of the delay $q^{-1}$, and simulates the equation. The paper's `w2 -> w3` is very weak, so
# we give it a gain like that of the others.
#
# `dn.lpm` is a good estimator of a frequency response in open loop. Applied to `w1` and `w3` alone, it gives
# a narrow 95% band round the wrong curve. A band describes scatter, and says nothing about bias.

# %%
system = paper.replace(modules={**paper.modules, ("w2", "w3"): ([0, -1.2], [1, -0.3])})
truth = system.module(target)
data = system.simulate(20_000, seed=1)

plain = dn.lpm(data["w1"], data["w3"], bandwidth=301, band=(0.02, 0.5))
plain.plot(truth).update_layout(title="From w1 and w3 alone")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the truth lies far outside the band.
distance = np.abs(plain.response.squeeze() - truth.response(plain.frequency))
assert np.median(distance / np.sqrt(plain.variance.squeeze())) > 4

# %% [markdown]
# There are two causes.
#
# 1. **Other paths.** `w2` and `w4` drive `w3` too, and they move together with `w1`. The remedy is to explain
#    `w3` by several nodes, the **predictor inputs**. That is the subject of this notebook.
# 2. **Feedback.** The noise at `w3` travels through `w2` back to `w1`. The remedy is to start from the
#    excitations: [notebook 5](05_indirect_lpm.ipynb).
#
# ## What leaving out a node does
#
# Suppose that `w2` is not an input. Its equation, $w_2 = G_{21} w_1 + G_{23} w_3 + \dots$, then becomes part
# of that of `w3`. Solved for $w_3$, the transfer from `w1` is
#
# $$\frac{G_{31} + G_{32} G_{21}}{1 - G_{32} G_{23}},$$
#
# and even a perfect estimator can find nothing but this.

# %%
frequency = np.linspace(0.001, 0.499, 300)
G31, G32, G21, G23 = (
    system.module(edge).response(frequency) for edge in ("w1 -> w3", "w2 -> w3", "w1 -> w2", "w3 -> w2")
)
without_w2 = (G31 + G32 * G21) / (1 - G32 * G23)

plot_responses(
    Line("Without w2 as an input", frequency, without_w2, "warning"),
    truth=truth,
    title="What is left of w1 → w3",
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: a simulation without noise, with only w1 and w4 driven, gives the same transfer.
quiet = system.replace(noise=0)
runs = quiet.simulate(
    excitations={"r1": data["r1"][:1000], "r2": np.zeros(1000), "r4": np.zeros(1000)}, settle=2000
)
ratio = np.fft.rfft(runs["w3"]) / np.fft.rfft(runs["w1"])
assert np.allclose(np.interp(frequency, np.fft.rfftfreq(1000), ratio), without_w2, rtol=0.02)
assert np.abs(without_w2 / G31).max() > 3

# %% [markdown]
# A resonance and a notch appear that the target does not have. The numerator holds a second route from `w1`
# to `w3`, and the denominator a loop through `w3`.
#
# ## Property 1
#
# The graph alone tells when that happens. The paper's **Property 1** asks three things of the inputs:
#
# 1. They include the target's source, and not its output.
# 2. Every **parallel path**, from the source to the output by another route, meets an input on the way.
# 3. Every **loop** through the output meets an input.
#
# `check_inputs` tests this without knowing any module.

# %%
verdict = dn.check_inputs(network, target, ["w1", "w4"])
verdict

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: Property 1 needs w2, and not w4.
assert not verdict.property1 and dn.check_inputs(network, target, ["w1", "w2"]).property1

# %% [markdown]
# `w4` lies on no parallel path and in no loop, so it may be left out although it drives `w3`.
#
# ## Property 1 is not all
#
# An estimator is **consistent** if it tends to the truth as the record grows. That takes Property 1 and one
# more condition, which depends on the method.
#
# - A **direct** method fits the output to the inputs as measured, with a model of the noise. It must have no
#   **confounder**: a noise source that reaches both an input and the output through left-out nodes.
# - An **indirect** method, such as the default of `identify`, uses only the part of the inputs that the
#   excitations cause. It needs enough excitations: [notebook 8](08_designing_the_experiment.ipynb).
#
# With the smallest set, the noise at `w4` is a confounder. The set that `identify` takes has none.

# %%
smallest, suggested = dn.minimal_inputs(network, target), dn.suggest_inputs(network, target)
print("Smallest: ", *smallest)
print("Suggested:", *suggested)
verdict = dn.check_inputs(network, target, smallest)
verdict

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the smallest set serves only an indirect method, and the suggested one both.
assert verdict.indirect and not verdict.direct
assert dn.check_inputs(network, target, suggested).direct

# %% [markdown]
# ## Try it: choose the inputs
#
# Click a node to add it to the inputs or to remove it. Remove `w2`, and expect the open path to light up. Put
# it back and remove `w4`, and expect only the direct method to fail. Click an arrow for another target.

# %%
selector = dn.InputSelector(network, target)
selector

# %% [markdown]
# ## When it fails
#
# **A node that you need has no sensor.** Then no choice works, and the error says what to measure.

# %%
blind = network.replace(unmeasured=["w2"])
with refused():
    dn.suggest_inputs(blind, target)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: w2 is the node to measure.
assert dn.propose_sensors(blind, target) == ["w2"]

# %% [markdown]
# **The sketch is wrong.** Every verdict above takes your graph on trust. `check_network` holds it against the
# data. Here we forget the arrow `w2 -> w3`, and draw one from `w3` to `w4` that does not exist.

# %%
edges = [edge for edge in network.edges if edge != ("w2", "w3")]
found = dn.check_network(data, network.replace(edges=[*edges, "w3 -> w4"]))
found

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: it finds both mistakes, and no other.
assert (found.missing, found.unsupported) == ([("w2", "w3")], [("w3", "w4")])

# %% [markdown]
# A missing arrow can bias the model, and a spare one only costs precision. A weak arrow can hide in the
# noise, so if you are unsure whether one exists, draw it.
#
# Next: [4. The Local Polynomial Method](04_local_polynomial_method.ipynb).
