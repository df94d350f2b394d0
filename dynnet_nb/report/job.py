"""`Job`: which files, which module and which options, checked the same way for a command and a notebook."""

from __future__ import annotations

import os
import sys
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..data import Data, read_data
from ..errors import DynnetError, did_you_mean, whole_number
from ..files import as_path
from ..models import TransferFunction
from ..network import Network, read_network
from ..network.description import check_keys
from .handover import read_handover
from .options import IDENTIFYING, OPTIONS, READING

PARAMETERS = ("data", "network", "target", *OPTIONS)
EXAMPLE_TARGET, EXAMPLE_SAMPLES, EXAMPLE_SEED = "w1 -> w3", 5000, 0


class Case(NamedTuple):
    """What a job's parameters refer to. `truth` is known only for the built-in example."""

    data: Data
    network: Network
    target: tuple[str, str]
    truth: TransferFunction | None = None


@dataclass(frozen=True)
class Job:
    """The parameters of one identification, in JSON types.

    Attributes
    ----------
    data : list of str, or dict
        The files, none for the built-in example; or signals that `write_report` hands over from memory.
    network : str, dict or None
        The file, or the keys of `Network`.
    target : str, list of str or None
    options : dict
        Those that differ from their defaults.
    """

    data: list[str] | dict[str, Any]
    network: str | dict[str, Any] | None
    target: str | list[str] | None
    options: dict[str, Any]

    @classmethod
    def from_parameters(cls, data: Any, network: Any, target: Any, options: Mapping[str, Any]) -> Job:
        """Check the form of each parameter, and refuse an unknown one."""
        if unknown := [name for name in options if name not in OPTIONS]:
            hint = did_you_mean(unknown[0], PARAMETERS) or f" Choose from {', '.join(PARAMETERS)}."
            raise DynnetError(f"{unknown[0]!r} is not a parameter of the report.{hint}")
        converted = {name: _converted(name, options[name]) for name in OPTIONS if name in options}
        job = cls(
            data if isinstance(data, dict) and "handover" in data else _paths(data),
            network if network is None or isinstance(network, dict) else _paths([network], "network")[0],
            list(target) if isinstance(target, tuple) else target,
            {name: value for name, value in converted.items() if value != OPTIONS[name].default},
        )
        job._check_complete()
        return job

    @classmethod
    def from_notebook(cls, variables: Mapping[str, Any], earlier: Collection[str]) -> Job:
        """Take the parameters from a notebook's `variables`. Any other that is not `earlier` is misspelt."""
        given = {
            name: value
            for name, value in variables.items()
            if name in PARAMETERS or not (name in earlier or name.startswith("_"))
        }
        return cls.from_parameters(given.pop("data"), given.pop("network"), given.pop("target"), given)

    def _check_complete(self) -> None:
        if self.data and self.network is None:
            raise DynnetError("The network is missing: name its file, as in network='net.toml'.")
        if self.data and self.target is None:
            raise DynnetError("The target is missing: name the module, as in target='w1 -> w3'.")
        if not self.data and self.network is not None:
            raise DynnetError("There is a network but no data. Name the files with the measurements.")
        if not isinstance(self.data, list) or not self.data:
            for name in self._among(READING).keys() - {"skip"}:
                raise DynnetError(
                    f"{name}={self.options[name]!r} is for data files, and none is named. Leave it out."
                )

    def _among(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: self.options[name] for name in names if name in self.options}

    @property
    def files(self) -> list[str]:
        """The data files, then the network file, as far as there are any."""
        data = self.data if isinstance(self.data, list) else []
        return [*data, self.network] if isinstance(self.network, str) else data

    def identify_options(self, network: Network) -> dict[str, Any]:
        """Return the keyword arguments for `identify`."""
        options = self._among(IDENTIFYING)
        if "inputs" in options:
            options["inputs"] = input_names(options["inputs"], network)
        return options

    def load(self) -> Case:
        """Read the files, or simulate the example. The reader's notes go to standard error."""
        case = self._measured() if self.data else self._example()
        for note in case.data.notes if isinstance(self.data, list) else ():
            print(f"Note: {note}", file=sys.stderr)
        return case._replace(data=case.data.crop(whole_number("skip", self.options.get("skip", 0), 0)))

    def _measured(self) -> Case:
        assert self.network is not None and self.target is not None
        if isinstance(self.network, str):
            network = read_network(self.network)
        else:
            check_keys(self.network)
            network = Network(**{"edges": [], **self.network})
        target = network.module(self.target)
        if isinstance(self.data, dict):
            return Case(read_handover(self.data), network, target)
        reading = self._among(name for name in READING if name != "skip")
        return Case(read_data(self.data, columns=network.signals, **reading), network, target)

    def _example(self) -> Case:
        from ..simulation import examples

        system = examples.paper()
        target = system.network.module(EXAMPLE_TARGET if self.target is None else self.target)
        data = system.simulate(EXAMPLE_SAMPLES, seed=EXAMPLE_SEED)
        return Case(data, system.network, target, system.module(target))


def input_names(given: list[str], network: Network) -> list[str]:
    """Return the inputs, where "w1,w2" lists two unless a node has that very name."""
    split = [[name] if name in network.nodes else name.split(",") for name in given]
    return [name.strip() for names in split for name in names if name]


def _converted(name: str, value: Any) -> Any:
    option = OPTIONS[name]
    if value is None:
        # Only a period can be absent in another way than by default.
        return None if name == "period" else option.default
    if isinstance(value, str) and option.default == "auto" and value.lower() == "auto":
        return "auto"
    try:
        return option.convert(value)
    except DynnetError:
        raise
    except (TypeError, ValueError, KeyError, OverflowError):
        raise DynnetError(f"{name}={value!r:.200} is not understood: give {option.expected}.") from None


def _paths(value: Any, name: str = "data") -> list[str]:
    one = isinstance(value, str | os.PathLike) or not isinstance(value, list | tuple)
    paths = [] if value is None else [value] if one else value
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        wanted = (
            "a Data, a file's name or a list of names" if name == "data" else "a Network or its file's name"
        )
        raise DynnetError(f"The {name} must be {wanted}, not a {type(paths[0]).__name__}.")
    return [str(as_path(path)) for path in paths]
