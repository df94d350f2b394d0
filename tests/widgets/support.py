"""What the widget tests share."""

import json
import subprocess
import sys
from datetime import UTC, datetime

AWKWARD = ["<img src=x onerror=alert(1)>", 'l\'été "θ" $x$', "a\\b & {c}", "'''\"\"\"", "p -> q"]


def parameters_from(code, folder):
    """Run the workbench's code in a fresh process in `folder`, and return its result's parameters."""
    program = folder / "repeat.py"
    program.write_text(f"{code}\nprint(result.parameters.tolist())\n", encoding="utf-8")
    command = [sys.executable, "-X", "utf8", program]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def upload(control, name, content):
    entry = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    control.value = [entry | {"last_modified": datetime.now(UTC)}]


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
