"""Functions from results to plotly figures, with one theme."""

from .bode import plot_frf
from .diagnostics import plot_bandwidth, plot_distortion
from .network import draw_network, network_svg
from .result import plot_result, result_html, show_result
from .signals import plot_signals
from .stages import plot_local_fit, plot_stages

__all__ = [
    "draw_network",
    "network_svg",
    "plot_bandwidth",
    "plot_distortion",
    "plot_frf",
    "plot_local_fit",
    "plot_result",
    "plot_signals",
    "plot_stages",
    "result_html",
    "show_result",
]
