# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 1. Start here
#
# You have measured signals at several points of an interconnected system, and you want the transfer function
# of one link. How do you get it, with an error bar, without modelling all the rest?

# %%
import dynnet_nb as dn

network = dn.Network(
    edges=["w1 -> w3", "w2 -> w3", "w4 -> w3", "w4 -> w1", "w2 -> w1", "w1 -> w2", "w3 -> w2"],
    excitations={"r1": "w1", "r2": "w2", "r4": "w4"},
)
network.plot("w1 -> w3")

# %%
system = dn.examples.paper()
data = system.simulate(4000, seed=2)  # for a measurement: dn.read_data("run1.csv")
result = dn.identify(data, network, "w1 -> w3", orders=dn.Orders(nb=2, na=2, delay=1))
result

# %%
assert dn.impulse_fit(result.model, system.module("w1 -> w3")) > 0.85
