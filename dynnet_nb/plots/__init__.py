"""Functions from results to plotly figures, with one theme."""
