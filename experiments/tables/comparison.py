"""What changed between two sets of results."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from experiments.errors import UsageError
from experiments.model import LIMITS, VARIANTS
from experiments.tables.axes import varying_options
from experiments.tables.derived import attempted, median_time, median_time_to_end, solved
from experiments.tables.runs import INSTANCE
from experiments.tables.views import View, heading

CHANGED, UNSOLVED, SLOWER, NOTHING_SHARED, COSTLIER, MISSING = range(3, 9)
_NOISE_SECONDS, _MOST_SOLVERS = 0.05, 4
_SETTING = [*INSTANCE, "c", "solver"]
_NEEDED = [*_SETTING, *LIMITS, "status", "detail", "cost", "lower_bound", "seconds"]


@dataclass(frozen=True, eq=False)
class Finding:
    """One kind of change, with its exit status and the settings that show it."""

    title: str
    status: int
    table: pl.DataFrame

    def view(self) -> View:
        """With headings such as "cost in A"."""
        sides = [name for name in self.table.columns if name.endswith(("_a", "_b"))]
        headings = {name: f"{heading(name[:-2])} in {name[-1].upper()}" for name in sides}
        return View("", self.title, self.table, headings=headings)

    def tally(self) -> str:
        """Such as "Slower: 5 (direct 3, lazy 2)"."""
        counts = self.table.group_by("solver", maintain_order=True).len().rows()
        listed = ", ".join(f"{solver} {count}" for solver, count in counts[:_MOST_SOLVERS])
        return f"{self.title}: {len(self.table)} ({listed}{', …' * (len(counts) > _MOST_SOLVERS)})"


def read_runs(path: Path) -> pl.DataFrame:
    """What a comparison needs of a `runs.parquet`, or of the one in a folder."""
    file = path / "runs.parquet" if path.is_dir() else path
    try:
        runs = pl.read_parquet(file.read_bytes())
        if "ordered" not in runs:  # a table from before that axis
            runs = runs.with_columns(ordered=pl.lit(None, pl.String))
        return runs.select(*_NEEDED, pl.col(r"^(data|solver)\..*$"))
    except (OSError, pl.exceptions.PolarsError) as error:
        cause = error.strerror if isinstance(error, OSError) else str(error).splitlines()[0]
        raise UsageError(f"cannot read {file} as a table of runs: {cause}") from error


def compare(
    before: pl.DataFrame, after: pl.DataFrame, factor: float, cost_factor: float
) -> tuple[int, list[Finding]]:
    """How many settings both attempted, and the findings, the gravest first."""
    before, after, keys = _aligned(before, after)
    in_a, in_b = _summary(before, keys, "a"), _summary(after, keys, "b")
    both = in_a.join(in_b, on=keys, nulls_equal=True, maintain_order="left")
    shown_keys = list(keys)
    for key in (*reversed(keys[len(_SETTING) :]), *VARIANTS, "sigma", "n"):
        if in_a.n_unique([other for other in shown_keys if other != key]) == len(in_a):
            shown_keys.remove(key)  # the others tell the settings apart
    a, b = ({name: pl.col(f"{name}_{side}") for name in _FACTS} for side in "ab")
    changed = (
        (a["lower_bound"] > b["cost"]) | (b["lower_bound"] > a["cost"]) | (b["status"] == "wrong")
    )
    changed |= pl.concat_list(a["status"], b["status"]).list.sort() == ["no", "yes"]
    unsolved = a["is_solved"] & ~b["is_solved"]
    unsolved |= (a["seconds"].is_not_null() & b["seconds"].is_null()) | (b["fails"] & ~a["fails"])
    # Beyond noise: by the factor, by more than the clock's jitter, and in every repetition.
    slower = (b["seconds"] > factor * a["seconds"]) & (b["seconds"] - a["seconds"] > _NOISE_SECONDS)
    slower &= b["fastest"] > a["slowest"]
    # Both are unproved here. Where A has a proof, B is already "changed" or "unsolved".
    costlier = a["usual_cost"].is_not_null() & ~a["is_solved"] & ~b["is_solved"]
    costlier &= (b["usual_cost"] > cost_factor * a["usual_cost"]).fill_null(True)

    def among_shared(test: pl.Expr, *facts: str) -> pl.DataFrame:
        return both.filter(test).select(*shown_keys, *(s[fact] for fact in facts for s in (a, b)))

    missing = in_a.join(in_b, on=keys, how="anti", nulls_equal=True, maintain_order="left")
    findings = [
        Finding("Changed optimum", CHANGED, among_shared(changed, "status", "cost")),
        Finding(
            "Newly unsolved, unfinished or failing",
            UNSOLVED,
            among_shared(unsolved, "status", "seconds"),
        ),
        Finding("Worse cost, with no proof", COSTLIER, among_shared(costlier, "usual_cost")),
        Finding("Missing from B (--subset allows it)", MISSING, missing.select(shown_keys)),
        Finding(
            "Slower", SLOWER, among_shared(slower, "seconds").sort(a["seconds"] / b["seconds"])
        ),
    ]
    return len(both), [finding for finding in findings if len(finding.table)]


def _aligned(
    before: pl.DataFrame, after: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame, list[str]]:
    """The two tables, and the columns by which their runs match.

    A label depends on what else its sweep varied, so a name and options match in its place. A
    solver's options and the limits may differ between A and B, unless either has several.
    """
    sides, keys = [before, after], list(_SETTING)
    for group, label in (("data", "dataset"), ("solver", "solver")):
        name = f"{group}.name"
        if any(name not in side or side[name].has_nulls() for side in sides):
            continue
        if group == "data":
            options = [
                c for c in before.columns if c.startswith("data.") and c not in (name, "data.path")
            ]
        else:
            options = [option for side in sides for option in varying_options(side, group)]
        options = [option for option in dict.fromkeys(options) if all(option in s for s in sides)]
        as_text = pl.col(options).cast(pl.String).str.strip_suffix(".0")  # 1 is 1.0
        named = [side.with_columns(as_text, pl.col(name).alias(label)) for side in sides]
        pairs = zip(sides, named, strict=True)
        if all(old.n_unique(keys) == new.n_unique(keys + options) for old, new in pairs):
            sides, keys = named, keys + options
    for limit in LIMITS:
        if any(side.n_unique([*keys, limit]) > side.n_unique(keys) for side in sides):
            keys.append(limit)
    return sides[0], sides[1], keys


_FACTS = {
    "status": pl.col("status").sort_by(pl.col("status") != "wrong", solved).first(),
    "cost": pl.col("cost").min(),
    "usual_cost": pl.col("cost").median(),
    "lower_bound": pl.col("lower_bound").max(),
    "is_solved": median_time().is_not_null(),
    "fails": (pl.col("status") == "error").any(),
    "seconds": median_time_to_end(),
    "fastest": pl.col("seconds").min(),
    "slowest": pl.col("seconds").max(),
}


def _summary(runs: pl.DataFrame, keys: list[str], side: str) -> pl.DataFrame:
    facts = {f"{name}_{side}": fact for name, fact in _FACTS.items()}
    return runs.filter(attempted).group_by(keys, maintain_order=True).agg(**facts)
