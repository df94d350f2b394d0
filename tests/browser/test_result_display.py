"""A result and a notebook's slider, as JupyterLab shows them."""

from tests.browser.lab import PANEL, centre, jupyterlab

CODE = """
import dataclasses, dynnet_nb as dn
system = dn.examples.paper()
result = dn.identify(system.simulate(1000, seed=1), system.network, "w1 -> w3", orders=(2, 2, 1))
dataclasses.replace(result, target=("<b>$a$</b>", "$b$"))
"""
SLIDER = """
from dynnet_nb.plots.teaching import Line, plot_lines, slider
@slider("Gain", [1, 2, 3])
def show(gain):
    return plot_lines(Line("a", [0, 1], [0, gain]), x="x", y="y", title=f"Gain {gain}")
"""
RUN = f"""async code => {{
    {PANEL}.content.widgets[0].model.sharedModel.setSource(code);
    await jupyterapp.commands.execute("notebook:run-all-cells");
}}"""


def test_summary_and_bode_plot_show_in_both_themes(chromium, tmp_path):
    with jupyterlab(chromium, tmp_path) as lab:
        lab.page.evaluate(RUN, CODE)
        summary, plot = (lab.page.locator(".jp-OutputArea-output").nth(place) for place in (0, 1))
        assert plot.locator(".gtitle").text_content() == "<b>$a$</b> → $b$"
        assert (
            summary.inner_text().startswith("<b>$a$</b> → $b$ by") and "static gain" in summary.inner_text()
        )
        lab.page.wait_for_timeout(1500)
        lab.theme("JupyterLab Dark")
        lab.page.wait_for_timeout(500)
        assert plot.bounding_box()["height"] > 300
        assert lab.faults == []


def test_dragging_a_slider_redraws_its_figure(chromium, tmp_path):
    with jupyterlab(chromium, tmp_path) as lab:
        lab.page.evaluate(RUN, SLIDER)
        for distance, gain in (400, 3), (-400, 1):
            x, y = centre(lab.page.locator(".noUi-handle"))
            lab.drag((x, y), (max(x + distance, 1), y))
            lab.page.locator(".jp-OutputArea .gtitle", has_text=f"Gain {gain}").wait_for()
        assert lab.page.locator(".jp-OutputArea .js-plotly-plot").count() == 1 and lab.faults == []
