"""Transfer functions, their orders, and the ELiS fit to a frequency response."""

from .filtering import filtered
from .fitting import Fit, elis
from .orders import Orders, as_orders
from .process import Process
from .transfer_function import Mode, TransferFunction

__all__ = ["Fit", "Mode", "Orders", "Process", "TransferFunction", "as_orders", "elis", "filtered"]
