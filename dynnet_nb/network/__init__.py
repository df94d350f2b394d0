"""The graph of a network, and what follows from it alone: which inputs, and where to excite and measure."""

from .design import propose_excitations, propose_sensors
from .finding import Finding
from .graph import Network
from .immersion import immerse
from .inputs import identifiable_modules, minimal_inputs, suggest_inputs
from .signals import Signals, choose_signals
from .toml_file import parse_network, read_network
from .verdict import Verdict, check_inputs

__all__ = [
    "Finding",
    "Network",
    "Signals",
    "Verdict",
    "check_inputs",
    "choose_signals",
    "identifiable_modules",
    "immerse",
    "minimal_inputs",
    "parse_network",
    "propose_excitations",
    "propose_sensors",
    "read_network",
    "suggest_inputs",
]
