"""The colours of a heat map, and of the rows of a summary."""

import matplotlib as mpl
import numpy as np
from matplotlib.colors import AsinhNorm, Colormap, Normalize

from coclust.support.arrays import Array

RED = "#E8112D"
_TWENTY = [mpl.colormaps["tab20"](i) for i in (*range(0, 20, 2), *range(1, 20, 2))]
ROW_COLOURS = [colour for colour in _TWENTY if len(set(colour[:3])) > 1]
"""Grey is left out, since it marks the rows that are not drawn."""
_SAMPLE = 200_000
_LEAST_ON_EACH_SIDE = 0.05  # of the cells; a few below 0 are more often a mark than a sign
_LONG_TAIL = 3  # how far the extremes must reach past nine in ten values, for the scale to bend


def scale_for(values: Array) -> tuple[Colormap, Normalize]:
    """Diverging for data around 0. With long tails the scale bends, but it still reaches them."""
    known = values[values == values]
    sample = known[:: 1 + len(known) // _SAMPLE]
    if not len(known):
        return mpl.colormaps["viridis"].with_extremes(bad="0.8"), Normalize(0, 1)
    least, most = known.min(), known.max()
    is_around_zero = min(np.mean(sample < 0), np.mean(sample > 0)) >= _LEAST_ON_EACH_SIDE
    if is_around_zero:
        most = max(most, -least)
        least = -most
    name, grey = ("PuOr_r", "0.55") if is_around_zero else ("viridis", "0.8")
    colours, bulk = mpl.colormaps[name].with_extremes(bad=grey), np.quantile(np.abs(sample), 0.9)
    if bulk > 0 and most > _LONG_TAIL * bulk and (is_around_zero or least >= 0):
        return colours, AsinhNorm(bulk / 3, least, most)
    return colours, Normalize(least, most)
