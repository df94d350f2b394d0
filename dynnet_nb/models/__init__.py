"""Transfer functions, their orders, and the ELiS fit to a frequency response."""

from .orders import Orders, as_orders
from .transfer_function import Mode, TransferFunction

__all__ = ["Mode", "Orders", "TransferFunction", "as_orders"]
