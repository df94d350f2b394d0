# ---
# jupyter:
#   dynnet_nb:
#     needs_data: true
#   jupytext:
#     formats: ipynb,source//py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 2. Case study: two heaters
#
# Two heaters sit side by side on one board, each with a temperature sensor, and both were stepped up and down
# for two hours. What are a heater's gain, time constants and dead time, and does it warm its neighbour?
#
# The measurements are by **S. J. Kuntz and J. B. Rawlings**, published under the MIT licence in
# [mlid_2024](https://github.com/rawlings-group/mlid_2024). They are downloaded on first use. `udat_1` and
# `udat_2` are the powers and `ydat_1` and `ydat_2` the temperatures, as deviations from the operating point.

# %%
from textwrap import fill

import numpy as np
from scipy import optimize, signal

import dynnet_nb as dn
from dynnet_nb.plots.teaching import slider

data = dn.examples.two_heaters()
dn.plots.plot_signals(data)

# %% [markdown]
# ## Are they coupled?
#
# Start from the simplest sketch, in which each heater warms only its own sensor. The powers are the test
# signals themselves, and they are **held**: constant between samples. `check_network` asks of each possible
# arrow whether the data need it.

# %%
apart = dn.Network(
    ["udat_1 -> ydat_1", "udat_2 -> ydat_2"],
    excitations={"udat_1": "udat_1", "udat_2": "udat_2"},
    held=["udat_1", "udat_2"],
)
found = dn.check_network(data, apart)
found

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: both cross paths are missing.
assert set(found.missing) == {("udat_1", "ydat_2"), ("udat_2", "ydat_1")}

# %% [markdown]
# The sketch lacks an arrow into each temperature, so the heaters are coupled. This test cannot decide whether
# the heat also passes from one sensor's spot to the other's. It need not: an arrow from each power to both
# sensors takes in every such route.

# %%
network = apart.replace(edges=[*apart.edges, *found.missing])
target = "udat_1 -> ydat_1"
network.plot(target)

# %% [markdown]
# ## Gain, time constants and dead time
#
# The heater warms up with one time constant, and its sensor follows with another:
#
# $$G(s) = \frac{K\,e^{-T_d s}}{(1 + T_1 s)(1 + T_2 s)}.$$
#
# The plain way to fit this is to pass each power through such a model, add an offset, and let a search
# minimise the squared error in `ydat_1`.

# %%
time = np.arange(len(data["ydat_1"]))


def heater(power, gain, slow, fast, dead_time):
    for pole in np.exp(-1 / np.array([slow, fast])):
        power = signal.lfilter([1 - pole], [1, -pole], power)
    return gain * np.interp(time - dead_time, time, power)


def error(p):
    own, neighbour, offset = np.split(p, [4, 8])
    return data["ydat_1"] - heater(data["udat_1"], *own) - heater(data["udat_2"], *neighbour) - offset


start = [0.5, 100, 20, 10, 0.2, 200, 50, 50, 0]
by_hand = optimize.least_squares(error, start, bounds=([0] * 8 + [-10], np.inf)).x[:4]
print("K = {:.2f} K/%, T1 = {:.0f} s, T2 = {:.0f} s, Td = {:.0f} s".format(*by_hand))

# %% [markdown]
# That model is called `"P2D"`: two poles and a dead time. `identify` needs no starting values for it, and no
# orders for the other path. It allows for the slow disturbances, which plain least squares takes for signal,
# and it gives intervals.

# %%
result = dn.identify(data, network, target, orders="P2D")
result

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: nothing warns, and the two fits agree in their gain and in the sum of their lags.
gain, *lags = result.characteristics["estimate"]
assert not result.warnings and np.allclose([gain, sum(lags)], [by_hand[0], sum(by_hand[1:])], rtol=0.15)

# %% [markdown]
# The two fits agree in the gain and in the sum of the three times. How that sum divides between the sensor's
# lag and the dead time shows only in the first seconds of each step, which plain least squares hardly counts.
#
# The simulated temperature includes the other heater's part:

# %%
result.plot("output")

# %% [markdown]
# ## How strong is the coupling?
#
# The cross path is another target in the same network. With `share=True` the plot takes the first heater's
# part off the measurement, which leaves what the second does to `ydat_1`.

# %%
cross = dn.identify(data, network, "udat_2 -> ydat_1", orders="P2")
cross.plot("output", share=True)

# %%
print(*map(fill, cross.warnings), sep="\n")
cross.characteristics.round(2)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the neighbour acts more weakly and more slowly, and is less well known.
own, other = result.characteristics, cross.characteristics
assert 0.15 < other["estimate"].iloc[0] / gain < 0.35 and other["estimate"].iloc[1:].sum() > sum(lags)
assert (other["high"] / other["estimate"]).iloc[0] > 1.1 * (own["high"] / own["estimate"]).iloc[0]

# %% [markdown]
# The neighbour acts with about a quarter of the gain, and more slowly, since its heat must first cross the
# gap. Its share is hardly larger than the disturbances, so these numbers are far less certain.
#
# ## Try it: the kind of model
#
# The digit counts the poles, and D adds a dead time. With `"auto"` the data choose. Expect the step responses
# to differ most in how they start, and a warning on each model that is too simple.


# %%
@slider("Model", ["P1", "P1D", "P2", "P2D", "auto"], start="auto")
def show(name):
    attempt = dn.identify(data, network, target, orders=name)
    verdict = "with a warning" if attempt.warnings else "no warning"
    return attempt.plot("step").update_layout(title=f"{name}: fit {attempt.fit:.1f}%, {verdict}")


# %% [markdown]
# ## When it fails
#
# **The model is too simple.** The usual model for tuning a controller is `"P1D"`, whose dead time must stand
# in for the sensor's lag. These data are good enough to show that, and the warning names a model that fits.

# %%
simple = dn.identify(data, network, target, orders="P1D")
print(*map(fill, simple.warnings), sep="\n")
simple.characteristics.round(2)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the dead time grows, and the warning names P2D.
assert simple.model.dead_time > result.model.dead_time and "P2D" in " ".join(simple.warnings)

# %% [markdown]
# **The sketch lacks an arrow.** In the first sketch, the neighbour's heat is left over as if it were noise.
# The sign is a poorer fit, and `check_network` finds the cause.

# %%
alone = dn.identify(data, apart, target, orders="P2D")
alone.plot("output")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the fit is worse.
assert alone.fit < result.fit - 5

# %% [markdown]
# Next: [3. Networks and predictor inputs](03_predictor_inputs.ipynb).
