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
# # 5. The indirect LPM
#
# The Local Polynomial Method (LPM) of [notebook 4](04_local_polynomial_method.ipynb) needs inputs that are
# independent of the noise on the output, but here the noise at `w3` comes back to `w2` and `w1`. How do we
# get the target's frequency response all the same?

# %%
from textwrap import fill

import numpy as np
from scipy import signal

import dynnet_nb as dn
from dynnet_nb.plots.teaching import Line, plot_lines, plot_responses, refused

system = dn.examples.paper()
network, target = system.network, "w1 -> w3"
truth = system.module(target)
inputs, excitations = ["w1", "w2", "w4"], ["r1", "r2", "r4"]
dn.plots.draw_network(network, target, inputs, highlight=["w3", "w2", "w1"])

# %% [markdown]
# The excitations are ours, so they are independent of every noise. The idea is to keep only the part of the
# inputs that the excitations cause. Below, $R$ holds the spectra of the excitations and $W$ those of the
# predictor inputs, at one frequency.
#
# ## Stage 1: from the excitations to the inputs
#
# $$W = S\,R + \text{transient} + \text{noise}$$
#
# This is an open-loop problem, however many loops lie inside $S$. An LPM gives the 3 × 3 matrix $\hat S$.

# %%
N, bandwidth = 24_000, 1001
data = system.simulate(N, seed=1)
r = np.column_stack([data[name] for name in excitations])
w = np.column_stack([data[name] for name in inputs])

S = dn.lpm(r, w, bandwidth=bandwidth).response  # (lines, inputs, excitations)

# %% [markdown]
# ## Simulate the inputs without their noise
#
# $$\hat W = \hat S\,R$$
#
# To check this, we run the true network again with the same excitations and no noise. The simulated `w1`
# follows that run, and the measured `w1` does not.

# %%
R = np.fft.rfft(r, axis=0)[1:-1]  # the LPM leaves out the first and the last line
W_simulated = np.array([matrix @ spectra for matrix, spectra in zip(S, R, strict=True)])
edge = np.zeros((1, len(inputs)))
w_simulated = np.fft.irfft(np.vstack([edge, W_simulated, edge]), axis=0)
w1_simulated, *_ = w_simulated.T

clean = system.replace(noise=0).simulate(excitations={name: data[name] for name in excitations})["w1"]
shown = np.arange(1000, 1060)
plot_lines(
    Line("Measured", shown, data["w1"][shown], "measured"),
    Line("Simulated", shown, w1_simulated[shown], "model"),
    Line("Without noise", shown, clean[shown], "truth"),
    x="Time (s)",
    y="w1",
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the simulated input is the nearer to the noise-free one.
assert np.std(w1_simulated - clean) < np.std(data["w1"] - clean) / 3

# %% [markdown]
# ## Stage 2: from the simulated inputs to the output
#
# $$W_3 = G_{31} \hat W_1 + G_{32} \hat W_2 + G_{34} \hat W_4 + \text{transient} + \text{noise}$$
#
# All that the simulation left out has moved into the noise term, so this is an open-loop problem too. A
# second LPM gives the three modules into `w3`, and the first is the target.

# %%
by_hand = dn.lpm(w_simulated, data["w3"], bandwidth=bandwidth).select(input=0).response.squeeze()

# %% [markdown]
# `dn.indirect_lpm` picks the signals from the graph and runs both stages. Its plot has one row for each
# predictor input. Follow the top row, `w1`, from left to right:
#
# 1. **Stage 1** has one curve for each excitation: how strongly it moves `w1`. These are a row of $\hat S$.
# 2. **The simulation.** The grey curve is the spectrum of the measured `w1`, and the blue one the part that
#    the excitations cause. The gap between them is noise, which the method discards.
# 3. **Stage 2** gives the module from `w1` to `w3`, which is the target.
#
# The rows below do the same for `w2` and `w4`, whose modules are by-products. Where the data hardly determine
# a module, as for the very weak `w2 -> w3`, it is drawn as grey dots.

# %%
stages = dn.indirect_lpm(data, network, target, bandwidth=bandwidth)
dn.plots.plot_stages(stages)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: both stages equal those by hand.
assert np.allclose(stages.first_stage.response, S)
assert np.allclose(stages.frf.response.squeeze(), by_hand)

# %% [markdown]
# Compare that with one LPM on the measured inputs, which is biased. The indirect estimate scatters more,
# since it uses only a part of each input, but it scatters around the truth.

# %%
frequency = stages.frf.frequency
one_stage = dn.lpm(w, data["w3"], bandwidth=bandwidth).select(input=0).response.squeeze()


def error(hertz, response):
    return np.sqrt(np.mean(np.abs(response - truth.response(hertz)) ** 2))


plot_responses(
    Line("Indirect LPM", frequency, by_hand),
    Line("LPM on the measured inputs", frequency, one_stage, "warning"),
    truth=truth,
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the indirect estimate is the nearer to the truth.
assert error(frequency, by_hand) < 0.7 * error(frequency, one_stage)

# %% [markdown]
# ## The same idea with Welch's method
#
# Cross-spectra with the excitations also average the noise away. The modules into `w3` then follow from
#
# $$\Phi_{w_3 r} = \begin{bmatrix} G_{31} & G_{32} & G_{34} \end{bmatrix} \Phi_{w r}.$$
#
# We compare both estimates at several noise levels. Each gets the window or the segment length that comes
# closest to the truth. Here $\Phi_{xr}$ holds the cross-spectra of $x$ with the three excitations.


# %%
def welch_error(record, length):
    def with_excitations(name):
        each = np.array([record[r] for r in excitations])
        return signal.csd(each, record[name], nperseg=length, detrend=False)[1]

    # Transposed, these have frequency first: (lines, excitations, inputs) and (lines, excitations, 1).
    of_inputs = np.array([with_excitations(name) for name in inputs]).T
    of_output = np.array([with_excitations("w3")]).T
    G31, _, _ = np.linalg.solve(of_inputs, of_output).squeeze().T
    return error(np.fft.rfftfreq(length)[1:-1], G31[1:-1])


def lpm_error(record, width):
    frf = dn.indirect_lpm(record, network, target, bandwidth=width).frf
    return error(frf.frequency, frf.response.squeeze())


levels = [1e-6, 1e-4, 1e-2, 1]
records = [dn.examples.paper(process_noise=level).simulate(2000, seed=1) for level in levels]
with_welch = [min(welch_error(record, n) for n in (16, 32, 64, 128, 256, 512)) for record in records]
with_lpm = [min(lpm_error(record, width) for width in (31, 51, 101, 151, 201)) for record in records]

plot_lines(
    Line("Welch cross-spectra", levels, with_welch, "warning"),
    Line("Indirect LPM", levels, with_lpm),
    x="Noise variance, relative to the paper's",
    y="RMS error of the response",
    log="xy",
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the LPM wins on clean data, and draws on noisy data.
assert with_lpm[0] < with_welch[0] / 5
assert 1 / 2 < with_lpm[-1] / with_welch[-1] < 2

# %% [markdown]
# On clean data Welch's error stops falling, because leakage remains, and the LPM is far better. At the
# paper's noise level, noise outweighs leakage and the two are about as good.
#
# ## Try it: the bandwidth
#
# Move the slider. Expect a ragged estimate from narrow windows and a blunt resonance from wide ones. Click
# the plot to see the fit in one window.

# %%
settings = dn.LPMSettings(data.crop(0, 4000), network, target, truth=truth)
settings

# %% [markdown]
# ## When it fails
#
# **The excitations are not independent.** With one signal on both `r1` and `r2`, stage 1 cannot tell their
# effects apart. That is refused.

# %%
shared = system.simulate(excitations={"r1": data["r1"], "r2": data["r1"]}, seed=1)
with refused():
    dn.indirect_lpm(shared, network, target)

# %% [markdown]
# **The excitations are too weak.** Stage 1 then fits mostly noise, and passes it on as if it were signal. The
# sign is a first stage whose response is no larger than its own standard error. `identify` tests for that.

# %%
weak = system.replace(excitation_variance=1e-5).simulate(2000, seed=1)
for name, record in ("Usual", data.crop(0, 2000)), ("Weak", weak):
    first = dn.indirect_lpm(record, network, target, bandwidth=201).first_stage.select(0, 0)
    ratio = np.median(np.abs(first.response) / np.sqrt(first.variance))
    print(f"{name} excitations: the response from r1 to w1 is {ratio:.1f} standard errors.")
warnings = dn.identify(weak, network, target, orders=(2, 2, 1)).warnings
print(*map(fill, warnings), sep="\n")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the weak response is lost in its error, and identify warns.
assert ratio < 2 and warnings

# %% [markdown]
# Next: [6. From FRF to model](06_from_frf_to_model.ipynb).
