"""The finding of a sweep: its question, and the answer in a few plain sentences."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import polars as pl

from experiments.model import FAILED, variant_of
from experiments.tables import bootstrap, derived
from experiments.tables.axes import by_limits, described
from experiments.tables.bootstrap import Estimate
from experiments.tables.runs import PROBLEM, TASK
from experiments.tables.views import percent, seconds

_MOST_NAMED, _MOST_NEWS = 4, 5
_ROUNDING = 1e-12
_MACHINE = ("system", "cpu", "cores", "memory_gib")


def usual_question(runs: pl.DataFrame, about: Sequence[str]) -> str:
    """For a sweep that asks none of its own."""
    solvers = derived.chosen_solvers(runs, about)
    if len(solvers) == 1:
        return f"How does {solvers[0]} do?"
    names = listed(solvers) if len(solvers) <= _MOST_NAMED else f"these {len(solvers)} solvers"
    return f"How do {names} compare?"


def headline(runs: pl.DataFrame, about: Sequence[str] = ()) -> list[str]:
    """For each set of limits: who solved how many, how much faster, and who came closer.

    The solvers that the sweep is `about` are set against each other. The rest are only counted.
    """
    if not len(runs.filter(derived.attempted)):
        return [f"No run was attempted, of {len(runs)} planned."]
    # One failed repetition spoils the others.
    failed = pl.col("status").is_in(FAILED)
    runs = runs.filter(failed | ~failed.any().over(*TASK, "solver"))
    groups = [
        (limits, own) for limits, own in by_limits(runs) if len(own.filter(derived.attempted))
    ]
    return [
        f"With {described(limits)}: {sentence}" if limits else sentence
        for limits, own in groups
        for sentence in islice(
            _standing(own, about, "time_limit" not in limits), 1 if len(groups) > 2 else None
        )
    ]


def _standing(runs: pl.DataFrame, about: Sequence[str], names_limit: bool) -> Iterator[str]:
    tried = runs.filter(derived.attempted)
    ranked, chosen = derived.ranked_solvers(tried), derived.chosen_solvers(tried, about)
    heuristics = set(tried.filter(derived.is_heuristic)["solver"])
    exact = [solver for solver in ranked if solver in chosen and solver not in heuristics]
    guessing = [solver for solver in ranked if solver in chosen and solver in heuristics]
    others = [solver for solver in ranked if solver not in {*chosen, *heuristics}]
    exact, guessing = exact[:_MOST_NAMED], guessing[:_MOST_NAMED]
    others = others if len(others) < _MOST_NAMED else []
    if exact:
        limit = runs["time_limit"][0] if names_limit else None
        yield _counts(runs, exact, "" if limit is None else f" within {limit:g} s")
    if len(exact) == 1:
        yield from _alone(tried.filter(solver=exact[0]))
    for other in exact[1:]:
        yield from _speed(tried, exact[0], other)
        yield from _closeness(tried, exact[0], other)
    for solver in guessing:
        yield _of_heuristic(tried.filter(solver=solver))
    if others:
        yield f"For comparison, {listed([f'{s} solved {_tally(runs, s)}' for s in others])}."
    if unnamed := len(ranked) - len(exact) - len(guessing) - len(others):
        yield f"The tables have {counted(unnamed, 'more solver')}."
    if idle := [s for s in runs["solver"].unique(maintain_order=True) if s not in ranked]:
        yield f"No run of {listed(idle)} took place."


def _counts(runs: pl.DataFrame, solvers: list[str], within: str) -> str:
    """Only solvers that ran on the same instances can be said to have solved more or as many."""
    own = runs.filter(pl.col("solver").is_in(solvers), derived.attempted)
    times = derived.times(own)
    instances = times.n_unique(TASK)
    if len(times) < instances * len(solvers) or derived.tasks_not_run(runs, *solvers):
        return "; ".join(f"{solver} solved {_tally(runs, solver)}" for solver in solvers) + "."
    solved = dict(times.group_by("solver").agg(pl.col("time").count()).rows())
    most = max(solved.values())
    leaders = [solver for solver in solvers if solved[solver] == most]
    behind = [f"{solved[solver]} for {solver}" for solver in solvers if solver not in leaders]
    verb = "each solved" if len(leaders) > 1 else "solved more:" if behind else "solved"
    problems = own.n_unique([*PROBLEM, "c", "dataset"])
    seeds = f" ({counted(problems, 'problem')}, with several seeds)" * (problems < instances)
    against = f", against {listed(behind)}" if behind else ""
    return f"{listed(leaders)} {verb} {most} of {counted(instances)}{seeds}{within}{against}."


def _tally(runs: pl.DataFrame, solver: str) -> str:
    times = derived.times(runs.filter(solver=solver))["time"]
    return derived.tally(times.count(), len(times), derived.tasks_not_run(runs, solver))


def _alone(runs: pl.DataFrame) -> Iterator[str]:
    if len(times := derived.times(runs)["time"].drop_nulls()):
        yield f"Its slowest proof took {seconds(max(times))} s."
    left = runs.filter(derived.is_open)
    if len(left.filter(pl.col("lower_bound") > 0)):
        yield f"Where it had no proof, the mean gap was {percent(_mean(left['final_gap']))}."


def _speed(runs: pl.DataFrame, best: str, other: str) -> Iterator[str]:
    pair = derived.side_by_side(runs, best, other)
    if only := len(pair.filter(pl.col("first").is_null(), pl.col("second").is_not_null())):
        yield f"{other} solved {only} that {best} did not."
    if (both := pair.drop_nulls(["first", "second"])).is_empty():
        return
    faster, slower, ratio = _as_factor(both, best, other)
    doubt = ", but that may be chance" * (ratio.low is not None and ratio.low <= 1)
    yield (
        f"On the {counted(len(both))} that both solved, {faster} was {_factor(ratio.mean)} times "
        f"as fast as {slower}{doubt} (geometric mean{_interval(ratio)})."
    )


def _closeness(runs: pl.DataFrame, a: str, b: str) -> Iterator[str]:
    """By the gaps, where neither has a proof."""
    both = runs.filter(pl.col("solver").is_in([a, b]))
    left = both.filter(derived.is_open.all().over(TASK))
    if (pair := derived.side_by_side(left, a, b, pl.col("final_gap").median())).is_empty():
        return
    if (pair["second"] - pair["first"]).sum() < 0:
        a, b, pair = b, a, pair.rename({"first": "second", "second": "first"})
    lead = bootstrap.estimate(pair, pl.col("second") - pl.col("first"))
    ours, theirs = (percent(_mean(pair[side])) for side in ("first", "second"))
    start = f"On the {counted(len(pair))} that neither solved,"
    if lead.mean > _ROUNDING and lead.low is not None and lead.low > 0:
        doubt = ", on too few to be sure" * lead.is_rough
        yield f"{start} {a} came closer than {b}: a mean gap of {ours} against {theirs}{doubt}."
    elif not len(both.filter(derived.solved)):  # nothing else tells them apart
        yield f"{start} neither {a} nor {b} came clearly closer: a mean gap of {ours} and {theirs}."


def _of_heuristic(runs: pl.DataFrame) -> str:
    """Judge it by what it had at the time limit, wherever another's cost is known."""
    over = pl.col("distance_to_best") / (1 - pl.col("distance_to_best"))
    every = derived.times(runs.filter(pl.col("c").is_null()), above=over.median())["above"]
    above = every.drop_nulls()
    sentence = f"{runs['solver'][0]} proved nothing."
    if above.is_empty():
        return (
            f"{sentence} No other cost is known for its {counted(len(every))}, so there is nothing "
            "to compare it with; run the solver auto beside it."
        )
    sentence += f" It reached the best known cost on {(above == 0).sum()} of {counted(len(above))}"
    median: Any = above.median()
    if 0 < median < math.inf:
        sentence += f", and its median cost was {percent(median)} above that"
    if alone := every.null_count():
        sentence += f". For {alone:,} more, no other cost is known"
    return f"{sentence}."


def _mean(values: pl.Series) -> float:
    return float(values.sum()) / values.count()


def of_checks(runs: pl.DataFrame) -> str:
    """Whether any answer was false or missing, and how many proofs were checked."""
    wrong, errors = (len(runs.filter(status=status)) for status in ("wrong", "error"))
    parts = [f"{counted(wrong, 'run')} gave a wrong answer"] * bool(wrong)
    parts += [f"{counted(errors, 'run')} failed"] * bool(errors)
    sentence = f"{listed(parts) if parts else 'No run was wrong or failed'}."
    proved = runs.filter(derived.solved)["certificate"]
    if proved.count():
        verified = proved.str.starts_with("verified").sum()
        some = f"{verified} of {len(proved)} proofs were"
        sentence += (
            f" {'Every proof was' if verified == len(proved) else some} certified and verified."
        )
    return sentence


def listed(names: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: int, noun: str = "instance") -> str:
    """Such as "1 run" or "1,200 runs"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _as_factor(pair: pl.DataFrame, first: str, second: str) -> tuple[str, str, Estimate]:
    """The solver with the lower values, the other, and a ratio of at least 1."""
    if (ratio := bootstrap.ratio(pair)).mean >= 1:
        return first, second, ratio
    return second, first, bootstrap.ratio(pair.rename({"first": "second", "second": "first"}))


def _interval(found: Estimate) -> str:
    if found.low is None or found.high is None or _factor(found.low) == _factor(found.high):
        return ""
    doubt = ", from too few to be sure" * found.is_rough
    return f"; 95% interval {_factor(found.low)} to {_factor(found.high)}{doubt}"


def _factor(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.1f}" if value >= 1.5 else f"{value:.2f}"


def machine_of(provenance: dict[str, Any]) -> str:
    """The hardware of one invocation."""
    system, cpu, cores, memory = (provenance.get(key, "?") for key in _MACHINE)
    return f"{cpu}, {cores} CPUs, {memory} GiB, {system}"


def of_disturbance(runs: pl.DataFrame) -> list[str]:
    """Warn of runs that were starved of CPU or suspended, if there are any."""
    disturbed = runs.filter("disturbed")
    if disturbed.is_empty():
        return []
    counts = disturbed.group_by("solver", maintain_order=True).len().rows()
    who = listed([f"{count:,} of {solver}" for solver, count in counts])
    return [
        f"{counted(len(disturbed), 'run')} {'was' if len(disturbed) == 1 else 'were'} disturbed "
        f"({who}): starved of CPU, or suspended. Such a time is too long, and such a timeout may "
        "be false. The next `run` does those again."
    ]


def of_machines(runs: pl.DataFrame, provenance: dict[str, Any]) -> list[str]:
    """Warn if the runs were not all made on the same kind of machine."""
    machines = {name: machine_of(origin) for name, origin in provenance["runs"].items()}
    if len(set(machines.values())) < 2:
        return []
    on = pl.col("provenance").replace_strict(machines, default=None).alias(" machine")
    groups = runs.group_by(on, maintain_order=True).agg(
        pl.len(), pl.col("solver").unique(maintain_order=True).str.join(", ")
    )
    listed = (f"{counted(n, 'run')} of {who} on {m}" for m, n, who in groups.drop_nulls().rows())
    start = "The machines differ, so times and gaps may not compare"
    if provenance.get("pools_machines"):
        start = "Times from unlike machines are pooled, as --pool-machines asks"
    return [f"{start}: {'; '.join(listed)}."]


def problem_name(row: dict[str, Any]) -> str:
    """How messages name a row of the table of best known bounds."""
    name = f"{row['dataset']}, {row['m']} × {row['n']}, k = {row['k']}, ℓ = {row['l']}"
    return name + variant_of(row)


def of_improvements(found: pl.DataFrame) -> list[str]:
    """What beats the table of best known bounds."""
    sentences = [
        f"Better than the best known: {row['solver']} on {problem_name(row)}, has the "
        f"{row['what'].replace('_', ' ')} {row['now']:.10g}"
        + ("." if row["before"] is None else f", where the table has {row['before']:.10g}.")
        + (
            f" That disproves its lower bound of {row['overruled']:.10g}, which had no certificate."
            if row["what"] == "cost" and row["overruled"] is not None
            else ""
        )
        for row in found.head(_MOST_NEWS).iter_rows(named=True)
    ]
    if len(found) > _MOST_NEWS:
        sentences.append(f"There are {len(found) - _MOST_NEWS} more.")
    return sentences
