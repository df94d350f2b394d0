"""The notebooks' plots draw the numbers that they are given."""

import numpy as np
import pytest

import dynnet_nb as dn
from dynnet_nb.arrays import MAX_POINTS
from dynnet_nb.plots.teaching import Line, plot_intervals, plot_lines, plot_responses
from dynnet_nb.plots.theme import COLORS

FREQUENCY = np.linspace(0.01, 0.49, 200)
DELAY = dn.TransferFunction([0, 0, 0, 0, 0, 10], [1])


@pytest.mark.parametrize("truth", [None, DELAY])
def test_a_delay_has_a_flat_gain_and_a_straight_phase(truth):
    gain, phase = plot_responses(Line("delay", FREQUENCY, DELAY.response(FREQUENCY)), truth=truth).data[:2]
    assert np.allclose(gain.y, 20)
    assert np.allclose(phase.y, -5 * 360 * FREQUENCY)


def test_a_long_line_is_thinned_and_keeps_its_peak():
    values = np.zeros(100_000)
    values[12_345] = 7
    (trace,) = plot_lines(Line("<b>", np.arange(len(values)), values, "model"), x="x", y="y").data
    assert len(trace.x) <= MAX_POINTS and trace.x[trace.y.argmax()] == 12_345
    assert (trace.name, trace.line.color) == ("&lt;b&gt;", COLORS["model"])


def test_an_interval_is_a_band():
    band = plot_lines(Line("a", [1, 2], [5, 6], interval=([4, 5], [7, 8])), x="x", y="y").data[1]
    assert (list(band.x), list(band.y)) == ([1, 2, 2, 1], [7, 8, 5, 4])


def test_a_wide_logarithmic_axis_labels_only_decades():
    layout = plot_lines(Line("a", [1e-6, 1], [1, 20]), x="x", y="y", log="xy").layout
    assert (layout.xaxis.dtick, layout.yaxis.dtick) == (1, "D2")


def test_intervals_that_miss_the_truth_are_set_apart():
    _, covers, misses = plot_intervals([[1, 0, 3], [5, 4, 7], [2, 1, 3]], truth=2, y="b1").data
    assert (list(covers.x), list(misses.x)) == ([1, 3], [2])
    assert (list(misses.error_y.arrayminus), list(misses.error_y.array)) == ([1], [2])


def test_an_unknown_role_is_refused():
    with pytest.raises(dn.DynnetError, match=r"role='red'.*model"):
        plot_lines(Line("a", [1], [1], "red"), x="x", y="y")
