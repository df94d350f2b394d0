"""`Job`: which files, which module and which options, checked the same way for a command and a notebook."""

from __future__ import annotations

import os
import pickle
import sys
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ..data import Data, read_data
from ..errors import DynnetError, Wording, as_keywords, did_you_mean, got, worded
from ..files import as_path
from ..models import TransferFunction
from ..network import Network, read_network
from ..network.description import check_keys
from ..options import OPTIONS, changed, prepare, taken_by

if TYPE_CHECKING:
    from ..identification import Result

TEXTS = ("title", "notes")
PARAMETERS = ("data", "network", "target", *TEXTS, *OPTIONS)
EXAMPLE_TARGET, EXAMPLE_SAMPLES, EXAMPLE_SEED = "w1 -> w3", 5000, 0


class Case(NamedTuple):
    """What a job's parameters refer to. `truth` is known only for the built-in example."""

    data: Data
    network: Network
    target: tuple[str, str]
    truth: TransferFunction | None = None

    @property
    def title(self) -> str:
        """The report's heading, unless the user gives one."""
        return f"The module {' → '.join(self.target)}"


class Run(NamedTuple):
    """A job that is done."""

    job: Job
    case: Case
    result: Result

    @classmethod
    def from_notebook(cls, variables: Mapping[str, Any], earlier: Collection[str]) -> Run:
        """Return the run that `write_report` hands over, or else run the job of a notebook's `variables`."""
        if variables.get("_handover"):
            return pickle.loads(as_path(variables["_handover"]).read_bytes())
        return Job.from_notebook(variables, earlier).run()


@dataclass(frozen=True)
class Job:
    """The parameters of one identification.

    Attributes
    ----------
    data : list of str, or Data
        The files, none for the built-in example; or signals in memory.
    network : str, Network or None
    target : str, pair of str or None
    options : dict
        Those that differ from their defaults, in JSON types.
    texts : dict
        The report's "title" and "notes", if it has any.
    source : str
        Python that makes ``data``, for signals in memory.
    wording : function
        How options are written in the messages for this job's reader.
    """

    data: list[str] | Data
    network: str | Network | None
    target: Any
    options: dict[str, Any]
    texts: dict[str, str]
    source: str = ""
    wording: Wording = as_keywords

    @classmethod
    def from_parameters(cls, data: Any, network: Any, target: Any, options: Mapping[str, Any]) -> Job:
        """Check the form of each parameter, and refuse an unknown one."""
        if unknown := [name for name in options if name not in PARAMETERS]:
            hint = did_you_mean(unknown[0], PARAMETERS) or f" Choose from {', '.join(PARAMETERS)}."
            raise DynnetError(f"{unknown[0]!r} is not a parameter of the report.{hint}")
        if isinstance(network, dict):
            check_keys(network)
            network = Network(**{"edges": [], **network})
        job = cls(
            data if isinstance(data, Data) else _paths(data),
            network if isinstance(network, Network | None) else _paths([network], "network")[0],
            target,
            changed(options),
            {name: str(options[name]) for name in TEXTS if options.get(name) not in (None, "")},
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
            raise DynnetError("The network is missing. Name its file: " + got(network="net.toml") + ".")
        if self.data and self.target is None:
            raise DynnetError("The target is missing. Name the module: " + got(target="w1 -> w3") + ".")
        if not self.data and self.network is not None:
            raise DynnetError("There is a network but no data. Name the files with the measurements.")
        reading = taken_by("read_data", self.options)
        if reading and not (self.data and isinstance(self.data, list)):
            raise DynnetError(got(**reading) + " is for data files, and none is named. Leave it out.")

    @property
    def files(self) -> list[str]:
        """The data files, then the network file, as far as there are any."""
        data = list(self.data.sources if isinstance(self.data, Data) else self.data)
        return [*data, self.network] if isinstance(self.network, str) else data

    def run(self) -> Run:
        """Load the data and identify the module."""
        from ..identification import identify

        case = self.load()
        options = self.identify_options(case.network)
        return Run(self, case, identify(case.data, case.network, case.target, **options))

    def identify_options(self, network: Network) -> dict[str, Any]:
        """Return the keyword arguments for `identify`."""
        options = taken_by("identify", self.options)
        if "inputs" in options:
            options["inputs"] = input_names(options["inputs"], network)
        return options

    def load(self) -> Case:
        """Read the files or simulate the example, and prepare the data. Notes go to standard error."""
        case = self._measured() if self.data else self._example()
        data = prepare(case.data, self.options)
        for note in data.notes if isinstance(self.data, list) else ():
            print(f"Note: {worded(note, self.wording)}", file=sys.stderr)
        return case._replace(data=data)

    def _measured(self) -> Case:
        assert self.network is not None
        network = self.network if isinstance(self.network, Network) else read_network(self.network)
        target = network.module(self.target)
        if isinstance(self.data, Data):
            return Case(self.data, network, target)
        reading = taken_by("read_data", {"columns": network.signals, **self.options})
        return Case(read_data(self.data, **reading), network, target)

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


def _paths(value: Any, name: str = "data") -> list[str]:
    one = isinstance(value, str | os.PathLike) or not isinstance(value, list | tuple)
    paths = [] if value is None else [value] if one else value
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        wanted = (
            "a Data, a file's name or a list of names" if name == "data" else "a Network or its file's name"
        )
        raise DynnetError(f"The {name} must be {wanted}, not a {type(paths[0]).__name__}.")
    return [str(as_path(path)) for path in paths]
