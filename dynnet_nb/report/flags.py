"""Options as they are written on the command line, also inside the library's messages."""

import ast
import re
import shlex
from typing import Any

from .options import OPTIONS

_SWITCHES = {name for name, option in OPTIONS.items() if not option.form}


def flag(name: str) -> str:
    """Return an option's name on the command line."""
    return "--" + name.replace("_", "-")


def arguments(name: str, value: Any) -> list[str]:
    """Return the command-line arguments that give the option `name` its converted `value`."""
    if name in _SWITCHES or (name == "detrend" and value is True):
        return [flag(name if value else f"no_{name}")]
    if isinstance(value, dict):
        return [part for key, entry in value.items() for part in arguments(name, f"{key}={_joined(entry)}")]
    if name in ("inputs", "band"):
        return [flag(name), *map(str, value)]
    text = _joined(value)
    return [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]


def _joined(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return "none" if value is None or value is False else str(value)


_KEYWORD = re.compile(
    rf"(?<![\w'/-])(network|target|{'|'.join(OPTIONS)})="
    r"""('[^']*'|"[^"]*"|(?:Orders)?\([^()]*\)|\[[^][]*\]|\{[^{}]*\}|[\w+-]+(?:\.\d[\w+-]*)?|)"""
)


def _as_flag(match: re.Match[str]) -> str:
    name, text = match.groups()
    try:
        value = ast.literal_eval(text.removeprefix("Orders"))
        if value is None and name in _SWITCHES:
            return f"no {flag(name)} flag"
        return shlex.join(arguments(name, value))
    except (ValueError, SyntaxError, TypeError):
        return f"{flag(name)} {text}".strip()


def for_command_line(message: str) -> str:
    """Return a message of the library with each ``keyword=value`` written as the flag that does the same."""
    return _KEYWORD.sub(_as_flag, message.replace("in columns=[...]", "in the network file"))
