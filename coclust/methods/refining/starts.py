"""Labels that may cost too much, for `Repair` to start from."""

from typing import Any

import numpy as np

from coclust.base.squares import errors_in_blocks, means_of
from coclust.methods.refining.annealing import ANY_WIDTH, COLUMNS, ROWS, Annealer, Found
from coclust.support.arrays import Array

_SWEEPS, _HOT, _COLD = 5, 1.0, 0.2
_SAMPLE_CELLS, _SAMPLE_TRIES = 60_000, 4
_BEYOND_CHANCE = 0.02  # of the variance; least squares explains about that much of mere noise


def least_squares(annealer: Annealer) -> None:
    """A clustering that pays no heed to the cost."""
    annealer.start_at_random()
    annealer.anneal(_SWEEPS, _HOT, _COLD, ANY_WIDTH)


def from_a_sample(annealer: Annealer, present: Found) -> bool:
    """The same for a large matrix, if on a sample that is clearly better than what there is."""
    problem, random = annealer.problem, annealer.random
    n = min(problem.n, max(int(_SAMPLE_CELLS**0.5), _SAMPLE_CELLS // problem.m, problem.l))
    m = min(problem.m, max(_SAMPLE_CELLS // n, problem.k))
    rows, columns = (
        np.sort(random.choice(size, count, replace=False))
        for size, count in ((problem.m, m), (problem.n, n))
    )
    part = problem.part(rows, columns)
    if not part.span > 0:
        return False
    small = Annealer(part, annealer.effort, random)
    small.start_from(present.labels[np.concatenate([rows, problem.m + columns])])
    small.weigh(ROWS)
    to_beat, tries = small.explained + _BEYOND_CHANCE * part.low.size, []
    for _ in range(_SAMPLE_TRIES):
        least_squares(small)
        small.descend(2, ANY_WIDTH)
        tries.append(small.found)
    best = max(tries, key=lambda found: found.explained)
    annealer.spend(small.work + 10 * (m * problem.n + n * problem.m))
    if best.explained < to_beat:
        return False

    def cells(index: Any) -> Array:
        low, high = annealer.state.low[index], annealer.state.high[index]
        centre, factor = annealer.state.scaling
        return np.where(low <= high, (low - centre) * factor, np.nan)

    own_rows, own_columns = np.split(best.labels, [m])
    strip = cells(rows)
    means = means_of(strip[:, columns], own_rows, own_columns, problem.k, problem.l)
    errors = (
        errors_in_blocks(cells(np.s_[:, columns]), own_columns, means),
        errors_in_blocks(strip.T, own_rows, means.T),
    )
    annealer.start_from(np.concatenate([side.argmin(axis=1) for side in errors]))
    return True


def with_one_line_moved(annealer: Annealer, lines: Array) -> int:
    """Move one of these lines, most likely one that the cost keeps from a better block."""
    labels, errors, random = annealer.found.labels, annealer.errors()[lines], annealer.random
    own = np.arange(len(lines)), labels[lines]
    staying, errors[own] = errors[own], np.inf
    # What it would gain in its best other block. The root and the noise give all lines a chance.
    gain = np.sqrt(np.maximum(staying - errors.min(axis=1), 0)) + 1e-6
    at = int(np.argmax(gain * random.exponential(size=len(lines)) ** 2))
    line = int(lines[at])
    if np.isfinite(errors[at]).any():
        noise = annealer.heat[line >= annealer.problem.m] * random.gumbel(size=errors.shape[1])
        labels[line] = np.argmin(errors[at] - noise)
    annealer.start_from(labels)
    return line


def with_one_block_renewed(annealer: Annealer) -> None:
    """Empty a block that is little needed, and let it grow again around a line that fits badly."""
    problem, random = annealer.problem, annealer.random
    side = int(random.integers(2))
    lines = slice(problem.m, None) if side == COLUMNS else slice(problem.m)
    blocks = (problem.k, problem.l)[side]
    if blocks == 1 or side == problem.cut_side:
        return
    labels, errors = annealer.found.labels, annealer.errors()[lines]
    own = labels[lines]
    staying = errors[np.arange(len(own)), own]
    errors[np.arange(len(own)), own] = np.inf
    need = np.bincount(own, np.maximum(errors.min(axis=1) - staying, 0), blocks)
    block = np.argmin(need * random.exponential(size=blocks))
    own[own == block] = errors[own == block].argmin(axis=1)
    own[np.argmax(staying * random.exponential(size=len(own)))] = block
    annealer.start_from(labels)
    for _ in range(2):
        annealer.sweep(side, 0.0, ANY_WIDTH)
