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
# # 8. Designing the experiment
#
# So far the example came with three excitations of white noise, but on a real rig each costs an actuator and
# has a limited range. Where must you excite, and with which signal?

# %%
from textwrap import fill

import numpy as np
import pandas as pd

import dynnet_nb as dn
from dynnet_nb.plots.teaching import Line, plot_lines, refused, slider

paper = dn.examples.paper()
target, orders = "w1 -> w3", dn.Orders(nb=2, na=2, delay=1)
truth = paper.module(target)
sparse = paper.network.replace(excitations={"r1": "w1"})
sparse.plot(target)

# %% [markdown]
# ## Where to excite
#
# With `r1` alone, `w1` and `w2` always move together, and nothing tells which of them moved `w3`. The target
# can be found only if the excitations can move `w1` while the other predictor inputs stay still.
#
# Let $S$ be the response from the excited nodes to the inputs at one frequency. It is a block of
# $(I - G)^{-1}$, where $G_{jl}$ is the module from node $l$ to node $j$. The row of `w1` must not be a
# combination of the other rows:
#
# $$\operatorname{rank} S = 1 + \operatorname{rank}\,(S \text{ without the row of } w_1).$$

# %%
nodes, inputs = ["w1", "w2", "w3", "w4"], ["w1", "w2", "w4"]
G = pd.DataFrame(0j, index=nodes, columns=nodes)
for source, output in sparse.edges:
    G.loc[output, source] = paper.module((source, output)).response(0.1)
closed_loop = pd.DataFrame(np.linalg.inv(np.eye(4) - G), index=nodes, columns=nodes)


def enough(excited):
    S = closed_loop.loc[inputs, excited]
    return np.linalg.matrix_rank(S, tol=1e-9) == 1 + np.linalg.matrix_rank(S.drop("w1"), tol=1e-9)


# %% [markdown]
# `check_inputs` gets the same answer from the graph alone, by counting paths that share no node. Two
# well-placed excitations serve three inputs here, because only the target has to be found.

# %%
answers = {}
for excited in (["w1"], ["w1", "w4"], ["w2", "w4"], ["w1", "w2"], ["w1", "w2", "w4"]):
    verdict = dn.check_inputs(sparse.replace(excitations={}).with_excitations(excited), target, inputs)
    answers[", ".join(excited)] = {"by rank": enough(excited), "by the graph": verdict.indirect}
pd.DataFrame(answers).T.rename_axis(columns="Enough to excite?")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: both agree, and both answers occur.
assert {tuple(answer.values()) for answer in answers.values()} == {(True, True), (False, False)}

# %% [markdown]
# `propose_excitations` finds the nodes to add, among those where you can place an actuator.

# %%
added = dn.propose_excitations(sparse, target, candidates=["w2", "w4"])
network = sparse.replace(excitations={"r1": "w1", "r2": added[0]})
system = paper.replace(network=network)
network.plot(target)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: w2 is the node to excite.
assert added == ["w2"]

# %% [markdown]
# ## Or use what you know
#
# A module that you know, such as your own controller, needs no excitation: its part is computed and taken off
# the output. With both neighbours of the target known, `r1` alone is enough.

# %%
informed = sparse.replace(known={edge: paper.module(edge) for edge in ("w2 -> w3", "w4 -> w3")})
one_actuator = paper.replace(network=sparse).simulate(5000, seed=1)
with_knowledge = dn.identify(one_actuator, informed, target, orders=orders)
with_knowledge.plot(truth=truth)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: w1 is the only input, and the model is right.
assert with_knowledge.inputs == ["w1"] and dn.impulse_fit(with_knowledge.model, truth) > 0.85

# %% [markdown]
# The error bars take a known module as exact, so declare only what you are sure of.
#
# ## Which signal
#
# A **multisine** is a sum of cosines that each fit a whole number of times into a period of $N$ samples:
#
# $$r(t) = A \sum_{k \in \text{lines}} \cos(2\pi k t / N + \varphi_k).$$
#
# You choose the lines, so no power goes where you do not want it. Random phases $\varphi_k$ keep the cosines
# from peaking together, and make one excitation independent of the next.

# %%
N, lines = 500, np.arange(1, 51)  # 0.002 to 0.1 Hz, at a sample time of 1 s
time = np.arange(N)
phases = np.random.default_rng(1).uniform(0, 2 * np.pi, len(lines))
by_hand = np.sqrt(2 / len(lines)) * np.cos(2 * np.pi * np.outer(time, lines) / N + phases).sum(axis=1)

# %% [markdown]
# `dn.multisine` gives the same amplitude spectrum. It also adjusts the phases to lower the **crest factor**,
# the peak over the RMS value, so that more power fits into the actuator's range.

# %%
designed = dn.multisine("r1", N, band=(0.002, 0.1), seed=1)["r1"]

plot_lines(
    Line(f"Random phases: crest factor {np.abs(by_hand).max():.1f}", time, by_hand, "measured"),
    Line(f"dn.multisine: crest factor {np.abs(designed).max():.1f}", time, designed, "model"),
    x="Time (s)",
    y="Excitation (RMS value 1)",
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the same amplitudes, and a lower peak.
assert np.allclose(np.abs(np.fft.rfft(designed)), np.abs(np.fft.rfft(by_hand)))
assert np.abs(designed).max() < 0.85 * np.abs(by_hand).max()

# %% [markdown]
# Suppose that the actuators saturate at ±1. We scale white noise and full-band multisines to that peak, and
# record equally long. The multisines carry more power, so the standard errors are smaller. `identify` detects
# the period by itself. For a rig, `dn.multisine(...).save("excitation.csv")` writes the signals to a file.
# `dn.prbs` and `dn.chirp` design a binary signal and a sweep in the same way.


# %%
def experiment(signals):
    """Scale each excitation to a peak of 1, play it, and identify the target."""
    scaled = {name: signals[name] / np.abs(signals[name]).max() for name in ("r1", "r2")}
    return dn.identify(system.simulate(excitations=scaled, seed=1), network, target, orders=orders)


def multisines(band=None):
    return dn.multisine(["r1", "r2"], N, periods=8, band=band, seed=1)


white = experiment(system.simulate(8 * N, seed=2))
periodic = experiment(multisines())
for name, result in ("White noise", white), ("Multisines", periodic):
    print(f"{name:12} period: {result.frf.period!s:5} standard errors:", result.standard_errors.round(3))

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the period is found, and every error is smaller.
assert periodic.frf.period == N and np.all(periodic.standard_errors < 0.8 * white.standard_errors)

# %% [markdown]
# ## Try it: the band
#
# The multisines below reach from 0.01 Hz up to the slider's frequency. Lower it, and expect the interval to
# open up as soon as the resonance lies in the shade, where the model is extrapolated.


# %%
@slider("Highest frequency (Hz)", [0.49, 0.4, 0.35, 0.3, 0.25, 0.2])
def show(highest):
    figure = experiment(multisines((0.01, highest))).plot(truth=truth)
    return figure.update_xaxes(range=np.log10([0.05, 0.5])).update_layout(yaxis_range=[-15, 20])


# %% [markdown]
# ## When it fails
#
# **The band misses what you care about.** A model has a value at every frequency, but outside the band it is
# a guess that rests on the orders. The interval widens there, which is your sign, and it may still miss the
# truth. The checks look inside the band only. Excite every frequency at which you will use the model.

# %%
resonance = truth.modes[0].frequency
print(f"The true gain at the resonance is {20 * np.log10(abs(truth.response(resonance))):.1f} dB.")
widths = []
for name, result in ("Full band", periodic), ("Up to 0.2 Hz", experiment(multisines((0.01, 0.2)))):
    _, low, high = result.magnitude_interval([resonance])
    widths.append(high[0] - low[0])
    print(f"{name}: the interval there is {low[0]:.1f} to {high[0]:.1f} dB.")
    print(*map(fill, result.warnings or ["No warning."]), sep="\n", end="\n\n")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the interval is much wider outside the band.
assert widths[1] > 2 * widths[0]

# %% [markdown]
# **One signal feeds two actuators.** Then there is really one excitation, whatever the graph says, and the
# record is refused.

# %%
one = multisines()["r1"]
with refused():
    experiment({"r1": one, "r2": -one})

# %% [markdown]
# Next: [9. A two-mass drive](09_two_mass_drive.ipynb), a real measurement with a multisine.
