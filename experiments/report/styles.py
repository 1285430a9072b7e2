"""A colour and a marker for each solver."""

import itertools
from typing import NamedTuple

import numpy as np

# Okabe and Ito's palette, which readers with a colour deficiency can tell apart.
_PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888")
MARKERS = "osD^vP<*X>h"
_USUAL = ("auto", "direct", "boundary", "cp_sat", "direct_picosat", "lazy", "direct_literal")
_BRIGHTNESS, _BRIGHTEST = np.array([0.3, 0.59, 0.11]), 170  # lighter lines vanish on white
_WEIGHTS = np.array([2, 4, 3])  # of red, green and blue in a perceived difference


class Style(NamedTuple):
    """The marker is one of matplotlib's."""

    colour: str
    marker: str


Styles = dict[str, Style]


def styles_of(solvers: list[str]) -> Styles:
    """No two have one colour, and the usual solvers look the same in every report."""
    slots = {solver: _USUAL.index(solver) for solver in solvers if solver in _USUAL}
    free = (slot for slot in itertools.count() if slot not in slots.values())
    slots |= {solver: next(free) for solver in solvers if solver not in slots}
    colours = _colours(max(slots.values(), default=0) + 1)
    return {s: Style(colours[slots[s]], MARKERS[slots[s] % len(MARKERS)]) for s in solvers}


def _colours(count: int) -> list[str]:
    """The palette, and then each time the colour that is furthest from all so far."""
    levels = np.linspace(0, 255, max(8, round((4 * count) ** (1 / 3)))).round().astype(int)
    candidates = np.array(list(itertools.product(levels, repeat=3)))
    candidates = candidates[candidates @ _BRIGHTNESS < _BRIGHTEST]
    colours, nearest = [], np.full(len(candidates), np.inf)
    for at in range(count):
        furthest = bytes(candidates[nearest.argmax()].tolist()).hex().upper()
        colours.append(_PALETTE[at] if at < len(_PALETTE) else f"#{furthest}")
        chosen = np.array(list(bytes.fromhex(colours[-1][1:])))
        nearest = np.minimum(nearest, (candidates - chosen) ** 2 @ _WEIGHTS)
    return colours
