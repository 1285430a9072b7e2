"""For each kernel, the arguments of one small call that does real work.

They give the compiler its types, and new machine code is tried on them before it is used. No two
sizes here are equal, so that code which mixes up the axes of an array cannot pass.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from coclust.search.kernels import (
    cliques,
    covering,
    depth_first,
    depth_first_state,
    evicting,
    evicting_in_graph,
    graph,
    heaviest,
    means,
    placing,
    saturation,
)
from coclust.support.arrays import Array

Arguments = tuple[Any, ...]

_M = 11
_N = 7
_K = 4
_L = 3
_LARGEST = 19
_COST = 14
_ANY_WORK = 10**9


def _make_matrix() -> Array:
    return np.random.default_rng(0).integers(_LARGEST + 1, size=(_M, _N))


def _make_spans() -> Array:
    matrix = _make_matrix()
    return np.array([matrix, matrix + _COST], dtype=np.int32)


def _measure_distances() -> Array:
    matrix = _make_matrix()
    return np.asarray(np.abs(matrix[:, None] - matrix).max(axis=2))


def _find_fitting_rows() -> Array:
    return np.asarray(_measure_distances() <= _COST, dtype=np.uint8)


def _prepare_branch() -> Arguments:
    dead_ends = 10
    return depth_first_state.new_state(_make_spans(), _K, _L), dead_ends, _ANY_WORK


def _prepare_sweep() -> Arguments:
    matrix = _make_matrix().astype(np.float64)
    state = means.new_state(matrix, matrix, _K, _L, np.ones(2), np.random.default_rng(0))
    state.label[:] = np.concatenate([np.arange(_M) % _K, np.arange(_N) % _L])
    heat = 0.5
    return state, 0, heat, float(_LARGEST - 1)


def _prepare_pack() -> Arguments:
    state = evicting.new_state(_make_spans(), _K, seed=1)
    evicting.empty_blocks(state)
    return _queue_all_rows(state)


def _prepare_pack_graph() -> Arguments:
    state = evicting_in_graph.new_state(_find_fitting_rows(), _K, seed=1)
    evicting_in_graph.empty_blocks(state)
    return _queue_all_rows(state)


def _queue_all_rows(state: evicting.State | evicting_in_graph.State) -> Arguments:
    state.queue[:] = np.arange(_M)
    state.tally[[evicting.WAITING, evicting.UNSEATED]] = _M
    work = 20_000
    return state, work


def _prepare_lighten() -> Arguments:
    state = heaviest.new_state(_find_fitting_rows())
    state.weight[:] = heaviest.UNIT // 2
    return state, _ANY_WORK, _ANY_WORK


def _prepare_place() -> Arguments:
    matrix = _make_matrix().astype(np.float64)
    state = placing.new_state(matrix, matrix, _K, _L, 0.0, float(_LARGEST))
    state.label[:] = np.concatenate([np.full(_M, -1), np.arange(_N) % _L])
    state.window[:] = state.empty[:, None]
    return state, 0, np.arange(_M), np.arange(_N), float(_COST), 0.0


def _prepare_grow() -> Arguments:
    steps = 20
    return cliques.new_state(_make_spans(), _M, seed=1), steps


def _prepare_colour() -> Arguments:
    return saturation.new_state(_find_fitting_rows(), _K), _ANY_WORK


def _prepare_descend() -> Arguments:
    sets = _find_fitting_rows()[:_N]
    members = np.nonzero(sets)[1].astype(np.int16)
    sizes = np.count_nonzero(sets, axis=1)
    steps = 5
    return covering.new_state(members, sizes, np.zeros(_N), np.ones(_M)), 0, steps


def _prepare_find_distances() -> Arguments:
    by_column = np.ascontiguousarray(_make_matrix().T, dtype=np.int16)
    return by_column, by_column, np.zeros((_M, _M), dtype=np.int16), 0, _M


def _prepare_find_fitting() -> Arguments:
    by_row = _make_spans()
    by_column = np.ascontiguousarray(by_row.swapaxes(1, 2))
    is_low = np.ones((_M, _N), dtype=np.uint8)
    return by_column, by_row, is_low, np.ones((_M, _M), dtype=np.uint8), 0, _M


def _prepare_drop_dominated() -> Arguments:
    leader = np.full(_M, -1)
    scratch = np.zeros(_M + 1, dtype=np.int64)
    return _find_fitting_rows(), leader, scratch, 0, _M


EXAMPLES: dict[str, tuple[Any, Callable[[], Arguments]]] = {
    kernel.__name__: (kernel, prepare)
    for kernel, prepare in (
        (depth_first.branch, _prepare_branch),
        (means.sweep, _prepare_sweep),
        (evicting.pack, _prepare_pack),
        (evicting_in_graph.pack_graph, _prepare_pack_graph),
        (heaviest.lighten, _prepare_lighten),
        (placing.place, _prepare_place),
        (cliques.grow, _prepare_grow),
        (saturation.colour, _prepare_colour),
        (covering.descend, _prepare_descend),
        (saturation.find_distances, _prepare_find_distances),
        (graph.find_fitting, _prepare_find_fitting),
        (graph.drop_dominated, _prepare_drop_dominated),
    )
}
"""By name, each kernel and the function that makes its arguments."""
