"""Checking a tree witness. It needs numpy alone; numba, if it is there, only makes it faster.

A *line* is a row or a column. A node of the tree names a line, and makes a *case* of each block
that the line could go to, given the lines placed above it. A child node takes up one case: it
places the line there, and names the next. The tree is a proof if no case is left over.

Suppose that some grouping costs less than the bound. Walk down from the root, giving each line its
block in that grouping. Empty blocks are all alike, so if that block is still empty we may renumber
it as the first empty one. No two cells of a cluster then conflict, so that block is always a case.
The walk would never end, and the tree is finite. So there is no such grouping.

If the blocks of one side must be consecutive, that grouping obeys two more rules, so the same holds
with the cases that they leave. A line between two members of a block is a member. And where free
lines share a block, a cut lies between any two of their cells that conflict.
"""

import base64
import functools
import zlib
from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from coclust.errors import InvalidCertificate
from coclust.support import cache_folders

_Array = np.ndarray[Any, Any]
_PIECE_BYTES = 6 << 18
_MOST_INTERPRETED = 500_000  # of work; so much takes about as long as loading numba
_HIGH, _LIMIT = 0, 1
_NO_CELLS = -1, 2**31 - 1


class Order(NamedTuple):
    """The side whose blocks are consecutive, and where its lines stand in the matrix."""

    side: int
    places: list[int]
    counts_cuts: bool
    """Whether to use the second rule, which takes longer."""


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
    place: _Array  # line: where it stands on an ordered side; −1 on a free one
    # These are used only if cuts are counted. A run from one place must end before a later one.
    pair_end: _Array  # free line, free line, place: that later one, if the two share a block
    end: _Array  # depth, place: the same for all that is placed
    counting: _Array  # the number of places or else 0, the first free line, the ordered blocks


def _follow(nodes: _Array, last: int, cases: int, s: _State) -> tuple[int, int]:
    """Go on from a node at the depth `last`, with so many cases left. Return both anew."""
    places, first_free, runs = s.counting[0], s.counting[1], s.counting[2]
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
            for place in range(places):
                s.end[depth, place] = s.end[up, place]
            for above in range(up if places and s.place[s.line[up]] < 0 else 0):
                if s.place[s.line[above]] < 0 and s.block[above] == block:
                    a, b = s.line[up] - first_free, s.line[above] - first_free
                    for place in range(places):
                        s.end[depth, place] = min(s.end[depth, place], s.pair_end[a, b, place])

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
        # or is ordered, and the block is neither that of a nearest neighbour nor a new one between,
        if s.place[line] >= 0:
            left, right, left_block, right_block = -1, _NO_CELLS[_LIMIT], -1, -2
            for above in range(depth):
                place = s.place[s.line[above]]
                if left < place <= s.place[line]:
                    left, left_block = place, s.block[above]
                if s.place[line] <= place < right:
                    right, right_block = place, s.block[above]
            for block in range(s.blocks[side]):
                is_new = block == s.used[depth, side] and left_block != right_block
                s.is_case[depth + 1, block] &= is_new or block in (left_block, right_block)
        # or is free, and runs that are as long as they can be then fall short of the end,
        for block in range(s.blocks[side] if places and s.place[line] < 0 else 0):
            place = 0
            for _ in range(runs if s.is_case[depth + 1, block] else 0):
                end = s.end[depth, place]
                for above in range(depth):
                    if s.block[above] == block and s.place[s.line[above]] < 0:
                        a, b = line - first_free, s.line[above] - first_free
                        end = min(end, s.pair_end[a, b, place])
                place = end
                if place == places:
                    break
            s.is_case[depth + 1, block] &= place == places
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
    order: Order | None = None,
) -> int:
    """How many cases the tree does not take up; with 0 it is a proof.

    `ranks` is the submatrix, with -1 for a missing cell. `conflict` says whether a higher and a
    lower rank differ by the bound or more.
    """
    is_named = np.zeros(sum(ranks.shape), bool)
    for nodes in _nodes(witness, ranks.shape, max(blocks)):  # refuses a broken tree before any work
        is_named[nodes[:, 2]] = True
    cells, last, cases = cell_limits(ranks, conflict), -1, 1
    state = _start(cells, is_named, blocks, witness["depth"])
    if order is not None:
        state = _with_order(state, cells, order)
        work *= 1 + int(state.counting[0]) // 8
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
        place=np.full(m + n, -1),
        pair_end=np.zeros((1, 1, 1), np.int16),
        end=np.zeros((1, 1), np.int16),
        counting=np.zeros(3, np.int64),
    )


def _with_order(s: _State, cells: _Array, order: Order) -> _State:
    s.place[s.side == order.side] = order.places
    if not order.counts_cuts:
        return s
    lines = (cells if order.side else cells.swapaxes(0, 1))[
        :, np.argsort(order.places, kind="stable")
    ]
    high, limit = lines[..., _HIGH], lines[..., _LIMIT]
    pair_end = np.array(
        [
            _run_ends(np.maximum(high, a), np.minimum(limit, b))
            for a, b in zip(high, limit, strict=True)
        ]
    )
    end = np.zeros((len(s.line), len(order.places)), np.int16)
    end[0] = pair_end.diagonal().min(axis=1)  # each line shares a block with itself
    counting = len(order.places), np.argmax(s.side != order.side), s.blocks[order.side]
    return s._replace(pair_end=pair_end, end=end, counting=np.array(counting, np.int64))


def _run_ends(high: _Array, limit: _Array) -> _Array:
    """For each line and place, where the longest run from there with no conflict ends.

    The sets of cells of all runs of length 1, 2, 4, … are tabled. Each run then takes on the
    longest pieces that fit.
    """
    lines, places = high.shape
    stop = np.full((lines, 1), _NO_CELLS[_LIMIT])  # cells that conflict with any
    tables = [(np.hstack([high, stop]), np.hstack([limit, -stop]))]
    while (length := 1 << (len(tables) - 1)) <= places // 2:
        high, limit = tables[-1]
        later = [np.roll(table, -length, axis=1) for table in (high, limit)]
        tables.append((np.maximum(high, later[0]), np.minimum(limit, later[1])))
    end = np.tile(np.arange(places), (lines, 1))
    high, limit = (np.full_like(end, value) for value in _NO_CELLS)
    for power, pieces in reversed(list(enumerate(tables))):
        piece_high, piece_limit = (np.take_along_axis(table, end, axis=1) for table in pieces)
        new_high, new_limit = np.maximum(high, piece_high), np.minimum(limit, piece_limit)
        fits = new_high <= new_limit
        high, limit = np.where(fits, new_high, high), np.where(fits, new_limit, limit)
        end += fits << power
    return end.astype(np.int16)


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
    """Return `_follow` as machine code that still checks every index, or None if numba fails."""
    example = _start(np.zeros((1, 1, 2), np.int32), np.ones(2, bool), (1, 1), 0)
    try:
        follow = _compile_follow()
        follow(np.zeros((0, 3), np.int64), 0, 0, example)
    except (ImportError, OSError) as error:  # The system may forbid executable memory.
        cache_folders.warn_once(f"coclust: without numba, a large tree takes long: {error}")
        return None
    return follow


def _compile_follow() -> Any:
    """Let numba cache the code only in a private folder, since it unpickles what it finds."""
    import numba

    folder = cache_folders.make_private_folder()
    if folder is None:
        return numba.njit(boundscheck=True)(_follow)
    config: Any = numba.config
    usual = config.CACHE_DIR
    config.CACHE_DIR = str(folder)
    try:
        return numba.njit(cache=True, boundscheck=True)(_follow)
    finally:
        config.CACHE_DIR = usual
