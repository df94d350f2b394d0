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
# # 11. Your own data
#
# You have a file from a recorder and a rough block diagram in your head. How do you get from there to a
# model that a colleague can reproduce?
#
# We first rehearse on a file whose answer is known. It comes from a speed loop: a controller drives a
# `current`, which moves the `speed` and is fed back from it. A test signal, `dither`, adds to the current.

# %%
import tempfile
from pathlib import Path
from textwrap import fill

import numpy as np

import dynnet_nb as dn

network = dn.Network(["current -> speed", "speed -> current"], excitations={"dither": "current"})
network.plot("current -> speed")

# %% [markdown]
# The recorder knows nothing of those names. It writes channel numbers, semicolons and decimal commas, and no
# time column. It sampled at 500 Hz, and the speed sensor showed zero for the first 100 samples.

# %%
modules = {"current -> speed": ([0, 0.2], [1, -0.9]), "speed -> current": ([-1.5], [1])}
rig = dn.System(network, modules, {"current": 0.01, "speed": 0.01}, sample_time=0.002)
table = rig.simulate(3000, seed=1).stack(["dither", "current", "speed"])[0]
table[:100, 2] = 0

folder = tempfile.TemporaryDirectory()
file = Path(folder.name) / "recorder.csv"
rows = [";".join(f"{value:.5f}" for value in row).replace(".", ",") for row in table]
file.write_text("\n".join(["CH1;CH2;CH3", *rows]))
print("CH1;CH2;CH3", *rows[99:102], sep="\n")

# %% [markdown]
# ## The workbench
#
# Its six pages follow the method, and the line under each name says how that step stands.
#
# | page | what you do |
# |:--|:--|
# | Data | Upload a file or type its path. Drag over the signals to choose the range to fit or validate on. |
# | Network | Draw the nodes and edges, click the target, and say which column is which signal. |
# | Inputs | See whether the network lets the target be identified, and from which nodes. |
# | FRF | If you like, look at the frequency response before any model is assumed. |
# | Model | Press **Identify**, and read the verdict first. Each attempt stays on the board below. |
# | Save | Keep the whole workbench, or take away the report, the result and the code. |

# %%
bench = dn.Workbench(file, network)
bench

# %% [markdown]
# Each control is also an attribute. The next cell does what you would do with the mouse, and the workbench
# above follows it.

# %%
bench.data_page.sample_time.value = "1/500"
bench.data_page.skip.value = 100
for signal, column in {"dither": "CH1", "current": "CH2", "speed": "CH3"}.items():
    bench.columns.choose(signal, column)
bench.editor.target = "current -> speed"
bench.identify()

result = bench.result
truth = np.array([0.2, -0.9])
print(result.orders, result.parameters.round(3), "±", result.standard_errors.round(3))

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the orders and the parameters are right.
assert result.orders == dn.Orders(nb=1, na=1, delay=1)
assert np.all(abs(result.parameters - truth) < 3 * result.standard_errors)

# %% [markdown]
# It found the orders, and both parameters lie within three standard errors of the true 0.2 and −0.9.
#
# ## Keep the code, not the clicks
#
# The Save page holds a plain program with every choice that you made. It needs no widget, and gives the same
# numbers.

# %%
print(bench.code)

# %%
script = {}
exec(bench.code, script)

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: the program gives the same numbers.
assert np.array_equal(script["result"].parameters, result.parameters)

# %% [markdown]
# **Try it.** On the Model page, choose the process model P1 under **Orders** and press **Identify**. Then
# press **Overlay** on the first attempt, and expect the two step responses to coincide.
#
# ## When it fails
#
# The graph cannot know whether you have named the columns rightly. Swap the current and the speed, and the
# data answer another question: the model is now the inverse of the one you want, which would have to respond
# before its input. The checks notice that no model fits.

# %%
swapped = script["data"].rename({"current": "speed", "speed": "current"})
wrong = dn.identify(swapped, network, "current -> speed", orders=result.orders)
print(*map(fill, wrong.warnings), sep="\n\n")

# %% jupyter={"source_hidden": true} tags=["check"]
# Check: only the swapped record warns.
assert wrong.warnings
assert not result.warnings

# %% [markdown]
# No check can see a wrong sample time, which only rescales the frequency axis. Compare one known frequency or
# time constant with the plot.
#
# ## Now your file
#
# This workbench opens on an example. Press **Upload…**, or call `dn.Workbench("run1.csv")`.
#
# 1. On the Network page your columns wait above the drawing. Click each measured one to make it a node.
# 2. Drag from a node's arrow to each node it acts on. Include feedback: a missing edge can bias the model.
# 3. Say what you applied. If a node is itself your test signal, as in a step test, click it and tick **Test
#    signal**. Otherwise drag the signal's column onto the node where it enters. If it is not simply added
#    there, as with a set-point, click it and tick **Filtered**.
# 4. Press **Check against data** to see edges that are missing or not needed.
# 5. Click the edge that you want, and press **Identify**.
# 6. On the Save page, press **Save the workbench**. That file outlives a restart of the kernel.

# %%
dn.Workbench()
