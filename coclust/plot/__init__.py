"""Pictures, with matplotlib. Names are drawn as plain text, never as mathtext."""

from coclust.plot.costs import frontier, trade_off
from coclust.plot.heat_map import heatmap

__all__ = ["frontier", "heatmap", "trade_off"]
