"""A real JupyterLab on loopback, with one notebook and one kernel, driven through Playwright."""

import ast
import json
import os
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager

NOTEBOOK = {
    "cells": [
        {
            "cell_type": "code",
            "id": "only",
            "metadata": {},
            "source": "",
            "outputs": [],
            "execution_count": None,
        }
    ],
    "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}},
    "nbformat": 4,
    "nbformat_minor": 5,
}
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}
PANEL = "window.jupyterapp?.shell.currentWidget"
EVALUATE = f"""async expression => {{
    const request = {{code: "", silent: true, user_expressions: {{value: expression}}}};
    const reply = await {PANEL}.sessionContext.session.kernel.requestExecute(request).done;
    return reply.content.user_expressions.value;
}}"""

STEADY = """async element => {
    const measure = () => element.isConnected && (MEASURE)(element);
    const before = measure();
    await new Promise(done => setTimeout(done, 60));
    return String(before) === String(measure()) && before;
}"""
CENTRE = """element => {
    const box = element.getBoundingClientRect();
    return box.width > 0 && [box.x + box.width / 2, box.y + box.height / 2];
}"""
MIDDLE = """path => {
    const point = path.getPointAtLength(path.getTotalLength() / 2).matrixTransform(path.getScreenCTM());
    return [point.x, point.y];
}"""


class Lab:
    """The page, and what went wrong on it: console errors, dialogs and requests to other hosts."""

    def __init__(self, page, folder, address):
        self.page, self.folder, self.faults = page, folder, []
        own = (address, f"blob:{address}", "data:")
        page.on("console", lambda entry: entry.type == "error" and self.faults.append(entry.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("dialog", lambda dialog: (self.faults.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith(own) or self.faults.append(request.url))

    def run(self, code):
        """Run `code` in the notebook's cell, and return the widget that it displays."""
        self.page.evaluate(
            f"""async code => {{
                {PANEL}.content.widgets[0].model.sharedModel.setSource(code);
                await window.jupyterapp.commands.execute("notebook:run-all-cells");
            }}""",
            code,
        )
        errors = self.page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').all_inner_texts()
        assert not errors, errors
        panel = self.page.locator(".dn-panel").first
        panel.wait_for()
        return panel

    def value(self, expression):
        """Return the value of a Python expression in the kernel, through JSON."""
        reply = self.page.evaluate(EVALUATE, f"__import__('json').dumps({expression})")
        assert reply["status"] == "ok", reply
        return json.loads(ast.literal_eval(reply["data"]["text/plain"]))

    def expect(self, expression, wanted, seconds=30):
        """Wait until `expression` has the `wanted` value."""
        deadline = time.monotonic() + seconds
        while (found := self.value(expression)) != wanted and time.monotonic() < deadline:
            self.page.wait_for_timeout(50)
        assert found == wanted, f"{expression} is {found!r}, not {wanted!r}"

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=12)
        self.page.mouse.up()

    def restart(self):
        self.page.evaluate(f"{PANEL}.sessionContext.restartKernel()")
        self.page.wait_for_function(f"{PANEL}.sessionContext.session.kernel.status === 'idle'")

    def theme(self, name):
        self.page.evaluate("theme => jupyterapp.commands.execute('apputils:change-theme', {theme})", name)
        self.page.wait_for_selector(f'body[data-jp-theme-name="{name}"]', state="attached")
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")


def steady(locator, script):
    """Return the point that `script` finds on an element, once no redraw replaces or moves that element."""
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        if point := locator.evaluate(STEADY.replace("MEASURE", script)):
            return tuple(point)
    raise TimeoutError(f"{locator} does not come to rest.")


def centre(locator):
    return steady(locator, CENTRE)


def item(panel, *names):
    return panel.locator(f"[data-item={json.dumps(json.dumps(names))}]:visible")


def node(panel, name):
    return centre(item(panel, "node", name).locator(".dn-body"))


def on_edge(panel, start, end):
    return steady(item(panel, "edge", start, end).locator(".dn-halo"), MIDDLE)


def press(panel, name):
    panel.get_by_role("button", name=name).first.click()


def connect(lab, panel, start, end):
    lab.page.mouse.move(*node(panel, start))
    lab.drag(centre(panel.locator(".dn-handle")), end)


def upload(lab, panel, *files):
    with lab.page.expect_file_chooser() as chooser:
        press(panel, "Upload")
    chooser.value.set_files(files)


@contextmanager
def jupyterlab(browser, home, size=(1300, 1250)):
    """Start a server whose files and settings all lie in the folder `home`, and yield its `Lab`."""
    folder, token = home / "work", secrets.token_hex(16)
    folder.mkdir(parents=True)
    (folder / "test.ipynb").write_text(json.dumps(NOTEBOOK))
    for name, settings in SETTINGS.items():
        file = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True)
        file.write_text(json.dumps(settings))
    places = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "IPYTHONDIR": "ipython",
    }
    environment = os.environ | {key: str(home / name) for key, name in places.items()}
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
    ]
    command += ["--LabApp.expose_app_in_browser=True", "--LabApp.extension_manager=readonly"]
    with (home / "server.log").open("w") as log:
        server = subprocess.Popen(
            command, cwd=folder, env=environment | {"JUPYTER_TOKEN": token}, stdout=log, stderr=log
        )
    page = browser.new_page(viewport={"width": size[0], "height": size[1]})
    try:
        address = _address(server, home)
        lab = Lab(page, folder, address)
        page.set_default_timeout(60_000)
        page.goto(f"{address}/doc/tree/test.ipynb?token={token}")
        page.wait_for_function(f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'")
        page.wait_for_selector("#jupyterlab-splash", state="detached")
        page.evaluate("jupyterapp.shell.collapseLeft()")
        yield lab
    finally:
        page.close()
        server.terminate()
        server.wait(30)


def _address(server, home):
    deadline = time.monotonic() + 90
    while server.poll() is None and time.monotonic() < deadline:
        for file in (home / "runtime").glob("jpserver-*.json"):
            if (text := file.read_text()).rstrip().endswith("}"):
                return f"http://127.0.0.1:{json.loads(text)['port']}"
        time.sleep(0.1)
    raise RuntimeError(f"JupyterLab did not start:\n{(home / 'server.log').read_text()}")
