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
# # 6. From FRF to model
#
# The indirect LPM of [notebook 5](05_indirect_lpm.ipynb) gives a frequency response function (FRF): a noisy
# complex number at each frequency, with its variance. How do we turn that into a transfer function with a few
# parameters, and how many should it have? We take the paper's example with a quarter of its noise variance.

# %%
from textwrap import fill

import numpy as np
from scipy.optimize import least_squares

import dynnet_nb as dn
from dynnet_nb.plots.teaching import Line, plot_lines, plot_responses, slider

system = dn.examples.paper(process_noise=0.25)
network, target = system.network, "w1 -> w3"
truth = system.module(target)
data = system.simulate(4000, seed=2)
frf = dn.indirect_lpm(data, network, target).frf
frf.plot(truth)

# %% [markdown]
# ## A weighted fit
#
# We choose the parameters $\theta = (b_1, b_2, a_1, a_2)$ of
#
# $$G(\theta) = \frac{b_1 z^{-1} + b_2 z^{-2}}{1 + a_1 z^{-1} + a_2 z^{-2}}, \qquad z = e^{2\pi j f T_s},$$
#
# to come close to the FRF $\hat G$ at its $F$ frequencies. Each error counts relative to the FRF's variance
# $\sigma^2$ there, so that an uncertain frequency has little say:
#
# $$V(\theta) = \frac{1}{F} \sum_{k=1}^{F} \frac{|\hat G(k) - G(k, \theta)|^2}{\sigma^2(k)}.$$
#
# The paper calls this frequency-domain estimator **ELiS**. The cost $V$ is not quadratic in
# $\theta$, so it takes a search from a starting point.


# %%
def fit_by_hand(frf, variance, start=(1, 0, 0.5, 0.5)):
    """Return the parameters and their cost V."""
    delay = np.exp(-2j * np.pi * frf.frequency * frf.sample_time)

    def errors(theta):
        b1, b2, a1, a2 = theta
        model = (b1 * delay + b2 * delay**2) / (1 + a1 * delay + a2 * delay**2)
        scaled = (frf.response.squeeze() - model) / np.sqrt(variance)
        return np.r_[scaled.real, scaled.imag]

    found = least_squares(errors, start)
    return found.x, np.sum(found.fun**2) / len(delay)


theta, cost = fit_by_hand(frf, frf.variance.squeeze())
print("b1, b2, a1, a2:", theta.round(3), f"  cost: {cost:.2f}")

# %% [markdown]
# `dn.elis` finds the same minimum without being given a start. The indirect LPM followed by this fit is the
# paper's method, which `identify` runs as `method="ilpm-elis"`.

# %%
orders = dn.Orders(nb=2, na=2, delay=1)  # numerator coefficients, denominator order, delay in samples
fit = dn.elis(frf, orders)
result = dn.identify(data, network, target, orders=orders, method="ilpm-elis")
result.plot(truth=truth)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: all three find the same parameters.
assert np.allclose(fit.model.parameters(orders), theta, atol=1e-3) and np.isclose(fit.cost, cost)
assert np.allclose(result.parameters, theta, atol=1e-3)

# %% [markdown]
# ## What the weights buy
#
# Weights matter when the FRF is much better at some frequencies than at others. To see it, we add a strong
# disturbance near 0.1 Hz at `w3`, and fit several records with and without weights.

# %%
disturbed = system.replace(noise_filters={"w3": ([1], [1, -1.55, 0.92])})
runs, weighted, unweighted = np.arange(1, 11), [], []
for seed in runs:
    noisy = dn.indirect_lpm(disturbed.simulate(2000, seed=seed), network, target, bandwidth=121).frf
    for scores, variance in (weighted, noisy.variance.squeeze()), (unweighted, 1.0):
        model = dn.TransferFunction.from_parameters(fit_by_hand(noisy, variance)[0], orders)
        scores.append(dn.impulse_fit(model, truth))

plot_lines(
    Line("Weighted", runs, weighted, "model", dots=True),
    Line("Unweighted", runs, unweighted, "warning", dots=True),
    x="Record",
    y="Impulse-response fit",
    title="Ten records: 1 is a perfect fit",
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the weights help.
assert np.median(weighted) > np.median(unweighted)

# %% [markdown]
# ## Try it: the orders
#
# If only noise is left, each error is about as large as its standard deviation and the cost is of the order
# of 1. Raise `order`, which sets both `nb` and `na`. Expect the cost to drop sharply at the second
# order. After that it falls slowly, as the model starts to follow the noise.


# %%
@slider("Order", [1, 2, 3, 4, 5, 6])
def show(order):
    model, _, cost = dn.elis(frf, (order, order, 1))
    return plot_responses(
        Line("FRF", frf.frequency, frf.response.squeeze()),
        Line("Model", frf.frequency, model.response(frf.frequency), "model"),
        truth=truth,
        title=f"Cost {cost:.2f}, impulse-response fit {dn.impulse_fit(model, truth):.2f}",
    )


# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the second order gains far more than the third.
first, second, third = (dn.elis(frf, (order, order, 1)).cost for order in (1, 2, 3))
assert first - second > 5 * (second - third)

# %% [markdown]
# The lowest cost is therefore no guide. Without `orders`, `identify` tries many orders and delays and charges
# a penalty for each parameter. It keeps a parameter only if the data show that it is needed. The true $b_2$
# is small beside its standard error, so the scan may well drop it.

# %%
scanned = dn.identify(data, network, target, method="ilpm-elis")
print(f"True b2: {truth.numerator[2]}, and its standard error: {result.standard_errors[1]:.2f}")
scanned.plot("orders")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the scan finds two poles and the delay.
assert (scanned.orders.na, scanned.orders.delay) == (2, 1) and scanned.orders.nb <= 2

# %% [markdown]
# ## When it fails
#
# **The orders are too low.** The cost stays well above 1, the model leaves the FRF's band, and `identify`
# warns.

# %%
low = dn.identify(data, network, target, orders=(1, 1, 1), method="ilpm-elis")
print(f"Cost: {dn.elis(frf, low.orders).cost:.1f}", *map(fill, low.warnings), sep="\n")
low.plot()

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the cost is high, and it warns.
assert first > 2 and low.warnings

# %% [markdown]
# **The orders are too high.** Each spare pole sits beside a spare zero, where the two nearly cancel, and
# the standard errors grow.

# %%
high = dn.identify(data, network, target, orders=(4, 4, 1), method="ilpm-elis")
for found in result, high:
    print(f"{found.orders}: largest standard error {found.standard_errors.max():.2f}")
print(*map(fill, high.warnings), sep="\n")
high.plot("poles", truth=truth)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the errors grow, and a pole lies beside a zero.
assert high.standard_errors.max() > 1.2 * result.standard_errors.max()
assert np.abs(high.model.poles[:, None] - high.model.zeros).min() < 0.2

# %% [markdown]
# Next: [7. Trusting the result](07_trusting_the_result.ipynb).
