"""The board of attempts, remedies, and the workbench's file."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import dynnet_nb as dn
from dynnet_nb.options import OPTIONS
from dynnet_nb.widgets.workbench.figures import kinds_of
from dynnet_nb.widgets.workbench.option_controls import OptionControls
from tests.widgets.support import DATA, SYSTEM, click, descendants, drag, gesture, repeated, table, upload


@pytest.fixture
def two(bench):
    """An attempt on a file with a renamed column and both ranges, then one with another network and model."""
    upload(bench.data_page.files.upload, "run.csv", table(DATA, ["CH1", *DATA.names[1:]]))
    bench.columns.choose("w1", "CH1")
    drag(bench, "validation", 600, 800)
    bench.band = 0.02, 0.48
    bench.identify()
    gesture(bench.editor, "toggle", "held", "w1")
    gesture(bench.selector, "node", "w4")
    drag(bench, "fit", 50, 600)
    bench.orders, bench.band = (1, 2, 1), "auto"
    bench.identify()
    assert len(bench.board.attempts) == 2, bench.status.error
    return bench


def test_an_attempt_is_restored_with_all_that_decided_it_or_dropped(two):
    first, second = two.board.attempts
    two.restore(first)
    assert two.up_to_date and two.result is first.result
    assert (two.editor.network, two.band, two.data_page.skip.value) == (SYSTEM.network, (0.02, 0.48), 0)
    assert repeated(two).parameters.tolist() == first.result.parameters.tolist()
    click(two.board.children[1], "Drop")
    assert (two.board.attempts, two.result, two.up_to_date) == ([second], second.result, False)
    click(two.board, "Restore")
    assert two.up_to_date and two.selector.inputs == ["w1", "w2"]


def test_each_plot_shows_an_overlaid_attempt_or_says_why_not(two):
    page, first = two.model_page, two.board.attempts[0]
    click(two.board, "Overlay")
    curves = {}
    for kind in kinds_of(two.board.current).values():
        page.kind.value = kind
        assert not page._status.error
        curves[kind] = [trace for trace in page.plot.figure.data if trace.name == "Attempt 1"]
        assert bool(curves[kind]) != ("Attempt 1 is not drawn" in page._status.value)
    gain = curves["bode"][0]
    np.testing.assert_allclose(gain.y, 20 * np.log10(abs(first.result.model.response(gain.x))))
    np.testing.assert_allclose(curves["output"][0].y, first.result.simulate(two.data))
    step = curves["step"][0]
    np.testing.assert_allclose(step.y, first.result.model.step(len(step.y)))
    assert curves["validation"] and curves["poles"]


def test_a_remedy_is_a_button_that_mends_the_model(bench):
    bench.orders = 1, 0, 1
    bench.identify()
    assert bench.result.warnings
    assert not any(
        "orders=" in widget.value
        for widget in descendants(bench.model_page)
        if isinstance(getattr(widget, "value", 0), str)
    )
    click(bench, "Apply “Orders: automatic”")
    assert (bench.orders, len(bench.board.attempts), bench.result.warnings) == ("auto", 2, [])


def test_the_file_brings_back_the_whole_state(two):
    gesture(two.editor, "move", "w1", -80, 24)
    two.board.overlay(two.board.attempts[0])
    two.stable = False
    click(two, "Save the workbench")
    again = dn.Workbench("workbench.dynnet")
    assert (again.code, again.editor.positions, again.step) == (two.code, two.editor.positions, "Model")
    for old, new in zip(two.board.attempts, again.board.attempts, strict=True):
        assert (repr(new.result), new.doubts, new.overlaid) == (repr(old.result), old.doubts, old.overlaid)
    assert not again.up_to_date
    again.stable = None
    assert again.up_to_date


def test_the_file_needs_no_other_and_spares_the_attempts_on_the_board(two):
    two.save("work.dynnet")
    Path("dynnet_data/run.csv").write_text("something else")
    other = dn.Workbench(DATA, SYSTEM.network, "w2 -> w3")
    upload(other.data_page.files.upload, "work.dynnet", Path("work.dynnet").read_bytes())
    assert [attempt.number for attempt in other.board.attempts] == [1, 2, 3]
    other.identify()
    assert other.result.parameters.tolist() == two.result.parameters.tolist()
    assert repeated(other).parameters.tolist() == two.result.parameters.tolist()


def test_a_newer_or_damaged_file_is_refused_with_the_reason(bench):
    bench.save("good.dynnet")
    with zipfile.ZipFile("good.dynnet") as good, zipfile.ZipFile("newer.dynnet", "w") as newer:
        newer.writestr("workbench.json", json.dumps(json.loads(good.read("workbench.json")) | {"format": 2}))
    Path("cut.dynnet").write_bytes(Path("good.dynnet").read_bytes()[:-100])
    for name, words in ("newer.dynnet", "Upgrade"), ("cut.dynnet", "damaged"):
        with pytest.raises(dn.DynnetError, match=f"{name}: .*{words}"):
            dn.Workbench(name)
    with pytest.raises(dn.DynnetError, match="end the name"):
        bench.save("run.csv")


def test_each_control_starts_at_its_default_and_holds_each_choice():
    controls = OptionControls(OPTIONS, lambda _: None)
    assert controls.values == {name: option.default for name, option in OPTIONS.items()}
    typed = {"band": [0.1, 2.5], "columns": ["a b", "c, d"], "other_orders": {"w2": [1, 2, 0]}, "stop": 70}
    choices = [(name, choice) for name, option in OPTIONS.items() for choice in option.choices]
    for name, value in *typed.items(), *choices:
        controls.show({name: value})
        assert repr(controls.value(name)) == repr(value)


def test_text_that_is_not_understood_does_not_stay_in_its_box(bench):
    box = bench.model_page.settings.others.controls["band"]
    box.value = "0.1 0.3"
    box.value = "wide"
    assert "“Band: wide” is not understood" in bench.status.value
    assert (bench.band, box.value) == ((0.1, 0.3), "0.1, 0.3")
