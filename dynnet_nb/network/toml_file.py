"""The network file: TOML with the keys of `Network`."""

import re
import tomllib
from typing import Any

from ..errors import DynnetError, did_you_mean
from ..files import FilePath, naming, read_text
from ..limits import MAX_NESTING
from .description import FORMAT_2_KEYS, KEYS, check_keys
from .graph import Network

FORMAT = 2

# What a word processor or a web page makes of quotes and spaces. Tried only on text that is not TOML.
_TYPOGRAPHY = str.maketrans("“”„‘’\u00a0\u202f", '"""\'\'  ')
_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#.*""")
_DEEP_KEY = re.compile(rf"(?:\.[^.,=\n]*+){{{MAX_NESTING}}}")


def read_network(path: FilePath) -> Network:
    """Read a network file.

    Parameters
    ----------
    path : str or Path
        A TOML file with the keys of `Network`, in any common encoding.

    Returns
    -------
    Network
    """
    text = read_text(path)
    with naming(path):
        return parse_network(text)


def parse_network(text: str) -> Network:
    """Return the `Network` that the `text` of a network file describes."""
    keys = _table(text.lstrip("\ufeff"))
    version = keys.pop("format", FORMAT)
    if type(version) is not int or version < 1:
        raise DynnetError(f"format = {version!r:.80} is not a format number. Write format = 1.")
    if version > FORMAT:
        raise DynnetError(
            f"This network has format {version}, and this version of dynnet_nb reads up to format {FORMAT}. "
            "Upgrade dynnet_nb."
        )
    check_keys(keys)
    for heading in ("excitations", "filtered_excitations"):
        _check_table(keys, heading)
    for name in set(keys["known"]).intersection(KEYS) if isinstance(keys.get("known"), dict) else ():
        raise _misplaced(name, "known")
    if "edges" not in keys:
        raise DynnetError('The key edges is missing. List the modules, as in edges = ["w1 -> w2"].')
    return Network(**keys)


def stated_keys(network: Network) -> dict[str, Any]:
    """Return `edges`, and each other key that differs from its default."""
    keys = network.to_dict()
    if network.nodes == tuple(dict.fromkeys(node for edge in network.edges for node in edge)):
        del keys["nodes"]
    return {key: value for key, value in keys.items() if value or key == "edges"}


def to_toml(network: Network) -> str:
    """Return the text of a network's file."""
    import tomli_w

    # An excitation named like a key would look misplaced, unless that key is stated too.
    keys = network.to_dict()
    namesakes = {key: value for key, value in keys.items() if key in network.signals}
    version = 1 if keys.keys().isdisjoint(FORMAT_2_KEYS) and not network.index.test_signals else FORMAT
    return tomli_w.dumps({"format": version, **stated_keys(network), **namesakes})


def _table(text: str) -> dict[str, Any]:
    too_deep = DynnetError("The file nests too deeply for a network. Check that it is the right file.")
    # tomllib takes quadratic time and memory over a long dotted key.
    if _DEEP_KEY.search(_STRING_OR_COMMENT.sub("", text)):
        raise too_deep
    errors = []
    for attempt in dict.fromkeys([text, text.translate(_TYPOGRAPHY)]):
        try:
            return tomllib.loads(attempt)
        except RecursionError:
            raise too_deep from None
        except ValueError as error:
            errors.append(error)
    raise DynnetError(
        f"This is not valid TOML: {errors[-1]}. Give each key once, with names in quotes and lists in "
        'brackets, as in edges = ["w1 -> w2", "w2 -> w3"].'
    )


def _check_table(keys: dict[str, Any], heading: str) -> None:
    """Refuse a key typed below a table's heading, where TOML makes it an entry of that table."""
    table = keys.get(heading)
    for name, value in table.items() if isinstance(table, dict) else ():
        if isinstance(value, str):
            # In format 1 an excitation may have the name of a later key.
            misplaced = name in KEYS and name not in (*keys, *FORMAT_2_KEYS)
        else:
            misplaced = name == "format" or bool(did_you_mean(name, KEYS))
        if misplaced:
            raise _misplaced(name, heading)
        if isinstance(value, dict):
            raise DynnetError(
                f"The name that starts with {name!r} in {heading} holds a dot. Put it in quotes."
            )


def _misplaced(name: str, heading: str) -> DynnetError:
    return DynnetError(
        f"{name} stands below [{heading}], which makes it part of that table. Move it above the "
        f"first heading in square brackets.{'' if name in KEYS else did_you_mean(name, KEYS)}"
    )
