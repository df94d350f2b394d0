"""`Request`: everything that decides the workbench's result. Equal requests give equal results."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ...data import Data
from ...errors import DynnetError
from ...identification.route import route
from ...identification.settings import SPECIAL
from ...methods import METHODS
from ...models import TransferFunction
from ...network import Network
from ...network.names import Edge, written
from ...network.toml_file import stated_keys
from ..examples import Example
from .code import Variable, call
from .source import Source

_VALIDATE = """try:
    print(result.validate(fresh))
except dn.DynnetError as error:
    print("The validation data allow no test.", error)"""


@dataclass(frozen=True)
class Request:
    """`rename` names the columns as `network` does. `settings` are those of `identify` that were changed."""

    source: Source
    validation: Source | None
    rename: dict[str, str]
    network: Network
    target: Edge | None
    settings: dict[str, Any]

    @property
    def data(self) -> Data:
        """The signals to fit, under the network's names."""
        return self.source.data.rename(self.rename)

    @property
    def validation_data(self) -> Data | None:
        """The signals to validate on, under the network's names."""
        return self.validation.data.rename(self.rename) if self.validation else None

    @property
    def problem(self) -> tuple[Data, Network, Edge]:
        """The first three arguments of `identify`, `indirect_lpm` and `write_report`."""
        if self.target is None:
            step = "click the edge to identify" if self.network.edges else "draw how the signals connect"
            raise DynnetError(f"There is no target. On the Network page, {step}.")
        return self.data, self.network, self.target

    @property
    def options(self) -> dict[str, Any]:
        """The `settings`, less those that the method which will run does not use."""
        settings = self.settings
        unused, method = settings.keys() & SPECIAL, settings.get("method", "auto")
        if unused and method == "auto":
            # If no method will do, Identify says why.
            with suppress(DynnetError):
                data, network, target = self.problem
                method = route(network, target, settings.get("inputs"), method, data).method
        unused -= {*METHODS[method].OPTIONS} if method in METHODS else unused
        return {name: value for name, value in settings.items() if name not in unused}

    @property
    def truth(self) -> TransferFunction | None:
        """The true module, if the data are a simulated example at its own sample time."""
        origin, resampled = self.source.origin, "decimate" in self.source.options
        return (
            origin.truth(self.target)
            if isinstance(origin, Example) and not (self.rename or resampled)
            else None
        )

    def data_code(self, name: str, source: Source) -> list[str]:
        """Return lines that make the variable `name`: the signals of `source` under the network's names."""
        return source.code(name) + [call(f"{name} = {name}.rename", self.rename)] * bool(self.rename)

    def code(self) -> str:
        """Return a Python program that does the identification and leaves it in ``result``."""
        lines = ["import dynnet_nb as dn", "", *self.data_code("data", self.source)]
        lines += self.data_code("fresh", self.validation) if self.validation else []
        lines.append(call("network = dn.Network", **stated_keys(self.network)))
        if self.target:
            problem = Variable("data"), Variable("network"), written(self.target)
            lines += [call("result = dn.identify", *problem, **self.options), "print(result)"]
            lines += [_VALIDATE] if self.validation else []
        return "\n".join(lines) + "\n"
