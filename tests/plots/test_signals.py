import numpy as np
import pytest

import dynnet_nb as dn
from dynnet_nb.plots import plot_signals

TONE = np.sin(0.3 * np.arange(100_000))


def test_a_short_span_shows_every_sample_and_the_whole_says_that_it_is_thinned():
    data = dn.Data({"a": TONE}, 0.5)
    assert "thinned" in plot_signals(data).layout.xaxis.title.text
    close = plot_signals(data, span=(1000, 1100))
    np.testing.assert_array_equal(close.data[0].y, TONE[2000:2201])
    np.testing.assert_array_equal(close.data[0].x, np.arange(2000, 2201) / 2)
    assert "thinned" not in close.layout.xaxis.title.text


def test_a_span_finds_a_later_experiment_where_the_whole_figure_has_it():
    data = dn.Data([{"a": TONE[:500]}, {"a": TONE[500:900]}])
    whole = plot_signals(data).data[1]
    (close,) = plot_signals(data, span=whole.x[[10, 20]]).data
    np.testing.assert_array_equal(close.y, whole.y[10:21])


@pytest.mark.parametrize("span", [(2, 1), 3, ("a", "b"), (0, np.nan)])
def test_a_span_that_is_no_range_is_refused(span):
    with pytest.raises(dn.DynnetError, match="span="):
        plot_signals(dn.Data({"a": TONE}), span=span)
