"""Answers as text."""

import math
import sys
from collections import Counter
from collections.abc import Iterator

import numpy as np

from coclust.base.clusters import Cell, Clusters, describe, drawable, empty_lines, names, number
from coclust.base.problem import sides_in_order
from coclust.base.scale import at_most
from coclust.base.squares import means_of
from coclust.cli.traits import traits
from coclust.cost_frontier import Frontier
from coclust.matrix import Matrix
from coclust.result import Decision, Result
from coclust.screen.numbers import about, brief, rounded
from coclust.screen.prose import in_list, packed, shortened, width, wrapped
from coclust.screen.sections import Section, fitted, height_of
from coclust.screen.tables import Table
from coclust.support.arrays import Array, Labels
from coclust.text import printable

EXPLANATION_HEIGHT = 12
"""The lines of the screen that `solve` leaves to `--explain`."""
_RANGE_DIGITS = 4
_MARGIN = 10  # beside a name that is as long as a line
# From the most to the least that is said of a block: lines for its members, for the traits of a
# row block, and for those of a column block.
_DETAILS = ((6, 2, 2), (2, 2, 2), (1, 1, 1), (1, 1, 0), (1, 0, 0))


def answer_text(
    matrix: Matrix,
    answer: Result | Decision,
    caveats: list[str],
    advice: str | None,
    height: int | None,
) -> list[str]:
    """The verdict, the clusters and then the blocks, in at most so many lines."""
    order = f"{answer.ordered} in order; " if answer.ordered else ""
    verdict = wrapped(f"{_verdict(answer)} ({order}method {answer.method})")
    if answer.row_labels is None or answer.column_labels is None:
        return verdict
    verdict += [line for caveat in caveats for line in wrapped(caveat)]
    if answer.explained_variance is not None:
        how = "refined by a heuristic" if answer.stats.refining_seconds else "not refined"
        share = f"{answer.explained_variance:.1%}"
        verdict += wrapped(f"The cluster means explain {share} of the variance ({how})")
    rows, columns = answer.row_labels, answer.column_labels
    (row_names, column_names), (values, unit) = names(matrix), drawable(matrix.values)
    clusters = describe(matrix, rows, columns)
    means = means_of(values, rows, columns, answer.k, answer.l)
    empty_rows, empty_columns = empty_lines(matrix)
    in_order = sides_in_order(answer.consecutive, answer.ordered)
    sides = [
        _Side("Row", rows, row_names, empty_rows, values, column_names, in_order[0]),
        _Side("Column", columns, column_names, empty_columns, values.T, row_names, in_order[1]),
    ]
    first = [Section(verdict), _cluster_table(clusters, means, unit, sides, height is None)]
    if answer.cost:
        r, s = (side.headings[block] for side, block in zip(sides, clusters.worst, strict=True))
        first.append(
            Section(
                [
                    *wrapped(f"The cost is set in the cluster {r} × {s}, by"),
                    *_extremes(matrix, clusters),
                ]
            )
        )
    last = Section(wrapped(advice) if advice else [])
    for members, *of_traits in _DETAILS if height is not None else [(None, None, None)]:
        blocks = (side.section(members, own) for side, own in zip(sides, of_traits, strict=True))
        apart = without_values((row_names, column_names), (empty_rows, empty_columns), members)
        sections = [*first, *blocks, apart, last]
        if height is None or height_of(fitted(sections, None)) <= height:
            break
    return fitted(sections, height)


class _Side:
    """The blocks of the rows, or of the columns."""

    def __init__(
        self,
        word: str,
        labels: Labels,
        own: list[str],
        is_empty: Array,
        values: Array,
        across: list[str],
        in_order: bool,
    ) -> None:
        self._in_order = in_order
        self._word, self._traits = word, list(traits(values, labels, across))
        self._members: list[list[str]] = [[] for _ in self._traits]
        for line in np.flatnonzero(~is_empty | in_order):  # a run has no holes
            self._members[labels[line]].append(own[line])
        # If nothing is grouped, the table of clusters can use the lines' own names.
        self._is_ungrouped = len(self._members) == len(own)
        self.headings = [f"{word[0]}{block}" for block in range(len(self._members))]
        for name, block in zip(own, labels.tolist(), strict=True) if self._is_ungrouped else ():
            self.headings[block] = shortened(printable(name), width() - _MARGIN)

    def section(self, member_lines: int | None, trait_lines: int | None) -> Section:
        """Each block with its size and members, and with what sets it apart. None is no limit."""
        if self._is_ungrouped:
            return Section([])
        items, is_cut = [], False
        for heading, members, sides in zip(self.headings, self._members, self._traits, strict=True):
            lead = f"  {heading} ({len(members)}): "
            item = block_lines(members or ["none"], lead, self._in_order, member_lines)
            is_cut |= item[-1].endswith(" more")
            items.append(item + _trait_lines(*sides, trait_lines) if trait_lines != 0 else item)
        return Section([f"{self._word} blocks{' (--all names every member)' * is_cut}"], items)


def block_lines(members: list[str], lead: str, is_run: bool, most_lines: int | None) -> list[str]:
    """The members of a block. A run of neighbours is named by its ends: "7:00 to 15:00"."""
    if not is_run or len(members) == 1:
        return listed(members, lead, most_lines)
    first, last = (in_list(shortened(members[at], width() - 2 * _MARGIN)) for at in (0, -1))
    return packed([first, "to", last], width(), lead)


def without_values(
    sides: tuple[list[str], list[str]], empty: tuple[Array, Array], most_lines: int | None
) -> Section:
    """The rows and columns that are all missing, whose blocks mean nothing."""
    lines: list[str] = []
    for word, own, is_empty in zip(("Row", "Column"), sides, empty, strict=True):
        if members := [own[line] for line in np.flatnonzero(is_empty)]:
            lead = f"{word}{'s' * (len(members) > 1)} with no values: "
            lines += listed(members, lead, most_lines)
    return Section(lines)


def listed(members: list[str], lead: str, most_lines: int | None) -> list[str]:
    """As many names as fit. One that comes again, such as that of a class, is counted."""
    room, texts, counts = width(), [], []
    longest = sys.maxsize if most_lines is None else room - len(f"{lead}, and 1,000,000 more")
    left = sys.maxsize if most_lines is None else most_lines * (room - len(lead))
    for name, count in Counter(members).items():
        texts.append(in_list(shortened(printable(name), longest)) + f" ×{count}" * (count > 1))
        counts.append(count)
        if (left := left - len(f"{texts[-1]}, ")) < 0:
            break
    for shown in range(len(texts), 0, -1):
        more = len(members) - sum(counts[:shown])
        *pieces, last = [*texts[:shown], *[f"and {more:,} more"] * bool(more)]
        lines = packed([*(f"{piece}," for piece in pieces), last], room, lead)
        if most_lines is None or len(lines) <= most_lines:
            break
    return lines


def _trait_lines(higher: list[str], lower: list[str], most_lines: int | None) -> list[str]:
    """The names come in the order of their weight, so the last ones are left out first."""
    for count in range(max(len(higher), len(lower)), 0, -1):
        pieces = []
        for word, own in (("higher", higher), ("lower", lower)):
            if kept := [
                in_list(shortened(name, width() - _MARGIN)) for name in dict.fromkeys(own[:count])
            ]:
                pieces += [f"{word} in", *(f"{name}," for name in kept[:-1]), f"{kept[-1]};"]
        lines = packed([*pieces[:-1], pieces[-1][:-1]], width(), " " * 6)
        if most_lines is None or (len(lines) <= most_lines and height_of(lines) == len(lines)):
            return lines
    return []


def _cluster_table(
    clusters: Clusters, means: Array, unit: str, sides: list[_Side], is_whole: bool
) -> Section:
    """With the ranges, unless they would push columns off the screen."""
    spread = np.ptp(means[means == means]) if (means == means).any() else 0
    decimals = 2 - math.floor(math.log10(spread or np.abs(np.nan_to_num(means)).max() or 1))

    def cell(r: int, s: int, with_range: bool) -> str:
        if (extent := clusters.ranges[r][s]) is None:
            return "empty"
        mean, star = _rounded(means[r, s], decimals), "*" * ((r, s) == clusters.worst)
        shown = rounded(extent, _RANGE_DIGITS) if isinstance(extent, float) else number(extent)
        return f"{mean} ({star}{shown})" if with_range else mean + star

    for with_range in (True, False):
        rows = [
            [name, *(cell(r, s, with_range) for s in range(means.shape[1]))]
            for r, name in enumerate(sides[0].headings)
        ]
        table = Table(["", *sides[1].headings], rows, [False, *[True] * means.shape[1]])
        if is_whole or len(table.panels(width())) == 1:
            break
    what = f"Mean{f' {unit}' * bool(unit)}{' and range (max − min)' * with_range}"
    return table.section(f"{what} of each cluster; * is the widest")


def _rounded(mean: float, decimals: int) -> str:
    if 0 <= decimals < 10 and abs(mean) < 1e15:
        return f"{mean:z.{decimals}f}"
    return number(round(float(mean), max(decimals, 0)) or 0)  # never -0


def _extremes(matrix: Matrix, clusters: Clusters) -> Iterator[str]:
    cells = clusters.highest, clusters.lowest
    for cell in cells:
        value = brief(matrix.values[cell], *(matrix.values[other] for other in cells))
        yield from wrapped(f"{value} at {place_of(matrix, cell)}", "  ")


def place_of(matrix: Matrix, cell: Cell) -> str:
    """The names of a cell's row and column."""
    return ", ".join(
        in_list(shortened(given[index], width() - _MARGIN))
        if given and given[index]
        else f"{word} {index + 1}"
        for given, index, word in zip(
            (matrix.row_names, matrix.column_names), cell, ("row", "column"), strict=True
        )
    )


def _verdict(answer: Result | Decision) -> str:
    if isinstance(answer, Decision):
        return {
            "yes": f"Yes: cost {about(answer.cost, answer.c)} is possible",
            "no": f"No: every co-clustering costs more than {number(answer.c)}",
            "unknown": f"Unknown: stopped before cost {number(answer.c)} was reached or ruled out",
        }[answer.status]
    values = answer.cost, answer.best_cost, answer.lower_bound
    cost, best, bound = (about(value, *values) for value in values)
    if answer.status == "optimal":
        return f"Cost {cost}, proved optimal"
    if answer.best_cost == answer.cost:
        return f"Cost {cost}, feasible but not proved best: the lower bound is {bound}"
    if answer.best_cost == answer.lower_bound:
        return f"Cost {cost} with slack; the optimum is {best}, proved"
    return f"Cost {cost} with slack; the best found is {best}, and the lower bound {bound}"


def frontier_text(costs: Frontier, max_cost: float | None, advice: str | None) -> Iterator[str]:
    """The table of costs, and then the minimal pairs that reach `max_cost`, or else the advice."""
    ks, ls = (sorted({pair[side] for pair in costs.results}) for side in (0, 1))

    values = {value for r in costs.results.values() for value in (r.cost, r.lower_bound)}
    texts = {value: brief(value, *values) for value in values}

    def shown(result: Result) -> str:
        if result.status == "optimal":
            return texts[result.cost]
        return f"{texts[result.lower_bound]} to {texts[result.cost]}"

    is_exact = all(text == number(value) for value, text in texts.items())
    title = f"Optimal cost{' (rounded)' * (not is_exact)}, for k row blocks and l column blocks"
    if ordered := next(iter(costs.results.values())).ordered:
        title += f", with the {ordered} in order"
    rows = [[f"k={k}", *(shown(costs.results[k, l]) for l in ls)] for k in ks]
    table = Table(["", *(f"l={l}" for l in ls)], rows, [False, *[True] * len(ls)])
    yield from table.section(title).lines()
    if max_cost is None and advice:
        yield ""
        yield from wrapped(advice)
    if max_cost is not None:
        pairs = ", ".join(map(str, costs.minimal_pairs(max_cost))) or "none in this grid"
        yield ""
        yield from wrapped(f"Minimal (k, l) for a cost of at most {number(max_cost)}: {pairs}")
        if open_pairs := [
            p
            for p, r in costs.results.items()
            if at_most(r.lower_bound, max_cost) and not at_most(r.cost, max_cost)
        ]:
            yield from wrapped(
                f"Undecided within the time limit: {', '.join(map(str, open_pairs))}"
            )
