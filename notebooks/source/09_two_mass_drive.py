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
# # 9. Case study: a two-mass drive
#
# A motor turns a load through a flexible shaft, and the rig rings. At which frequency does the load resonate
# on its shaft, apart from the motor that happens to drive it?
#
# The measurements are by **Thomas Beauduin and Wataru Ohnishi** of the Hori-Fujimoto Lab, published under the
# MIT licence in [FdiTools](https://github.com/HoriFujimotoLab/FdiTools). They are downloaded on first use.
#
# The current reference `iq_refx` sets the current `iq_adx`, which drives the motor side `theta_mx`. The motor
# twists the shaft and so moves the load side `theta_my`, which pulls back on the motor. That is feedback,
# though no controller causes it.

# %%
from functools import cache

import numpy as np
import pandas as pd

import dynnet_nb as dn
from dynnet_nb.plots.teaching import Line, plot_responses, slider

network = dn.Network(
    ["iq_adx -> theta_mx", "theta_mx -> theta_my", "theta_my -> theta_mx"],
    filtered_excitations={"iq_refx": "iq_adx"},  # it reaches its node through unknown dynamics
)
target = "theta_mx -> theta_my"
network.plot(target)

# %% [markdown]
# The excitation is a multisine with a period of 2500 samples, which is one second, and a line at every hertz
# from 11 to 250 Hz. The record holds 20 periods. Here is half of one.

# %%
data = dn.examples.two_mass("A")
dn.plots.plot_signals(data.crop(2500, 3750), ["iq_refx", "theta_mx", "theta_my"])

# %% [markdown]
# ## The rig and the module
#
# With periodic data and one excitation, the indirect method comes down to a ratio. Averaging the periods
# keeps what the excitation causes and suppresses the noise. With bars for the spectra of those averages,
#
# $$G_\text{module} = \frac{\bar\Theta_\text{load}}{\bar\Theta_\text{motor}}, \qquad
# G_\text{rig} = \frac{\bar\Theta_\text{load}}{\bar I}.$$

# %%
hertz = np.arange(11, 251)
current, motor, load = (
    np.fft.rfft(data[name].reshape(20, 2500)[1:].mean(axis=0))[hertz]  # skip the first period
    for name in ("iq_adx", "theta_mx", "theta_my")
)
module, rig = load / motor, load / current
above = hertz > 30  # at low frequencies the rig turns as one body, with a large gain
module_peak, rig_peak = (hertz[above][np.abs(response[above]).argmax()] for response in (module, rig))

plot_responses(
    Line(f"Rig, from the current: peak at {rig_peak} Hz", hertz, rig / np.abs(rig[0]), "excitation"),
    Line(f"Module, from the motor side: peak at {module_peak} Hz", hertz, module),
    title="Responses of the load. The rig's is scaled to start at 0 dB",
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the two peaks lie well apart.
assert rig_peak > 1.3 * module_peak

# %% [markdown]
# The two peaks differ, and both are real. In the rig's resonance, motor and load swing against each other. In
# the module's, the load swings on the shaft as if the motor were clamped. Only the second belongs to the
# shaft and the load alone, and an ordinary measurement from the current does not show it as a peak.
#
# `dn.indirect_lpm` finds the period and the excited lines by itself, and adds an error band. It agrees with
# the ratio at most lines. It strays at the two resonances, each only a few lines wide, which its local
# polynomials cannot follow.

# %%
frf = dn.indirect_lpm(data, network, target).frf
response, shown = frf.response.squeeze(), hertz <= 100
difference = np.median(np.abs(response / module - 1)[shown])

plot_responses(
    Line("Ratio of the averages", hertz[shown], module[shown], "measured"),
    Line("Indirect LPM", hertz[shown], response[shown], dots=True),
    title=f"Median difference: {difference:.1%}",
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the period and the lines are found, and the FRF follows the ratio.
assert frf.period == 2500 and np.allclose(frf.frequency, hertz) and difference < 0.05

# %% [markdown]
# ## A physical model
#
# A load of inertia $J$ with friction $d$, on a shaft of stiffness $k$ and damping $c$, follows the motor as
#
# $$G(s) = \frac{c s + k}{J s^2 + (c + d) s + k}.$$
#
# That is two numerator coefficients over a second-order denominator, in continuous time. At low frequency the
# load must turn with the motor, so the gain there should be 1. The two sensors count in opposite directions,
# which makes it −1. The fit is not told this, so it is a fair test.

# %%
result = dn.identify(data, network, target, orders=(2, 2, 0), domain="s")
result

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the gain is near -1, and the mode lies at the peak.
(mode,) = result.model.modes
assert abs(result.model.response(0) + 1) < 0.03 and abs(mode.frequency - module_peak) < 2

# %% [markdown]
# The default method fits the measured spectra themselves, so no window holds the peak down.
#
# ## Try it: the band
#
# If the model were exact, every band would give the same mode within its interval. Move the band's upper end.
# Expect the resonance frequency to stay within 1%, and the damping to move by about 10%.


# %%
@cache
def up_to(highest):
    return dn.identify(data, network, target, orders=(2, 2, 0), domain="s", band=(11, highest))


def mode_of(fit):
    """The mode's frequency and damping, each with half the width of its interval."""
    table = fit.characteristics
    value, margin = table["estimate"], table["high"] - table["estimate"]
    return {
        "Resonance": f"{value['frequency 1']:.2f} ± {margin['frequency 1']:.2f} Hz",
        "Damping": f"{value['damping 1']:.3f} ± {margin['damping 1']:.3f}",
    }


@slider("Highest frequency (Hz)", [60, 70, 80, 90, 100], start=100)
def show(highest):
    fit = up_to(highest)
    return fit.plot().update_layout(title="{Resonance}, damping {Damping}".format(**mode_of(fit)))


# %% [markdown]
# ## When it fails
#
# **The error bar is not the whole error.** The table collects such fits. Its last row is a second experiment,
# file B, which excites only 60 lines, all odd-numbered. The resonance frequency holds across bands and
# experiments. The damping does not, so quote its range over these fits and not one narrow interval.

# %%
second = dn.identify(dn.examples.two_mass("B"), network, target, orders=(2, 2, 0), domain="s")
fits = {"File A": result, "Up to 100 Hz": up_to(100), "Up to 60 Hz": up_to(60), "File B": second}
pd.DataFrame({name: mode_of(fit) for name, fit in fits.items()}).T

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the frequency holds, and the damping does not.
frequencies, dampings = np.array([fit.model.modes[0] for fit in fits.values()]).T
assert np.ptp(frequencies) < 0.03 * mode.frequency and np.ptp(dampings) > 0.1 * mode.damping

# %% [markdown]
# **The rig is not quite linear.** The intervals cover noise, which differs from period to period. A linear
# system would give nothing else at the lines that file B leaves empty. This one gives something there that
# repeats in every period: nonlinear distortion, well above the noise.

# %%
second.plot("distortion")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the distortion lies above the noise.
assert np.median(second.frf.distortion.nonlinear / second.frf.distortion.noise) > 4

# %% [markdown]
# Next: [10. An inverted pendulum](10_inverted_pendulum.ipynb).
