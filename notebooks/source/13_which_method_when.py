# ---
# jupyter:
#   dynnet_nb:
#     test_parameters:
#       correlations:
#       - 0.9
#       lengths:
#       - 1200
#       n_jobs: 1
#       other_orders:
#       - 1
#       - 4
#       runs: 1
#       samples: 800
#       sensor_noises:
#       - 0.3
#   jupytext:
#     formats: ipynb,source//py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 13. Which method when
#
# A direct method uses the measured inputs as they are, and an indirect one only the part of them that the
# excitations cause. Which is better for your data, and how can you tell without knowing the true system?

# %% tags=["parameters"]
runs = 10  # for each point of a sweep
samples = 1500
sensor_noises = [0.0, 0.03, 0.1, 0.3]  # variances
correlations = [0.0, 0.3, 0.6, 0.9]
other_orders = [1, 2, 3, 4]  # the true order is 4
lengths = [250, 1000, 4000]  # in samples
n_jobs = -1  # processes; -1 is one on each core
scheduler = None  # the address of a Dask scheduler, to run there instead

# %%
import numpy as np
import pandas as pd
from IPython.display import Markdown, display

import dynnet_nb as dn
from dynnet_nb.plots.study import plot_sweep

paper, target = dn.examples.paper(), "w1 -> w3"
dn.plots.draw_network(paper.network, target, ["w1", "w2", "w4"])

# %% [markdown]
# Each sweep starts from the paper's example and breaks one assumption. The default, `ilpm-iv`, is indirect,
# and so is `iv`, the classical instrumental-variable method, which also models the other modules into the
# output. `direct` and `ebdm` are the direct methods of [notebook 12](12_paper_study.ipynb). All four sweeps
# take about ten minutes on one core.

# %%
methods = ["ilpm-iv", "direct", "ebdm", "iv"]
failures = []


def study(system, estimators=methods, samples=samples):
    return dn.monte_carlo(
        system, target, estimators, samples=samples, runs=runs, n_jobs=n_jobs, client=scheduler
    )


def sweep(setting, studies, log=False):
    """Plot one study for each value of a setting, say which method leads, and return the median fits."""
    joined = pd.concat(table.assign(**{setting: value}) for value, table in studies.items())
    failures.extend(joined.loc[joined["failed"], "reason"])
    fits = joined.pivot_table("fit", setting, "estimator", "median")
    ends = (f"at {x:g}: `{fits.loc[x].idxmax()}` with {fits.loc[x].max():.2f}" for x in fits.index[[0, -1]])
    display(plot_sweep(joined, setting, log), Markdown(f"Best median fit {', and '.join(ends)}."))
    return fits


# %% [markdown]
# ## Sensor noise
#
# Noise on a measured input does not pass through the module, so a direct method takes the module for weaker
# than it is. The excitations are independent of that noise.

# %%
by_noise = sweep(
    "Variance of the sensor noise", {v: study(paper.replace(sensor_noise=v)) for v in sensor_noises}
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: at the most sensor noise, the default beats both direct methods.
assert by_noise["ilpm-iv"].iloc[-1] > by_noise[["direct", "ebdm"]].iloc[-1].max()

# %% [markdown]
# ## Correlated noise
#
# Now one disturbance reaches `w1`, and `w3` a sample later. That is a confounder: to a direct method it looks
# like an effect of `w1` on `w3`.

# %%
numerator, denominator = paper.noise_filters["w3"]
confounded = paper.replace(
    network=paper.network.replace(correlated_noise=[["w1", "w3"]]),
    noise_filters={**paper.noise_filters, "w3": ([0, *numerator], denominator)},
)
studies = {c: study(confounded.replace(correlation=c)) for c in correlations}
by_correlation = sweep("Correlation of the noises at w1 and w3", studies)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: at the highest correlation, the default beats both direct methods.
assert by_correlation["ilpm-iv"].iloc[-1] > by_correlation[["direct", "ebdm"]].iloc[-1].max()

# %% [markdown]
# ## Wrong orders for the other modules
#
# Here the neighbour `w4 -> w3` has two resonances, so its order is 4. `direct` and `iv` model it, and are
# told an order that may be too low. `ilpm-iv` and `ebdm` need no order. Left to themselves, as in the other
# sweeps, `direct` and `iv` choose it from the data.

# %%
resonances = np.convolve([1, -1.2, 0.85], [1, 0.9, 0.85])
resonant = paper.replace(modules={**paper.modules, ("w4", "w3"): ([0, 2, 1, -1, 0.5], resonances)})
order_free, studies = study(resonant, ["ilpm-iv", "ebdm"]), {}
for n in other_orders:
    told = {m: {"method": m, "other_orders": {"w2": (1, 1, 1), "w4": (n, n, 1)}} for m in ("direct", "iv")}
    both = pd.concat([order_free, study(resonant, told)])
    studies[n] = both.sort_values("estimator", key=lambda labels: labels.map(methods.index))
by_order = sweep("Order given for w4 → w3", studies)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: too low an order harms the direct method.
assert by_order["direct"].iloc[0] < min(by_order["direct"].iloc[-1], by_order["ebdm"].iloc[0])

# %% [markdown]
# ## Record length
#
# With a little sensor noise, of variance 0.1, the choice is between bias and variance. A longer record lowers
# the variance and leaves the bias.

# %%
noisy = paper.replace(sensor_noise=0.1)
by_length = sweep("Samples", {n: study(noisy, samples=n) for n in lengths}, log=True)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: in the longest record, the default beats the direct method.
assert by_length["ilpm-iv"].iloc[-1] > by_length["direct"].iloc[-1]

# %% [markdown]
# ## On your own data
#
# A fit needs the true system, which you do not have. `compare` runs methods on one data set and tests
# whether the direct and the indirect estimate differ by more than chance. First with exact sensors:

# %%
pair = ["ilpm-iv", "ebdm"]
exact = dn.compare(paper.simulate(2 * samples, seed=1), paper.network, target, pair, orders=(2, 2, 1))
exact

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the methods agree.
assert not exact.disagree

# %% [markdown]
# Then with sensor noise of variance 0.3:

# %%
data = paper.replace(sensor_noise=0.3).simulate(2 * samples, seed=1)
blurred = dn.compare(data, paper.network, target, pair, orders=(2, 2, 1))
blurred

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: they disagree, and the indirect one is recommended.
assert blurred.disagree and blurred.recommended == "ilpm-iv"

# %% [markdown]
# The test sees only a bias that is larger than the indirect method's error bars, so in a short record
# agreement proves little. Predict what `compare` says of sensor noise of variance 0.03 in 300 samples, then
# try it in a new cell.
#
# If you know that the sensors are exact, say so with `Network(exact=[...])`. The default then takes a direct
# method where the graph shows no confounder.
#
# ## What this run found

# %%
cases = {
    f"Sensor noise of variance {by_noise.index[0]:g}": by_noise.iloc[0],
    f"Sensor noise of variance {by_noise.index[-1]:g}": by_noise.iloc[-1],
    f"A confounder with correlation {by_correlation.index[-1]:g}": by_correlation.iloc[-1],
    f"Order {by_order.index[0]} given for a neighbour of order 4": by_order.iloc[0],
    f"A little sensor noise, {by_length.index[0]} samples": by_length.iloc[0],
    f"A little sensor noise, {by_length.index[-1]} samples": by_length.iloc[-1],
}
summary = pd.DataFrame(cases).T[methods].rename_axis(columns="median fit")
summary.round(2).assign(best=summary.idxmax(axis=1))

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: no run failed.
assert not failures, failures
