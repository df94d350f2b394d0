# ---
# jupyter:
#   dynnet_nb:
#     test_parameters:
#       n_jobs: 1
#       nodes: 10
#       samples: 1000
#   jupytext:
#     formats: ipynb,source//py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 14. A large network
#
# One module depends only on the few signals around it, however large the network is. How does that look with
# 200 nodes, and what do we get if we ask for every module?

# %% tags=["parameters"]
nodes = 200
samples = 2000
seed = 0
n_jobs = -1  # processes; -1 is one on each core
scheduler = None  # the address of a Dask scheduler, to run there instead

# %%
import time

import numpy as np
from IPython.display import Markdown

import dynnet_nb as dn
from dynnet_nb.plots.teaching import Line, plot_lines
from dynnet_nb.simulation.study import orders_of

system = dn.examples.random_system(nodes, seed=seed, excited=0.8, unmeasured=0.05)
network = system.network
data = system.simulate(samples, seed=seed)

identifiable = dn.identifiable_modules(network)
target = identifiable[len(identifiable) // 2]
inputs = dn.suggest_inputs(network, target)

near = {*inputs, target[1]}
neighbourhood = dn.Network(
    [edge for edge in network.edges if near & set(edge)],
    excitations={name: node for name, node in network.excitations.items() if node in near},
)
dn.plots.draw_network(neighbourhood, target, inputs)

# %% [markdown]
# The drawing shows only the modules next to the target's output and its predictor inputs. In the whole
# network one node in five has no excitation, and one in twenty no sensor.
#
# ## One module
#
# `identify` picks the signals from the graph. We give it the target's true orders, so that we can compare
# parameters below. Leave `orders` out to have them chosen from the data.

# %%
truth = system.module(target)
result = dn.identify(data, network, target, orders=orders_of(truth))
result.plot(truth=truth)

# %% [markdown]
# The result names the signals that it used. With all the others taken away, it is the same.

# %%
used = {target[1], *result.inputs, *result.excitations}
again = dn.identify(dn.Data({name: data[name] for name in used}), network, target, orders=result.orders)
Markdown(
    f"`{' -> '.join(target)}` took **{len(used)} of the {len(data.names)} signals**, "
    f"and its fit is {dn.impulse_fit(result.model, truth):.2f}."
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the parameters are the same.
assert np.allclose(again.parameters, result.parameters)

# %% [markdown]
# ## Every module
#
# Each module is a small problem of its own, so `identify_all` spreads them over the cores, or over a Dask
# cluster. On one core this takes a few minutes.
#
# Where the excitations do not suffice, the inputs are taken as exact, and the result has a note. A module
# that cannot be identified even so gets the reason, and a remedy.

# %%
orders = {edge: orders_of(system.module(edge)) for edge in network.edges}
start = time.perf_counter()
found = dn.identify_all(data, network, orders=orders, n_jobs=n_jobs, client=scheduler)
seconds = time.perf_counter() - start
found

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: every identifiable module has a result.
assert set(identifiable) <= set(found.results)

# %% [markdown]
# ## Can the error bars be trusted?
#
# We know the true modules, so we can set each one's actual error against the error that its result claims.
# Both are the length of a vector over the parameters. Honest error bars scatter around the diagonal, mostly
# within a factor of three above it.

# %%
results = list(found.results.values())
errors = [r.parameters - system.module(r.target).parameters(r.orders) for r in results]
actual = np.array([np.linalg.norm(error) for error in errors])
claimed = np.array([np.linalg.norm(r.standard_errors) for r in results])
warned = np.array([bool(r.warnings) for r in results])
ends = [claimed.min(), claimed.max()]
lines = [
    Line("No warning", claimed[~warned], actual[~warned], "model", dots=True),
    Line("Warned", claimed[warned], actual[warned], "warning", dots=True),
    Line("Equal", ends, ends, "truth"),
]
plot_lines(*lines, x="Standard error", y="Actual error", log="xy")

# %%
covered = [np.abs(e) < 1.96 * r.standard_errors for e, r in zip(errors, results, strict=True)]
inside = np.concatenate([hits for hits, doubted in zip(covered, warned, strict=True) if not doubted])
fits = np.array([dn.impulse_fit(r.model, system.module(r.target)) for r in results])

poor = fits < 0.5
Markdown(
    f"**{len(results)} of {len(network.edges)} modules** took {seconds:.0f} s, with a median fit of "
    f"{np.median(fits):.2f}. In the {np.sum(~warned)} without a warning, the 95% intervals hold the true "
    f"value for {inside.mean():.0%} of the parameters. The number of modules with a fit below 0.5 is "
    f"{poor.sum()}, and a warning marks {np.sum(poor & warned)} of them."
)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the intervals hold, and the fits are good.
assert inside.mean() > 0.85 and np.median(fits) > 0.8

# %% [markdown]
# ## When it fails
#
# The graph says whether a module can be identified at all, not how well. A module whose input is reached only
# by distant excitations has wide error bars, and a warning if they are very wide. `found.table` lists each
# module's warnings, and `dn.propose_excitations` says where a module lacks an excitation.
#
# Predict how many modules get a warning with `excited=0.5` above, then try it.
