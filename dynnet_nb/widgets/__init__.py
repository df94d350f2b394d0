"""Widgets for JupyterLab. They hold state and events, and call the same functions as a script would."""

import lazy_loader

# Drawing a network should not wait for the estimators to load.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
