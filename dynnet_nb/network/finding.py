"""`Finding`: one reason why a method fails, and its remedy."""

from collections.abc import Iterable
from dataclasses import dataclass

from .graph import Network
from .names import Edge


@dataclass(frozen=True)
class Finding:
    """One reason why a method fails for a choice of inputs, with what shows it and what mends it.

    Attributes
    ----------
    kind : str
        ``"source-missing"``, ``"output-included"``, ``"parallel-path"`` and ``"loop"`` break Property 1.
        ``"excitation"`` stops the indirect method. ``"confounder"`` and ``"variation"`` stop the direct one.
    message : str
        What is wrong, as a sentence.
    path : tuple of str
        The names that show it. An open path or loop is in order, from its start to the output.
    edges : tuple of (str, str)
        The edges that show it.
    add_inputs, remove_inputs, add_sensors, add_excitations : tuple of str
        The remedy, as nodes. All are empty where the only remedy is another method.
    """

    kind: str
    message: str
    path: tuple[str, ...]
    edges: tuple[Edge, ...] = ()
    add_inputs: tuple[str, ...] = ()
    remove_inputs: tuple[str, ...] = ()
    add_sensors: tuple[str, ...] = ()
    add_excitations: tuple[str, ...] = ()

    @property
    def applicable(self) -> bool:
        """Whether `apply` changes anything."""
        return bool(self.add_inputs or self.remove_inputs or self.add_sensors or self.add_excitations)

    @property
    def remedy(self) -> str:
        """What to do, as a sentence."""
        excite = "add an excitation at {}" if len(self.add_excitations) == 1 else "excite each of {}"
        parts = (
            ("measure {}", self.add_sensors),
            ("add {} to the inputs", self.add_inputs),
            ("remove {} from the inputs", self.remove_inputs),
            (excite, self.add_excitations),
        )
        text = " and ".join(form.format(", ".join(nodes)) for form, nodes in parts if nodes)
        text = text or "use an indirect method, which a confounder does not bias"
        return f"{text[0].upper()}{text[1:]}."

    def apply(self, network: Network, inputs: Iterable[str]) -> tuple[Network, list[str]]:
        """Return the network and the inputs with the remedy carried out."""
        if self.add_sensors:
            network = network.with_sensors(self.add_sensors)
        if self.add_excitations:
            network = network.with_excitations(self.add_excitations)
        kept = [node for node in inputs if node not in self.remove_inputs]
        return network, list(dict.fromkeys([*kept, *self.add_inputs]))

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}"
