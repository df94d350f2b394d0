"""What the figures hold, against systems whose response is known in closed form."""

from dataclasses import replace

import numpy as np
import pytest

import dynnet_nb as dn
from dynnet_nb import plots
from dynnet_nb.plots.summary import formula_html
from tests.report.support import HOSTILE, TARGET
from tests.result.support import result_of

LAG = dn.TransferFunction([0] * 10 + [0.5], [1, -0.5])


def frf_of(response, frequency, deviation=0.01):
    ones = np.ones((len(frequency), 1, 1))
    variance = ones * np.reshape(deviation, (-1, 1, 1)) ** 2
    return dn.FRF(
        frequency,
        ones * response[:, None, None],
        variance,
        ones,
        ones[:, 0, 0],
        9,
        2,
        1.0,
        None,
        ("u",),
        ("y",),
    )


def traces(figure, start):
    """The gain and the phase trace of a Bode plot, or whichever traces have such a name."""
    return [trace for trace in figure.data if (trace.name or "").startswith(start)]


@pytest.fixture(scope="module")
def system():
    return dn.examples.paper()


@pytest.fixture(scope="module")
def result(system):
    return dn.identify(system.simulate(2000, seed=1), system.network, TARGET)


def test_gain_in_db_and_the_phase_of_a_delay():
    hertz = np.linspace(0.002, 0.498, 250)
    gain, phase = traces(frf_of(2 * np.exp(-20j * np.pi * hertz), hertz).plot(), "Measured")
    np.testing.assert_allclose(gain.y, 6.0206, atol=1e-4)
    np.testing.assert_allclose(phase.y, -3600 * hertz)


def test_the_band_holds_the_truth_19_times_in_20():
    hertz, noise = np.linspace(0.001, 0.499, 2000), np.random.default_rng(0).normal(size=(2000, 2)) @ [1, 1j]
    figure = frf_of(1 + 0.1 * noise / np.sqrt(2), hertz, 0.1).plot()
    for band in (trace for trace in figure.data if trace.fill):
        high, low = band.y[:2000], band.y[2000:][::-1]
        assert 0.935 < np.mean((low < 0) & (high > 0)) < 0.965


def test_wild_lines_ruin_neither_the_range_nor_the_unwrapping():
    hertz = np.linspace(0.002, 0.498, 250)
    response, deviation = LAG.response(hertz), np.full(250, 0.01)
    response[100:106], deviation[100:106] = 1e9 * np.exp(2j * np.arange(6)), 1e10
    figure = frf_of(response, hertz, deviation).plot()
    low, high = figure.layout.yaxis.range
    assert -20 < low < -9.5 and 0 < high < 10
    assert traces(figure, "Measured")[1].y[-1] == pytest.approx(-3600 * hertz[-1], abs=1)


def test_all_phases_share_a_branch(result):
    hertz = np.linspace(0.2, 0.45, 100)
    # The band starts at -180 degrees, where the model and the truth fall on either side of the cut.
    truth, model = (dn.TransferFunction([0, 0, 1, size], [1]) for size in (0.99, 1.01))
    changed = replace(result, model=model, orders=dn.Orders(2, 0, 2), covariance_root=1e-3 * np.eye(2))
    figure = replace(changed, frf=frf_of(truth.response(hertz), hertz), band=(0.2, 0.45)).plot(truth=truth)
    phases = [traces(figure, name)[1] for name in ("Measured", "Model", "True")]
    ends = np.array([np.interp([0.2, 0.45], phase.x, phase.y) for phase in phases])
    assert np.ptp(ends, axis=0).max() < 5


def test_undetermined_lines_get_no_line_and_no_band():
    hertz = np.linspace(0.002, 0.498, 250)
    deviation = np.where((hertz > 0.1) & (hertz < 0.2), 10, 0.01)
    figure = frf_of(LAG.response(hertz), hertz, deviation).plot()
    line, dots = traces(figure, "Measured")[0], traces(figure, "Not determined")[0]
    np.testing.assert_array_equal(line.x[np.isfinite(line.y)], hertz[deviation < 1])
    np.testing.assert_array_equal(dots.x, hertz[deviation > 1])
    shaded = next(trace for trace in figure.data if trace.fill).x
    assert set(shaded[np.isfinite(shaded)]) == set(hertz[deviation < 1]) and np.isnan(shaded).sum() == 1


def test_an_frf_opens_near_its_determined_lines():
    hertz = np.linspace(1e-4, 0.4999, 5000)
    figure = frf_of(LAG.response(hertz), hertz, np.where(hertz < 0.1, 10, 0.01)).plot()
    np.testing.assert_allclose(10 ** np.array(figure.layout.xaxis.range), [0.01, 0.5], rtol=0.03)


def test_a_phase_far_from_the_truth_is_not_joined_across_a_whole_turn():
    hertz = np.linspace(0.002, 0.498, 500)
    phase = traces(frf_of(LAG.response(hertz), hertz).plot(dn.TransferFunction([1], [1])), "Measured")[1].y
    assert np.nanmax(np.abs(np.diff(phase))) < 10 and np.isnan(phase).sum() == 5


def test_a_bode_plot_opens_on_the_band_and_shades_the_rest(result):
    layout = replace(result, band=(0.01, 0.1)).plot().layout
    low, high = 10 ** np.array(layout.xaxis.range)
    assert layout.xaxis.type == "log" and 0.007 < low < 0.01 and 0.1 < high < 0.14
    below, above = layout.shapes
    assert below.x0 < low and (below.x1, above.x0) == (0.01, 0.1) and above.x1 > 0.49


def test_a_sharp_resonance_reaches_its_peak(result):
    model = dn.TransferFunction([0, 1, 0], [1, -2 * 0.9999 * np.cos(1), 0.9999**2])
    peak = 20 * np.log10(abs(model.response(1 / (2 * np.pi))))
    assert traces(
        replace(result, model=model, orders=dn.Orders(2, 2, 1), covariance_root=np.zeros((4, 4))).plot(),
        "Model",
    )[0].y.max() == pytest.approx(peak, abs=0.01)


def test_a_matrix_has_a_pair_of_panels_for_each_entry():
    u, gains = np.random.default_rng(0).normal(size=(600, 3)), np.array([[1, 2, 4], [8, 16, 32]])
    frf = dn.lpm(u, u @ gains.T, bandwidth=40)
    figure = frf.plot()
    drawn = [np.median(trace.y) for trace in traces(figure, "Measured")[::2]]
    np.testing.assert_allclose(drawn, 20 * np.log10(gains.ravel()), atol=1e-6)
    assert figure.layout.annotations[5].text == f"{frf.input_names[2]} → {frf.output_names[1]}"
    with pytest.raises(dn.DynnetError, match="select"):
        frf.plot(truth=LAG)


def test_impulse_poles_orders_and_bandwidth(result, system):
    truth = system.module(TARGET)
    figure = result.plot("impulse", truth=truth)
    np.testing.assert_allclose(traces(figure, "True")[0].y[:4], [0, 1, -0.95, 0.35])
    np.testing.assert_allclose(traces(figure, "Model")[0].y[:4], [0, 1, -0.95, 0.35], atol=0.3)
    (poles,) = traces(result.plot("poles", truth=truth), "True poles")
    np.testing.assert_allclose([poles.x, poles.y], [[-0.5, -0.5], [-(0.35**0.5), 0.35**0.5]])
    tried, chosen = result.plot("orders").data
    assert len(tried.x) == len(result.order_table) and chosen.x == (result.orders.size,)
    assert result.plot("bandwidth").data[1].x == (result.frf.bandwidth,)


def test_a_fit_without_an_lpm_says_so_in_place_of_the_bandwidth_curve():
    system = dn.examples.paper()
    data, options = system.simulate(300, seed=0), {"orders": (2, 2, 1)}
    figure = dn.identify(data, system.network, TARGET, method="ebdm", **options).plot("bandwidth")
    assert "no LPM" in figure.layout.annotations[0].text
    with pytest.raises(dn.DynnetError, match="was given"):
        dn.identify(data, system.network, TARGET, bandwidth=30, **options).plot("bandwidth")


def test_the_plane_opens_on_the_poles_of_an_oversampled_model():
    figure = result_of(dn.TransferFunction([1, 1], np.poly([0.99, 0.97]))).plot("poles")
    np.testing.assert_allclose(figure.layout.xaxis.range, [1 - 0.036, 1 + 0.036])
    assert "1 far outside" in figure.layout.title.text


@pytest.mark.parametrize(("kind", "said"), [("pole", "Did you mean 'poles'"), ("distortion", "periodic")])
def test_a_plot_that_cannot_be_drawn_says_why(result, kind, said):
    with pytest.raises(dn.DynnetError, match=said):
        result.plot(kind)


def test_long_signals_are_thinned_with_their_spike():
    values = np.zeros(10**6)
    values[654_321] = 7
    (trace,) = plots.plot_signals(dn.Data({"a": values}, 0.5)).data
    assert len(trace.x) <= 2000 and trace.x[trace.y.argmax()] == 654_321 * 0.5


def test_stages_and_local_fit_with_experiments_of_unequal_length(system):
    runs = [system.simulate(n, seed=n) for n in (500, 1200)]
    stages = dn.indirect_lpm(
        dn.Data([{name: run[name] for name in run} for run in runs]), system.network, TARGET
    )
    figure = plots.plot_stages(stages)
    assert len(figure.layout.annotations) == 9
    for measured, simulated in zip(
        traces(figure, "Measured input"), traces(figure, "Simulated"), strict=True
    ):
        assert 0 < np.mean(measured.y - simulated.y) < 10 and measured.x[-1] > 0.48
    fit = stages.local_fit(0.3)
    (output,) = traces(plots.plot_local_fit(fit), "Output")
    assert output.y.max() == pytest.approx(20 * np.log10(np.abs(fit.output).max()))


def test_names_stay_text(result):
    name = HOSTILE["w1"]
    check = replace(result.checks[0], passed=False, message=name)
    named = replace(result, target=(name, name), inputs=[name], checks=(check,), notes=(name,))
    html = plots.result_html(named)
    assert "<img" not in html and html.count("&lt;img") == 6 and "1 warning" in html
    assert all("<img" not in named.plot(kind).layout.title.text for kind in ("bode", "impulse", "poles"))


def test_outside_a_notebook_a_result_is_printed(result, capsys):
    plots.show_result(result)
    assert capsys.readouterr().out == f"{result}\n"


def test_a_long_formula_breaks_only_between_terms(result):
    long = replace(result, model=dn.TransferFunction([0, 0.5, -0.25], [1]))
    assert "0.5\xa0q<sup>−1</sup> −\xa00.25\xa0q" in formula_html(long)
