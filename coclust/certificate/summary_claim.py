"""Checking the certificate of a summary, from the data that it stands for.

It makes two claims. That the values are within the stated errors is checked entry by entry. That no
summary does better rests on an ordinary certificate inside it, which is about the folded table:
entries that one value keeps within e differ by at most 2e.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from coclust.certificate.document import Certificate, require
from coclust.certificate.values import DECIMAL, ROUNDED, Values
from coclust.errors import InvalidCertificate
from coclust.summary import exact
from coclust.summary.folding import Layout, by_position, folded
from coclust.summary.whole_numbers import on_grid

FORMAT, VERSION = "coclust-summary-certificate", 1
_UNIT = re.compile(r"[0-9]{1,700}(\.[0-9]{1,700})?(E[+-][0-9]{1,3})?")
_MOST_POINTS = 10**15
_Array = np.ndarray[Any, Any]


def digest(values: _Array) -> str:
    """Of the data, as `folded` gives it."""
    return Values(values, ROUNDED).digest()


def without(table: _Array, layout: Layout, outliers: list[list[int]]) -> _Array:
    """The folded table, with those entries of the data missing.

    This comes after any grid, since leaving out the lowest entry would change how that rounds.
    """
    table, is_repeat = table.copy(), layout.is_repeat
    for i, j in outliers:
        if not is_repeat[i]:
            table[layout.row_of[i], j * layout.steps + layout.step_of[i]] = np.nan
    return table


def verify(data: Any, content: dict[str, Any], verify_bound: Callable[..., str]) -> str:
    """Say what it proves, or raise `InvalidCertificate`. `verify_bound` is the ordinary check."""
    require(content.get("version") == VERSION, f"only format version {VERSION} is known")
    try:
        values, layout = folded(data, content.get("period"))
    except ValueError as error:
        raise InvalidCertificate(
            f"the data cannot be folded as it says, unless the file is read as it was then: {error}"
        ) from None
    require(
        content.get("shape") == list(values.shape) and content.get("sha256") == digest(values),
        "the certificate is for other data, or for this file read another way",
    )
    require(
        content.get("variables") == list(layout.variables)
        or isinstance(layout.variables[0], int)
        or content.get("variables") is None,
        "the certificate gives the variables other names",
    )
    try:
        return _check(values, layout, content, verify_bound)
    except InvalidCertificate:
        if not isinstance(layout.period, int):
            raise
        # Release 0.3.0 could not read some times that are read now, and folded by position instead.
        with suppress(ValueError):
            said = _check(values, by_position(layout, layout.period), content, verify_bound)
            return f"{said}. Its periods go by the rows' positions, and not by their times"
        raise


def _check(
    values: _Array, layout: Layout, content: dict[str, Any], verify_bound: Callable[..., str]
) -> str:
    try:
        return _Claim(values, layout, content).statement(verify_bound)
    except (ArithmeticError, AttributeError, LookupError, TypeError) as error:
        raise InvalidCertificate(f"malformed: {error!r}") from None


def _indices(given: Any, count: int, end: int, what: str) -> _Array:
    is_listing = type(given) is list and len(given) == count
    require(
        is_listing and all(type(i) is int and 0 <= i < end for i in given), f"malformed: {what}"
    )
    return np.array(given, dtype=np.int64)


def _amounts(given: Any, count: int, what: str) -> list[Decimal]:
    is_listing = type(given) is list and len(given) == count
    are_numbers = is_listing and all(type(x) is float and 0 <= x < np.inf for x in given)
    require(are_numbers, f"malformed: {what} must be a number for each variable")
    return list(map(exact.written, given))


class _Claim:
    def __init__(self, data: _Array, layout: Layout, content: dict[str, Any]) -> None:
        self._data, self._layout, self._content = data, layout, content
        self._errors = _amounts(content["errors"], data.shape[1], "errors")
        self._outliers = content["outliers"]
        for place in self._outliers:
            require(type(place) is list and len(place) == 2, "malformed: outliers")
            for index, size in zip(place, data.shape, strict=True):
                _indices([index], 1, size, "outliers")
        self._table = layout.table(data)
        rows = content["values"]
        require(
            rows
            and all(len(row) == len(rows[0]) > 0 for row in rows)
            and all(
                x is None or (type(x) is float and abs(x) < 1e200) for row in rows for x in row
            ),
            "malformed: values must be a table of numbers",
        )
        self._values = np.array(rows, dtype=np.float64)
        self._k, self._l = self._values.shape

    def statement(self, verify_bound: Callable[..., str]) -> str:
        self._check_errors()
        bound = self._proved_bound(verify_bound)
        is_by_size = self._content["tolerances"] is None
        is_optimal, verdict = self._of_size(bound) if is_by_size else self._of_tolerances()
        status = self._content["status"]
        require(status in ("optimal", "feasible"), "malformed: the status is unknown")
        require(is_optimal or status != "optimal", "called optimal, but the bound is too low")
        sides = [
            side for side, must in zip(("rows", "columns"), self._in_order(), strict=True) if must
        ]
        order = f", with the {' and '.join(sides)} in order," if sides else ""
        periods = (
            "" if self._layout.period is None else f" for periods of {self._layout.steps} steps"
        )
        count = len(set(map(tuple, self._outliers)))
        entries = "1 entry is" if count == 1 else f"{count:,} entries are"
        rest = f". {entries} kept apart, and this is about the rest" if count else ""
        values = f"{self._k} × {self._l} values{periods}{order}"
        return f"{values} are {self._within()} every entry; {verdict}{rest}"

    def _in_order(self) -> tuple[bool, bool]:
        """What the bound takes for granted, the summary must keep too."""
        inner = self._content["bound"]
        rows, columns = (
            inner["consecutive"] or inner.get("ordered") == side for side in ("rows", "columns")
        )
        return bool(rows), bool(columns)

    def _check_errors(self) -> None:
        labels = [
            _indices(self._content[f"{side}_labels"], size, blocks, f"{side}_labels")
            for side, size, blocks in zip(
                ("row", "column"), self._table.shape, self._values.shape, strict=True
            )
        ]
        for side, own, must in zip(("row", "column"), labels, self._in_order(), strict=True):
            require(not must or (np.diff(own) >= 0).all(), f"the {side} blocks are not consecutive")
        restored = self._layout.restored(self._values, *labels)
        for i, j in self._outliers:
            restored[i, j] = self._data[i, j]
        require(not (np.isnan(restored) & ~np.isnan(self._data)).any(), "an entry has no value")
        distances = exact.largest_distances(self._data, restored)
        variables = self._layout.variables
        for variable, error, distance in zip(variables, self._errors, distances, strict=True):
            require(
                distance <= error,
                f"the values miss an entry of {variable!r} by {distance}, not {error}",
            )

    def _proved_bound(self, verify_bound: Callable[..., str]) -> Fraction:
        """A width, in units, that some cluster of any grouping reaches. See `on_grid`."""
        table, grid, inner = self._table, self._content["grid"], self._content["bound"]
        self._units, points, rounding = [Decimal(1)] * len(self._errors), 1, 0
        if grid is not None:
            texts, points, ranks = grid["units"], grid["points"], grid["ranks"]
            are_units = (
                type(texts) is list
                and len(texts) == len(self._errors)
                and all(map(_UNIT.fullmatch, texts))
            )
            require(
                are_units and type(points) is int and 0 < points < _MOST_POINTS, "malformed: grid"
            )
            self._units = list(map(Decimal, texts))
            require(type(ranks) is int and ranks > 0 and points % ranks == 0, "malformed: ranks")
            table, rounding = on_grid(table, self._units, points, ranks)
        require(type(inner) is dict and inner.get("format") != FORMAT, "malformed: bound")
        verify_bound(without(table, self._layout, self._outliers), Certificate(inner))
        allowed = (DECIMAL, ROUNDED) if grid is None else (DECIMAL,)
        require(inner["arithmetic"] in allowed, "malformed: the bound has another arithmetic")
        require(inner["l"] == self._l, "the bound is about another number of columns")
        require(
            self._l == table.shape[1] or len(set(self._units)) == 1,
            "grouped columns differ in their units",
        )
        self._is_over_two = grid is not None and Fraction(inner["lower_bound"]) > 2 * points
        bound = max(Fraction(inner["lower_bound"]) - rounding, Fraction(0)) / points
        return bound if inner["arithmetic"] == DECIMAL else exact.before_rounding(bound)

    def _of_size(self, bound: Fraction) -> tuple[bool, str]:
        require(self._content["bound"]["k"] == self._k, "the bound is about another number of rows")
        is_relative = self._content["grid"] is not None
        if is_relative:
            ranges = exact.ranges_of(self._data)
            require(self._units == ranges, "the units are not the variables' ranges")
        pairs = list(zip(self._errors, self._units, strict=True))
        require(all(unit or not error for error, unit in pairs), "a constant variable has an error")
        error = max(
            (Fraction(e) / Fraction(unit) for e, unit in pairs if unit), default=Fraction(0)
        )
        what = "worst error" + ", as a share of each variable's range" * is_relative
        if exact.is_least(error, bound / 2):
            return True, f"no summary of that size has a smaller {what}"
        least = _short(exact.at_most(bound / 2))
        return False, f"no summary of that size gets below {least} in its {what}"

    def _of_tolerances(self) -> tuple[bool, str]:
        tolerances = _amounts(self._content["tolerances"], len(self._errors), "tolerances")
        for error, tolerance, unit in zip(self._errors, tolerances, self._units, strict=True):
            require(
                error <= tolerance <= unit,
                "an error is above its tolerance, or that above its unit",
            )
        least = self._content["bound"]["k"] + 1 if self._is_over_two else 1
        what = f"the tolerance of {_listed(self._layout, tolerances)}"
        if least == self._k:
            return True, f"no summary with fewer rows keeps {what}"
        return False, f"{what} needs at least {least:,} row{'s' * (least > 1)}"

    def _within(self) -> str:
        is_one = self._layout.period is None and len(set(self._units)) == 1
        return f"within {_listed(self._layout, [max(self._errors)] if is_one else self._errors)} of"


def _short(number: float | Decimal) -> str:
    return repr(float(number)).removesuffix(".0")


def _listed(layout: Layout, amounts: list[Decimal]) -> str:
    """One number, or one for each variable."""
    if len(set(amounts)) == 1:
        return _short(amounts[0])
    each = [f"{_short(x)} ({name})" for x, name in zip(amounts, layout.variables, strict=True)]
    return ", ".join(each[:6]) + f" and {len(each) - 6} more" * (len(each) > 6)
