"""The constants of the fitter and of the order search, each with its reason."""

HIGHEST_ORDER = 12
"""Poles that a search may take. More must be given."""

CLEARLY_UNSTABLE = 12.0
"""What an unstable pole must gain, in chi-square units. Noise pushes a slow pole across for less."""

ROUGH = 0.3
"""A gain in chi-square units that is too small to change a choice between structures."""

FINE = 0.01
"""A gain in chi-square units that moves no parameter by more than a tenth of its standard error."""
