from .errors import DynnetError as DynnetError

__version__: str
