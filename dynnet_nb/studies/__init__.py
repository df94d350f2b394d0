"""Work on many fits: methods side by side, every module and edge of a network, and Monte Carlo runs."""
