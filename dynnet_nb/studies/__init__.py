"""Work on many fits: methods side by side, every module of a network, and Monte Carlo runs."""
