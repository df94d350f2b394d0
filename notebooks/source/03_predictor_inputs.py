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
# # 3. Predictor inputs and Property 1
#
# To identify `w1 -> w3` we explain the output `w3` by a few other nodes, the **predictor inputs**. Which
# nodes must be among them, and which can go unmeasured?

# %%
from textwrap import fill

import numpy as np

import dynnet_nb as dn
from dynnet_nb.plots.teaching import Line, plot_responses

system = dn.examples.paper()
network, target = system.network, "w1 -> w3"
truth = system.module(target)
dn.plots.draw_network(network, target, inputs=["w1", "w4"], highlight=["w1", "w2", "w3"])

# %% [markdown]
# In the picture `w2` is not an input. Whatever travels from `w1` through `w2` to `w3` then looks like part of
# the target.
#
# ## What leaving out a node does
#
# At one frequency the network is $W = GW + \dots$, where the entry $G_{jl}$ is the module from node $l$ to
# node $j$. Split the nodes into those we keep, $K$, and those we leave out, $Z$. Solve for $W_Z$ and
# substitute it, and the kept nodes form a smaller network:
#
# $$\tilde G = G_{KK} + G_{KZ}\,(I - G_{ZZ})^{-1} G_{ZK}.$$
#
# The output may now have an arrow to itself. With that solved as well, the transfer from `w1` to `w3` is
#
# $$\frac{\tilde G_{31}}{1 - \tilde G_{33}},$$
#
# and even a perfect estimator can find nothing but this.

# %%
nodes = ["w1", "w2", "w3", "w4"]
frequency = np.linspace(0.001, 0.499, 300)
G = np.zeros((len(frequency), 4, 4), complex)
for edge in network.edges:
    source, output = map(nodes.index, edge)
    G[:, output, source] = system.module(edge).response(frequency)


def apparent_module(inputs):
    """The transfer from the first input to w3, once all other nodes are eliminated."""
    K = [nodes.index(node) for node in [*inputs, "w3"]]
    Z = [index for index in range(4) if index not in K]
    through_Z = G[:, K][:, :, Z] @ np.linalg.solve(np.eye(len(Z)) - G[:, Z][:, :, Z], G[:, Z][:, :, K])
    reduced = G[:, K][:, :, K] + through_Z
    return reduced[:, -1, 0] / (1 - reduced[:, -1, -1])


plot_responses(
    Line("Inputs w1, w2", frequency, apparent_module(["w1", "w2"])),
    Line("Inputs w1, w4", frequency, apparent_module(["w1", "w4"]), "warning"),
    truth=truth,
    title="What is left of w1 → w3",
)

# %% [markdown]
# Leaving out `w4` changes nothing, although it drives `w3`. Leaving out `w2` changes the target. The change
# is small here, because the module `w2 -> w3` is weak, but no amount of data removes it.
#
# ## Property 1
#
# The graph alone tells these cases apart. The paper's **Property 1** asks three things of the inputs:
#
# 1. They include the target's source, and not its output.
# 2. Every **parallel path**, from the source to the output by another route, meets an input on the way.
# 3. Every **loop** through the output meets an input.
#
# `check_inputs` tests this without knowing any module. It agrees with the algebra for every choice:

# %%
for inputs in (["w1"], ["w1", "w4"], ["w1", "w2"], ["w1", "w2", "w4"]):
    unchanged = np.allclose(apparent_module(inputs), truth.response(frequency))
    verdict = dn.check_inputs(network, target, inputs)
    print(f"{', '.join(inputs):12} target unchanged: {unchanged!s:7} Property 1: {verdict.property1}")
    assert unchanged == verdict.property1

# %% [markdown]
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

assert verdict.indirect and not verdict.direct
assert dn.check_inputs(network, target, suggested).direct
verdict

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
assert dn.propose_sensors(blind, target) == ["w2"]
try:
    dn.suggest_inputs(blind, target)
except dn.DynnetError as error:
    print(fill(str(error)))
else:
    raise AssertionError("This should have been refused.")

# %% [markdown]
# **The graph is wrong.** Every verdict above takes your graph on trust. Let us forget an arrow into `w3`,
# first a strong one and then a weak one, and count how many standard errors the worst parameter is off.

# %%
data = system.simulate(8000, seed=1)
results = {}
for forgotten in (None, "w4 -> w3", "w2 -> w3"):
    drawn = network.replace(edges=[e for e in network.edges if " -> ".join(e) != forgotten])
    result = results[forgotten] = dn.identify(data, drawn, target, orders=(2, 2, 1))
    off = np.abs(result.parameters - truth.parameters(result.orders)) / result.standard_errors
    print(f"Forgotten: {forgotten or 'nothing'}. Off by {off.max():.1f} standard errors.")
    print(fill(" ".join(result.warnings) or "No warning."), end="\n\n")

assert results["w4 -> w3"].warnings and not results[None].warnings

# %% [markdown]
# The strong arrow leaves a trace in the data, and the checks report it. A weak one can shift the estimate by
# more than its error bar and still hide in the noise. If you are unsure whether an arrow exists, draw it.
#
# Next: [4. The Local Polynomial Method](04_local_polynomial_method.ipynb).
