"""Networks to try the toolkit on: the paper's example, random systems and four public measurements."""

from .downloads import credit, files
from .measured import (
    mirror,
    pendulum,
    pendulum_network,
    two_heaters,
    two_heaters_network,
    two_mass,
    two_mass_network,
)
from .random_systems import random_system
from .simulated import paper, paper_network

__all__ = [
    "credit",
    "files",
    "mirror",
    "paper",
    "paper_network",
    "pendulum",
    "pendulum_network",
    "random_system",
    "two_heaters",
    "two_heaters_network",
    "two_mass",
    "two_mass_network",
]
