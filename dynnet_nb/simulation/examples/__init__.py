"""Networks to try the toolkit on: the paper's example, random systems and three public measurements."""

from .simulated import paper, paper_network

__all__ = ["paper", "paper_network"]
