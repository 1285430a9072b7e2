"""Pictures, with matplotlib. Names are drawn as plain text, never as mathtext."""

from coclust.plot.costs import frontier, trade_off
from coclust.plot.heat_map import heatmap
from coclust.plot.typical import summary

__all__ = ["frontier", "heatmap", "summary", "trade_off"]
