"""Checking a tree witness. It needs numpy alone; numba, if it is there, only makes it faster.

A *line* is a row or a column. A node of the tree names a line, and makes a *case* of each block
that the line could go to, given the lines placed above it. A child node takes up one case: it
places the line there, and names the next. The tree is a proof if no case is left over.

Suppose that some grouping costs less than the bound. Walk down from the root, giving each line its
block in that grouping. Empty blocks are all alike, so if that block is still empty we may renumber
it as the first empty one. No two cells of a cluster then conflict, so that block is always a case.
The walk would never end, and the tree is finite. So there is no such grouping.
"""

import base64
import functools
import logging
import zlib
from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from coclust.errors import InvalidCertificate

_Array = np.ndarray[Any, Any]
_PIECE_BYTES = 6 << 18
_MOST_INTERPRETED = 500_000  # of work; so much takes about as long as loading numba
_HIGH, _LIMIT = 0, 1
_NO_CELLS = -1, 2**31 - 1


class _State(NamedTuple):
    """Lines are numbered rows first, and side 0 is the rows. Comments give each array's axes.

    A set of cells is two ranks among the values: HIGH, the highest that it holds, and LIMIT, the
    highest that may join all of it. Two sets *conflict* if one's HIGH is above the other's LIMIT.
    """

    side: _Array  # line
    blocks: _Array  # side
    cell: _Array  # line, line of the other side; HIGH, LIMIT
    apart: _Array  # line, line of the same side: whether they conflict in any line of the other
    line: _Array  # depth
    block: _Array  # depth: where its line is placed, for the nodes below
    used: _Array  # depth, side: how many blocks are not empty
    cluster: _Array  # depth, row block, column block; HIGH, LIMIT. Only of blocks in use
    own: _Array  # depth, block of the other side; HIGH, LIMIT of the line's cells in that block
    is_case: _Array  # depth, block: whether a node at this depth has yet to take it up


def _follow(nodes: _Array, last: int, cases: int, s: _State) -> tuple[int, int]:
    """Go on from a node at the depth `last`, with so many cases left. Return both anew."""
    for node in range(len(nodes)):
        depth, block, line = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        if depth > last + 1 or not s.is_case[depth, block]:
            continue  # it takes up no case: the search knew of fewer conflicts than we do
        s.is_case[depth, block], cases, last = False, cases - 1, depth

        if depth > 0:  # place the parent's line, whose cells join the clusters of its block
            up = depth - 1
            side, s.block[up] = s.side[s.line[up]], block
            s.used[depth, side] = max(s.used[up, side], block + 1)
            s.used[depth, 1 - side] = s.used[up, 1 - side]
            for r in range(s.used[depth, 0]):
                for c in range(s.used[depth, 1]):
                    high, limit = _NO_CELLS
                    if r < s.used[up, 0] and c < s.used[up, 1]:
                        high, limit = s.cluster[up, r, c, _HIGH], s.cluster[up, r, c, _LIMIT]
                    ours, across = (c, r) if side else (r, c)
                    if ours == block:
                        high = max(high, s.own[up, across, _HIGH])
                        limit = min(limit, s.own[up, across, _LIMIT])
                    s.cluster[depth, r, c, _HIGH], s.cluster[depth, r, c, _LIMIT] = high, limit

        # The line may go to a block in use or to the first empty one,
        side, s.line[depth] = s.side[line], line
        for block in range(max(s.blocks[0], s.blocks[1])):
            s.is_case[depth + 1, block] = block <= s.used[depth, side] and block < s.blocks[side]
            s.own[depth, block, _HIGH], s.own[depth, block, _LIMIT] = _NO_CELLS
        # unless it conflicts with a line in that block,
        for above in range(depth):
            other, block = s.line[above], s.block[above]
            if s.side[other] != side:
                high, limit = s.cell[line, other, _HIGH], s.cell[line, other, _LIMIT]
                s.own[depth, block, _HIGH] = max(s.own[depth, block, _HIGH], high)
                s.own[depth, block, _LIMIT] = min(s.own[depth, block, _LIMIT], limit)
            else:
                s.is_case[depth + 1, block] &= not s.apart[line, other]
        # or its cells conflict with a cluster that they would join.
        for block in range(s.blocks[side]):
            is_in_use = s.is_case[depth + 1, block] and block < s.used[depth, side]
            for across in range(s.used[depth, 1 - side] if is_in_use else 0):
                r, c = (across, block) if side else (block, across)
                if (
                    s.own[depth, across, _HIGH] > s.cluster[depth, r, c, _LIMIT]
                    or s.cluster[depth, r, c, _HIGH] > s.own[depth, across, _LIMIT]
                ):
                    s.is_case[depth + 1, block] = False
            cases += s.is_case[depth + 1, block]
    return last, cases


def cases_left(
    ranks: _Array,
    conflict: Callable[[int, int], bool],
    blocks: tuple[int, int],
    witness: dict[str, Any],
    work: int,
) -> int:
    """How many cases the tree does not take up; with 0 it is a proof.

    `ranks` is the submatrix, with -1 for a missing cell. `conflict` says whether a higher and a
    lower rank differ by the bound or more.
    """
    is_named = np.zeros(sum(ranks.shape), bool)
    for nodes in _nodes(witness, ranks.shape, max(blocks)):  # refuses a broken tree before any work
        is_named[nodes[:, 2]] = True
    state, last, cases = (
        _start(cell_limits(ranks, conflict), is_named, blocks, witness["depth"]),
        -1,
        1,
    )
    follow = compiled() if work > _MOST_INTERPRETED else None
    for nodes in _nodes(witness, ranks.shape, max(blocks)):
        if follow is None:  # the interpreter reads a memoryview twice as fast as an array
            views: list[Any] = [array.data for array in (nodes, *state)]
            last, cases = _follow(views[0], last, cases, _State(*views[1:]))
        else:
            last, cases = follow(nodes, last, cases, state)
    return cases


def cell_limits(ranks: _Array, conflict: Callable[[int, int], bool]) -> _Array:
    """Row, column; HIGH, LIMIT. A missing cell conflicts with nothing."""
    present = np.unique(ranks[ranks >= 0]).tolist()
    places, limit = range(len(present)), np.full(len(present) + 1, _NO_CELLS[_LIMIT])
    end = bisect_left(places, True, key=lambda place: conflict(present[place], present[0]))
    for start in places:  # a higher value's first conflict is no earlier
        while end < len(present) and not conflict(present[end], present[start]):
            end += 1
        if end == len(present):
            break
        limit[start] = end - 1
    high = np.where(ranks >= 0, np.searchsorted(present, ranks), -1)
    return np.stack([high, limit[high]], axis=-1).astype(np.int32)


def _start(cells: _Array, is_named: _Array, blocks: tuple[int, int], deepest: int) -> _State:
    m, n, _ = cells.shape
    cell, apart = np.zeros((m + n, m + n, 2), np.int32), np.zeros((m + n, m + n), bool)
    cell[:m, m:], cell[m:, :m] = cells, cells.swapaxes(0, 1)
    named = np.flatnonzero(is_named)  # the tree asks about no other lines
    for own, others in ((named[named < m], slice(m, None)), (named[named >= m], slice(m))):
        found = np.zeros((len(own), len(own)), bool)
        for across in cell[others, own]:
            found |= across[:, _HIGH, None].copy() > across[:, _LIMIT].copy()
        apart[np.ix_(own, own)] = found
    is_case, depths = np.zeros((deepest + 2, max(blocks)), bool), deepest + 1
    is_case[0, 0] = True  # the root takes up the whole question
    return _State(
        side=np.repeat([0, 1], [m, n]),
        blocks=np.array(blocks),
        cell=cell,
        apart=apart | apart.T,
        line=np.zeros(depths, np.int64),
        block=np.zeros(depths, np.int64),
        used=np.zeros((depths, 2), np.int64),
        cluster=np.full((depths, *blocks, 2), _NO_CELLS, np.int32),
        own=np.zeros((depths, max(blocks), 2), np.int32),
        is_case=is_case,
    )


def _nodes(witness: dict[str, Any], shape: tuple[int, ...], blocks: int) -> Iterator[_Array]:
    """Depth, block and line of each node, a piece at a time, and never more than is declared."""
    left = witness["nodes"]
    for text in witness["pieces"]:
        try:
            packed, reader = base64.b64decode(text, validate=True), zlib.decompressobj()
            planes = np.frombuffer(reader.decompress(packed, _PIECE_BYTES), np.uint8).reshape(6, -1)
        except (TypeError, ValueError, zlib.error):
            raise InvalidCertificate("malformed: a piece of the tree cannot be unpacked") from None
        depth, block, code = planes[::2] + 256 * planes[1::2].astype(np.int64)
        place, side, left = code // 2, code % 2, left - len(code)
        if not reader.eof or reader.unused_data:
            raise InvalidCertificate("malformed: a piece of the tree is cut short or too long")
        if left < 0 or (depth > witness["depth"]).any():
            raise InvalidCertificate("malformed: the tree is larger or deeper than it declares")
        if (block >= blocks).any() or (place >= np.array(shape)[side]).any():
            raise InvalidCertificate("malformed: a node names a block or a line that is not there")
        yield np.stack([depth, block, place + side * shape[0]], axis=1)
    if left:
        raise InvalidCertificate("malformed: the tree has fewer nodes than it declares")


@functools.cache
def compiled() -> Any:
    """`_follow` as machine code that still checks every index; None without numba."""
    try:
        import numba
    except ImportError:
        logging.getLogger("coclust").warning("coclust: without numba, a large tree takes long")
        return None
    try:
        follow = numba.njit(cache=True, boundscheck=True)(_follow)
    except RuntimeError:  # no folder for the cache can be written
        follow = numba.njit(boundscheck=True)(_follow)
    example = _start(np.zeros((1, 1, 2), np.int32), np.ones(2, bool), (1, 1), 0)
    follow(np.zeros((0, 3), np.int64), 0, 0, example)
    return follow
