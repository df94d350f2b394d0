"""Functions from results to plotly figures, with one theme."""

from .bode import plot_comparison, plot_frf
from .diagnostics import plot_bandwidth, plot_distortion
from .network.drawing import draw_network, network_svg
from .result import plot_result, show_comparison, show_result
from .signals import plot_signals
from .stages import plot_local_fit, plot_stages
from .study import plot_study, plot_sweep
from .summary import comparison_html, result_html

__all__ = [
    "comparison_html",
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
    "show_comparison",
    "show_result",
]
