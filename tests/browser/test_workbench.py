"""The workbench on a JupyterLab server with default settings, under real mouse events."""

import pytest
from playwright.sync_api import expect

import dynnet_nb as dn
from tests.browser.lab import centre, connect, item, node, press, steady, upload
from tests.widgets.support import AWKWARD, parameters_from

expect.set_options(timeout=90_000)
START = "import dynnet_nb as dn; bench = dn.Workbench(); bench"
PLOT = ".js-plotly-plot:visible"
AT_SECONDS = """plot => {
    const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
    return [box.x + xaxis._offset + xaxis.l2p(SECONDS), box.y + yaxis._offset + yaxis._length / 2];
}"""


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

    panel = lab.run("import dynnet_nb as dn\nbench = dn.Workbench()\nbench")
    upload(lab, panel, tmp_path / "run 1.csv")
    expect(panel).to_contain_text("run 1.csv: 3 signals, 1,000 samples")
    expect(panel.locator(".annotation-text:visible")).to_have_text([source, output, excitation])

    press(panel, "2 Network")
    for name in source, output:
        panel.locator(".dn-tray").get_by_role("button", name=name).click()
        item(panel, "node", name).wait_for()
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
