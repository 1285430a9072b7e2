"""The paper's three hardness reductions, each with its map back and a seeded generator."""

from coclust.reductions.box_cover import from_box_cover, random_box_cover
from coclust.reductions.coloring import from_coloring, random_coloring
from coclust.reductions.discretization import (
    CutLines,
    cut_lines,
    from_discretization,
    random_discretization,
)
from coclust.reductions.reduction import Reduction

__all__ = [
    "CutLines",
    "Reduction",
    "cut_lines",
    "from_box_cover",
    "from_coloring",
    "from_discretization",
    "random_box_cover",
    "random_coloring",
    "random_discretization",
]
