"""`orders_of`, at the path from which users' copies of the notebooks import it."""

from ..models.transfer_function import orders_of

__all__ = ["orders_of"]
