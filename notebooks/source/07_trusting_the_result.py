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
# # 7. Trusting the result
#
# An error bar is worth something only if the truth usually lies inside it. Does it, even when every sensor
# adds noise of its own?
#
# Here is the paper's method of [notebook 6](06_from_frf_to_model.ipynb) on a record with noisy sensors,
# using a narrow LPM window. Its interval misses the truth, and `identify` warns of that.

# %%
from textwrap import fill

import numpy as np

import dynnet_nb as dn
from dynnet_nb.plots.teaching import Line, plot_intervals, plot_lines, plot_responses, slider

system = dn.examples.paper(sensor_noise=0.3)
network, target, orders = system.network, "w1 -> w3", dn.Orders(nb=2, na=2, delay=1)
truth = system.module(target)
true_parameters = truth.parameters(orders)

data = system.simulate(4000, seed=1)
narrow = dn.identify(data, network, target, orders=orders, method="ilpm-elis", bandwidth=25)
frequency = np.linspace(0.001, 0.499, 300)
decibels, low, high = narrow.magnitude_interval(frequency)

print(*map(fill, narrow.warnings), sep="\n\n")
plot_lines(
    Line("ilpm-elis, 95% interval", frequency, decibels, "warning", interval=(low, high)),
    Line("True system", frequency, 20 * np.log10(np.abs(truth.response(frequency))), "truth"),
    x="Frequency (Hz)",
    y="Gain (dB)",
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the estimate is biased, and the bias check fails.
assert abs(narrow.parameters[0] - true_parameters[0]) > 3 * narrow.standard_errors[0]
assert any(check.name == "bias" and not check.passed for check in narrow.checks)

# %% [markdown]
# ## The cause, and the cure
#
# Stage 1 of the indirect LPM should give inputs without noise. But each frequency line takes part in its own
# fit, so the simulated input keeps a share of that line's noise. The narrower the window, the larger
# that share, and the resulting bias does not average out over the lines.
#
# The smallest example shows it: a pure gain $y = g\,u$ with $g = 2$, an excitation $r$, and noisy sensors.
# To estimate $g$ from the measured spectra, correlate both sides with some signal $Z$, the **instrument**:
#
# $$\hat g = \frac{\operatorname{Re} \sum_k \bar Z(k)\, Y(k)}{\operatorname{Re} \sum_k \bar Z(k)\, U(k)}.$$
#
# This is consistent if $Z(k)$ follows the true input and is independent of the noise at line $k$. We try
# three instruments: the measured input, which gives least squares; the input as simulated from $R$ in windows
# of five lines; and the same with each line **left out** of its own fit.

# %%
small = dn.System(dn.Network(["u -> y"], {"r": "u"}), {"u -> y": 2.0}, sensor_noise=2.0)
record = small.simulate(10_002, seed=1)
R, U, Y = (np.fft.rfft(record[name])[1:-1].reshape(-1, 5) for name in "ruy")  # one window in each row

cross, power = R.conj() * U, np.abs(R) ** 2
cross_sum, power_sum = cross.sum(axis=1, keepdims=True), power.sum(axis=1, keepdims=True)
instruments = {
    "measured": U,
    "simulated": R * cross_sum / power_sum,
    "left out": R * (cross_sum - cross) / (power_sum - power),
}
gain = {name: np.vdot(Z, Y).real / np.vdot(Z, U).real for name, Z in instruments.items()}
for name, value in gain.items():
    print(f"{name:10} g = {value:.2f}")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: only the last instrument finds 2.
assert gain["measured"] < gain["simulated"] < 1.7 and abs(gain["left out"] - 2) < 0.1

# %% [markdown]
# Only the last is right. Wherever the excitations allow it, `identify` fits its model with such instrumental
# variables (IV), as the method `"ilpm-iv"`. For a step or a sweep, which no LPM can tell from a transient, it
# simulates the instruments with a fitted model instead. It also weights the frequencies, and allows for the
# transient and the other modules, so it agrees with our few lines within its error bar and not exactly.

# %%
refined = dn.identify(record, small.network, "u -> y", orders=(1, 0, 0))
print(f"g = {refined.parameters[0]:.2f}, standard error {refined.standard_errors[0]:.2f}")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: identify agrees with it.
assert abs(refined.parameters[0] - gain["left out"]) < 3 * refined.standard_errors[0]

# %% [markdown]
# ## Try it: the bandwidth
#
# Back in the network, widen the window. Expect the paper's estimate to move towards the truth, and the
# default's to stay near it throughout.


# %%
@slider("Bandwidth", [25, 50, 100, 200, 400])
def show(bandwidth):
    lines = []
    for method, role in ("ilpm-elis", "warning"), ("ilpm-iv", "model"):
        found = dn.identify(data, network, target, orders=orders, method=method, bandwidth=bandwidth)
        lines.append(Line(method, frequency, found.model.response(frequency), role))
    return plot_responses(*lines, truth=truth)


# %% [markdown]
# ## Do the error bars hold?
#
# A 95% interval is the estimate ± 1.96 standard errors. It promises to hold the true value in 19 of 20
# experiments, so let us run 20. So few runs can expose a gross fault only: `dn.monte_carlo` does the same
# with as many as you can wait for.

# %%
records = [system.simulate(1000, seed=seed) for seed in range(20)]
results = [dn.identify(record, network, target, orders=orders) for record in records]
estimates = np.array([result.parameters for result in results])
margins = 1.96 * np.array([result.standard_errors for result in results])
covered = np.abs(estimates - true_parameters) <= margins
print(f"{covered.sum()} of the {covered.size} intervals, four in each run, hold the true value.")

# The shape is (runs, 3, parameters): each estimate with its low and its high end.
intervals = np.array([result.parameter_interval() for result in results])
plot_intervals(intervals[:, :, 0], true_parameters[0], y="b1", title="95% intervals")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: these are the result's own intervals, and most hold the truth.
assert np.allclose(intervals[:, 2], estimates + margins, atol=1e-3)
assert covered.mean() >= 0.8

# %% [markdown]
# ## The checks
#
# The error bars assume that the graph and the orders are right and that the system is linear. With one
# measured record you cannot count hits, so `identify` tests what it can. `result.warnings` holds the message
# of each check that failed.

# %%
result = dn.identify(data, network, target, orders=orders)
for check in result.checks:
    print(f"{'passed' if check.passed else 'FAILED':7} {check.name:13} {check.message}")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: nothing warns, and the model is right.
assert not result.warnings
assert np.all(np.abs(result.parameters - true_parameters) < 3.5 * result.standard_errors)

# %% [markdown]
# A stronger test is a second experiment. `validate` holds the model, unchanged, against new data. It accepts
# a new record of the same system, and rejects one in which the target's resonance has moved.

# %%
changed = system.replace(modules={**system.modules, ("w1", "w3"): ([0, 1, 0.05], [1, 0.7, 0.6])})
same, other = (result.validate(source.simulate(3000, seed=2)) for source in (system, changed))
print(fill(f"Same system: {same}"), fill(f"Changed module: {other}"), sep="\n\n")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: only the changed module is rejected.
assert same.passed and not other.passed

# %% [markdown]
# ## When it fails
#
# A fault in the record can break the assumptions. Some faults leave a trace, such as a sensor that
# saturates. Others leave none: a sensor that reads 30% high gives a consistent record of a different system,
# and no check can know.


# %%
def with_w3(values):
    faulty = dn.Data({name: data[name] for name in data.names} | {"w3": values})
    return dn.identify(faulty, network, target, orders=orders)


clipped, miscalibrated = with_w3(np.clip(data["w3"], -2, 2)), with_w3(1.3 * data["w3"])
for name, found in ("Sound", result), ("Clipped", clipped), ("30% high", miscalibrated):
    print(f"{name}: b1 = {found.parameters[0]:.2f}")
    print(fill(" ".join(found.warnings) or "No warning."), end="\n\n")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: clipping is noticed, and the wrong scale is not.
assert clipped.warnings and not miscalibrated.warnings
assert np.isclose(miscalibrated.parameters[0], 1.3 * result.parameters[0], rtol=0.05)

# %% [markdown]
# So an empty list of warnings means that the data do not contradict the model. It does not replace a
# calibration, or a comparison with what you know of the physics.
#
# Next: [8. Designing the experiment](08_designing_the_experiment.ipynb).
