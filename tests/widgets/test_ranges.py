"""What a drag over the signals does, and which settings outlive their record."""

from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

import dynnet_nb as dn
from tests.widgets.support import DATA, SYSTEM, click, drag, repeated, table, upload


def spans(bench):
    page = bench.data_page
    return page.source.span, page.validation and page.validation.span


def test_the_two_ranges_never_overlap(bench):
    drag(bench, "fit", 700.2, 99.8)
    assert spans(bench) == ((100, 700), None)
    drag(bench, "validation", 550, 900)
    assert spans(bench) == ((100, 550), (550, None))
    drag(bench, "fit", -20, 600)
    assert spans(bench) == ((0, 600), (600, None))
    drag(bench, "validation", -5, 805)
    assert "nothing to fit" in bench.data_page.status.error
    click(bench, "Fit all")
    assert spans(bench) == ((0, None), None)


def test_the_model_is_fitted_on_one_range_and_validated_on_the_other(bench):
    drag(bench, "validation", 500, 800)
    bench.identify()
    wanted = dn.identify(DATA.crop(0, 500), SYSTEM.network, "w1 -> w3", orders=(2, 2, 1))
    assert (
        bench.result.parameters.tolist() == wanted.parameters.tolist() == repeated(bench).parameters.tolist()
    )
    assert bench.board.current.validation_fit == wanted.validate(DATA.crop(500)).fit


def test_a_range_in_which_two_inputs_move_alike_gives_a_fit_and_no_warning():
    rng = np.random.default_rng(0)
    first, second, noise = rng.normal(size=(3, 1000))
    second[700:] = first[700:]
    output = lfilter([0, 1], [1, -0.5], first + 0.5 * second) + 0.05 * noise
    network = dn.Network(["a -> y", "b -> y"], {"a": "a", "b": "b"})
    bench = dn.Workbench(dn.Data({"a": first, "b": second, "y": output}), network)
    drag(bench, "validation", 700, 1000)
    bench.editor.target, bench.orders = "a -> y", (1, 1, 1)
    bench.identify()
    attempt = bench.board.current
    assert attempt.doubts == [] and attempt.validation_fit > 95
    assert repeated(bench).parameters.tolist() == bench.result.parameters.tolist()


def test_a_second_file_that_contradicts_the_model_is_a_warning(bench):
    fresh = SYSTEM.simulate(800, seed=1)
    halved = dn.Data({name: fresh[name] / (1 + (name == "w3")) for name in fresh.names})
    upload(bench.data_page.second.upload, "other.csv", table(halved))
    bench.identify()
    assert bench.board.current.doubts[-1].text.startswith("Validation: ")
    upload(bench.data_page.second.upload, "unrelated.csv", table(fresh, list("abcdefg")))
    bench.identify()
    assert bench.up_to_date and "cannot be used" in bench.board.current.doubts[-1].text


def test_a_range_in_a_later_experiment_counts_from_its_start_and_in_samples_before_decimation():
    bench = dn.Workbench(dn.Data([{"u": DATA["w1"]}, {"u": DATA["w2"]}], 0.5))
    bench.data_page.mend({"decimate": 2})
    bench.step = "Data"
    start = bench.data_page.signals.plot.figure.data[1].x[0]
    drag(bench, "fit", start + 50, start + 150)
    assert spans(bench) == ((100, 300), None)


def test_zooming_in_shows_the_samples_themselves():
    tone = np.sin(0.3 * np.arange(100_000))
    bench = dn.Workbench(dn.Data({"u": tone}))
    drag(bench, "zoom", 5000, 5100)
    np.testing.assert_array_equal(bench.data_page.signals.plot.figure.data[0].y, tone[5000:5101])
    assert bench.data.lengths == (100_000,)


@pytest.mark.parametrize("step", ["Data", "FRF"])
def test_a_band_shows_in_its_tab_and_ends_with_its_record(bench, step):
    bench.band, bench.data_page.skip.value, bench.step = (0.1, 0.4), 50, step
    bench.data_page.sample_time.value = "0.5"
    assert "0.1 to 0.4 Hz" in bench._tabs["FRF"].description
    Path("next.csv").write_bytes(table(DATA))
    bench.data_page.files.path.value = "next.csv"
    assert bench.request.settings == {"orders": [2, 2, 1]}
    assert "automatic" in bench._tabs["FRF"].description
    assert "Band" in bench.status.value
    assert (bench.data.lengths, bench.data.sample_time) == ((800,), 1)
    click(bench, "Set it again")
    assert (bench.band, bench.data.sample_time) == ((0.1, 0.4), 0.5)


def test_the_orders_end_with_a_file_of_another_rig(bench):
    upload(bench.data_page.files.upload, "rig.csv", table(DATA, list("abcdefg")))
    assert bench.orders == "auto"


def test_a_typed_range_may_be_in_seconds_and_the_validation_makes_way(bench):
    bench.data_page.sample_time.value = "0.5"
    drag(bench, "validation", 200, 400)
    bench.data_page.mend({"skip": "50 s", "stop": "-100 s"})
    assert spans(bench) == ((100, 600), (600, None))
