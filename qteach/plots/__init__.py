"""Matplotlib plots of models and traces.

Each takes `ax=` and returns the Axes. They pass it only plain data and use nothing that it
returns, so they also work in an exercise's picture.
"""

from qteach.plots.charts import plot_distribution, plot_path
from qteach.plots.transitions import plot_transitions

__all__ = ["plot_distribution", "plot_path", "plot_transitions"]
