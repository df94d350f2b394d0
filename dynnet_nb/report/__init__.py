"""The report: a notebook that papermill runs, written out as one HTML file."""

from .writing import write_report

__all__ = ["write_report"]
