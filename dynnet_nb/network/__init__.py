"""The graph of a network, and what follows from it alone: which inputs, and where to excite and measure."""

from .finding import Finding
from .graph import Network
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
    "parse_network",
    "read_network",
]
