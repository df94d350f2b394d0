"""Functions from results to plotly figures, with one theme."""

from .bode import plot_frf
from .comparison import plot_comparison
from .diagnostics import plot_bandwidth, plot_distortion
from .network.drawing import draw_network, network_svg
from .result import plot_result, result_html, show_result
from .signals import plot_signals
from .stages import plot_local_fit, plot_stages
from .study import plot_study, plot_sweep

__all__ = [
    "draw_network",
    "network_svg",
    "plot_bandwidth",
    "plot_comparison",
    "plot_distortion",
    "plot_frf",
    "plot_local_fit",
    "plot_result",
    "plot_signals",
    "plot_stages",
    "plot_study",
    "plot_sweep",
    "result_html",
    "show_result",
]
