"""Which signals enter a node, judged from the data: by the excitations, or else by the noise."""

from .missing import missing_edges
from .planning import LEVEL, searches_of
from .search import Judgement, Search

__all__ = ["LEVEL", "Judgement", "Search", "missing_edges", "searches_of"]
