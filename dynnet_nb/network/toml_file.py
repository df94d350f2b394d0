"""The network file: TOML with the keys of `Network`."""

import tomllib
from typing import Any

from ..errors import DynnetError
from ..files import FilePath, naming, read_text
from .description import KEYS, check_keys
from .graph import Network

FORMAT = 1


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
        raise DynnetError(f"format = {version!r:.80} is not a format number. Write format = {FORMAT}.")
    if version > FORMAT:
        raise DynnetError(
            f"This network has format {version}, and this version of dynnet_nb reads up to format {FORMAT}. "
            "Upgrade dynnet_nb."
        )
    check_keys(keys)
    _check_swallowed(keys)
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

    return tomli_w.dumps({"format": FORMAT, **stated_keys(network)})


def _table(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise DynnetError("The brackets are nested too deeply. A network needs two levels.") from None
    except ValueError as error:
        if any(quote in text for quote in "“”„‘’"):
            remedy = 'Replace curly quotes by straight ones (").'
        else:
            remedy = 'Put names in quotes and lists in brackets, as in edges = ["w1 -> w2", "w2 -> w3"].'
        raise DynnetError(f"This is not valid TOML: {error}. {remedy}") from None


def _check_swallowed(keys: dict[str, Any]) -> None:
    """Refuse a key typed below a table's heading, where TOML makes it an entry of that table."""
    for heading, table in keys.items():
        for key, value in table.items() if isinstance(table, dict) else ():
            if key in (*KEYS, "format") and not isinstance(value, str):
                raise DynnetError(
                    f"{key} stands below [{heading}], which makes it part of that table. "
                    "Move it above the first heading in square brackets."
                )
