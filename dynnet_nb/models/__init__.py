"""Transfer functions, their orders, and the ELiS fit to a frequency response."""

from .fitting import Fit, elis
from .orders import Orders, as_orders
from .transfer_function import Mode, TransferFunction

__all__ = ["Fit", "Mode", "Orders", "TransferFunction", "as_orders", "elis"]
