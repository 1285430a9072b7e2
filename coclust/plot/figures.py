"""New figures, which need no pyplot and yet show themselves in a notebook."""

import io

from matplotlib.axes import Axes
from matplotlib.figure import Figure

_DOTS_PER_INCH = 130
_DOTS_PER_INCH_IN_A_NOTEBOOK = 100


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=_DOTS_PER_INCH_IN_A_NOTEBOOK)
        return picture.getvalue()


def make_figure(width: float, height: float) -> Figure:
    """Return an empty figure of so many inches."""
    return _Figure((width, height), dpi=_DOTS_PER_INCH, layout="constrained")


def show_in_notebooks(ax: Axes) -> Axes:
    """Return the axes. If they are in a figure of ours, a notebook will show that for them."""
    if isinstance(ax.figure, _Figure):
        ax._repr_png_ = ax.figure._repr_png_  # type: ignore[attr-defined]
    return ax
