"""What a user asks to have summarised, checked, and put as a table to group."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

from coclust.base.options import Options
from coclust.base.problem import Problem, check_order
from coclust.base.scale import Value, as_written, share_of
from coclust.summary import exact
from coclust.summary.folding import Layout, folded
from coclust.summary.scaling import Grid, tolerances_of
from coclust.summary.summary import take_fingerprint
from coclust.summary.whole_numbers import on_grid
from coclust.support.arrays import Array, row_chunks


@dataclass(frozen=True, eq=False)
class Request:
    """It has either `k` or `tolerances`."""

    data: Array
    layout: Layout
    k: int | None
    tolerances: list[Decimal] | None
    """Exactly as asked for. The values keep these, and the grid has them rounded up to floats, so
    that a bound on the rows holds both for them and for the floats that are reported."""
    l: int
    consecutive: bool
    ordered: str | None
    outliers: int
    slack: Fraction | float
    grid: Grid | None
    """How the variables are brought to one unit. None if they have one, and no tolerance."""
    table: Array
    """The data, folded and on that grid."""
    rounding: int
    """By how many points the grid may have widened a difference."""
    has_shares: bool
    """Whether some tolerance was given as a share of a range."""

    @classmethod
    def of(
        cls, data: Any, k: Any, l: Any, error: Any, period: Any, outliers: Any, options: Options
    ) -> Self:
        """From the arguments of `summarize`. Bad ones raise `ValueError`."""
        slack = share_of("slack", options.slack)
        if (k is None) == (error is None):
            raise ValueError("give either k, the number of rows, or error, the tolerance")
        if error is not None and slack:
            raise ValueError("a tolerance says what error is allowed, so it cannot go with slack")
        check_order(False, options.ordered)
        data, layout = folded(data, period, needs_dates=True)
        table, is_folded = layout.table(data), period is not None
        (m, n), is_several = table.shape, is_folded and len(layout.variables) > 1
        if is_several and l is not None:
            raise ValueError(
                "the steps of several variables stay ungrouped: leave out l, or pick one variable"
            )
        k = k if k is None else _count("k", k, 1, m, "periods" if is_folded else "rows")
        l = n if l is None else _count("l", l, 1, n, "steps" if is_folded else "columns")
        outliers = _count("outliers", outliers, 0, data.size, "entries")

        tolerances, grid, rounding = None, None, 0
        if error is not None:
            tolerances = tolerances_of(error, data, layout, is_one_variable=l < n)
            units = {each: exact.written(exact.at_least(each)) for each in set(tolerances)}
            grid = Grid.of(data, [units[each] for each in tolerances], keeps_ties=True)
        elif is_several:
            grid = Grid.of(data, exact.ranges_of(data))
        if grid is not None:
            table, rounding = on_grid(table, *grid)

        # Steps that are grouped are neighbours. An order means nothing for columns that are not.
        rows = options.ordered == "rows"
        columns = l < n and (is_folded or options.ordered == "columns")
        ordered = None if rows == columns else "rows" if rows else "columns"
        order = rows and columns, ordered
        given = error.values() if isinstance(error, Mapping) else [error]
        has_shares = any(isinstance(each, str) for each in given)
        asked = k, tolerances, l, *order, outliers, slack
        return cls(data, layout, *asked, grid, table, rounding, has_shares)

    @cached_property
    def known(self) -> Array:
        """How many entries each variable has."""
        return np.asarray(len(self.data) - np.isnan(self.data).sum(axis=0))

    @cached_property
    def totals(self) -> Array:
        """The sum of each variable."""
        chunks = row_chunks(*self.data.shape)
        return np.asarray(sum(np.nansum(self.data[rows], axis=0) for rows in chunks))

    @cached_property
    def magnitudes(self) -> Array:
        """The sum of the magnitudes of each variable."""
        chunks = row_chunks(*self.data.shape)
        return np.asarray(sum(np.nansum(np.abs(self.data[rows]), axis=0) for rows in chunks))

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the data, by which `certify` knows it again."""
        return take_fingerprint(self.data)

    def error_of(self, problem: Problem, cost: Value) -> Fraction:
        """Half of a cost of the table: in the user's units or, on a grid, in its units."""
        error = Fraction(as_written(problem.scale.to_user(cost))) / 2
        return error / self.grid.points if self.grid else error

    def least_error(self, problem: Problem, bound: Value) -> Fraction:
        """The same for a lower bound, less what rounding may have added to it."""
        least = self.error_of(problem, max(bound - self.rounding, 0))
        return least if problem.scale.units_per_one else exact.before_rounding(2 * least) / 2


def _count(name: str, given: Any, least: int, most: int, of: str) -> int:
    if isinstance(given, bool) or not isinstance(given, numbers.Integral):
        raise ValueError(f"{name} must be an integer, got {given!r}")
    if not least <= int(given) <= most:
        raise ValueError(
            f"{name} must be between {least} and the number of {of}, {most}; got {given}"
        )
    return int(given)
