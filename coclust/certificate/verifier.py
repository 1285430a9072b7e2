"""Checking a certificate, with no SAT solver and none of the solver's code."""

import re
from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise
from numbers import Real
from os import PathLike
from typing import Any

from coclust.certificate import replay, summary_claim, weighing
from coclust.certificate.document import (
    COVER_STEPS,
    FORMAT,
    MOST_DIGITS,
    VERSION,
    Certificate,
    counting_excess,
    cover_excess,
    is_formula_too_large,
    require,
    tree_excess,
    tree_work,
)
from coclust.certificate.formula import clauses
from coclust.certificate.values import BINARY, Values
from coclust.errors import InvalidCertificate
from coclust.matrix import as_matrix

_SIDES = ("rows", "columns")
_DIGITS = f"[0-9]{{1,{MOST_DIGITS}}}"
_NUMBER = re.compile(rf"{_DIGITS}((\.{_DIGITS})?(e[+-]?[0-9]{{1,3}})?|/(?!0){_DIGITS})")
_FLAG = re.compile(r"--[a-z-]{1,20}([ =][a-z0-9.%+-]{1,30})?")


def verify(
    matrix: Any, certificate: Certificate | str | PathLike[str], *, cover_steps: int = COVER_STEPS
) -> str:
    """Say what the certificate proves about the matrix, or raise `InvalidCertificate`.

    For the certificate of a summary, the matrix is the data that was summarised. A witness of the
    kind `cover` is checked by a search, which refuses it after `cover_steps` steps of about half a
    microsecond each.
    """
    if not (isinstance(cover_steps, Real) and cover_steps >= 1):
        raise ValueError(f"cover_steps must be a number that is at least 1, got {cover_steps!r}")
    if not isinstance(certificate, Certificate):
        certificate = Certificate.load(certificate)
    if is_of_a_summary(certificate):
        verify_bound = partial(verify, cover_steps=cover_steps)
        return summary_claim.verify(matrix, certificate.content, verify_bound)
    claim = _Claim(matrix, certificate)
    claim.check_labels()
    statement = claim.check_status()
    if claim.bound > 0:
        claim.check_witness(cover_steps)
    blocks = "consecutive blocks" if claim.consecutive else "blocks"
    blocks += f", the {claim.ordered} kept in order," if claim.ordered else ""
    terms = f"{claim.k} × {claim.l} {blocks} and {claim.values.arithmetic} arithmetic"
    if claim.values.arithmetic == BINARY:
        error = claim.values.binary_error()
        terms += f" (on binary values; `solve` reads decimals, and may differ by up to {error:.1e})"
    return f"{statement}, with {terms}"


def is_of_a_summary(certificate: Certificate) -> bool:
    """Whether it says that it is, be it valid or not."""
    content = certificate.content
    return type(content) is dict and content.get("format") == summary_claim.FORMAT


def has_proof(certificate: Certificate) -> bool:
    """Whether its witness is one with a DRAT proof, be that valid or not."""
    witness = certificate.content.get("witness") if type(certificate.content) is dict else None
    return type(witness) is dict and witness.get("kind") == "cells"


def formula_and_proof(matrix: Any, certificate: Certificate) -> tuple[str, str]:
    """The DIMACS formula, as rebuilt from the matrix, and the DRAT proof, for any other checker."""
    claim = _Claim(matrix, certificate)
    require(
        claim.witness.get("kind") == "cells" and claim.bound > 0,
        "the witness needs no proof, so it has none",
    )
    return claim.dimacs(), _get(claim.witness, "proof", str)


def _get(content: dict[str, Any], key: str, kind: type) -> Any:
    require(type(content.get(key)) is kind, f"malformed: {key} must be of type {kind.__name__}")
    return content[key]


def _compare_preparations(recorded: Any, given: tuple[str, ...]) -> str | None:
    """Say how the matrix should have been prepared, if that may be why it is refused."""
    are_flags = type(recorded) is list and all(
        type(flag) is str and _FLAG.fullmatch(flag) for flag in recorded
    )
    wanted = " ".join(recorded) if are_flags else ""
    used = " ".join(given)
    if wanted == used:
        return None
    start = "the certificate is for another matrix, or for this one prepared another way"
    if not wanted:
        return f"{start}: it records no preparation, so try without {used}"
    instead = f", and not after {used}" if used else ""
    return (
        f"{start}: it was made after {wanted}{instead}. Give verify the same flags or, in Python, "
        "prepare the matrix in the same way"
    )


def _are_below(numbers: Any, ends: list[int]) -> bool:
    """Whether this is a list of one index for each of the ends."""
    is_shaped = type(numbers) is list and len(numbers) == len(ends)
    return is_shaped and all(
        type(i) is int and 0 <= i < end for i, end in zip(numbers, ends, strict=True)
    )


class _Claim:
    def __init__(self, matrix: Any, certificate: Certificate) -> None:
        self.content = content = certificate.content
        require(
            type(content) is dict and content.get("format") == FORMAT,
            "malformed: this is not a coclust certificate",
        )
        self.version: int = _get(content, "version", int)
        require(1 <= self.version <= VERSION, f"only format versions 1 to {VERSION} are known")
        data = as_matrix(matrix)
        hint = _compare_preparations(content.get("preparation"), data._preparation)
        try:
            self.values = Values(data.values, content.get("arithmetic"))
        except InvalidCertificate as error:
            raise InvalidCertificate(hint or str(error)) from None
        self.shape = m, n = self.values.shape
        same = content.get("shape") == [m, n] and content.get("sha256") == self.values.digest()
        cause = "or for this file read or prepared another way"
        require(same, hint or f"the certificate is for another matrix, {cause}")
        self.k, self.l = _get(content, "k", int), _get(content, "l", int)
        require(1 <= self.k <= m and 1 <= self.l <= n, "k or l is out of range")
        self.consecutive: bool = _get(content, "consecutive", bool)
        self.ordered = content.get("ordered")
        is_known = self.version >= 4 and not self.consecutive and self.ordered in _SIDES
        require(
            self.ordered is None or is_known,
            "malformed: ordered must be rows or columns, in format 4 or later, and not consecutive",
        )
        rows, columns = (self.consecutive or self.ordered == side for side in _SIDES)
        self.in_order = rows, columns
        self.witness: dict[str, Any] = _get(content, "witness", dict)
        self.bound = self.number("lower_bound")
        self.has_labels = any(
            content.get(key) is not None for key in ("row_labels", "column_labels", "cost")
        )

    def number(self, key: str) -> Fraction:
        text = _get(self.content, key, str)
        require(_NUMBER.fullmatch(text), f"malformed: {key} is not a number")
        return Fraction(text)

    def check_labels(self) -> None:
        if not self.has_labels:
            return
        sides = self.content.get("row_labels"), self.content.get("column_labels")
        for name, labels, size, blocks, must_be_in_order in zip(
            ("row", "column"), sides, self.shape, (self.k, self.l), self.in_order, strict=True
        ):
            require(
                _are_below(labels, [blocks] * size),
                f"the labels must give each {name} one of {blocks} blocks",
            )
            require(
                len(set(labels or ())) == blocks,
                f"the labels do not use all {blocks} {name} blocks",
            )
            in_order = all(a <= b for a, b in pairwise(labels or ()))
            require(in_order or not must_be_in_order, f"the {name} blocks are not consecutive")
        cost = self.values.cost(sides[0] or [], sides[1] or [])
        require(
            cost == self.number("cost"),
            f"the labels do not have the stated cost {self.content['cost']}",
        )
        require(self.bound <= cost, "the lower bound is above the cost of the labels")

    def check_status(self) -> str:
        status, content = _get(self.content, "status", str), self.content
        if status == "unknown":
            return f"the optimum is at least {content['lower_bound']}"
        if status == "no":
            # The certificate's arithmetic must not rule out what the matrix's own allows.
            least = min(self.bound, self.values.as_reported(self.bound))
            require(least > self.number("c"), "the lower bound does not rule out c")
            return f"no co-clustering costs {content['c']} or less"
        require(
            status in ("optimal", "feasible", "yes") and self.has_labels,
            "malformed: the status is unknown, or needs labels",
        )
        if status == "optimal":
            require(
                self.bound == self.number("cost"),
                "called optimal, but the lower bound is below the cost",
            )
            return f"cost {content['cost']} is optimal"
        require(
            status != "yes" or self.number("cost") <= self.number("c"),
            "the labels cost more than c",
        )
        cost, bound = content["cost"], content["lower_bound"]
        return f"the labels cost {cost} and the optimum is at least {bound}"

    def check_witness(self, cover_steps: int) -> None:
        kind = self.witness.get("kind")
        kinds = "rows", "columns", "cells", "tree", "cover", "stretches"
        require(kind in kinds, "a lower bound above 0 needs a witness")
        if kind == "tree":
            self._check_tree()
        elif kind == "cover":
            self._check_cover(cover_steps)
        elif kind == "stretches":
            self._check_stretches()
        elif kind == "cells":
            self._check_proof()
        else:
            self._check_clique(kind == "columns")

    def _check_clique(self, by_columns: bool) -> None:
        """More lines than blocks, each two of which differ by the bound or more somewhere."""
        name, blocks = ("columns", self.l) if by_columns else ("rows", self.k)
        size, across = self.shape[::-1] if by_columns else self.shape
        lines, places = _get(self.witness, "lines", list), _get(self.witness, "places", list)
        require(
            _are_below(lines, [size] * (blocks + 1)), f"the witness must list {blocks + 1} {name}"
        )
        pairs = blocks * (blocks + 1) // 2
        require(
            len(places) == pairs and _are_below(places, [across] * pairs),
            f"the witness must show where each two {name} differ",
        )
        for (a, b), place in zip(combinations(lines, 2), places, strict=True):
            first, second = (
                self.values.at(*((place, line) if by_columns else (line, place))) for line in (a, b)
            )
            require(
                self.values.difference(max(first, second), min(first, second)) >= self.bound,
                f"{name} {a} and {b} differ at {place} by less than the bound",
            )

    def _check_stretches(self) -> None:
        """Stretches of a side in order that each need a cut, and more of them than it has cuts."""
        require(self.version >= 4, "malformed: format versions before 4 have no stretches")
        name, cells = _get(self.witness, "side", str), _get(self.witness, "cells", list)
        require(name in _SIDES, "malformed: side must be rows or columns")
        side = _SIDES.index(name)
        require(self.in_order[side], f"the witness holds only if the {name} are kept in order")
        require(
            len(cells) % 2 == 0 and all(_are_below(cell, list(self.shape)) for cell in cells),
            "malformed: the witness must list pairs of cells of the matrix",
        )
        blocks, across = (self.k, self.l)[side], (self.l, self.k)[side]
        reached, cuts = 0, 0
        for low, high in zip(cells[::2], cells[1::2], strict=True):
            start, end = sorted((low[side], high[side]))
            require(start >= reached, "the stretches overlap, or are not in order")
            require(
                across == 1 or low[1 - side] == high[1 - side],
                f"the cells {low} and {high} can be parted without a cut",
            )
            require(
                self.values.difference(self.values.at(*high), self.values.at(*low)) >= self.bound,
                f"the cells {low} and {high} differ by less than the bound",
            )
            reached, cuts = end, cuts + (1 if start < end else blocks)  # no cut parts one line
        require(cuts >= blocks, f"{blocks} blocks have enough cuts for these stretches")

    def _conflict(self, high: int, low: int) -> bool:
        return self.values.gap(high, low) >= self.bound

    def _check_cover(self, most_steps: int) -> None:
        """Lines that weigh more in all than the blocks can hold."""
        require(self.version >= 3, "malformed: format versions before 3 have no cover")
        name, most = _get(self.witness, "side", str), _get(self.witness, "most", int)
        require(name in _SIDES, "malformed: side must be rows or columns")
        rank, blocks = (
            (self.values.rank, self.k) if name == "rows" else (self.values.rank.T, self.l)
        )
        lines, weights = _get(self.witness, "lines", list), _get(self.witness, "weights", list)
        require(not cover_excess(len(lines), len(rank.T)), "the witness is too large to check")
        require(
            _are_below(lines, [len(rank)] * len(lines)) and len(set(lines)) == len(lines),
            f"malformed: the witness must list {name} of the matrix, once each",
        )
        require(
            0 < most < 2**63 and _are_below(weights, [most + 1] * len(lines)),
            "malformed: each line needs a whole weight from 0 to `most`",
        )
        require(sum(weights) > blocks * most, f"{blocks} blocks can hold the weight of the {name}")
        require(
            not weighing.has_heavier_set(rank[lines], self._conflict, weights, most, most_steps),
            f"some {name} of the witness fit in one block, and weigh more than {most}",
        )

    def _check_tree(self) -> None:
        """What some rows and columns do not allow, the whole matrix does not."""
        require(self.version >= 2, "malformed: format version 1 has no tree")
        rows, columns, _ = (_get(self.witness, key, list) for key in ("rows", "columns", "pieces"))
        nodes, depth = _get(self.witness, "nodes", int), _get(self.witness, "depth", int)
        excess = tree_excess(len(rows) + len(columns), nodes, depth, self.k, self.l)
        require(not excess, f"the witness is too large to check: {excess}")
        for lines, size in zip((rows, columns), self.shape, strict=True):
            require(
                lines and _are_below(lines, [size] * len(lines)) and len(set(lines)) == len(lines),
                "malformed: the witness must list rows and columns of the matrix, once each",
            )
        require(
            0 <= depth < len(rows) + len(columns),
            "malformed: the tree's depth must be less than its number of rows and columns",
        )
        order = self._order_of((rows, columns))
        left = replay.cases_left(
            self.values.rank[rows][:, columns],
            self._conflict,
            (self.k, self.l),
            self.witness,
            tree_work(nodes, depth, self.k, self.l),
            order,
        )
        require(left == 0, f"the tree does not prove the bound: {left} of its cases are left open")

    def _order_of(self, lines: tuple[list[int], list[int]]) -> replay.Order | None:
        """A tree may rely on an order only if the claim is about one."""
        if self.ordered is None:
            return None
        side, counts_cuts = _SIDES.index(self.ordered), _get(self.witness, "counts_cuts", bool)
        is_too_large = counts_cuts and counting_excess(len(lines[1 - side]), len(lines[side]))
        require(not is_too_large, "the witness is too large to check")
        return replay.Order(side, lines[side], counts_cuts)

    def dimacs(self) -> str:
        cells = _get(self.witness, "cells", list)
        orders = [_get(self.witness, key, list) for key in ("row_order", "column_order")]
        require(
            all(_are_below(cell, list(self.shape)) for cell in cells),
            "malformed: a witness cell is outside the matrix",
        )
        for side, order in enumerate(orders):
            is_listing = _are_below(order, [self.shape[side]] * len(order)) and sorted(
                order
            ) == sorted({cell[side] for cell in cells})
            require(
                is_listing,
                "the orders must list the rows and columns of the witness cells, once each",
            )
        is_too_large = is_formula_too_large(len(cells), orders, self.k, self.l)
        require(not is_too_large, "the witness is too large to check")
        valued = [((i, j), self.values.at(i, j)) for i, j in cells]
        terms = (self.k, self.l), self.bound, self.in_order, self.values.difference
        formula = [clause for _, clause in clauses(valued, orders, *terms)]
        variables = max((abs(literal) for clause in formula for literal in clause), default=0)
        return f"p cnf {variables} {len(formula)}\n" + "".join(
            f"{' '.join(map(str, clause))} 0\n" for clause in formula
        )

    def _check_proof(self) -> None:
        formula, proof = self.dimacs(), _get(self.witness, "proof", str)
        try:
            import dratify
        except ImportError:
            raise ImportError(
                "checking a proof needs dratify: install the extra `verify`"
            ) from None
        try:
            # Each step must be implied by those before it. A RAT step need not be, and beside
            # deletions it lets dratify refute a satisfiable formula.
            result = dratify.check_proof(dratify.parse_dimacs(formula), proof, check_rat=False)
        except ValueError as error:
            raise InvalidCertificate(f"the proof is malformed: {str(error)[:200]}") from None
        require(
            result.ok and result.reached_empty,
            f"the proof does not refute the formula of the witness cells: {result.reason[:200]}",
        )
