import numpy as np
import pytest

import dynnet_nb as dn
from tests.widgets.support import click

SYSTEM = dn.examples.paper()
PROBLEM = SYSTEM.simulate(1000, seed=0), SYSTEM.network, "w1 -> w3"


def drawn_gain(settings):
    dots, _, line = settings.plot.figure.data[:3]
    gain = np.array(line.y)
    gain[np.isin(line.x, dots.x)] = dots.y
    return gain


def test_without_arguments_it_shows_the_papers_example_and_its_truth():
    settings = dn.LPMSettings()
    assert settings.bandwidth == "auto"
    assert settings.slider.value == settings.frf.bandwidth
    assert "True system" in [trace.name for trace in settings.plot.figure.data]
    assert "<polyline" in settings._repr_mimebundle_()["text/html"]


@pytest.mark.parametrize("change", [{"bandwidth": 61}, {"degree": 1}, {"band": (0.1, 0.3)}])
def test_a_setting_redraws_the_plot_with_the_librarys_estimate(change):
    settings = dn.LPMSettings(*PROBLEM, bandwidth=30)
    settings.set_trait(*next(iter(change.items())))
    wanted = dn.indirect_lpm(*PROBLEM, **{"bandwidth": 30} | change).frf.response
    np.testing.assert_array_equal(settings.frf.response, wanted)
    np.testing.assert_allclose(drawn_gain(settings), 20 * np.log10(abs(wanted[:, 0, 0])))


def test_the_axes_hold_still_while_the_bandwidth_changes():
    settings = dn.LPMSettings(*PROBLEM, bandwidth=60, truth=SYSTEM.module("w1 -> w3"))
    before = settings.plot.figure.layout.yaxis.range
    settings.bandwidth = 120
    assert settings.plot.figure.layout.yaxis.range == before
    fresh = settings.frf.plot(SYSTEM.module("w1 -> w3"))
    for shown, wanted in zip(settings.plot.figure.data, fresh.data, strict=True):
        np.testing.assert_allclose(shown.y, wanted.y)


def test_the_slider_starts_at_the_lower_limit_which_follows_the_degree():
    settings = dn.LPMSettings(*PROBLEM)
    settings.slider.index = 0
    assert settings.bandwidth == settings.frf.bandwidth == 13
    settings.degree = 3
    assert settings.slider.options[0] == settings.frf.bandwidth == 17
    click(settings, "Auto")
    assert settings.frf.bandwidth == dn.indirect_lpm(*PROBLEM, degree=3).frf.bandwidth


def test_an_error_keeps_the_last_estimate_and_marks_it_out_of_date():
    settings = dn.LPMSettings(*PROBLEM, bandwidth=30)
    settings.bandwidth = 5
    assert "at least 13 lines" in settings.status.error
    assert (settings.frf.bandwidth, settings.up_to_date) == (30, False)
    settings.bandwidth = 40
    assert (settings.frf.bandwidth, settings.up_to_date, settings.status.error) == (40, True, "")


def test_it_recovers_from_a_first_estimate_that_fails():
    settings = dn.LPMSettings(*PROBLEM, bandwidth=5)
    assert settings.frf is None
    assert settings._degree.value == 2
    click(settings, "Auto")
    assert settings.up_to_date


def test_a_frequency_shows_its_window():
    settings = dn.LPMSettings(*PROBLEM, bandwidth=31)
    assert settings.local.figure is None
    settings.frequency = 0.2
    np.testing.assert_allclose(settings.local.figure.data[0].x, np.arange(185, 216) / 1000)
    settings.bandwidth = 41
    (window,) = settings.plot.figure.layout.shapes
    assert (window["x0"], window["x1"]) == pytest.approx((0.18, 0.22))
    settings.show(*PROBLEM[:2], "w4 -> w3")
    assert settings.frequency is None and not settings.plot.figure.layout.shapes


def test_progress_shows_while_it_estimates():
    settings, shown = dn.LPMSettings(*PROBLEM, bandwidth=30), []
    settings.observe(lambda _: shown.append(settings.status.value), "frf")
    settings.bandwidth = 40
    assert "Estimating" in shown[0]
    assert settings.status.value == ""


def test_half_a_problem_is_refused():
    with pytest.raises(dn.DynnetError, match="data, network and target"):
        dn.LPMSettings(PROBLEM[0])
