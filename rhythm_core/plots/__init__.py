"""Figures. Each is described once as a Chart, then drawn for the screen or for print."""

from . import groups, overview, planning, series
from .chart import Chart
from .quality import design_chart
from .screen import to_plotly

__all__ = ["Chart", "design_chart", "groups", "overview", "planning", "series", "to_plotly"]
