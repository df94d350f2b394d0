"""Values and calls as Python source."""

from collections.abc import Mapping
from typing import Any

import numpy as np


class Variable(str):
    """A variable, which stands in code without quotes."""


def call(function: str, *arguments: Any, **keywords: Any) -> str:
    """Return a call as code, on one line if it is short."""
    parts = [*map(literal, arguments), *(f"{key}={literal(value)}" for key, value in keywords.items())]
    line = f"{function}({', '.join(parts)})"
    return line if len(line) <= 100 else "\n".join([f"{function}(", *(f"    {part}," for part in parts), ")"])


def literal(value: Any) -> str:
    """Return text, numbers and their containers as Python code, whatever a name holds."""
    if isinstance(value, Variable):
        return str(value)
    if isinstance(value, str):
        return f'"{repr(value)[1:-1]}"' if "'" not in value and '"' not in value else repr(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{literal(key)}: {literal(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(literal, value))})"
    if isinstance(value, np.generic):
        return repr(value.item())
    return repr(value)
