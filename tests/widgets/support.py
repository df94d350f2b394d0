"""What the widget tests share."""

import json
import subprocess
import sys

import dynnet_nb as dn

SYSTEM = dn.examples.paper()
DATA = SYSTEM.simulate(800, seed=0)
AWKWARD = ["<img src=x onerror=alert(1)>", 'l\'été "θ" $x$', "a\\b & {c}", "'''\"\"\"", "p -> q"]


def parameters_from(code, folder):
    """Run the workbench's code in a fresh process in `folder`, and return its result's parameters."""
    program = folder / "repeat.py"
    program.write_text(f"{code}\nprint(result.parameters.tolist())\n", encoding="utf-8")
    command = [sys.executable, "-X", "utf8", program]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def table(data, names=None):
    rows = (",".join(map(repr, row)) for row in data.stack(data.names)[0].tolist())
    return "\n".join([",".join(names or data.names), *rows]).encode()


def repeated(bench):
    """Return the result of the workbench's code."""
    scope = {}
    exec(bench.code, scope)
    return scope["result"]


def drag(bench, mode, start, stop):
    """Deliver the message that the page sends for a drag over the signals, in seconds."""
    bench.step, signals = "Data", bench.data_page.signals
    signals.mode.value = mode
    signals.plot._handle_custom_msg({"event": "zoom" if mode == "zoom" else "select", "x": [start, stop]}, [])


def upload(control, name, content):
    """Answer the kernel as the page does, and return the size of each message."""
    asked, sizes = [], []
    control.send = lambda answer: asked.append(answer["wanted"])
    control._handle_custom_msg({"upload": 1, "files": [[name, len(content)]]}, [])
    while asked[-1]:
        file, start, stop = asked[-1]
        sizes.append(len(content[start:stop]))
        control._handle_custom_msg({"upload": 1, "file": file, "start": start}, [content[start:stop]])
    return sizes


def gesture(widget, *call):
    """Deliver the message that the page sends for a gesture on the canvas."""
    widget.canvas._handle_custom_msg({"call": list(call)}, [])


def descendants(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from descendants(child)


def click(widget, text):
    """Press the first button with this text."""
    control = next(w for w in descendants(widget) if hasattr(w, "click") and w.description == text)
    assert not control.disabled
    control.click()
