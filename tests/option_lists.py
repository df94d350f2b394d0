"""Two lists are written from the table of options: the report's parameters and the manual's flags."""

import json
import re
from pathlib import Path

from dynnet_nb.options import OPTIONS, flag

ROOT = Path(__file__).resolve().parents[1]


def parameters():
    for name, option in OPTIONS.items():
        value = json.dumps(option.default) if isinstance(option.default, str) else option.default
        line = f"{name} = {value}  # {option.help}"
        yield line if len(line) <= 110 else f"# {option.help}\n{name} = {value}"


def flags():
    for name, option in OPTIONS.items():
        if option.kind:
            form = f"[{option.kind.form}]" if option.kind.words == "optional" else option.kind.form
            written = f"`{flag(name)} {form}{'...' * (option.kind.words == 'several')}`"
        elif option.is_switch:
            written = f"`{flag(name)}`" + f", `{flag('no_' + name)}`" * (option.default is None)
        else:
            written = f"`{flag(name)}` " + ", ".join(f"`{choice}`" for choice in option.choices if choice)
        default = "" if isinstance(option.default, bool | None) else f"`{option.default}`"
        yield f"| {written} | {default} | {option.help} |"


def renewed():
    """Return the text that each of the two files should have."""
    places = {
        ROOT / "notebooks" / "source" / "report.py": (r"(?<=\n\n)sample_time = (.+\n)+", parameters()),
        ROOT / "docs" / "commands.md": (
            r"(?<=\| flag \| default \| meaning \|\n\|---\|---\|---\|\n)(.+\n)*",
            flags(),
        ),
    }
    texts = {}
    for path, (pattern, lines) in places.items():
        text = path.read_text("utf-8")
        start, stop = re.search(pattern, text).span()
        texts[path] = text[:start] + "".join(f"{line}\n" for line in lines) + text[stop:]
    return texts


def write():
    for path, text in renewed().items():
        path.write_text(text, "utf-8", newline="\n")
