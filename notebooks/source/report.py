# ---
# jupyter:
#   jupytext:
#     formats: ipynb,source//py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% jupyter={"source_hidden": true} transient={"remove_source": true}
import dynnet_nb as dn
from dynnet_nb.report import sections
from dynnet_nb.report.display import paragraph, show
from dynnet_nb.report.job import Run
from dynnet_nb.report.neighbourhood import neighbourhood

# papermill only warns of a misspelt parameter. Knowing these names, Run can refuse it.
_earlier = set(globals())

# %% jupyter={"source_hidden": true} transient={"remove_source": true} tags=["parameters"]
data = None  # a file, or a list with one for each experiment
network = None  # a TOML file
target = None  # the module, as "from -> to"
title = None  # by default the module's name
notes = None  # plain text to stand below the title

sample_time = None  # seconds between samples; by default from the file
columns = None  # the signals to read; by default those of the network
rename = None  # use a column as a node or an excitation
# at an empty cell, NaN or a gap in time, refuse the file, split it, or hold the value before
missing = "error"
resample = False  # bring uneven or differently timed samples onto one grid
join = False  # the files hold different signals of one experiment
time = True  # the time column, with its unit if it states none, as in 'tick [ms]'; none ignores it
time_unit = None  # of time columns that state none
sheet = None  # the sheet of a workbook in which several hold a table
decimal = None  # the decimal mark, for a file with only numbers like 1,234
encoding = None  # of a text file that is neither Unicode nor Windows-1252
skip = 0  # samples, or a time such as 2.5s, to leave out at the start of each experiment
stop = None  # the sample or time at which each experiment ends; a negative one counts from its end
despike = False  # replace isolated spikes
decimate = 1  # filter, then keep one sample in so many
# numerator coefficients, poles, delay in samples and any integrators, or a process such as P1D
orders = "auto"
method = "auto"  # the estimator; auto uses the excitations where they suffice
inputs = None  # the predictor inputs; by default from the network
bandwidth = "auto"  # lines in each LPM window
degree = 2  # of the LPM's local polynomials
band = "auto"  # the frequencies to use, in Hz; none is every line
period = "auto"  # of a periodic excitation, in samples; none treats the record as not periodic
domain = "z"  # discrete or continuous time
stable = None  # force a stable model, or leave the poles free; by default prefer a stable one
at_rest = None  # whether each experiment starts in steady state; by default decided from the data
detrend = False  # remove a straight drift from each signal, or a polynomial of this degree
other_orders = None  # orders of the module from another input, for methods that model it
noise_orders = None  # numerator and denominator order of the noise model, for methods that have one

_handover = None  # set by `dynnet report`, which has done the computing

# %% jupyter={"source_hidden": true} transient={"remove_source": true}
job, case, result = Run.from_notebook(globals(), _earlier)
edges = neighbourhood(case, result)
heading = sections.title(case, job.texts.get("title", ""), job.texts.get("notes", ""))
show(heading, sections.opening(result, edges.doubts))
show(result.plot("output" if result.evidence else "bode"), *sections.caveat(result), with_plotly=True)

# %% [markdown] tags=["notebook-only"]
# `dynnet report` runs this notebook and writes its outputs as one web page. To run it yourself, click the
# folded cell of parameters at the top and edit it, or give them to papermill:
#
#     papermill report.ipynb out.ipynb -p data run1.csv -p network net.toml -p target "w1 -> w3"
#
# With no parameters it reports on a simulated example.

# %% [markdown]
# ## The model

# %%
show(sections.model(result), result.plot("step", truth=case.truth))

# %% [markdown]
# ## Frequency response
#
# The frequency response function (FRF) is what the data say in a window round each frequency. A right model
# stays inside the FRF's band at most frequencies, though neighbouring frequencies err together. In the shade
# the model is extrapolated.

# %%
show(result.plot("bode", truth=case.truth))

# %%
if result.frf.distortion is not None:
    explanation = paragraph(
        "The record is periodic. What differs between periods is noise. What repeats, but is no linear "
        "response, is distortion. Where that lies above the noise, more periods will not improve the FRF."
    )
    show(sections.Passage("<h2>Noise and distortion</h2>"), explanation, result.plot("distortion"))

# %% [markdown]
# ## The checks

# %%
show(sections.checks(result))
if result.evidence:
    show(result.plot("residual"))

# %% [markdown]
# ## The network
#
# The predictor inputs are the nodes from which the output is predicted. Property 1 says that they block every
# other way to the output, so that leaving out the remaining nodes does not change the module. The verdict
# follows from the graph alone, and holds as far as the graph is true.

# %%
show(
    dn.plots.draw_network(case.network, case.target, result.inputs, edges.highlight),
    sections.route(result),
    dn.check_inputs(case.network, case.target, result.inputs),
)

# %% [markdown]
# ## What the data say of the edges
#
# Each edge into the output and into its predictor inputs is tested, drawn or not. A missing edge into the
# output can bias the model. A spare edge costs only precision.

# %%
show(*edges.parts)

# %% [markdown]
# ## The signals

# %%
used = dict.fromkeys([case.target[1], *result.inputs, *result.excitations, *(result.others or ())])
recorded = [name for name in used if name in case.data]
show(sections.record(case, result, job.wording), dn.plots.plot_signals(case.data, recorded))

# %% [markdown]
# ## Impulse response, poles and zeros

# %%
show(result.plot("impulse", truth=case.truth), result.plot("poles", truth=case.truth))

# %% [markdown]
# ## How the model was chosen

# %%
if result.order_table:
    show(sections.order_table(result), result.plot("orders"))
else:
    show(paragraph(f"The orders were given: {result.process or result.orders}."))

# %%
# Only the paper's method fits its model to the FRF, so only there do the FRF's stages decide the model.
if result.method == "ilpm-elis":
    stages = dn.indirect_lpm(
        case.data.detrend(int(result.settings["detrend"])) if result.settings["detrend"] else case.data,
        case.network,
        case.target,
        inputs=result.inputs,
        **{
            name: job.options[name] for name in job.options.keys() & {"bandwidth", "degree", "band", "period"}
        },
    )
    explanation = paragraph(
        "The local polynomial method first finds how each input responds to the excitations (1). That "
        "simulates the inputs without their noise (2): the two spectra differ by that noise, and by the "
        "transient from the record's ends. A second pass finds how the output responds to the simulated "
        "inputs (3). One of these responses is the target's FRF."
    )
    show(explanation, dn.plots.plot_stages(stages))
    if result.frf.bandwidth_curve is not None:
        explanation = paragraph(
            "Each line was predicted from its neighbours, with windows of several widths. "
            f"The FRF uses {result.frf.bandwidth} lines. That can be fewer than at the lowest error, "
            "since smoothing would bias a model that is fitted to it."
        )
        show(explanation, result.plot("bandwidth"))

# %% [markdown]
# ## To repeat this report

# %%
sections.repetition(job, case, result)
