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
# You have measured signals at several points of an interconnected system, and you want the transfer function
# of one link. How do you get it, with an error bar, without modelling all the rest?
#
# Choose **Run → Run All Cells**, then read on. The first step is to say what is connected to what:
#
# - a **node** is a measured signal, here `w1` to `w4`;
# - a **module** is the unknown transfer function on an arrow, and the one you want is the **target**;
# - an **excitation** is a test signal that you add at a node and record, here `r1`, `r2` and `r4`.

# %%
import dynnet_nb as dn

network = dn.Network(
    edges=["w1 -> w3", "w2 -> w3", "w4 -> w3", "w4 -> w1", "w2 -> w1", "w1 -> w2", "w3 -> w2"],
    excitations={"r1": "w1", "r2": "w2", "r4": "w4"},
)
network.plot("w1 -> w3")

# %% [markdown]
# ## Identify the module
#
# This network is the example of *A frequency domain approach for local module identification in dynamic
# networks* by Ramaswamy, Csurcsia, Schoukens and Van den Hof ([arXiv
# 2105.10901](https://arxiv.org/abs/2105.10901)), which these notebooks call "the paper". We simulate it, so
# that the answer can be checked. With $q^{-1}$ for a delay of one sample, the target has the form
#
# $$G(q) = \frac{b_1 q^{-1} + b_2 q^{-2}}{1 + a_1 q^{-1} + a_2 q^{-2}}.$$
#
# Its **orders** are two numerator coefficients, a denominator of order two and a delay of one sample. Leave
# `orders` out and `identify` chooses them. It needs no orders for the other modules or for the noise.

# %%
system = dn.examples.paper()
data = system.simulate(4000, seed=2)  # for a measurement: dn.read_data("run1.csv")
result = dn.identify(data, network, "w1 -> w3", orders=dn.Orders(nb=2, na=2, delay=1))
result

# %% [markdown]
# That is the whole job. Read the result from the top:
#
# 1. `ilpm-iv` is the default method, which notebooks 4 to 7 build up. The **predictor inputs** are the nodes
#    that were chosen to explain `w3`.
# 2. The **model** follows, with a standard error and a 95% interval for each parameter.
# 3. The box holds the **warnings**. Any warning is a reason to doubt the model or to act.
# 4. The Bode plot shows the model beside the measured **frequency response function** (FRF), which assumes
#    no orders. The two should agree within the FRF's band.
#
# ## Use the numbers
#
# The model is two ordinary coefficient arrays. Its response at $f$ Hz, for a sample time $T_s$, is
# $\sum_k b_k z^{-k} / \sum_k a_k z^{-k}$ at $z = e^{2\pi j f T_s}$.

# %%
import numpy as np

frequency = np.linspace(0.01, 0.49, 200)
delay = np.exp(-2j * np.pi * frequency * data.sample_time)
b, a = result.model.numerator, result.model.denominator
by_hand = np.polyval(b[::-1], delay) / np.polyval(a[::-1], delay)

result.model.to_scipy()  # or .to_control(), with python-control installed

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: both agree.
assert np.allclose(by_hand, result.model.response(frequency))

# %% [markdown]
# ## Is it right?
#
# A simulation knows the true module. The paper's score compares the impulse responses: 1 is perfect, and
# a model of zeros gets about 0.

# %%
truth = system.module("w1 -> w3")
fit = dn.impulse_fit(result.model, truth)
print(f"Impulse-response fit: {fit:.2f}")

result.plot("impulse", truth=truth)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the model is right.
assert fit > 0.85

# %% [markdown]
# ## Try it: measure for longer
#
# Predict first: what do four times as many samples do to the model's interval? Expect about half the width.

# %%
from dynnet_nb.plots.teaching import slider


@slider("Samples", [500, 1000, 2000, 4000, 8000])
def measure(samples):
    found = dn.identify(system.simulate(samples, seed=2), network, "w1 -> w3", orders=(2, 2, 1))
    return found.plot(truth=truth)


# %% [markdown]
# ## When it fails
#
# If the network does not allow the target to be identified, you get an error with the remedy. Here `w2` is
# left out of the predictor inputs:

# %%
try:
    dn.identify(data, network, "w1 -> w3", inputs=["w1", "w4"])
except dn.DynnetError as error:
    print(error)
else:
    raise AssertionError("This should have been refused.")

# %% [markdown]
# If the data contradict the model, you get a warning. Here a first-order model cannot follow the resonance:

# %%
too_simple = dn.identify(data, network, "w1 -> w3", orders=(1, 1, 1))

too_simple

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: only this one warns.
assert too_simple.warnings and not result.warnings

# %% [markdown]
# ## Where next
#
# To start on a file of your own, open [11. Your own data](11_your_own_data.ipynb). Notebooks 2 to 10 take
# about ten minutes each, and each runs alone. Notebooks 12 to 14 are studies.
#
# | Notebook | Question |
# |:--|:--|
# | [3. Predictor inputs](03_predictor_inputs.ipynb) | Which nodes must be measured? |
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
