"""The workbench on a JupyterLab server with default settings, under real mouse events."""

import numpy as np
import pytest
from playwright.sync_api import expect

import dynnet_nb as dn
from tests.browser.lab import MIDDLE, centre, connect, item, node, on_edge, press, steady, upload
from tests.widgets.support import AWKWARD, parameters_from

expect.set_options(timeout=90_000)
START = "import dynnet_nb as dn; bench = dn.Workbench(); bench"
PLOT = ".js-plotly-plot:visible"
AT_SECONDS = """plot => {
    const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
    return [box.x + xaxis._offset + xaxis.l2p(SECONDS), box.y + yaxis._offset + yaxis._length / 2];
}"""


@pytest.fixture
def laptop(lab):
    before = lab.page.viewport_size
    lab.page.set_viewport_size({"width": 1280, "height": 720})
    yield
    lab.page.set_viewport_size(before)


def sweep(lab, panel, mode, start, stop):
    """Drag over the first signal between two times."""
    press(panel, mode)
    plot = panel.locator(PLOT)
    dragging = "zoom" if mode == "zoom" else "select"
    lab.page.wait_for_function(
        "([plot, mode]) => plot.layout.dragmode == mode", arg=[plot.element_handle(), dragging]
    )
    lab.drag(*(steady(plot, AT_SECONDS.replace("SECONDS", str(seconds))) for seconds in (start, stop)))


def choose_example(panel, title):
    menu = panel.locator("select", has_text=title).first
    menu.select_option(menu.locator("option", has_text=title).get_attribute("value"))


def add_nodes(panel, *names):
    for name in names:
        panel.locator(".dn-tray").get_by_role("button", name=name, exact=True).click()
        item(panel, "node", name).wait_for()


def identify(panel, attempts=1):
    press(panel, "Identify")
    expect(panel.locator(".dn-attempt:visible")).to_have_count(attempts)


def test_from_a_30_mb_upload_to_a_model_that_outlives_the_kernel(lab, tmp_path):
    record, rng = dn.examples.paper().simulate(10_000, seed=0), np.random.default_rng(0)
    spare = {f"spare {k}": rng.normal(size=10_000) for k in range(155)}
    dn.Data({name: record[name] for name in record} | spare).save(file := tmp_path / "big.csv")
    assert file.stat().st_size > 30e6
    panel = lab.run(START)
    upload(lab, panel, file)
    expect(panel).to_contain_text("big.csv: 162 signals, 10,000 samples")
    assert (lab.folder / "dynnet_data" / "big.csv").read_bytes() == file.read_bytes()

    sweep(lab, panel, "choose what to fit", 1000, 6000)
    expect(panel.get_by_role("button", name="Fit all")).to_be_enabled()
    sweep(lab, panel, "mark for validation", 4000, 7000)
    expect(panel).to_contain_text("Validation on")
    spans = lab.value("bench.data_page.source.span + bench.data_page.validation.span")
    assert spans == pytest.approx([1000, 4000, 4000, 7000], abs=50)
    sweep(lab, panel, "zoom", 2000, 2500)
    drawn = "plot => ['x', 'y'].map(axis => Array.from(plot._fullData[0][axis]))"
    lab.page.wait_for_function(
        f"plot => ({drawn})(plot)[0].length < 600", arg=panel.locator(PLOT).element_handle()
    )
    seconds, values = panel.locator(PLOT).evaluate(drawn)
    np.testing.assert_array_equal(values, record["w1"][int(seconds[0]) : int(seconds[-1]) + 1])

    press(panel, "5 Model")
    panel.get_by_label("Orders", exact=True).first.select_option("orders by hand")
    for name, order in {"nb": 1, "na": 0}.items():
        panel.get_by_label(name, exact=True).fill(str(order))
        panel.get_by_label(name, exact=True).blur()
        lab.expect(f"getattr(bench.orders, '{name}', None)", order)
    identify(panel, 2)
    press(panel, "Apply “Orders: automatic”")
    expect(panel.locator(".dn-attempt")).to_have_count(3)
    expect(panel.locator(".dn-headline")).to_contain_text("no warnings")
    press(panel, "Overlay")
    expect(panel.locator(PLOT).locator(".legend")).to_contain_text("Attempt 2")
    parameters = lab.value("bench.result.parameters.tolist()")

    press(panel, "6 Save")
    press(panel, "Save the workbench")
    with lab.page.expect_download() as download:
        panel.get_by_role("link", name="Download workbench.dynnet").click()
    assert download.value.path().read_bytes() == (lab.folder / "workbench.dynnet").read_bytes()
    lab.restart()
    assert not lab.value("'bench' in globals()")
    panel = lab.run(START)
    choose_example(panel, "Reopen workbench.dynnet")
    expect(panel.locator(PLOT).locator(".legend")).to_contain_text("Attempt 2")
    assert lab.value("[bench.up_to_date, bench.result.parameters.tolist()]") == [True, parameters]
    identify(panel, 4)
    assert lab.value("bench.result.parameters.tolist()") == parameters


def test_the_two_heaters_and_the_pendulum_need_only_the_mouse_and_a_small_screen(lab, measured, laptop):
    panel = lab.run(START)
    choose_example(panel, "Two heaters")
    press(panel, "2 Network")
    lab.page.mouse.click(*on_edge(panel, "udat_2", "ydat_1"))
    press(panel, "Delete")
    item(panel, "edge", "udat_2", "ydat_1").wait_for(state="detached")
    press(panel, "Check against data")
    lab.page.mouse.click(*steady(item(panel, "absent", "udat_2", "ydat_1").locator(".dn-halo"), MIDDLE))
    lab.expect("[len(bench.editor.network.edges), bench.editor.target]", [4, ["udat_1", "ydat_1"]])
    identify(panel)
    expect(panel.locator(".dn-headline")).to_contain_text("no warnings")
    # The gain of a Temperature Control Lab, as a step test on another one gave it.
    assert lab.value("abs(bench.result.model.response([0])[0])") == pytest.approx(0.7, rel=0.15)

    press(panel, "1 Data")
    choose_example(panel, "Inverted pendulum")
    expect(panel.get_by_role("button", name="2 Network")).to_contain_text("theta → alpha")
    identify(panel, 2)
    gains = lab.value("abs(bench.result.model.response([2, 3, 5])).tolist()")
    assert gains == pytest.approx([0.58, 0.76, 0.92], rel=0.1)
    panel.evaluate("panel => panel.scrollIntoView()")
    for part in ".dn-steps", ".dn-headline", PLOT:
        expect(panel.locator(part)).to_be_in_viewport(ratio=0.99)


def test_a_report_is_cancelled_or_written_and_opened_by_its_link(lab):
    panel = lab.run(START)
    press(panel, "6 Save")
    press(panel, "Write the report")
    press(panel, "Cancel")
    expect(panel).to_contain_text("Cancelled")
    panel.get_by_placeholder("file name").nth(2).fill("second.html")
    press(panel, "Write the report")
    with lab.page.expect_popup() as tab:
        panel.get_by_role("link", name="Open second.html").click()
    expect(tab.value.locator("h1")).to_contain_text("w1 → w3")
    tab.value.close()
    assert not (lab.folder / "report.html").exists()


def test_an_uploaded_csv_leads_to_a_model_and_to_code_that_repeats_it(lab, tmp_path):
    """The columns have awkward names, which must show as text on every page."""
    source, output, excitation = AWKWARD[:3]
    network = dn.Network([(source, output)], {excitation: source})
    system = dn.System(network, {(source, output): ([0, 0.5], [1, -0.6])}, {source: 0.01, output: 0.01})
    system.simulate(1000, seed=0).save(tmp_path / "run 1.csv")

    panel = lab.run(START)
    upload(lab, panel, tmp_path / "run 1.csv")
    expect(panel).to_contain_text("run 1.csv: 3 signals, 1,000 samples")
    expect(panel.locator(".annotation-text:visible")).to_have_text([source, output, excitation])

    press(panel, "2 Network")
    add_nodes(panel, source, output)
    connect(lab, panel, source, node(panel, output))
    lab.expect("bench.editor.target", [source, output])
    lab.drag(centre(panel.locator(".dn-tray").get_by_role("button", name=excitation)), node(panel, source))
    lab.expect("bench.editor.network.to_dict()", network.to_dict())

    press(panel, "3 Inputs")
    expect(panel.locator(".dn-verdict")).to_contain_text(f"{source} -> {output}")
    press(panel, "4 FRF")
    expect(panel.locator(".gtitle:visible")).to_have_text(f"{source} → {output}")
    press(panel, "Identify")
    expect(panel.locator(".dn-headline")).to_contain_text(f"{source} → {output}: ")
    parameters = lab.value("bench.result.parameters.tolist()")
    assert parameters == pytest.approx([0.5, -0.6], abs=0.02)

    press(panel, "6 Save")
    assert parameters_from(panel.locator(".dn-code pre").inner_text(), tmp_path) == parameters
    expect(panel.locator("img, mjx-container")).to_have_count(0)

    press(panel, "5 Model")
    press(panel, "More settings")
    panel.get_by_label("Domain").select_option("continuous (s)")
    expect(panel.locator(".dn-outdated")).to_be_visible()
    expect(panel.get_by_role("button", name="5 Model")).to_contain_text("out of date")
