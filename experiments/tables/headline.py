"""The finding of a sweep, in sentences."""

from collections.abc import Callable, Iterator
from typing import Any

import polars as pl

from experiments.tables import bootstrap, derived
from experiments.tables.anytime import optimises
from experiments.tables.axes import by_limits, described
from experiments.tables.bootstrap import Estimate

_MOST_RIVALS, _MOST_NEWS = 4, 20
_ROUNDING = 1e-12
_MACHINE = ("system", "cpu", "cores", "memory_gib")


def headline(runs: pl.DataFrame) -> list[str]:
    """For each set of limits: who solved how many, how much faster, and who came closer."""
    if not len(runs.filter(derived.attempted)):
        return [f"No run was attempted, of {len(runs)} planned."]
    sentences = [
        f"With {described(limits)}: {sentence}" if limits else sentence
        for limits, own in by_limits(runs)
        for sentence in _standing(own)
    ]
    wrong, errors = (len(runs.filter(status=status)) for status in ("wrong", "error"))
    if wrong + errors:
        return [*sentences, f"{wrong} wrong and {errors} failed runs."]
    return [*sentences, "No run was wrong or failed."]


def _standing(runs: pl.DataFrame) -> Iterator[str]:
    tried = runs.filter(derived.attempted)
    best, *rivals = ranked = derived.ranked_solvers(tried)
    counts = {row["solver"]: row for row in derived.by_solver(runs).iter_rows(named=True)}
    idle = [solver for solver in counts if solver not in ranked]
    yield "; ".join(_score(counts[solver]) for solver in (*ranked, *idle)) + "."
    if not rivals and len(left := tried.filter(derived.is_open)) and _gives_bounds(left, best):
        gap = _percent(left["final_gap"].mean())
        yield f"In the runs that stayed open, the mean gap was {gap}."
    for other in rivals[:_MOST_RIVALS]:
        pair = derived.side_by_side(tried, best, other).drop_nulls(["first", "second"])
        if len(pair):
            faster, slower, ratio = _as_factor(pair, best, other)
            yield (
                f"{faster} was {_factor(ratio.mean)} times as fast as {slower} (geometric mean "
                f"over the {_count(ratio)} that both solved{_interval(ratio, _factor, 1)})."
            )
        both = tried.filter(optimises, pl.col("solver").is_in([best, other]))
        if len(both.filter(derived.is_open)):
            yield from _before_a_proof(both, best, other)


def _before_a_proof(runs: pl.DataFrame, first: str, second: str) -> Iterator[str]:
    """A solver with no bounds has a gap of 100%, which says nothing of its costs."""
    have_bounds = _gives_bounds(runs, first) and _gives_bounds(runs, second)
    if have_bounds:
        yield from _difference(runs, first, second, "final_gap", "final gap")
    else:
        what = "distance to the best known cost"
        yield from _difference(runs, first, second, "distance_to_best", what)
    integral = "primal_dual_integral" if have_bounds else "primal_integral"
    pair = derived.side_by_side(runs, first, second, pl.col(integral).median())
    if len(pair) and len(pair.filter(pl.col("first") > 0, pl.col("second") > 0)) == len(pair):
        better, worse, ratio = _as_factor(pair, first, second)
        yield (
            f"Averaged over the whole time, the {'gap' if have_bounds else 'distance'} of {worse} "
            f"was {_factor(ratio.mean)} times that of {better} (geometric mean over "
            f"{_count(ratio)}{_interval(ratio, _factor, 1)})."
        )


def _gives_bounds(runs: pl.DataFrame, solver: str) -> bool:
    return bool(len(runs.filter(pl.col("lower_bound") > 0, solver=solver)))


def _difference(runs: pl.DataFrame, a: str, b: str, measure: str, title: str) -> Iterator[str]:
    pair = derived.side_by_side(runs, a, b, pl.col(measure).median())
    if pair.is_empty():
        return
    if (lead := pair["second"] - pair["first"]).sum() < 0:
        a, b, lead, pair = b, a, -lead, pair.rename({"first": "second", "second": "first"})
    ours, theirs = (_percent(pair[side].mean()) for side in ("first", "second"))
    by = bootstrap.estimate(pair, pl.col("second") - pl.col("first"))
    if abs(by.mean) < _ROUNDING:
        yield f"{a} and {b} tied on the {_count(by)} that both ran, at a mean {title} of {ours}."
        return
    yield (
        f"{a} came closer than {b}, with a mean {title} of {ours} against {theirs}. That is "
        f"{_points(by.mean)} percentage points less (closer on {(lead > 0).sum()} and further on "
        f"{(lead < 0).sum()} of the {_count(by)} that both ran{_interval(by, _points, 0)})."
    )


def _as_factor(pair: pl.DataFrame, first: str, second: str) -> tuple[str, str, Estimate]:
    """The solver with the lower values, the other, and a ratio of at least 1."""
    if (ratio := bootstrap.ratio(pair)).mean >= 1:
        return first, second, ratio
    return second, first, bootstrap.ratio(pair.rename({"first": "second", "second": "first"}))


def _interval(found: Estimate, shown: Callable[[float], str], no_difference: float) -> str:
    if found.low is None or found.high is None:
        return ""
    doubt = ", from too few to be sure" if found.is_rough else ""
    doubt = ", so this may be chance" if found.low <= no_difference else doubt
    return f"; 95% interval {shown(found.low)} to {shown(found.high)}{doubt}"


def _count(found: Estimate) -> str:
    return f"{found.instances} instance{'s' * (found.instances != 1)}"


def _factor(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 2 else f"{value:.2f}"


def _points(share: float) -> str:
    points = 100 * share
    return f"{points:.1f}" if abs(points) >= 1 else f"{points:.2g}"


def _percent(share: Any) -> str:
    return f"{_points(share)}%"


def _score(counts: dict[str, Any]) -> str:
    if not counts["ran"]:
        return f"{counts['solver']} was not run ({counts['runs']} planned)"
    tally = derived.tally(counts["solved"], counts["ran"], counts["not_run"])
    score = f"{counts['solver']} {tally}"
    if counts.get("finished"):
        finished = f"finished {counts['finished']} of {counts['ran']} without a proof"
        if (ratio := counts["finished_over_best"]) is not None:
            finished += f", at a median of {ratio:.3g} times the best cost found"
        only_finished = counts["finished"] == counts["ran"] and not counts["not_run"]
        score = f"{counts['solver']} {finished}" if only_finished else f"{score}, and {finished}"
    for status, word in (("wrong", "wrong"), ("error", "failed")):
        score += f" ({counts[status]} {word})" * bool(counts[status])
    inapplicable = counts["skipped"] - counts["not_run"]
    return f"{score}, and {inapplicable} could not run" if inapplicable else score


def machine_of(provenance: dict[str, Any]) -> str:
    """The hardware of one invocation."""
    system, cpu, cores, memory = (provenance.get(key, "?") for key in _MACHINE)
    return f"{cpu}, {cores} CPUs, {memory} GiB, {system}"


def of_machines(runs: pl.DataFrame, provenance: dict[str, Any]) -> list[str]:
    """A warning, if the runs were not all made on the same kind of machine."""
    machines = {name: machine_of(origin) for name, origin in provenance.items()}
    if len(set(machines.values())) < 2:
        return []
    on = pl.col("provenance").replace_strict(machines, default=None).alias(" machine")
    groups = runs.group_by(on, maintain_order=True).agg(
        pl.len(), pl.col("solver").unique(maintain_order=True).str.join(", ")
    )
    listed = (f"{n} runs of {solvers} on {m}" for m, n, solvers in groups.drop_nulls().rows())
    return [f"The machines differ, so times and gaps may not compare: {'; '.join(listed)}."]


def problem_name(row: dict[str, Any]) -> str:
    """How messages name a row of the table of best known bounds."""
    return f"{row['dataset']}, {row['m']} × {row['n']}, k = {row['k']}, ℓ = {row['l']}"


def of_improvements(found: pl.DataFrame, command: str) -> list[str]:
    """What beats the table of best known bounds, and how to record it."""
    sentences = [
        f"Better than the best known: {row['solver']} on {problem_name(row)}, has the "
        f"{row['what'].replace('_', ' ')} {row['now']:.10g}"
        + ("." if row["before"] is None else f", where the table has {row['before']:.10g}.")
        for row in found.head(_MOST_NEWS).iter_rows(named=True)
    ]
    if len(found) > _MOST_NEWS:
        sentences.append(f"There are {len(found) - _MOST_NEWS} more.")
    return [*sentences, f"To record that: {command}"] if sentences else []
