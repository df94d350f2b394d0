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
# # 1. Start here
#
# You have measured signals from a plant, perhaps under feedback or coupled to others, and you want the
# transfer function of one link. How do you get it, with an error bar, without modelling all the rest?
#
# Choose **Run → Run All Cells**, then read on.
#
# ## With the mouse
#
# The workbench does the whole job. It opens on an example, with its model under **Model**. For your
# own file, press **Upload…** or write `dn.Workbench("run1.csv")`, draw what acts on what, and click the arrow
# that you want. [Notebook 11](11_your_own_data.ipynb) walks through that.

# %%
import dynnet_nb as dn

dn.Workbench()

# %% [markdown]
# ## In Python
#
# An oven runs under a PI controller, and the operator changed its set-point four times. What are the oven's
# gain, time constant and dead time? First say what is connected to what:
#
# - a **node** is a measured signal, here `power` and `temperature`;
# - a **module** is the transfer function on an arrow, and the one you want is the **target**;
# - an **excitation** is a signal that you chose and recorded. The set-point is a *filtered* one, since it
#   reaches its node through the controller.

# %%
network = dn.Network(
    ["power -> temperature", "temperature -> power"],
    filtered_excitations={"set_point": "power"},
    held=["power"],  # a digital controller keeps it constant between samples
)
target = "power -> temperature"
network.plot(target)

# %% [markdown]
# We simulate the record, so that the answer can be checked. The oven has a gain of 2, a time constant of
# 120 s and a dead time of 17.5 s, and a draught makes its temperature drift.

# %%
import numpy as np

from dynnet_nb.plots.teaching import slider

oven = dn.TransferFunction([2], [120, 1], domain="s", dead_time=17.5, held=True)
system = dn.System(
    network,
    {target: oven, "temperature -> power": ([-0.6, 0.595], [1, -1])},
    excitation_filters={"set_point": ([0.6, -0.595], [1, -1])},
    noise={"temperature": 1e-4},
    noise_filters={"temperature": ([1], [1, -0.995])},
    sensor_noise={"temperature": 0.002},
)


def record(change, seed=1):
    set_point = change * np.repeat([0, 1, 0, -1, 0], 800)
    return system.simulate(excitations={"set_point": set_point}, seed=seed)


data = record(5)  # for a measurement: dn.read_data("run1.csv")
dn.plots.plot_signals(data)

# %% [markdown]
# `"P1D"` asks for one pole and a dead time. Leave `orders` out, and `identify` chooses them. It needs no
# model of the controller or of the drift.

# %%
result = dn.identify(data, network, target, orders="P1D")
result

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the true values lie in the intervals, and nothing warns.
table = result.characteristics
assert np.all((table["low"] < [2, 120, 17.5]) & (table["high"] > [2, 120, 17.5]))
assert not result.warnings

# %% [markdown]
# That is the whole job. Read the result from the top:
#
# 1. The **characteristics** come with 95% intervals. `result.characteristics` holds them as a table, and
#    `result.model` is the transfer function. `result.model.to_scipy(pade=6)` or `.to_control(pade=6)` hands
#    it on, with the dead time approximated.
# 2. The box holds the **warnings**. Any warning is a reason to doubt the model or to act.
# 3. The Bode plot shows the model beside the measured **frequency response function** (FRF): what the data
#    say round each frequency. Outside the **band** that they determine, the model is extrapolated, and the
#    plot is shaded.
#
# ## Does it reproduce the measurement?
#
# Pass the measured power through the model, and compare with the measured temperature $y$:
#
# $$\text{fit} = 100 \left(1 - \frac{\lVert y - y_\text{simulated} \rVert}{\lVert y - \bar y \rVert}\right).$$
#
# The drift keeps the fit below 100%, even for the true oven.

# %%
measured, simulated = data["temperature"], result.simulate(data)
fit = 100 * (1 - np.linalg.norm(measured - simulated) / np.linalg.norm(measured - measured.mean()))
print(f"Fit: {fit:.1f}%")
result.plot("output")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: this is the result's own fit.
assert np.isclose(fit, result.fit) and 90 < fit < 100

# %% [markdown]
# Under feedback a high fit does not prove the model, since the inverse of the controller can reproduce a
# record too. A second record is the stronger test:

# %%
validation = result.validate(record(3, seed=2))
validation

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the model passes.
assert validation.passed

# %% [markdown]
# ## Try it: larger steps
#
# Predict first: what does a change of set-point that is twice as large do to the interval round the step
# response? Expect about half the width.


# %%
@slider("Change of set-point", [0.5, 1, 2, 4, 8], start=1)
def show(change):
    return dn.identify(record(change), network, target, orders="P1D").plot("step", truth=oven)


# %% [markdown]
# ## When it fails
#
# If the data contradict the model, you get a warning with a remedy. Here the dead time is left out:

# %%
too_simple = dn.identify(data, network, target, orders="P1")
print(*too_simple.warnings, sep="\n")
too_simple.plot("residual")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: it warns, and the residual leaves its band.
assert too_simple.warnings
assert all(np.abs(found.values).max() > found.bound for found in too_simple.evidence.correlations)

# %% [markdown]
# What the model misses follows each change of the set-point, so the upper curve leaves its band there.
#
# ## Where next
#
# Notebooks 2 to 11 take about ten minutes each, and each runs alone. Notebooks 12 to 14 are studies.
#
# | Notebook | Question |
# |:--|:--|
# | [2. Two heaters](02_two_heaters.ipynb) | Measured: how fast is each heater, and are they coupled? |
# | [3. Networks and predictor inputs](03_predictor_inputs.ipynb) | Which nodes must be measured? |
# | [4. The Local Polynomial Method](04_local_polynomial_method.ipynb) | How is an FRF freed of leakage? |
# | [5. The indirect LPM](05_indirect_lpm.ipynb) | How is it freed of the bias from feedback? |
# | [6. From FRF to model](06_from_frf_to_model.ipynb) | How is a transfer function fitted? |
# | [7. Trusting the result](07_trusting_the_result.ipynb) | Do the error bars hold? |
# | [8. Designing the experiment](08_designing_the_experiment.ipynb) | Where to excite, and with what? |
# | [9. A two-mass drive](09_two_mass_drive.ipynb) | Measured: where does the load alone resonate? |
# | [10. An inverted pendulum](10_inverted_pendulum.ipynb) | Measured: can an unstable module be found? |
# | [11. Your own data](11_your_own_data.ipynb) | How do I get from my file to a model? |
# | [12. The paper's study](12_paper_study.ipynb) | Can the paper's results be reproduced? |
# | [13. Which method when](13_which_method_when.ipynb) | When is another method better? |
# | [14. A large network](14_large_network.ipynb) | What changes with many nodes? |
# | [Report](report.ipynb) | How do I hand the result to a colleague? |
