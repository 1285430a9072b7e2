"""Which pair of a frontier to choose: the one after which more blocks gain little."""

from coclust.cost_frontier import Frontier, Pair
from coclust.screen.numbers import about

_LITTLE_GAIN = (
    0.25  # Of the smallest pair's cost. If the whole grid gains less, no pair gains much.
)
# A pair is enough if it leaves at most the first share of what the whole grid gains, and if one
# step further lowers its own cost by at most the second.
_LEFT_OVER = 0.1
_NEXT_STEP = 0.35
_SMALL_GRID = 6  # With fewer blocks than this on a side, a grid may end just before the structure.


def advise_on_pairs(costs: Frontier, shape: tuple[int, int]) -> str | None:
    """Return a sentence or two on how many blocks are worth having, unless there is one pair."""
    results = costs.results
    first = min(results)
    last = max(results)
    if first == last:
        return None
    most = results[first].cost
    least = results[last].cost

    def describe(pair: Pair) -> str:
        return f"-k {pair[0]} -l {pair[1]}"

    is_proved = all(result.status == "optimal" for result in results.values())
    doubt = "" if is_proved else " This goes by the best costs that were found in time."
    if not most:
        return f"No pair gains anything: the cost is 0 already with {describe(first)}."
    if (most - least) / most < _LITTLE_GAIN:
        falls = f"falls only to {about(least, most)}" if least < most else "is the same"
        is_small = any(own < min(size, _SMALL_GRID) for own, size in zip(last, shape, strict=True))
        beyond = " A larger grid may do better." if is_small else ""
        return (
            f"No pair gains much. The cost is {about(most, least)} with {describe(first)}, and "
            f"{falls} with {describe(last)}.{beyond}{doubt}"
        )

    enough = [pair for pair in results if _is_enough(costs, pair)]
    elbow = min(enough, key=lambda pair: (pair[0] * pair[1], results[pair].cost, pair))
    cost = results[elbow].cost
    has = f"{about(cost, least)} with {describe(elbow)}"
    # At the edge of the grid, nothing is known about the blocks beyond it.
    open_sides = [
        name
        for name, own, start, end, size in zip("kl", elbow, first, last, shape, strict=True)
        if start < own == end < size
    ]
    if open_sides and cost:
        larger = " and ".join(open_sides)
        return f"The cost still falls at the grid's edge, to {has}. Try a larger {larger}.{doubt}"
    rest = f"falls only to {about(least, cost)}" if least < cost else "is the same"
    if elbow == last:
        return f"The cost falls all the way to {has}.{doubt}"
    return (
        f"More blocks gain little after {describe(elbow)}, which costs {about(cost, least)}. With "
        f"{describe(last)}, the cost {rest}.{doubt}"
    )


def _is_enough(costs: Frontier, pair: Pair) -> bool:
    results = costs.results
    cost = results[pair].cost
    most = results[min(results)].cost
    least = results[max(results)].cost
    if cost == least:
        return True
    next_k = min((k for k, _ in results if k > pair[0]), default=pair[0])
    next_l = min((l for _, l in results if l > pair[1]), default=pair[1])
    step = (cost - results[next_k, next_l].cost) / cost
    return (cost - least) / (most - least) <= _LEFT_OVER and step <= _NEXT_STEP
