"""The widgets in JupyterLab and Chromium, under real mouse and key events."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

import dynnet_nb as dn
from tests.browser.lab import centre, connect, item, node, on_edge, press

expect.set_options(timeout=45_000)
CURVE = """plot => {
    const gain = plot._fullData.findLast(trace => trace.name?.startsWith("Measured") && trace.yaxis == "y");
    return Array.from(gain.y).filter(Number.isFinite);
}"""
FILL = "element => getComputedStyle(element).fill"


def rename(lab, panel, old, new):
    lab.page.mouse.dblclick(*node(panel, old))
    expect(panel.get_by_label("New name")).to_be_focused()
    lab.page.keyboard.type(new)
    lab.page.keyboard.press("Enter")
    item(panel, "node", new).wait_for()


def test_a_drawn_network_is_read_back_in_python(lab):
    panel = lab.run("import dynnet_nb as dn\neditor = dn.NetworkEditor(dn.Network([]))\neditor")
    mouse, keys = lab.page.mouse, lab.page.keyboard
    x, y = centre(panel.locator(".dn-frame"))
    mouse.dblclick(x - 200, y)
    item(panel, "node", "w1").wait_for()
    mouse.dblclick(x, y - 60)
    connect(lab, panel, "w1", node(panel, "w2"))
    item(panel, "edge", "w1", "w2").wait_for(state="attached")
    connect(lab, panel, "w2", (x + 200, y + 30))
    item(panel, "node", "w3").wait_for()
    connect(lab, panel, "w3", node(panel, "w2"))
    item(panel, "edge", "w3", "w2").wait_for()
    assert np.hypot(*np.subtract(on_edge(panel, "w2", "w3"), on_edge(panel, "w3", "w2"))) > 15

    mouse.click(*on_edge(panel, "w2", "w3"))
    lab.expect("editor.target", ["w2", "w3"])
    mouse.click(*node(panel, "w1"))
    press(panel, "Excite")
    item(panel, "excitation", "r1", "w1").wait_for()
    press(panel, "Unmeasured")
    expect(panel.locator(".dn-legend")).to_contain_text("unmeasured")
    press(panel, "Correlate with")
    mouse.click(*node(panel, "w3"))
    item(panel, "correlated", "w1", "w3").wait_for()
    rename(lab, panel, "w3", "speed")
    wanted = dn.Network(
        ["w1 -> w2", "w2 -> speed", "speed -> w2"],
        {"r1": "w1"},
        unmeasured=["w1"],
        correlated_noise=[["w1", "speed"]],
    )
    lab.expect("editor.network.to_dict()", wanted.to_dict())

    lab.drag(node(panel, "w2"), (x, y + 90))
    lab.expect("editor.positions['w2'].imag > editor.positions['speed'].imag", True)
    keys.press("Delete")
    lab.expect("[editor.network.nodes, editor.target]", [["w1", "speed"], None])
    keys.press("Control+z")
    lab.expect("[editor.network.to_dict(), editor.target]", [wanted.to_dict(), ["w2", "speed"]])
    expect(item(panel, "edge", "w2", "speed")).to_have_class("dn-edge dn-target")
    assert node(panel, "w2") == pytest.approx((x, y + 90), abs=8)

    mouse.click(*on_edge(panel, "speed", "w2"))
    keys.press("Delete")
    lab.expect("[len(editor.network.edges), editor.target]", [2, ["w2", "speed"]])


def test_dragging_a_column_selects_no_text_and_a_selection_stops_no_gesture(lab):
    panel = lab.run(
        "import dynnet_nb as dn\neditor = dn.NetworkEditor(dn.Network(['u -> y']))\n"
        "editor.columns = ['dither', 'spare']\neditor"
    )
    lab.drag(centre(panel.locator(".dn-tray").get_by_role("button", name="dither")), node(panel, "u"))
    item(panel, "excitation", "dither", "u").wait_for()
    assert lab.page.evaluate("getSelection().toString()") == ""
    panel.locator(".dn-canvas").evaluate("canvas => getSelection().selectAllChildren(canvas)")
    connect(lab, panel, "y", node(panel, "u"))
    lab.expect("len(editor.network.edges)", 2)
    lab.page.evaluate("getSelection().removeAllRanges()")


def test_the_form_works_from_the_keyboard_and_shows_errors(lab):
    panel = lab.run("import dynnet_nb as dn\neditor = dn.NetworkEditor()\neditor")
    panel.get_by_text("Edit with a form").click()
    for name in "load", "w1":
        panel.get_by_placeholder("for a new or renamed signal").focus()
        lab.page.keyboard.type(name)
        lab.page.keyboard.press("Tab")
        lab.page.keyboard.press("Enter")
        item(panel, "node", name).wait_for()
        if name == "load":
            expect(panel.get_by_placeholder("for a new or renamed signal")).to_have_value("")
    expect(panel.get_by_role("alert")).to_contain_text("'w1' is taken")
    lab.expect("editor.network.nodes", ["w1", "w2", "w3", "w4", "load"])


def test_without_w2_the_open_path_lights_up(lab):
    panel = lab.run("import dynnet_nb as dn\nselector = dn.InputSelector()\nselector")
    expect(panel).to_contain_text("Property 1 holds")
    expect(panel.locator(".dn-problem")).to_have_count(0)
    lab.page.mouse.click(*node(panel, "w2"))
    expect(panel).to_contain_text("The parallel path w1 -> w2 -> w3 is not blocked")
    expect(panel.locator(".dn-edge.dn-problem title")).to_have_text(["w1 → w2", "w2 → w3"])
    expect(panel).to_contain_text("Indirect: not consistent")
    lab.expect("[selector.inputs, selector.verdict.property1]", [["w1", "w4"], False])

    lab.page.keyboard.press("Space")
    expect(panel).to_contain_text("Property 1 holds")
    press(panel, "Smallest set")
    lab.expect("selector.inputs", ["w1", "w2"])
    expect(panel).to_contain_text("is a confounder")


def test_a_drag_of_the_bandwidth_redraws_the_plot_once(lab):
    panel = lab.run(
        "import dynnet_nb as dn\nsettings = dn.LPMSettings(bandwidth=20)\nestimates = []\n"
        "settings.observe(lambda change: estimates.append(change.new.bandwidth), 'frf')\nsettings"
    )
    plot = panel.locator(".js-plotly-plot").first
    plot.locator(".scatterlayer .trace").first.wait_for(state="attached")
    before, element = plot.evaluate(CURVE), plot.element_handle()
    x, y = centre(panel.locator(".noUi-handle"))
    lab.drag((x, y), (x + 200, y))
    lab.page.wait_for_function(f"([plot, first]) => ({CURVE})(plot)[0] != first", arg=[element, before[0]])
    assert np.std(np.diff(plot.evaluate(CURVE))) < np.std(np.diff(before)) / 2
    bandwidth = lab.value("settings.bandwidth")
    assert bandwidth > 60
    assert lab.value("estimates") == [bandwidth]

    x, y = centre(plot.locator(".nsewdrag").first)
    lab.page.mouse.move(x - 5, y)
    lab.page.mouse.move(x, y)
    plot.locator(".hovertext").first.wait_for()
    label, paper = (plot.locator(f".axistext {part}").first.evaluate(FILL) for part in ("text", "path"))
    assert label != paper
    lab.page.mouse.click(x, y)
    expect(panel).to_contain_text(f"The window of {bandwidth} lines at")
    assert 0 < lab.value("settings.frequency") < 0.5


def test_text_stays_readable_in_the_dark_theme(lab):
    panel = lab.run("import dynnet_nb as dn\ndn.InputSelector()")
    lab.theme("JupyterLab Dark")

    def lightness(locator, part):
        colour = locator.first.evaluate("(element, part) => getComputedStyle(element)[part]", part)
        return np.mean(json.loads(f"[{colour[colour.index('(') + 1 : -1]}]")[:3])

    assert lightness(panel.locator(".dn-frame"), "backgroundColor") < 60
    assert lightness(panel.locator(".dn-node text"), "fill") > 200
    assert lightness(panel.locator(".dn-verdict"), "color") > 200
