"""`Request`: everything that decides the workbench's result. Equal requests give equal results."""

from dataclasses import dataclass
from typing import Any

from ..data import Data
from ..errors import DynnetError
from ..models import TransferFunction
from ..network import Network
from ..network.names import Edge, written
from ..network.toml_file import stated_keys
from .code import Variable, call
from .examples import Example
from .source import Source


@dataclass(frozen=True)
class Request:
    """`columns` is what `source` gave, `rename` names them as `network` does, `options` go to `identify`."""

    source: Source
    columns: Data
    rename: dict[str, str]
    network: Network
    target: Edge | None
    options: dict[str, Any]

    @property
    def data(self) -> Data:
        """The signals under the network's names."""
        return self.columns.rename(self.rename)

    @property
    def problem(self) -> tuple[Data, Network, Edge]:
        """The first three arguments of `identify`, `indirect_lpm` and `write_report`."""
        if self.target is None:
            raise DynnetError("There is no target. On the Network page, click the edge to identify.")
        return self.data, self.network, self.target

    @property
    def truth(self) -> TransferFunction | None:
        """The true module, if the data are a simulated example."""
        origin = self.source.origin
        return origin.truth(self.target) if isinstance(origin, Example) and not self.rename else None

    def code(self) -> str:
        """Return a Python program that does the identification and leaves it in ``result``."""
        lines = ["import numpy as np"] if isinstance(self.source.origin, Data) else []
        lines += ["import dynnet_nb as dn", "", *self.source.code()]
        lines += [call("data = data.rename", self.rename)] if self.rename else []
        lines.append(call("network = dn.Network", **stated_keys(self.network)))
        if self.target:
            problem = Variable("data"), Variable("network"), written(self.target)
            lines += [call("result = dn.identify", *problem, **self.options), "print(result)"]
        return "\n".join(lines) + "\n"
