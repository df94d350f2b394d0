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
# # 10. Case study: an inverted pendulum in closed loop
#
# A pendulum stands upright on a rotating arm, and falls as soon as its controller is switched off. Can we
# find its unstable dynamics from data taken while the controller keeps it up?
#
# The measurements are by **Steven Dahdah** of the DECAR group, published under the MIT licence in
# [closed_loop_koopman](https://github.com/decargroup/closed_loop_koopman). They are downloaded on first use.
#
# `theta` is the arm's angle and `alpha` the pendulum's. The controller reads both, and has a set-point for
# each. A third test signal, `feedforward`, is added to its output.

# %%
from functools import cache
from textwrap import fill

import numpy as np

import dynnet_nb as dn
from dynnet_nb.plots.teaching import Line, plot_lines, slider

network = dn.Network(
    [
        "control_output -> plant_input",
        "plant_input -> theta",
        "theta -> alpha",
        "alpha -> theta",
        "theta -> control_output",
        "alpha -> control_output",
    ],
    excitations={"feedforward": "plant_input"},
    filtered_excitations={"target_theta": "control_output", "target_alpha": "control_output"},
    noise_free=["control_output", "plant_input"],  # both are computed, so nothing disturbs them
)
target = "theta -> alpha"
network.plot(target)

# %% [markdown]
# Only `theta` drives `alpha`, so it is the one predictor input, and we need no model of the controller or the
# motor. There are three experiments at 500 Hz, each without its first second, in which the input saturates.
# They stay separate records, since each has a transient of its own. The pendulum moves at a few hertz, so we
# filter and keep one sample in ten. That makes the fits quicker.

# %%
data = dn.examples.pendulum().decimate(10)
dn.plots.plot_signals(data, ["target_theta", "feedforward", "theta", "alpha"])

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: theta is the only predictor input.
assert dn.suggest_inputs(network, target) == ["theta"]

# %% [markdown]
# ## What physics expects
#
# Gravity tips the pendulum further over, and the arm's acceleration tips it the other way. For small angles
# and no friction, $\ddot\alpha = p^2 \alpha - K \ddot\theta$, so
#
# $$G(s) = \frac{-K s^2}{s^2 - p^2}.$$
#
# The pole at $s = +p$ is unstable. An unstable module has a frequency response all the same, and the indirect
# LPM of [notebook 5](05_indirect_lpm.ipynb) can measure it, because the network as a whole is stable. At
# $s = j\omega$ the model predicts a straight line:
#
# $$-\frac{1}{G} = \frac{1}{K} + \frac{p^2}{K} \cdot \frac{1}{\omega^2}.$$

# %%
frf = dn.indirect_lpm(data, network, target, band=(1, 8)).frf
x, y = 1 / (2 * np.pi * frf.frequency) ** 2, (-1 / frf.response.squeeze()).real
slope, intercept = np.polyfit(x, y, 1)
K, p = 1 / intercept, np.sqrt(slope / intercept)

plot_lines(
    Line("Measured", x, y, dots=True),
    Line(f"Straight line: K = {K:.2f}, p = {p:.1f} rad/s", x, intercept + slope * x, "model"),
    x="1 / ω² (s²)",
    y="Real part of −1 / G",
)

# %% [markdown]
# The slope is positive. For a hanging pendulum, which is stable, it would be negative.
#
# ## The model
#
# `identify` knows nothing of pendulums. We ask for a continuous-time model and let it choose the orders. It
# finds a second-order model with nearly the same gain and pair of real poles. The unstable one shows as a
# negative time constant, $-1/p$.

# %%
result = dn.identify(data, network, target, domain="s")
result

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: an unstable model of second order, near the straight line's.
pole = result.model.poles.real.max()
assert result.orders.na == 2 and not result.model.stable
assert abs(pole / p - 1) < 0.15 and abs(-result.model.numerator[0] / K - 1) < 0.1

# %% [markdown]
# The warning is expected. `identify` prefers a stable model, and tells you when the data clearly reject one.
# For most rigs that would point to a mistake. Here it is the finding, and `stable=False` says that we know.
#
# ## Try it: the band
#
# The poles shape the response at low frequencies, and higher up the gain is flat. Raise the band's lower end,
# and expect the pole to become less certain and to drift.


# %%
@cache
def starting_at(lowest):
    return dn.identify(data, network, target, orders=(3, 2, 0), domain="s", band=(lowest, 8), stable=False)


def unstable_pole(fit):
    """The rightmost pole, and half the width of its 95% region, in rad/s."""
    index = fit.model.poles.real.argmax()
    return fit.model.poles[index].real, np.ptp(fit.pole_regions()[index].real) / 2


@slider("Lowest frequency (Hz)", [0.3, 0.5, 1, 1.5, 2])
def show(lowest):
    fit = starting_at(lowest)
    return fit.plot().update_layout(title="Pole at {:.2f} ± {:.2f} rad/s".format(*unstable_pole(fit)))


# %% [markdown]
# ## When it fails
#
# **The error bar is not the whole error.** The pole moves with the band by more than its interval. The
# interval covers noise, and the real pendulum is not exactly a linear system of second order. Refit over
# a few bands, and take the spread as the uncertainty.

# %%
poles = {lowest: unstable_pole(starting_at(lowest)) for lowest in (0.3, 2)}
for lowest, (value, margin) in poles.items():
    print(f"{lowest:3} to 8 Hz: pole at {value:.2f} ± {margin:.2f} rad/s")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the two intervals do not overlap.
values, margins = np.array(list(poles.values())).T
assert np.all(np.abs(values / p - 1) < 0.25) and np.ptp(values) > margins.sum()

# %% [markdown]
# **Stability is forced.** With `stable=True` the poles must stay out of the right half-plane. The model then
# cannot reproduce the measurement, and a warning says so.

# %%
forced = dn.identify(data, network, target, orders=(3, 2, 0), stable=True)
print(f"Fit: {forced.fit:.0f}%", *map(fill, forced.warnings), sep="\n")
forced.plot()

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the model is stable, fits badly, and warns.
assert forced.model.stable and forced.fit < result.fit - 20 and forced.warnings

# %% [markdown]
# Next: [11. Your own data](11_your_own_data.ipynb).
