# ---
# jupyter:
#   dynnet_nb:
#     test_parameters:
#       n_jobs: 1
#       runs: 3
#   jupytext:
#     formats: ipynb,source//py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 12. The paper's study
#
# The paper (arXiv 2105.10901) sets its method beside two direct methods, on 100 simulated experiments of 500
# samples. Do its four figures and its claims come out the same way here?

# %% tags=["parameters"]
runs = 100
samples = 500
seed = 0
n_jobs = -1  # processes; -1 is one on each core
scheduler = None  # the address of a Dask scheduler, to run there instead
checkpoint = None  # a file from which an interrupted study goes on

# %%
import numpy as np
import pandas as pd
from IPython.display import Markdown

import dynnet_nb as dn
from dynnet_nb.plots.study import plot_study, responses

system, target = dn.examples.paper(), "w1 -> w3"
truth = system.module(target)
dn.plots.draw_network(system.network, target, ["w1", "w2", "w4"])

# %% [markdown]
# ## Run the study
#
# The first three estimators are the paper's, with its settings:
#
# - `ilpm-elis` is its own method, from notebooks 5 and 6.
# - `direct` minimises the error of predicting `w3`, with a model of every module into it and of its noise.
# - `ebdm`, the Empirical Bayes Direct Method, takes those other parts as smoothly decaying impulse responses.
#
# The fourth is this toolkit's default. All are told the target's orders and get the same data. `direct` is
# told every other order too, and none is told any coefficient. The full study takes about five minutes on one
# core.

# %%
paper, direct, ebdm, default = "ilpm-elis (the paper)", "direct, true orders", "ebdm", "ilpm-iv (default)"
estimators = {
    paper: {"method": "ilpm-elis", "bandwidth": 24},
    direct: {"method": "direct", "other_orders": {"w2": (1, 1, 1), "w4": (4, 4, 1)}, "noise_orders": (3, 3)},
    ebdm: "ebdm",
    default: "ilpm-iv",
}
where = {"n_jobs": n_jobs, "client": scheduler, "checkpoint": checkpoint}
study = dn.monte_carlo(system, target, estimators, samples=samples, runs=runs, seed=seed, **where)
study.groupby("estimator", sort=False)[["fit", "b1", "b2", "a1", "a2", "seconds"]].median().round(3)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: no run failed.
assert not study["failed"].any()

# %% [markdown]
# Each row of `study` is one estimator in one run. Its fit compares the estimated impulse response $\hat g$
# with the true one $g$ over 100 taps:
#
# $$\text{fit} = 1 - \frac{\lVert g - \hat g \rVert}{\lVert g - \bar g \rVert}$$
#
# Here is the first row again, by hand.

# %%
data = system.simulate(samples, seed=[seed, 0])
result = dn.identify(data, system.network, target, orders=(2, 2, 1), **estimators[paper])
g, g_hat = truth.impulse(100), result.model.impulse(100)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: this is the fit in the first row.
assert np.isclose(1 - np.linalg.norm(g - g_hat) / np.linalg.norm(g - g.mean()), study["fit"][0], atol=1e-4)

# %% [markdown]
# ## The four figures
#
# ### The fits
#
# Higher is better, and 1 is perfect.

# %%
plot_study(study, "fit")

# %% [markdown]
# ### Bias and standard deviation of the parameters
#
# The target is $(b_1 q^{-1} + b_2 q^{-2}) / (1 + a_1 q^{-1} + a_2 q^{-2})$. An unbiased estimator has its
# marker on the dashed line.

# %%
plot_study(study, "bias", truth)

# %% [markdown]
# ### The parameters themselves

# %%
plot_study(study, "parameters", truth)

# %% [markdown]
# ### The error of the mean frequency response
#
# Without bias, the error of the mean stays near the standard deviation *of the mean*, which is that of
# one run divided by the square root of the number of runs. Lying far below that of one run only shows that
# the bias is small.

# %%
plot_study(study, "response", truth)

# %% [markdown]
# ## Which claims hold?
#
# Each claim becomes a number that is positive if the claim is true. Drawing the runs again with replacement
# gives that number a 95% interval, and a claim is settled only if the interval lies on one side of zero.
# This needs a few dozen runs: with fewer, chance alone looks like bias.

# %%
names, frequency = ["b1", "b2", "a1", "a2"], np.linspace(0.01, 0.49, 49)
rows = {label: study[study["estimator"] == label] for label in estimators}
fit = {label: table["fit"].to_numpy() for label, table in rows.items()}
error = {
    label: table[names].to_numpy() - truth.parameters(dn.Orders(2, 2, 1)) for label, table in rows.items()
}
miss = {label: responses(table, frequency, 1.0) - truth.response(frequency) for label, table in rows.items()}


def claims(method, k):
    """Return each claim's margin for `method`, on the runs with the indices `k`."""
    median = {label: np.median(values[k]) for label, values in fit.items()}
    bias = {label: np.linalg.norm(values[k].mean(axis=0)) for label, values in error.items()}
    spread = {label: values[k].std(axis=0) for label, values in error.items()}
    response_bias = np.linalg.norm(miss[method][k].mean(axis=0)) / np.linalg.norm(miss[method][k].std(axis=0))
    return {
        "Its median fit is above both direct methods'": median[method] - max(median[direct], median[ebdm]),
        "Its bias is below both": min(bias[direct], bias[ebdm]) - bias[method],
        "Its b2 varies less than in both": min(spread[direct][1], spread[ebdm][1]) - spread[method][1],
        "Its spread is on a par with EBDM's (at most 25% more)": 1.25
        - np.mean(spread[method] / spread[ebdm]),
        "Its response's bias is far below its spread (under a third)": 1 / 3 - response_bias,
    }


def verdicts(method):
    draws = np.random.default_rng(0).integers(runs, size=(400, runs))
    low, high = pd.DataFrame([claims(method, k) for k in draws]).quantile([0.025, 0.975]).to_numpy()
    words = np.where(low > 0, "holds", np.where(high < 0, "does not hold", "not settled"))
    return pd.Series(words, index=list(claims(method, draws[0])))


outcome = pd.DataFrame({method: verdicts(method) for method in (paper, default)})
outcome

# %%
median = {label: np.median(values) for label, values in fit.items()}

count = outcome[paper].value_counts()
ranking = "; ".join(f"{label} {median[label]:.2f}" for label in sorted(median, key=median.get, reverse=True))
Markdown(
    f"**Over {runs} runs of {samples} samples**, the paper's five claims for its own method divide into "
    f"{count.get('holds', 0)} confirmed, {count.get('does not hold', 0)} contradicted and "
    f"{count.get('not settled', 0)} not settled. The median fits are: {ranking}."
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the paper's method has the lowest median fit.
assert median[paper] < min(median[direct], median[ebdm], median[default])

# %% [markdown]
# ## Why, and what to try
#
# This example meets every assumption of the direct methods: exact sensors and independent noises. They then
# use the noise as further excitation, while an indirect method uses only the excitations, whose variance is a
# tenth of that of the noise at `w3`.
#
# The paper's window of 24 lines also holds 12 unknowns, so its first stage keeps about half of the noise that
# it is meant to remove. Predict what `"bandwidth": 75` does to its fit and its bias, then try it.
#
# The indirect methods earn their place where those assumptions fail, which is the subject of
# [notebook 13](13_which_method_when.ipynb).
