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
# for two hours. What are a heater's gain, time constant and dead time, and does it warm its neighbour?
#
# The measurements are by **S. J. Kuntz and J. B. Rawlings**, published under the MIT licence in
# [mlid_2024](https://github.com/rawlings-group/mlid_2024). They are downloaded on first use. `udat_1` and
# `udat_2` are the powers and `ydat_1` and `ydat_2` the temperatures, as deviations from the operating point.

# %%
from functools import cache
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
# ## Gain, time constant and dead time
#
# The usual model of a heater is
#
# $$G(s) = \frac{K\,e^{-T_d s}}{1 + T s}.$$
#
# The plain way to fit it is to pass each power through such a model, add an offset, and let a search
# minimise the squared error in `ydat_1`.

# %%
time = np.arange(len(data["ydat_1"]))


def heater(power, gain, time_constant, dead_time):
    pole = np.exp(-1 / time_constant)
    warmth = signal.lfilter([0, gain * (1 - pole)], [1, -pole], power)
    return np.interp(time - dead_time, time, warmth)


def error(parameters):
    own, neighbour, offset = np.split(parameters, [3, 6])
    return data["ydat_1"] - heater(data["udat_1"], *own) - heater(data["udat_2"], *neighbour) - offset


by_hand = optimize.least_squares(error, [0.5, 100, 10, 0.2, 100, 10, 0]).x[:3]
print("K = {:.2f} K/%, T = {:.0f} s, Td = {:.0f} s".format(*by_hand))

# %% [markdown]
# That model is called `"P1D"`: one pole and a dead time. `identify` needs no starting values for it, and no
# orders for the other path. It also gives intervals, which allow for the slow disturbances in this record.

# %%
result = dn.identify(data, network, target, orders="P1D")
result

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: nothing warns, and the fit by hand lies in the intervals.
own = result.characteristics
assert not result.warnings and np.all((own["low"] < by_hand) & (by_hand < own["high"]))

# %% [markdown]
# The simulated temperature includes the other heater's part:

# %%
result.plot("output")

# %% [markdown]
# ## How strong is the coupling?
#
# The cross path is another target in the same network. Its heat passes through two bodies, so we give it two
# poles. With `share=True` the plot takes the first heater's part off the measurement, which leaves what the
# second does to `ydat_1`.

# %%
cross = dn.identify(data, network, "udat_2 -> ydat_1", orders="P2")
cross.plot("output", share=True)

# %%
print(*map(fill, cross.warnings), sep="\n")
cross.characteristics.round(2)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the neighbour acts more weakly and more slowly, and is less well known.
other = cross.characteristics
gain_ratio = other.loc["static gain", ["estimate", "high"]] / own.loc["static gain", ["estimate", "high"]]
assert 0.15 < gain_ratio["estimate"] < 0.35 and gain_ratio["high"] > gain_ratio["estimate"]
assert other["estimate"].iloc[1:].sum() > own["estimate"].iloc[1:].sum()

# %% [markdown]
# The neighbour acts with about a quarter of the gain, and more slowly. Its share is hardly larger than the
# disturbances, so these numbers are far less certain.
#
# ## Try it: the kind of model
#
# The digit counts the poles, and D adds a dead time. With `"auto"` the data choose. Expect the step responses
# to differ most in how they start: a second pole, the sensor's own lag, takes over much of the dead time.


# %%
@cache
def attempt(name):
    return dn.identify(data, network, target, orders=name)


@slider("Model", ["P1", "P1D", "P2", "P2D", "auto"], start="auto")
def show(name):
    tried = attempt(name)
    verdict = "with a warning" if tried.warnings else "no warning"
    return tried.plot("step").update_layout(title=f"{name}: fit {tried.fit:.1f}%, {verdict}")


# %% [markdown]
# ## When it fails
#
# **The model is too simple.** Without a dead time it cannot follow the start of each step. The fit hardly
# shows that, but the warning does, and names a model that can.

# %%
simple = attempt("P1")
print(f"Fit: {simple.fit:.1f}%", *map(fill, simple.warnings), sep="\n")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the fit is nearly as high, and it warns.
assert simple.fit > result.fit - 5 and simple.warnings

# %% [markdown]
# **The sketch lacks an arrow.** In the first sketch, the neighbour's heat is left over as if it were noise.
# The sign is a poorer fit, and `check_network` finds the cause.

# %%
alone = dn.identify(data, apart, target, orders="P1D")
alone.plot("output")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the fit is worse.
assert alone.fit < result.fit - 5

# %% [markdown]
# Next: [3. Networks and predictor inputs](03_predictor_inputs.ipynb).
