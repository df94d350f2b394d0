"""The workbench. `bench` joins the pages, `request` is its state, and `session` saves that."""

from .bench import Workbench

__all__ = ["Workbench"]
