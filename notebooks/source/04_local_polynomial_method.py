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
# # 4. The Local Polynomial Method
#
# Set the network aside, and take one resonant system with an input $u$ and an output $y$. Why does a finite
# record give a poor frequency response even without noise, and what can be done about it?

# %%
import numpy as np
from scipy import signal

import dynnet_nb as dn
from dynnet_nb.plots.teaching import Line, plot_lines, plot_responses, refused, slider

truth = dn.TransferFunction([0, 0.15, 0.05], [1, -1.55, 0.94])
rng = np.random.default_rng(1)
N = 2048
drive = rng.standard_normal(N + 500)
# The system is already moving when the record starts.
u, y = drive[-N:], signal.lfilter(truth.numerator, truth.denominator, drive)[-N:]

# A line is one frequency of the DFT. Those at 0 Hz and at half the sample rate are left out.
frequency, U, Y = np.fft.rfftfreq(N)[1:-1], np.fft.rfft(u)[1:-1], np.fft.rfft(y)[1:-1]
plot_responses(Line("Y / U", frequency, Y / U, "measured"), truth=truth, title="Without noise")

# %% [markdown]
# ## Leakage is a transient
#
# The scatter is **leakage**. The output starts with the response to input from before the record, and the
# response to the last input is cut off. At line $k$ of the discrete Fourier transform (DFT), both add up to
# one extra term, the **transient** $T$:
#
# $$Y(k) = G(k)\,U(k) + T(k) + \text{noise}.$$
#
# We know $G$ here, so we can look at $T$. It is smooth in frequency, like $G$, while $U$ jumps from line to
# line. That difference lets us tell $GU$ from $T$.

# %%
T = Y - truth.response(frequency) * U
plot_lines(
    Line("Input U", frequency, 20 * np.log10(np.abs(U)), "measured"),
    Line("Transient T", frequency, 20 * np.log10(np.abs(T)), "excitation"),
    x="Frequency (Hz)",
    y="Spectrum (dB)",
)

# %% [markdown]
# ## Fit polynomials in a sliding window
#
# Over a window of neighbouring lines $k + m$, a smooth function is close to a polynomial in $m$. The **Local
# Polynomial Method** (LPM) fits
#
# $$Y(k+m) \approx (g_0 + g_1 m + g_2 m^2)\,U(k+m) + (t_0 + t_1 m + t_2 m^2)$$
#
# by least squares, keeps $g_0$ as $\hat G(k)$, and moves on to the next line. The number of lines in the
# window is the **bandwidth**. What the fit leaves over measures the noise, and gives the variance of $g_0$.

# %%
bandwidth = 13
by_hand, variance = np.zeros(len(U), complex), np.zeros(len(U))
for k in range(len(U)):
    start = np.clip(k - bandwidth // 2, 0, len(U) - bandwidth)  # it moves inwards at the ends
    window = np.arange(start, start + bandwidth)
    powers = np.vander(window - k, 3, increasing=True)
    regressors = np.hstack([powers * U[window, None], powers])
    inverse = np.linalg.pinv(regressors)
    coefficients = inverse @ Y[window]
    noise_power = np.sum(np.abs(Y[window] - regressors @ coefficients) ** 2) / (bandwidth - 6)
    by_hand[k], variance[k] = coefficients[0], noise_power * np.sum(np.abs(inverse[0]) ** 2)

# %% [markdown]
# `dn.lpm` does the same, also for several inputs, outputs and experiments.

# %%
frf = dn.lpm(u, y, bandwidth=bandwidth, degree=2)
frf

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: dn.lpm gives the same response and variance.
assert np.allclose(frf.response.squeeze(), by_hand)
assert np.allclose(frf.variance.squeeze(), variance, rtol=1e-3, atol=1e-12)

# %% [markdown]
# ## Against Welch's method
#
# The classical remedy is Welch's method: cut the record into segments, taper each, and average their spectra.
# A taper makes the transient smaller, where the LPM estimates and removes it. To be fair to Welch, we give it
# whichever segment length comes closest to the truth.


# %%
def welch(length):
    hertz, cross = signal.csd(u, y, nperseg=length, detrend=False)
    power = signal.welch(u, nperseg=length, detrend=False)[1]
    return hertz[1:-1], (cross / power)[1:-1]


def error(hertz, response):
    return np.abs(response - truth.response(hertz))


def rms(values):
    return np.sqrt(np.mean(values**2))


length = min((64, 128, 256, 512, 1024), key=lambda length: rms(error(*welch(length))))
hertz, response = welch(length)

plot_lines(
    Line("Y / U", frequency, 20 * np.log10(error(frequency, Y / U)), "measured"),
    Line(f"Welch, segments of {length}", hertz, 20 * np.log10(error(hertz, response)), "warning"),
    Line("LPM", frequency, 20 * np.log10(error(frequency, by_hand))),
    x="Frequency (Hz)",
    y="Error (dB)",
    title="Distance from the true response, without noise",
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the LPM's error is under a fifth of Welch's.
assert rms(error(frequency, by_hand)) < rms(error(hertz, response)) / 5

# %% [markdown]
# ## Bias against variance
#
# Now add noise to the output. A wider window averages more of it away, so the **variance** falls. But a
# parabola cannot follow the resonance over a wide window, so the **bias** rises. The estimate from the
# noise-free output shows the bias alone, and the estimate from the noise alone shows the scatter.
#
# A measurement has no truth to compare with. `bandwidth="auto"`, the default, instead predicts each line
# from the rest of its window, and takes the width that predicts best.

# %%
noise = 0.2 * rng.standard_normal(N)
widths = [9, 13, 19, 27, 41, 61, 91, 141, 201]
bias = np.array([rms(error(frequency, dn.lpm(u, y, bandwidth=w).response.squeeze())) for w in widths])
scatter = np.array([rms(np.abs(dn.lpm(u, noise, bandwidth=w).response)) for w in widths])
automatic = dn.lpm(u, y + noise)
reached = rms(error(frequency, automatic.response.squeeze()))

plot_lines(
    Line("Bias", widths, bias, "warning"),
    Line("Scatter", widths, scatter, "measured"),
    Line("Both", widths, np.hypot(bias, scatter)),
    Line("Automatic choice", [automatic.bandwidth], [reached], "model", dots=True),
    x="Bandwidth (lines)",
    y="RMS error of the response",
    log="xy",
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: bias rises, scatter falls, and the automatic choice is near the best.
assert bias[-1] > 10 * bias[0] and scatter[-1] < scatter[0] / 3
assert reached < 1.3 * np.hypot(bias, scatter).min()

# %% [markdown]
# ## Try it: the bandwidth
#
# The plot shows the frequencies round the resonance. Expect a ragged curve with a wide band at the left end
# of the slider, and a flattened peak at the right end.


# %%
@slider("Bandwidth", widths, start=27)
def show(bandwidth):
    return dn.lpm(u, y + noise, bandwidth=bandwidth, band=(0.02, 0.2)).plot(truth)


# %% [markdown]
# ## When it fails
#
# **The window is too narrow.** It needs more lines than the fit has unknowns, and a smaller one is refused.

# %%
with refused():
    dn.lpm(u, y, bandwidth=6)

# %% [markdown]
# **The window is too wide.** What the polynomials cannot follow is counted as noise. So the sign is a hump in
# the estimated noise level at a resonance, which shrinks with a narrower window. Our noise is white, and its
# level should be flat.


# %%
def noise_level(width):
    return 10 * np.log10(dn.lpm(u, y + noise, bandwidth=width).noise_covariance.squeeze().real)


narrow, wide = noise_level(19), noise_level(141)

plot_lines(
    Line("19 lines", frequency, narrow),
    Line("141 lines", frequency, wide, "warning"),
    Line("True level", frequency[[0, -1]], 20 * np.log10([0.2, 0.2]), "truth"),
    x="Frequency (Hz)",
    y="Estimated noise level (dB)",
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the wide window has the hump.
assert wide.max() > narrow.max() + 6

# %% [markdown]
# Next: [5. The indirect LPM](05_indirect_lpm.ipynb) takes the method into the network.
